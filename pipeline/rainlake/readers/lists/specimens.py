"""Finds the stresses, lives and run-outs in a table of fatigue tests."""

import re
from typing import NamedTuple

import polars as pl

from rainlake.errors import DataError, UsageError, nearest
from rainlake.life.stress.fit import Stress
from rainlake.readers.channel_names import position_of
from rainlake.readers.lists.small_table import open_table, read_table
from rainlake.readers.recording import Source

# Each pattern matches whole words of a header or a cell.
_MEASURES: dict[Stress, str] = {
    "amplitude": r"amplitudes?|ampl?|alternating|(s|σ|sigma) ?a",
    "range": r"ranges?|(d|δ|delta) ?(s|σ|sigma|stress)",
}
_STRESS = r"stress(es)?|loads?|^(s|σ|sigma)$"
_LIFE = r"cycles?|life|lives|endurance|^n( ?f)?$"
_OTHER_QUANTITY = r"(log|lg|ln)\w*|mean|max\w*|min\w*|ratio|strain|reversals|2 ?nf?|[km]cycles"
_MULTIPLE = r"thousands?|millions?|x? ?10+|1e\d+|hours?"
_RUN_OUT = r"run ?outs?|ro|censored|suspended|survived|unbroken|(no|not) (fail|fract|brok)\w*"
_FAILURE = r"fail(ed|ures?)?|fractured?|broken?"
_OUTCOME = r"status|result|outcome"
_YES, _NO = r"1|1 0|true|yes|y|x", r"0|0 0|false|no|n"

_SUMMARY = r"(?i)^\W*((grand |sub)?totals?|sum|mean|average|median)\W*$"


class Columns(NamedTuple):
    """The names, or numbers from 1, that the user gave."""

    stress: str | None = None
    cycles: str | None = None
    run_out: str | None = None


class Specimens(NamedTuple):
    measure: Stress
    stresses: pl.Series
    cycles: pl.Series
    run_outs: pl.Series | None


def read_specimens(source: Source, measure: Stress | None, given: Columns) -> Specimens:
    """Read the tests. Ambiguous input raises an error that names the option to give."""
    table = read_table(source)
    table = table.filter(~pl.all_horizontal(pl.all().is_null()))
    _refuse_summaries(table)
    stress, cycles = _named(table, given.stress), _named(table, given.cycles)
    run_out = None if given.run_out == "none" else _named(table, given.run_out)
    if table.columns == ["column_1", "column_2"] and not (stress or cycles):
        stress, cycles = _by_magnitude(table)
        source.note(f"there is no header, so {stress} is taken as stress and {cycles} as cycles.")
    free = [name for name in table.columns if name not in (stress, cycles, run_out)]
    quantities = [name for name in free if not _has(name, f"{_OTHER_QUANTITY}|{_MULTIPLE}")]
    stress = stress or _only(_stress_columns(quantities, measure), table, "stress")
    cycles = cycles or _only([name for name in quantities if _has(name, _LIFE)], table, "cycles")
    rest = [name for name in free if name not in (stress, cycles)]
    if not given.run_out and (outcomes := [name for name in rest if _tells_outcome(table[name])]):
        run_out = _only(outcomes, table, "run-out")
    if unused := [name for name in rest if name != run_out]:
        hint = (
            ""
            if run_out or given.run_out
            else " If one marks run-outs, name it with --run-out-column."
        )
        source.note(f"not used: {', '.join(unused)}.{hint}")
    units = dict(zip(table.columns, _units(source), strict=True))
    _check_units(source, units[stress], units[cycles])
    return Specimens(
        _measure(f"{stress} {units[stress]}".strip(), measure),
        _numbers(table[stress]),
        _numbers(table[cycles]),
        _run_outs(table[run_out]) if run_out else None,
    )


def _has(text: str, pattern: str) -> bool:
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower())
    return bool(re.search(rf"\b({pattern})\b", " ".join(words)))


def _refuse_summaries(table: pl.DataFrame) -> None:
    for column in table.select(pl.col(pl.String)):
        if len(labels := column.filter(column.str.contains(_SUMMARY))):
            raise DataError(f"The row {labels[0]!r} would be fitted as a test. Remove it.")


def _named(table: pl.DataFrame, name: str | None) -> str | None:
    if name is None:
        return None
    if (position := position_of(name, table.columns)) is not None:
        return table.columns[position]
    raise UsageError(f"There is no column {name!r}. {nearest(name, table.columns)}")


def _only(found: list[str], table: pl.DataFrame, role: str) -> str:
    if len(found) != 1:
        names = ", ".join(map(repr, found or table.columns))
        raise UsageError(f"Which of {names} is the {role} column? Name it with --{role}-column.")
    return found[0]


def _by_magnitude(table: pl.DataFrame) -> tuple[str, str]:
    first, second = (_numbers(column).drop_nulls().to_numpy() for column in table)
    if second.max(initial=0) > 10 * first.max(initial=0):
        return "column_1", "column_2"
    if first.max(initial=0) > 10 * second.max(initial=0):
        return "column_2", "column_1"
    raise UsageError("The table has no header. Give --stress-column and --cycles-column.")


def _stress_columns(names: list[str], measure: Stress | None) -> list[str]:
    """Those that name the wanted measure, or else any measure, or else any stress."""
    patterns = [_MEASURES[measure]] if measure else []
    for pattern in (*patterns, "|".join(_MEASURES.values()), _STRESS):
        if found := [name for name in names if _has(name, pattern) and not _has(name, _LIFE)]:
            return found
    return []


def _measure(header: str, given: Stress | None) -> Stress:
    stated = [measure for measure, pattern in _MEASURES.items() if _has(header, pattern)]
    if _has(header, "double|peak to peak"):  # a "double amplitude" is a range
        stated = []
    if given and stated and given not in stated:
        raise UsageError(f"--stress {given} contradicts the header {header!r}.")
    if not given and len(stated) != 1:
        raise UsageError(
            f"Does {header!r} hold ranges or amplitudes? Give --stress range or --stress amplitude."
        )
    return given or stated[0]


def _units(source: Source) -> list[str]:
    quiet = Source(source.path, source.options, lambda _: None)
    return [column.unit or "" for column in open_table(quiet).layout.columns]


def _check_units(source: Source, stress: str, cycles: str) -> None:
    if cycles and not re.fullmatch(r"cyc\w*\.?|n_?f?|[-1#]", cycles.lower()):
        raise DataError(f"The lives are in {cycles!r}. Convert them to plain cycles.")
    if stress and not _has(stress, r"mpa|n mm\S*( 2)?|range|amplitude"):
        source.note(f"the stresses are in {stress}, so the curve is too, and not in MPa.")


def _numbers(column: pl.Series) -> pl.Series:
    numbers = column.cast(pl.Float64, strict=False)
    if len(bad := (numbers.is_null() & column.is_not_null()).arg_true()):
        raise DataError(f"{column.name} of test {bad[0] + 1} is {column[bad[0]]!r}, not a number.")
    return numbers


def _tells_outcome(column: pl.Series) -> bool:
    cells = column.cast(pl.String).drop_nulls().unique()
    named = _has(column.name, f"{_RUN_OUT}|{_FAILURE}|{_OUTCOME}")
    return named or any(_has(cell, _RUN_OUT) for cell in cells)


def _run_outs(column: pl.Series) -> pl.Series:
    cells = column.cast(pl.String).fill_null("")
    meanings = {cell: _is_run_out(cell, column.name) for cell in cells.unique(maintain_order=True)}
    return cells.replace_strict(meanings, return_dtype=pl.Boolean)


def _is_run_out(cell: str, header: str) -> bool:
    if _has(cell, f"{_RUN_OUT}|{_FAILURE}"):
        return _has(cell, _RUN_OUT)
    # Yes and no mean opposite things under "run-out" and "failed", and nothing under "status".
    yes, no = _has(cell, f"^({_YES})$"), _has(cell, f"^({_NO})$")
    if _has(header, _RUN_OUT) and (yes or no or not cell):
        return yes
    if _has(header, _FAILURE) and (yes or no):
        return no
    raise DataError(
        f"Is {cell!r} under {header!r} a run-out? Write 'run-out' or 'failure' in each cell, or "
        "name the column 'run-out' and write 1 or 0. Without run-outs, give --run-out-column "
        "none."
    )
