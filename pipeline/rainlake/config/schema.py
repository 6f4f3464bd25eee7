"""The config file, and how its rules resolve to each channel's settings."""

import codecs
import tomllib
from collections.abc import Collection, Iterable
from datetime import date
from functools import cached_property, lru_cache, reduce
from typing import TYPE_CHECKING, Any, Literal

from rainlake.clock import DAY, day_number, day_start
from rainlake.conditioning.reach import LONGEST_STEP
from rainlake.config.assets import Asset
from rainlake.config.channel import Channel, Conditioning, reliability_from
from rainlake.config.conditions import Condition
from rainlake.config.details import parse_details, with_details
from rainlake.config.directions import Direction, parse_direction
from rainlake.config.lineage import Lineage
from rainlake.config.models import SECTIONS, check_keys
from rainlake.config.patterns import matches
from rainlake.config.periods import Correction, Period, corrections
from rainlake.config.reading import ReadOptions
from rainlake.config.recipe import Derived, Recipe
from rainlake.errors import UsageError, require_known_keys, usage_errors_at
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.curves import Curve, find_curve
from rainlake.life.stress.keys import AssessmentKeys
from rainlake.parameters import Parameters

if TYPE_CHECKING:
    from rainlake.conditioning.expression import Reading


class SignalLayout(Parameters):
    """The keys of [signals]: the names of the columns and folders of the signal files.

    Args:
        time_column: The column of timestamps.
        time_unit: "s", "ms", "us" or "ns", if that column holds numbers since 1970.
        channel_column: The column of channel names in a long table.
        value_column: The column of values in a long table.
        asset_partition: The folder key that names the asset.
        date_partition: The folder key that gives the day of a file that cannot be read.
        ignore: The names or patterns of channels that are not counted.
    """

    time_column: str = "time"
    time_unit: Literal["s", "ms", "us", "ns"] | None = None
    channel_column: str = "channel"
    value_column: str = "value"
    asset_partition: str = "asset"
    date_partition: str = "date"
    ignore: tuple[str, ...] = ()


class _Sections(Parameters):
    signals: SignalLayout = SignalLayout()
    ingest: ReadOptions = ReadOptions()
    curves: dict[str, Curve] = {}
    derived: tuple[Derived, ...] = ()
    channels: tuple[dict[str, Any], ...] = ()
    periods: tuple[Period, ...] = ()
    assets: tuple[Asset, ...] = ()
    details: tuple[dict[str, Any], ...] = ()
    directions: tuple[dict[str, Any], ...] = ()
    conditions: tuple[Condition, ...] = ()


ROWS_FOLLOW = "\n# Rainlake has copied the rest from the spreadsheets that are named above.\n"
_OWN_KEYS = ("residue", "unit", "unrecorded", "limits")
RULE_KEYS = (
    "match",
    "optional",
    "since",
    *Conditioning.model_fields,
    *Assessment.model_fields,
    *_OWN_KEYS,
    "reliability",
    *SECTIONS,
)


class Config:
    """A checked config file. `text` is what the lake keeps, and `name` is for messages."""

    def __init__(self, text: str = "", name: str = "the config") -> None:
        self.text, self.name = text, name
        self._matching: dict[str, tuple[list[int], tuple[int, ...]]] = {}
        self._resolved: dict[tuple[object, ...], Channel] = {}
        self._directions: dict[tuple[str, int], Direction] = {}
        try:
            sections = _Sections(**tomllib.loads(text))
            self.signals, self.curves = sections.signals, sections.curves
            self.ingest, self.derived = sections.ingest, sections.derived
            self.rules, self.assets, self.periods = (
                sections.channels,
                sections.assets,
                sections.periods,
            )
            self.lineage = Lineage(self.periods, self._inputs_of)
            self.details = parse_details(sections.details, self.curves, ROWS_FOLLOW in text)
            self.conditions = sections.conditions
            self.directions = [
                parse_direction(entry, number, self.curves)
                for number, entry in enumerate(sections.directions, start=1)
            ]
            for number, rule in enumerate(self.rules, start=1):
                self._check_rule(rule, f"[[channels]] no. {number}")
        except tomllib.TOMLDecodeError as error:
            hint = 'Text needs "straight quotes", and numbers need a decimal point.'
            raise UsageError(f"{name} is not valid TOML: {error}. {hint}") from None
        except RecursionError:
            raise UsageError(f"{name} nests arrays or tables too deeply. Flatten them.") from None
        except UsageError as error:
            raise UsageError(f"{name}: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return parse_config, (self.text, self.name)

    def channel(self, asset: str, channel: str, day: str | None = None) -> Channel:
        """A channel's settings: those of every matching rule, later ones overriding earlier.

        With a day, the rules that begin after it are left out.
        """
        path = f"{asset}/{channel}"
        if path not in self._matching:
            rules = [i for i, rule in enumerate(self.rules) if matches(rule["match"], path)]
            details = tuple(i for i, each in enumerate(self.details) if matches(each.match, path))
            self._matching[path] = rules, details
        rules, details = self._matching[path]
        begun = tuple(i for i in rules if _has_begun(self.rules[i].get("since"), day))
        has_conditions = bool(self.conditions and self.conditions_of(asset))
        if (key := (begun, details, has_conditions)) not in self._resolved:
            with usage_errors_at(f"{self.name}: for {path}"):
                gauge = self._build(reduce(_override, (self.rules[i] for i in begun), {}))
                gauge = gauge.model_copy(update={"has_conditions": has_conditions})
                self._resolved[key] = with_details(gauge, [self.details[i] for i in details])
        return self._resolved[key]

    def asset(self, name: str) -> Asset:
        entry = Asset.merged(each for each in self.assets if matches(each.match, name))
        if not entry.is_in_order:
            raise UsageError(f"{self.name}: for {name}: retired must be after in_service.")
        return entry

    def conditions_of(self, asset: str) -> list[Condition]:
        """A later entry takes the place of one for the same channel and statistic."""
        own = (each for each in self.conditions if matches(each.assets, asset))
        return list({(each.channel, each.statistic): each for each in own}.values())

    def directions_of(
        self, asset: str, channels: Collection[str], day: str | None = None
    ) -> dict[str, Direction]:
        """The directions whose gauges all exist. A later entry overrides one of the same name."""
        numbers = {
            each.own.name: number
            for number, each in enumerate(self.directions)
            if matches(each.own.assets, asset)
        }
        found = {}
        for name, number in numbers.items():
            entry = self.directions[number]
            if name in channels:
                raise UsageError(
                    f"{self.name}: {asset} has a channel {name!r}. Rename the direction."
                )
            if _has_begun(entry.own.since, day) and all(
                g in channels for g in entry.geometry.gauges
            ):
                found[name] = self._direction(asset, number)
        return found

    def _direction(self, asset: str, number: int) -> Direction:
        if (asset, number) not in self._directions:
            entry = self.directions[number]
            gauges = [self.channel(asset, name) for name in entry.geometry.gauges]
            with usage_errors_at(f"{self.name}: for {asset}"):
                self._directions[asset, number] = entry.resolved(gauges)
        return self._directions[asset, number]

    def recipe(self, asset: str, stored: Iterable[str], day: str) -> Recipe:
        """How a day with these channels in its files is counted."""
        stored = sorted(stored)
        widest = self._recipe(asset, stored, day, self.margin_days * DAY)
        return self._recipe(asset, stored, day, widest.margin) if self.periods else widest

    def periods_near(self, day: str) -> tuple[object, ...]:
        """Days for which this is equal have equal rules and periods."""
        start, stop = (
            (day_number(day) + n) * DAY for n in (-self.margin_days, self.margin_days + 1)
        )
        has_periods = any(each.overlaps(start, stop) for each in self.periods)
        return sum(since <= day for since in self.change_days), has_periods and day

    def _recipe(self, asset: str, stored: list[str], day: str, margin: int) -> Recipe:
        """With each derived channel whose inputs are there. Later ones of a name override."""
        start, stop = day_start(day) - margin, day_start(day) + DAY + margin

        def corrections_of(name: str) -> list[Correction]:
            return corrections(self.lineage.own(asset, name), start, stop)

        fixes = {name: corrections_of(name) for name in stored if self.periods}
        renamed = {each.rename for found in fixes.values() for each in found if each.rename}
        names, derived = dict.fromkeys(sorted({*stored, *renamed})), {}
        chosen = (d for d in self.derived if matches(d.assets, asset) and _has_begun(d.since, day))
        for name, each in {d.name: d for d in chosen}.items():
            if name in names:
                raise UsageError(f"{self.name}: {asset} has a channel {name!r} already. Rename it.")
            if each.formula.inputs <= names.keys():
                names[name], derived[name] = None, each
                fixes[name] = self._own_corrections(asset, name, start, stop)
        splits = {n: [t for t in self.lineage.splits(asset, n) if start < t < stop] for n in names}
        directions = self.directions_of(asset, names, day)
        for name, direction in directions.items():
            splits[name] = sorted(
                {time for gauge in direction.geometry.gauges for time in splits[gauge]}
            )
        return Recipe(
            {name: self.channel(asset, name, day).conditioning for name in names},
            derived,
            {name: found for name, found in fixes.items() if found},
            {name: times for name, times in splits.items() if times},
            directions,
        )

    def _own_corrections(self, asset: str, name: str, start: int, stop: int) -> list[Correction]:
        """A derived channel's corrections, except those already applied to one of its inputs."""
        used = {
            p for each in self._inputs_of(asset, name) for p in self.lineage.behind(asset, each)
        }
        own = [each for each in self.lineage.own(asset, name) if each not in used]
        if any(each.rename for each in own):
            raise UsageError(f"{self.name}: a period cannot rename the derived channel {name!r}.")
        return corrections(own, start, stop)

    def _readings(self, asset: str, channel: str) -> list["Reading"]:
        found = [d for d in self.derived if d.name == channel and matches(d.assets, asset)]
        return found[-1].formula.readings if found else []

    def _inputs_of(self, asset: str, channel: str) -> list[str]:
        return [each.channel for each in self._readings(asset, channel)]

    def sources_of(self, asset: str, channel: str) -> set[str]:
        """The channel, and all that it is derived from."""
        found, new = set[str](), {channel}
        while new:
            found |= new
            new = {each for name in new for each in self._inputs_of(asset, name)} - found
        return found

    def interpolated_inputs(self, asset: str, channel: str) -> list[str]:
        """The inputs of a derived channel that are continuous signals, and not states."""
        return [name for name, method in self._readings(asset, channel) if method != "hold"]

    def conditioning_history(self, asset: str, channel: str) -> dict[str, Conditioning]:
        """A channel's conditioning by the day on which it begins, in order. The first is ""."""
        history = {"": self.channel(asset, channel, "").conditioning}
        for day in self.change_days:
            now = self.channel(asset, channel, day).conditioning
            if now != history[max(history)]:
                history[day] = now
        return history

    @cached_property
    def change_days(self) -> list[str]:
        """The days on which a rule, a derived channel or a direction begins."""
        days = [*(rule.get("since") for rule in self.rules), *(d.since for d in self.derived)]
        days += (each.own.since for each in self.directions)
        return sorted({str(day) for day in days if day})

    @cached_property
    def margin_days(self) -> int:
        """At most so many days before and after a day affect its count."""
        own = sum(self._build(rule, whole=False).conditioning.reach for rule in self.rules)
        own += sum(own + each.reach for each in self.derived)
        return -(-(own + LONGEST_STEP * bool(self.directions)) // DAY)

    def _check_rule(self, rule: dict[str, Any], place: str) -> None:
        with usage_errors_at(place):
            require_known_keys(rule, RULE_KEYS)
            if not isinstance(rule.get("match"), str):
                raise UsageError('this rule needs a pattern, such as match = "*/strain_*".')
            if "since" in rule:
                _check_since(rule)
            for section in rule.keys() & SECTIONS:
                check_keys(section, rule[section])
            self._build(rule, whole=False)

    def _build(self, settings: dict[str, Any], *, whole: bool = True) -> Channel:
        """Unless `whole`, these are one rule's keys, and others may add what they lack."""

        def only(keys: Iterable[str]) -> dict[str, Any]:
            return {key: settings[key] for key in keys if key in settings}

        assessment, name = only(Assessment.model_fields), settings.get("curve")
        if name is not None:
            assessment["curve"] = find_curve(str(name), self.curves)
        if not whole:
            AssessmentKeys(**assessment)
        has_reliability = whole and "reliability" in settings
        return Channel(
            conditioning=Conditioning(**only(Conditioning.model_fields)),
            assessment=Assessment(**assessment if whole else {}),
            curve_name=name,
            models=only(SECTIONS),
            reliability=reliability_from(settings["reliability"]) if has_reliability else None,
            **only(_OWN_KEYS),
        )


def _has_begun(since: date | None, day: str | None) -> bool:
    return since is None or day is None or str(since) <= day


def _check_since(rule: dict[str, Any]) -> None:
    if type(rule["since"]) is not date:
        raise UsageError("since must be a UTC day without quotes, such as since = 2026-03-04.")
    for key in sorted(rule.keys() - {"match", "optional", "since", *Conditioning.model_fields}):
        raise UsageError(
            f"{key} applies to the whole history, so it cannot be in the same rule as `since`. "
            "Put it in a separate rule."
        )


def _override(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    merged = earlier | later
    for key, value in later.items():
        if isinstance(value, dict) and isinstance(earlier.get(key), dict):
            merged[key] = _override(earlier[key], value)
    return merged


@lru_cache(maxsize=8)
def parse_config(text: str, name: str) -> Config:
    return Config(text, name)


def decode_text(data: bytes, name: str) -> str:
    """TOML is UTF-8, but Windows editors add a byte-order mark or save as UTF-16."""
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{name}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
