"""The patterns by which a config names assets and channels."""

from fnmatch import fnmatchcase


def matches(pattern: str, name: str) -> bool:
    # Brackets are common in channel names and rare in patterns, so they stand for themselves.
    return fnmatchcase(name, pattern.replace("[", "[[]"))
