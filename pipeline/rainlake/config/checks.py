"""Checks a config against a lake's channels. A pattern that matches nothing may be mistyped."""

from collections import defaultdict
from collections.abc import Iterable

from rainlake.config.patterns import matches
from rainlake.config.schema import Config
from rainlake.errors import UsageError, nearest

_LATER = "If the data will arrive later, add optional = true to this entry."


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
                f"{each.assets!r}, together with its other inputs. {nearest(lacking, names)} "
                f"{_LATER}"
            )

    for place, own, geometry, _ in config.directions:
        if not own.optional:
            _check_inputs(config, place, geometry.gauges, own.assets, pairs)
    for number, condition in enumerate(config.conditions, start=1):
        if not condition.optional:
            place = f"[[conditions]] no. {number}"
            _check_inputs(config, place, [condition.channel], condition.assets, pairs)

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


def _check_inputs(
    config: Config, place: str, inputs: Iterable[str], assets: str, pairs: list[tuple[str, str]]
) -> None:
    """At least one asset must have all the inputs."""
    own = _by_asset(pair for pair in pairs if matches(assets, pair[0])).values()
    names = max(own, key=lambda each: len(each.intersection(inputs)), default=set())
    for lacking in sorted(set(inputs) - names):
        raise UsageError(
            f"{config.name}: {place} needs the channel {lacking!r} in the assets {assets!r}. "
            f"{nearest(lacking, names)} {_LATER}"
        )


def _by_asset(pairs: Iterable[tuple[str, str]]) -> dict[str, set[str]]:
    channels = defaultdict(set)
    for asset, name in pairs:
        channels[asset].add(name)
    return channels


def check_settings(config: Config, channels: Iterable[tuple[str, str]]) -> None:
    """Refuse settings that conflict for any of these channels."""
    for asset, names in _by_asset(channels).items():
        for name in sorted(names):
            config.channel(asset, name)
            config.lineage.own(asset, name)
        config.asset(asset)
        config.directions_of(asset, names)
