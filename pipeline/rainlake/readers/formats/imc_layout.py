"""What the keys of an imc FAMOS file say: its components, and where their samples lie."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from rainlake.clock import SECOND, to_nanoseconds
from rainlake.errors import DataError
from rainlake.readers.binary_file import BinaryFile, check_width
from rainlake.readers.formats.imc_keys import Key, keys

_X0_OF_BUFFER = 1


class Axis(NamedTuple):
    step: float = 1.0
    unit: str = ""
    first: float | None = None
    """None where the buffer states it."""
    reduced: bool = False


class Trigger(NamedTuple):
    wall_time: int
    """Nanoseconds since 1970, as the logger's clock showed them."""
    zone_minutes: float | None
    summer: bool


class Packing(NamedTuple):
    buffer: int
    size: int
    kind: int
    bits: int
    mask: int
    offset: int
    run: int
    """The number of samples that follow each other before a gap."""
    gap: int


class Buffer(NamedTuple):
    store: int
    offset: int
    length: int
    oldest: int
    """Where the first sample is, in a ring buffer."""
    filled: int
    first: float
    added_seconds: float


class Name(NamedTuple):
    text: str
    group: str
    bit: int


@dataclass
class Component:
    is_x: bool
    digital: bool
    axis: Axis
    trigger: Trigger | None
    packing: Packing | None = None
    scale: tuple[float, float] | None = None
    unit: str = ""
    names: list[Name] = field(default_factory=list)
    has_events: bool = False


@dataclass
class Field:
    kind: int
    components: list[Component] = field(default_factory=list)
    segmented: bool = False


class Layout:
    def __init__(self, file: BinaryFile) -> None:
        self.fields: list[Field] = []
        self.buffers: dict[int, list[Buffer]] = defaultdict(list)
        self.stores: dict[int, range] = {}
        self.other_names: list[str] = []
        """Of texts and single values."""
        self.closed = True
        self._groups: dict[int, str] = {}
        self._axis = Axis()
        self._trigger: Trigger | None = None
        self._component: Component | None = None
        for key in keys(file):
            self._take(key)

    def _take(self, key: Key) -> None:
        # An axis and a trigger time hold for all components until the next one.
        match key.name, self._component:
            case "CF", _ if key.version != 2 or key.integer() != 1:
                raise unsupported("an old version or byte order")
            case "CK", _:
                key.integer()
                self.closed = bool(key.integer())
            case "CB", _:
                index = key.integer()
                self._groups[index] = key.text()
            case "CT" | "CI", _:
                key.integer()
                if key.name == "CI":
                    key.integer()
                self.other_names.append(key.text())
            case "CG", _:
                key.integer()
                self.fields.append(Field(key.integer()))
                self._component = None
                check_width(len(self.fields))
            case "CD", component:
                self._axis = _axis(key)
                if component and not component.names:
                    component.axis = self._axis
            case "NT", component:
                self._trigger = _trigger(key)
                if component and not component.names:
                    component.trigger = self._trigger
            case "CZ", _ if self.fields:
                _ = key.number(), key.integer(), key.number(), key.integer(), key.text()
                self.fields[-1].segmented = key.integer() > 0
            case "CC", _ if self.fields:
                is_x, digital = key.integer() == 2, key.integer() == 2
                self._component = Component(is_x, digital, self._axis, self._trigger)
                self.fields[-1].components.append(self._component)
            case "Cb", _:
                self._take_buffers(key)
            case "CS", _:
                index = key.integer()
                if key.version > 1:
                    if key.integer():
                        raise unsupported("compressed samples")
                    key.integer()
                if index in self.stores:
                    raise key.fault()
                self.stores[index] = range(key.start + key.used, key.start + key.length)
            case "CP" | "CR" | "CN" | "Cv", Component() as component:
                self._describe(component, key)
            case "CC" | "CP" | "CR" | "CN" | "Cv" | "CZ", _:
                raise key.fault()
            case name, _ if name[0] == "C" and name not in ("CF", "CV"):
                raise unsupported(f"the key {name}")  # only keys with N may be passed over

    def _take_buffers(self, key: Key) -> None:
        count, user_bytes = key.integer(), key.integer()
        for _ in range(count):
            reference, store, offset, length, oldest, filled, _ = (key.integer() for _ in range(7))
            buffer = Buffer(store, offset, length, oldest, filled, key.number(), key.number())
            self.buffers[reference].append(buffer)
            key.used += user_bytes + 1

    def _describe(self, component: Component, key: Key) -> None:
        if key.name == "CP":
            component.packing = Packing(*(key.integer() for _ in Packing._fields))
        elif key.name == "CR":
            scaled, factor, offset, _ = key.integer(), key.number(), key.number(), key.integer()
            component.scale = (factor, offset) if scaled else None
            component.unit = key.text()
        elif key.name == "CN":
            group, _, bit = key.integer(), key.integer(), key.integer()
            component.names.append(Name(key.text(), self._groups.get(group, ""), bit))
        else:
            component.has_events = True


def unsupported(what: str) -> DataError:
    return DataError(
        f"this imc FAMOS file has {what}, which Rainlake does not read. "
        "Export it from FAMOS as ASCII or MDF."
    )


def _axis(key: Key) -> Axis:
    step, _, unit, reduced = key.number(), key.integer(), key.text(), bool(key.integer())
    if key.version == 1:
        return Axis(step, unit, None, reduced)
    _, _, first, use = key.integer(), key.integer(), key.number(), key.integer()
    return Axis(step, unit, None if use == _X0_OF_BUFFER else first, reduced)


def _trigger(key: Key) -> Trigger | None:
    day, month, year, hour, minute = (key.integer() for _ in range(5))
    seconds = key.number()
    zone, summer = (key.number(), key.integer() == 2) if key.version > 1 else (None, False)
    if not (day or month):
        return None
    try:
        wall = datetime(year, month, day, hour, minute, tzinfo=UTC)
    except (ValueError, OverflowError):
        raise key.fault() from None
    if not 0 <= seconds <= 61 or abs(zone or 0) > 24 * 60:
        raise key.fault()
    return Trigger(to_nanoseconds(wall) + round(seconds * SECOND), zone, summer)
