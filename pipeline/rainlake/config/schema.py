"""The config file, and how its rules resolve to each channel's settings."""

import codecs
import tomllib
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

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


_OWN_KEYS = ("residue", "unit", "limits")
RULE_KEYS = (
    "match",
    "optional",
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

    def channel(self, asset: str, channel: str) -> Channel:
        """A channel's settings: those of every matching rule, later ones overriding earlier."""
        path = f"{asset}/{channel}"
        matching = tuple(i for i, rule in enumerate(self._rules) if matches(rule["match"], path))
        if matching not in self._resolved:
            merged: dict[str, Any] = {}
            for i in matching:
                merged = _override(merged, self._rules[i])
            try:
                self._resolved[matching] = self._build(merged)
            except UsageError as error:
                raise UsageError(f"{self.name}: for {path}: {error}") from None
        return self._resolved[matching]

    def recipe(self, asset: str, stored: Iterable[str]) -> Recipe:
        """With each derived channel whose inputs are there. Later ones of a name override."""
        names, derived = dict.fromkeys(sorted(stored)), {}
        for name, each in {d.name: d for d in self.derived if matches(d.assets, asset)}.items():
            if name in names:
                raise UsageError(f"{self.name}: {asset} has a channel {name!r} already. Rename it.")
            if each.formula.inputs <= names.keys():
                names[name], derived[name] = None, each
        return Recipe({name: self.channel(asset, name).conditioning for name in names}, derived)

    @property
    def has_margins(self) -> bool:
        """Whether the count of a day may need samples of the days around it."""
        return any("spike_threshold" in rule for rule in self._rules)

    def check_patterns(self, channels: Iterable[tuple[str, str]]) -> None:
        """Refuse a rule that matches none of these (asset, channel): it is probably mistyped."""
        pairs = list(channels)
        paths = sorted(f"{asset}/{channel}" for asset, channel in pairs)
        later = "If its data is still to come, add optional = true to it."
        for each in self.derived if pairs else ():
            names = {name for asset, name in pairs if matches(each.assets, asset)}
            if each.name not in names and not each.optional:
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
