"""The messages about data that a run cannot count."""

from collections import defaultdict
from collections.abc import Iterator

from rainlake.clock import day_name, day_number
from rainlake.config.schema import Config
from rainlake.lake.ledger import Columns, Problem
from rainlake.wording import plural


def mixed_units(config: Config, asset: str, columns: dict[Columns, str]) -> Iterator[Problem]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for (names, units), path in sorted(columns.items(), key=lambda item: item[1]):
        for name, unit in zip(names, units, strict=True):
            if unit:
                found[name][unit] = path
    for name, paths_by_unit in found.items():
        if len(paths_by_unit) > 1 and not config.channel(asset, name).unit:
            places = " and ".join(f"in {unit} in {path}" for unit, path in paths_by_unit.items())
            advice = "Convert the files, or if that is one unit, set `unit` for it in the config."
            yield Problem(None, f"{name!r} is {places}. {advice}")


def blocked_day(day: str, why: str, gone: list[str]) -> Problem:
    others = f" with {plural(len(gone) - 1, 'other file')} of the day" if len(gone) > 1 else ""
    return Problem(
        day,
        f"The day needs a recount, because {why}, but {min(gone)} is gone{others}. The old "
        "results are kept. Restore the day's files from the archive and run again. Then archive "
        "them again.",
    )


def blocked_settings(days: list[str], gone: str) -> Problem:
    since = day_name(day_number(days[-1]) + 1)
    return Problem(
        days[0],
        f"The config changes how {plural(len(days), 'day')} up to {days[-1]} would be counted, but "
        f"signals of those days are archived: {gone} is gone. The old results are kept. To apply "
        f"a rule to later days only, put it in a new rule with `since = {since}`. "
        "To apply the change to these days, restore the files.",
        days[-1],
    )


def never_counted(day: str, gone: list[str]) -> Problem:
    others = f" ({plural(len(gone), 'file')} in all)" if len(gone) > 1 else ""
    return Problem(
        day,
        f"{min(gone)}{others} was never counted, and is now gone. Restore it with the day's other "
        "files and run again, or remove it from the lake's records with `rainlake remove "
        "--source`.",
    )


def held_out(days: list[str], path: str) -> Problem:
    until = f" up to {days[-1]}" if len(days) > 1 else ""
    return Problem(
        days[0],
        f"The rows of this day{until} lie far from the asset's other data, so the clock was "
        f"probably wrong. These rows are held out of the count. See {path}. Correct the times, or "
        "exclude or remove those rows.",
        days[-1],
    )
