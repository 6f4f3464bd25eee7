"""The `fit` command."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from rainlake.cli.options import reads_tables

ColumnOption = Annotated[
    str | None,
    Option(
        metavar="NAME", help="The name or number of this column. Default: detected from the header."
    ),
]


@reads_tables
def fit(
    file: Annotated[Path, Argument(metavar="FILE", help="A table with one row for each test.")],
    stress: Annotated[
        Literal["range", "amplitude"] | None,
        Option(help="Whether the stresses are ranges or amplitudes, if the header does not say."),
    ] = None,
    model: Annotated[
        Literal["log-log", "log-linear"],
        Option(help="The axes on which the S-N curve is a straight line."),
    ] = "log-log",
    survival: Annotated[
        float, Option(metavar="P", help="The probability of survival of the design curve.")
    ] = 0.95,
    confidence: Annotated[
        float, Option(metavar="P", help="The confidence level of the probability of survival.")
    ] = 0.95,
    name: Annotated[str, Option("--name", metavar="NAME", help="The curve's name.")] = "fitted",
    stress_column: ColumnOption = None,
    cycles_column: ColumnOption = None,
    run_out_column: ColumnOption = None,
    **reading: Any,
) -> None:
    """Fit an S-N curve to fatigue tests, and print it as TOML for the config."""
    from rainlake.cli.messages import log
    from rainlake.config.reading import ReadOptions
    from rainlake.life.stress.fit import fit_curve
    from rainlake.readers.lists.specimens import Columns, read_specimens
    from rainlake.readers.recording import Source

    source = Source(file, ReadOptions().overridden(reading), partial(log.warning, "%s: %s", file))
    tests = read_specimens(source, stress, Columns(stress_column, cycles_column, run_out_column))
    found = fit_curve(
        amplitudes=tests.stresses if tests.measure == "amplitude" else None,
        ranges=tests.stresses if tests.measure == "range" else None,
        cycles=tests.cycles,
        run_outs=tests.run_outs,
        model=model,
        survival=survival,
        confidence=confidence,
    )
    print(found.toml(name), end="")
