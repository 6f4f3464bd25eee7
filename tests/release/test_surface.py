"""A program written against a release keeps working: no line of surface.txt may go.

To add what is new to that file: python tests/release/test_surface.py
"""

import dataclasses
import inspect
import tempfile
from pathlib import Path

from pydantic import BaseModel
from typer.main import get_command

import rainlake
from rainlake.cli.commands import app
from rainlake.config import details, directions, schema
from rainlake.config.assets import Asset
from rainlake.config.conditions import Condition
from rainlake.config.limits import Limits
from rainlake.config.models import SECTIONS, model_class
from rainlake.config.periods import Period
from rainlake.config.reading import ReadOptions
from rainlake.config.recipe import Derived
from rainlake.counting.signal_statistics import SignalStatistics
from rainlake.ingest.batch import IngestSummary
from rainlake.ingest.inspect_file import Inspection
from rainlake.life.crack.model import Growth
from rainlake.life.editing.blocks import BlockProgramme
from rainlake.life.lifetime.results import Estimate, SamplingInterval
from rainlake.life.reliability.forecast import Forecast
from rainlake.life.reliability.keys import ReliabilityKeys
from rainlake.life.spectral.welch import Spectral
from rainlake.life.stress.catalogue import catalogue
from rainlake.life.stress.fit import Fit
from rainlake.life.total_life import TotalLife
from rainlake.query.session import Session
from rainlake.query.sources.choose import open_sources
from rainlake.run.compact.job import CompactSummary
from rainlake.run.remove.job import RemoveSummary
from rainlake.run.summary import RunSummary

PINNED = Path(__file__).with_name("surface.txt")
RESULTS = BlockProgramme, Fit, Growth, CompactSummary, IngestSummary, RunSummary
RESULTS += (
    SignalStatistics,
    TotalLife,
    Estimate,
    Forecast,
    SamplingInterval,
    Inspection,
    RemoveSummary,
)
FIRST_PLACES = {("python Lake.ingest", "reading"): 6}
"""No caller relies on the position of **keywords, which moves when a named keyword is added."""


def arguments(name, function):
    """With position and default, where a caller can rely on them."""
    yield name
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if each.kind == each.KEYWORD_ONLY else position
        place = FIRST_PLACES.get((name, each.name), place)
        default = "" if each.default is each.empty else f" = {each.default!r}"
        if each.name != "self":
            yield f"{name}({place}: {each.name}{default})"


def members(name, kind):
    yield name
    if issubclass(kind, BaseModel):
        yield from (f"{name}({key})" for key in kind.model_fields)
    elif dataclasses.is_dataclass(kind):
        yield from (f"{name}.{f.name}" for f in dataclasses.fields(kind) if f.name[0] != "_")
    elif kind not in (rainlake.Cycles, *RESULTS) and not issubclass(kind, Exception):
        yield from arguments(name, kind)
    for base in kind.__mro__:
        for member in vars(base) if base.__module__.startswith("rainlake") else ():
            if not member.startswith(("_", "model_")):
                value = inspect.getattr_static(kind, member)
                callable_ = isinstance(value, classmethod | staticmethod) or inspect.isfunction(
                    value
                )
                full = f"{name}.{member}"
                yield from arguments(full, getattr(kind, member)) if callable_ else [full]


def surface(folder):
    for name in rainlake.__all__:
        value = getattr(rainlake, name)
        yield from (members if inspect.isclass(value) else arguments)(f"python {name}", value)
    for kind in RESULTS:
        yield from members(f"result {kind.__name__}", kind)

    for name, command in get_command(app).commands.items():
        yield f"command {name}"
        yield from (
            f"command {name} {flag}"
            for each in command.params
            for flag in each.opts
            if flag[0] == "-"
        )

    tables = {
        "signals": schema.SignalLayout,
        "ingest": ReadOptions,
        "curves.*": rainlake.Curve,
        "derived": Derived,
    }
    tables |= {"channels.limits": Limits, "channels.spectral": Spectral}
    tables |= {"periods": Period, "assets": Asset, "conditions": Condition}
    tables |= {"channels.reliability": ReliabilityKeys}
    yield from (f"config details.{key}" for key in details.KEYS)
    yield from (f"config directions.{key}" for key in directions.KEYS)
    tables |= {f"channels.{section}": model_class(section) for section in SECTIONS}
    yield from (f"config channels.{key}" for key in schema.RULE_KEYS)
    yield from (
        f"config {name}.{key}" for name, model in tables.items() for key in model.model_fields
    )
    yield from (f"curve {name}" for name in catalogue())

    lake = rainlake.Lake(folder)
    yield from (f"status {column}" for column in lake.status().columns)
    described = "select kind, name, column_name from descriptions where column_name is not null"
    macros = "select function_name, parameters from duckdb_functions() where function_type = 'table_macro'"
    with Session(open_sources(lake._store)) as session:
        columns = session.execute(described).fetchall()
        macros = session.execute(f"{macros} and schema_name = 'main' and not internal").fetchall()
    yield from (f"{kind} {name}.{column}" for kind, name, column in columns)
    for name, parameters in macros:
        yield from (f"macro {name}({n}: {each})" for n, each in enumerate(parameters))


def test_the_surface_is_pinned(tmp_path):
    pinned, present = set(PINNED.read_text("utf-8").splitlines()), set(surface(tmp_path))
    assert sorted(pinned - present) == [], "a release had these"
    assert sorted(present - pinned) == [], "pin these, once their names are right"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        lines = {*PINNED.read_text("utf-8").splitlines(), *surface(empty)}
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
