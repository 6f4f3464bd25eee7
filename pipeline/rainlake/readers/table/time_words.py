"""What a column's name and unit say about time."""

import re
from contextlib import suppress
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from rainlake.clock import DAY, NANOSECONDS, SECOND
from rainlake.readers.text.header import name_and_unit
from rainlake.readers.text.layout import Column
from rainlake.readers.text.stamps import ZONES

TICKS = {"d": DAY, "h": 3600 * SECOND, "min": 60 * SECOND} | NANOSECONDS
_SECONDS = r"se[ckg][ou]nd[a-z]{0,2}|секунд[ыа]?|saniye|sekunti[a]?|秒"
_UNITS = {
    "d": "d|days?|tage?|jours?|días|dias|dni|сут|天",
    "h": "h|hh|hrs?|hours?|std|stunden|heures?|horas?|godz|ч|час|小时",
    "min": "mins?|minut(?:es?|en|os?|er|[iy])|мин|分|分钟",
    "s": f"s|secs?|sek|seg|sn|detik|с|сек|초|{_SECONDS}",
    "ms": f"ms|msecs?|msek|mseg|millis|mill?i(?:{_SECONDS})|мс|毫秒|ミリ秒",
    "us": f"[uµμ]s|[uµμ]secs?|micros|mi[ck]ro(?:{_SECONDS})|мкс|微秒",
    "ns": f"ns|nanos|nano(?:{_SECONDS})|нс",
}
_UNIT = rf"(?:(?:[ _/,]+|\sin\s)(?:(?P<unit>{'|'.join(_UNITS.values())})|utc|local))?"
_NAME = re.compile(
    r"(?i)(?:(?:elapsed|relative|rel|test|total|running|unix|epoch|utc|date)[ _/]?)?"
    rf"(?:t|time|time[ _]?stamp|elapsed|epoch|zeit|zeitstempel|temps|tiempo|tempo|tijd|tid|"
    rf"seconds){_UNIT}"
)
_SHORT_NAME = re.compile(rf"(?i)(?-i:ts|TS){_UNIT}")
_PLAIN_NAME = re.compile(r"(?i)time|zeit|elapsed")
_WORD = re.compile(
    r"(?i)time|zeit|temps|tiempo|tempo\b|tijd|\btid|aika|czas|čas|\bcas\b|idő|zaman|durée|dauer|"
    r"süre|\btimp|vr(ij)?eme|waktu|laikas|thời gian|elapsed|epoch|clock|stamp|время|\bчас\b|"
    r"χρόνος|时间|時間|時刻|시간|(?-i:^ts\b|^t[ _]?\d+$)|^x_value$"
)
_QUANTITY = re.compile(
    r"(?i)load|force|strain|stress|disp|stroke|exten|elong|defl|deform|pos|length|depth|dist|"
    r"height|angle|moment|torque|press|temp(?![os])|volt|speed|crack|sensor|gauge|chan|data|value|"
    r"ramp|weg|kraft|last|dehn|spann|charge|carga|fuerza|d[ée]pla|despla|сила|位移|载荷|应变|"
    r"^[^xt]$|^[a-z]{1,3}[ _]?\d+$|[ _](?:[mcµu]?m|[km]?n|[km]?nm|[kmg]?pa|deg|bar|v)$"
)
_DATE = re.compile(r"(?i)(?:date|datum|dato|fecha|data|дата|日期|日付)(?:[ _/&]?(?:time|zeit))?")
_FIELDS = {
    "year": "years?|yr|yy|yyyy|jahr|année|annee|año|ano|anno|år|jaar|rok|год|年",
    "month": "months?|mon|mo|(?-i:MM)|monat|mois|mes|mese|måned|maand|miesiąc|месяц|月",
    "day": "days?|dd|dy|tag|jour|día|dia|giorno|dag|dzień|день|日",
    "day of year": "doy|day[ _]?of[ _]?year|julian[ _]?day|jday",
    "h": "hours?|hr|hh|stunde|heure|hora|ora|uur|godzina|час|时|時",
    "min": "minutes?|min|mi|mn|(?-i:mm)|minuto|minuut|minuta|минута|分",
    "s": "seconds?|sec|ss|sekunde|seconde|segundo|sekunda|секунда|秒",
    "ms": "ms|msec|millis|milliseconds?",
    "us": "[uµμ]s|[uµμ]sec|micros|microseconds?",
    "ns": "ns|nsecs?|nanosecs?|nanos|nanoseconds?",
    "clock": "hhmm(ss)?",
}
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_OFFSET = re.compile(r"(?i)(?:\b(?:utc|gmt) ?|(?=.\d\d:\d\d))([+−-]) ?(\d\d?)(?::?(\d\d))?")


def _parts(column: Column) -> tuple[str, str]:
    """A typed table keeps a unit in brackets in its channel's name."""
    name, unit = name_and_unit(column.name.strip().translate(_WIDE_BRACKETS))
    return name, (column.unit or unit).strip("-")


def _words(name: str) -> str:
    """timeInMs and Time-ms as time In Ms and Time ms."""
    return re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])|[-_.]", " ", name).strip()


def stated_unit(column: Column) -> str:
    """As it is written: in the unit, at the end of the name, or as the name."""
    name, unit = _parts(column)
    found = _NAME.fullmatch(name) or re.fullmatch(rf"(?i).*?{_UNIT}", _words(name))
    return unit or (found and found["unit"]) or (name if unit_called(name) else "")


def unit_called(text: str) -> str | None:
    """Also that of "sec." and of "ms since start". A time since a date is not plainly elapsed."""
    text = re.sub(r"(?i)^in |\.$| (since|from|after) \D*$", "", text)
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, text, re.I)), None)


def is_named_time(column: Column) -> bool:
    """T may as well be a temperature, which a unit or a capital among other columns tells."""
    name, unit = _parts(column)
    if name.lower() == "t" and (unit or column.index or column.is_typed):
        return unit_called(unit) is not None or (name, unit) == ("t", "")
    return bool(_NAME.fullmatch(name) or (_SHORT_NAME.fullmatch(name) and column.is_typed))


def is_name_of_time(title: str) -> bool:
    """For an array, before its values are known. Words with other meanings do not count."""
    name, unit = name_and_unit(title)
    is_vague = name.lower() in ("tempo", "temps", "epoch", "seconds")
    return bool(_NAME.fullmatch(name) and (unit_called(unit) if unit else not is_vague))


def is_certainly_time(column: Column) -> bool:
    """Tempo, temps and epoch have other meanings too, unless they come with a unit."""
    name, unit = _parts(column)
    return bool(unit or _PLAIN_NAME.search(name) or not name.isalpha())


def hints_at_time(column: Column) -> bool:
    """Whether its name or unit would suit the time, as ColTime does, but also rise_time."""
    name, unit = _parts(column)
    if unit:
        return unit_called(unit) is not None and unit not in ("S", "H")  # siemens and henry
    if _WORD.search(name):
        return True
    # Load_min is a minimum, and S, d or "Sensor H" may be anything.
    stated = stated_unit(column)
    return (len(stated) > 1 and stated.lower() != "min") or (
        stated == "s" and not names_a_load(column)
    )


def names_a_load(column: Column) -> bool:
    """Whether its name or unit is that of something measured, such as a displacement."""
    name, unit = _parts(column)
    return bool(unit or (name != "s" and _QUANTITY.search(name)))


def names_time_of(column: Column, channel: Column) -> bool:
    """As "Strain time" does for Strain."""
    own, theirs = (set(_words(_parts(each)[0]).lower().split()) for each in (column, channel))
    return bool(theirs) and theirs < own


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


def stated_zone(column: Column) -> str | None:
    """As in "Time (Europe/Oslo)"."""
    for name in re.findall(r"[A-Z][a-z]+(?:/[A-Z][\w-]+)+", f"{column.name} {column.unit}"):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name).key
    return None


def unclear_zone(column: Column) -> str | None:
    """Such as CST or IST, which stand for several zones."""
    found = re.search(r"\b[A-Z]{1,2}[SD]T\b", f"{column.name} {column.unit}".replace("_", " "))
    return found[0] if found and found[0].lower() not in ZONES and found[0] != "TEST" else None
