"""Small helpers for messages."""


def plural(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def some_of(names: list[str]) -> str:
    return ", ".join(sorted(names)[:10]) + (" and more" if len(names) > 10 else "")
