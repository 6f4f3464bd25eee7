"""What a column's name and unit say about time."""

import re

from rainlake.clock import DAY, NANOSECONDS, SECOND
from rainlake.readers.text.header import name_and_unit
from rainlake.readers.text.layout import Column
from rainlake.readers.text.stamps import ZONES

TICKS = {"d": DAY, "h": 3600 * SECOND, "min": 60 * SECOND} | NANOSECONDS
_UNITS = {
    "d": "d|days?|tage?",
    "h": "h|hrs?|hours?|std|stunden",
    "min": "mins?|minutes?|minuten",
    "s": "s|secs?|seconds?|sek|sekunden|seg|с|秒",
    "ms": "ms|msecs?|msek|millis|milliseconds?",
    "us": "[uµμ]s|[uµμ]secs?|micros|microseconds?",
    "ns": "ns|nanoseconds?",
}
_UNIT = rf"(?:(?:[ _/,]+|\sin\s)(?:(?P<unit>{'|'.join(_UNITS.values())})|utc|local))?"
_NAME = re.compile(
    r"(?i)(?:(?:elapsed|relative|rel|test|total|running|unix|epoch|utc|date)[ _/]?)?"
    rf"(?:t|time|time[ _]?stamp|elapsed|epoch|zeit|zeitstempel|temps|tiempo|tempo|tijd|tid|"
    rf"seconds){_UNIT}"
)
_WORD = re.compile(
    r"(?i)time|zeit|temps|tiempo|tempo\b|tijd|\btid|aika|czas|čas|\bcas\b|idő|zaman|durée|dauer|"
    r"elapsed|epoch|clock|stamp|время|χρόνος|时间|時間|時刻|시간|^ts\b|^t[ _]?\d+$|^x_value$"
)
_DATE = re.compile(r"(?i)(?:date|datum|dato|fecha|data|日期|日付)(?:[ _/&]?(?:time|zeit))?")
_FIELDS = {
    "year": "years?|yr|yy|yyyy|jahr|année|annee|año|ano|anno|år|jaar",
    "month": "months?|mon|mo|(?-i:MM)|monat|mois|mes|mese|måned|maand",
    "day": "days?|dd|dy|tag|jour|día|dia|giorno|dag",
    "day of year": "doy|day[ _]?of[ _]?year|julian[ _]?day|jday",
    "h": "hours?|hr|hh|stunde|heure|hora|ora|uur",
    "min": "minutes?|min|mi|mn|(?-i:mm)|minuto|minuut",
    "s": "seconds?|sec|ss|sekunde|seconde|segundo",
    "ms": "ms|msec|millis|milliseconds?",
    "us": "[uµμ]s|[uµμ]sec|micros|microseconds?",
}
_OFFSET = re.compile(r"(?i)\b(?:utc|gmt) ?([+−-]) ?(\d\d?)(?::?(\d\d))?")


def _parts(column: Column) -> tuple[str, str]:
    """A typed table keeps a unit in brackets in its channel's name."""
    name, unit = name_and_unit(column.name.strip())
    return name, (column.unit or unit).strip("-")


def stated_unit(column: Column) -> str:
    """As it is written: in the unit, or at the end of the name."""
    name, unit = _parts(column)
    found = _NAME.fullmatch(name) or re.fullmatch(rf"(?i).*?{_UNIT}", name)
    return unit or (found and found["unit"]) or ""


def unit_called(text: str) -> str | None:
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, text, re.I)), None)


def is_named_time(column: Column) -> bool:
    """T may as well be a temperature, which a unit or a capital among other columns tells."""
    name, unit = _parts(column)
    if name.lower() == "t" and (unit or column.index):
        return unit_called(unit) is not None or (name, unit) == ("t", "")
    return bool(_NAME.fullmatch(name))


def hints_at_time(column: Column) -> bool:
    """Whether its name or unit would suit the time, as ColTime does, but also rise_time."""
    name, unit = _parts(column)
    if unit and not unit_called(unit):
        return False
    return bool(_WORD.search(name) or unit_called(stated_unit(column)) or unit_called(name))


def is_named_date(column: Column) -> bool:
    return bool(_DATE.fullmatch(_parts(column)[0]))


def calendar_field(column: Column) -> str | None:
    name = _parts(column)[0].lstrip("#")
    return next((key for key, words in _FIELDS.items() if re.fullmatch(words, name, re.I)), None)


def stated_offset(column: Column) -> int | None:
    """The nanoseconds from UTC, as in "Time (UTC+01:00)" or "Zeit MEZ"."""
    title = f"{column.name} {column.unit}".replace("_", " ")
    if found := _OFFSET.search(title):
        minutes = 60 * int(found[2]) + int(found[3] or 0)
        return (1 if found[1] == "+" else -1) * minutes * 60 * SECOND
    zones = {word for word in re.findall(r"[A-Z]{3,4}", title) if word.lower() in ZONES}
    return ZONES[zones.pop().lower()] * 3600 * SECOND if len(zones) == 1 else None
