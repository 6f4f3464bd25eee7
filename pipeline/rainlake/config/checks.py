"""Holds a config against the channels that a lake has. What matches nothing may be mistyped."""

from collections.abc import Iterable

from rainlake.config.patterns import matches
from rainlake.config.schema import Config
from rainlake.errors import UsageError, nearest

_LATER = "If its data is still to come, add optional = true to it."


def check_patterns(config: Config, channels: Iterable[tuple[str, str]]) -> None:
    """`channels` are pairs of asset and channel."""
    if not (pairs := list(channels)):
        return
    paths, assets = sorted(f"{a}/{channel}" for a, channel in pairs), sorted({a for a, _ in pairs})
    for each in config.derived:
        names = {name for asset, name in pairs if matches(each.assets, asset)}
        is_later = each.since and each.formula.inputs <= names
        if each.name not in names and not (each.optional or is_later):
            lacking = min(each.formula.inputs - names or each.formula.inputs)
            raise UsageError(
                f"{config.name}: {each.name!r} needs the channel {lacking!r} in the assets "
                f"{each.assets!r}, beside its other inputs. {nearest(lacking, names)} {_LATER}"
            )

    def check(pattern: str, place: str, names: list[str], kind: str) -> None:
        if not any(matches(pattern, name) for name in names):
            raise UsageError(
                f"{config.name}: {place}match = {pattern!r} matches no {kind}. "
                f"{nearest(pattern, names)} {_LATER}"
            )

    for rule in (each for each in config.rules if not each.get("optional")):
        check(rule["match"], "", paths, "asset/channel")
    for number, period in enumerate(config.periods, start=1):
        if not period.optional:
            check(period.match, f"[[periods]] no. {number}: ", paths, "asset/channel")
    for number, entry in enumerate(config.assets, start=1):
        if not entry.optional:
            check(entry.match, f"[[assets]] no. {number}: ", assets, "asset")
    for detail in (each for each in config.details if not each.optional):
        check(
            detail.match, f"{detail.place}: {detail.name!r} has no gauge: ", paths, "asset/channel"
        )


def check_settings(config: Config, channels: Iterable[tuple[str, str]]) -> None:
    """Refuse settings that conflict for any of these channels."""
    for asset, channel in channels:
        config.channel(asset, channel)
        config.asset(asset)
        config.lineage.own(asset, channel)
