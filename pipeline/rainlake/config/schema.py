"""The config file, and how its rules resolve to each channel's settings."""

import codecs
import tomllib
from collections.abc import Iterable
from datetime import date
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Literal

from rainlake.clock import DAY
from rainlake.config.channel import Channel, Conditioning
from rainlake.config.models import SECTIONS, check_keys
from rainlake.config.reading import ReadOptions
from rainlake.config.recipe import Derived, Recipe
from rainlake.errors import UsageError, nearest
from rainlake.life.stress.assessment import Assessment
from rainlake.life.stress.curves import Curve, find_curve
from rainlake.life.stress.keys import AssessmentKeys
from rainlake.parameters import Parameters


class SignalLayout(Parameters):
    """What the columns and folders of the signal files are called."""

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


_OWN_KEYS = ("residue", "unit", "unrecorded", "limits")
RULE_KEYS = (
    "match",
    "optional",
    "since",
    *Conditioning.model_fields,
    *Assessment.model_fields,
    *_OWN_KEYS,
    *SECTIONS,
)


class Config:
    """A checked config file. `text` is what the lake keeps, and `name` is for messages."""

    def __init__(self, text: str = "", name: str = "the config") -> None:
        self.text, self.name = text, name
        self._resolved: dict[tuple[int, ...], Channel] = {}
        try:
            sections = _Sections(**tomllib.loads(text))
            self.signals, self.curves = sections.signals, sections.curves
            self.ingest, self.derived = sections.ingest, sections.derived
            self._rules = sections.channels
            for number, rule in enumerate(self._rules, start=1):
                self._check_rule(rule, f"[[channels]] no. {number}")
        except tomllib.TOMLDecodeError as error:
            hint = 'Text needs "straight quotes", and numbers a decimal point.'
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
        matching = tuple(
            i
            for i, rule in enumerate(self._rules)
            if matches(rule["match"], path) and _has_begun(rule.get("since"), day)
        )
        if matching not in self._resolved:
            merged: dict[str, Any] = {}
            for i in matching:
                merged = _override(merged, self._rules[i])
            try:
                self._resolved[matching] = self._build(merged)
            except UsageError as error:
                raise UsageError(f"{self.name}: for {path}: {error}") from None
        return self._resolved[matching]

    def recipe(self, asset: str, stored: Iterable[str], day: str) -> Recipe:
        """With each derived channel whose inputs are there. Later ones of a name override."""
        names, derived = dict.fromkeys(sorted(stored)), {}
        chosen = (d for d in self.derived if matches(d.assets, asset) and _has_begun(d.since, day))
        for name, each in {d.name: d for d in chosen}.items():
            if name in names:
                raise UsageError(f"{self.name}: {asset} has a channel {name!r} already. Rename it.")
            if each.formula.inputs <= names.keys():
                names[name], derived[name] = None, each
        return Recipe({n: self.channel(asset, n, day).conditioning for n in names}, derived)

    def interpolated_inputs(self, asset: str, channel: str) -> list[str]:
        """Those inputs of a derived channel that are loads, as against states and angles."""
        found = [d for d in self.derived if d.name == channel and matches(d.assets, asset)]
        readings = found[-1].formula.readings if found else []
        return [name for name, method in readings if method == "linear"]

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
        """The days on which a rule or a derived channel begins."""
        days = [*(rule.get("since") for rule in self._rules), *(d.since for d in self.derived)]
        return sorted({str(day) for day in days if day})

    @cached_property
    def margin_days(self) -> int:
        """At most so many days before and after a day bear on its count."""
        own = sum(self._build(rule, whole=False).conditioning.reach for rule in self._rules)
        return -(-(own + sum(own + each.reach for each in self.derived)) // DAY)

    def check_patterns(self, channels: Iterable[tuple[str, str]]) -> None:
        """Refuse a rule that matches none of these (asset, channel): it is probably mistyped."""
        pairs = list(channels)
        paths = sorted(f"{asset}/{channel}" for asset, channel in pairs)
        later = "If its data is still to come, add optional = true to it."
        for each in self.derived if pairs else ():
            names = {name for asset, name in pairs if matches(each.assets, asset)}
            is_later = each.since and each.formula.inputs <= names
            if each.name not in names and not (each.optional or is_later):
                lacking = min(each.formula.inputs - names or each.formula.inputs)
                raise UsageError(
                    f"{self.name}: {each.name!r} needs the channel {lacking!r} in the assets "
                    f"{each.assets!r}, beside its other inputs. {nearest(lacking, names)} {later}"
                )
        for rule in self._rules if pairs else ():
            if not rule.get("optional") and not any(matches(rule["match"], path) for path in paths):
                raise UsageError(
                    f"{self.name}: match = {rule['match']!r} matches no asset/channel. "
                    f"{nearest(rule['match'], paths)} {later}"
                )

    def _check_rule(self, rule: dict[str, Any], place: str) -> None:
        try:
            for key in rule:
                if key not in RULE_KEYS:
                    raise UsageError(f"unknown key {key!r}. {nearest(key, RULE_KEYS)}")
            if not isinstance(rule.get("match"), str):
                raise UsageError('it needs a pattern, such as match = "*/strain_*".')
            if "since" in rule:
                _check_since(rule)
            for section in rule.keys() & SECTIONS:
                check_keys(section, rule[section])
            self._build(rule, whole=False)
        except UsageError as error:
            raise UsageError(f"{place}: {error}") from None

    def _build(self, settings: dict[str, Any], *, whole: bool = True) -> Channel:
        """Unless `whole`, these are one rule's keys, and others may add what they lack."""

        def only(keys: Iterable[str]) -> dict[str, Any]:
            return {key: settings[key] for key in keys if key in settings}

        assessment, name = only(Assessment.model_fields), settings.get("curve")
        if name is not None:
            assessment["curve"] = find_curve(str(name), self.curves)
        if not whole:
            AssessmentKeys(**assessment)
        return Channel(
            conditioning=Conditioning(**only(Conditioning.model_fields)),
            assessment=Assessment(**assessment if whole else {}),
            curve_name=name,
            models=only(SECTIONS),
            **only(_OWN_KEYS),
        )


def matches(pattern: str, name: str) -> bool:
    # Brackets are common in channel names and rare in patterns, so they stand for themselves.
    return fnmatchcase(name, pattern.replace("[", "[[]"))


def _has_begun(since: date | None, day: str | None) -> bool:
    return since is None or day is None or str(since) <= day


def _check_since(rule: dict[str, Any]) -> None:
    if type(rule["since"]) is not date:
        raise UsageError("since is a UTC day without quotes, such as since = 2026-03-04.")
    for key in sorted(rule.keys() - {"match", "optional", "since", *Conditioning.model_fields}):
        raise UsageError(
            f"{key} applies to the whole history, so it cannot stand beside `since`. "
            "Put it in a rule of its own."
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


def load_config(path: str | Path) -> Config:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise UsageError(f"Cannot read the config {path}: {error.strerror}.") from None
    return decode_config(data, str(path))


def decode_config(data: bytes, name: str) -> Config:
    """TOML is UTF-8, but Windows editors add a byte-order mark or save as UTF-16."""
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return parse_config(data.decode("utf-16" if utf16 else "utf-8-sig"), name)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{name}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
