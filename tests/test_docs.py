"""The examples in the README, the manual and configs/ run as they are written."""

import json
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fleet import SECOND, ask, clock, noise
from rainlake import Crack, Curve, StrainLife
from rainlake.config.conditions import Condition
from rainlake.config.limits import Limits
from rainlake.config.models import SECTIONS
from rainlake.config.reading import ReadOptions
from rainlake.config.recipe import Derived
from rainlake.config.schema import RULE_KEYS, Config, SignalLayout, _Sections
from rainlake.life.directions.geometry import Geometry
from rainlake.life.reliability.keys import ReliabilityKeys
from rainlake.life.spectral.welch import Spectral

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
REFERENCE = sorted((ROOT / "docs/reference").glob("*.md"))
OTHER_PAGES = [ROOT / "CONTRIBUTING.md", ROOT / "data_lake/README.md"]
TUTORIAL = ROOT / "docs/tutorial.md"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def pages_with(language, but=None):
    pages = [page for page in PAGES if blocks(page, language) and page != but]
    return pytest.mark.parametrize("page", pages, ids=[page.name for page in pages])


@pytest.fixture
def checkout(tmp_path):
    """The files that the examples name."""
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    times, strain = clock(500, SECOND).astype("M8[ns]"), 10 * noise(500)
    rows = (f"{time},{value}\n" for time, value in zip(times, strain, strict=True))
    (tmp_path / "strain.csv").write_text("time,strain_1\n" + "".join(rows))
    (folder := tmp_path / "export/turbine=T07/day=2026-01-01").mkdir(parents=True)
    table = pa.table({"ts": times, "tag": ["strain_1"] * 500, "reading": strain})
    pq.write_table(table, folder / "0.parquet")


def run_commands(cli, text):
    """Returns what the last one printed."""
    printed = ""
    for line in re.findall(r"^(?:#   )?rainlake (.*)", text, re.M):
        result = cli(*shlex.split(line, comments=True))
        assert result.status == 0, (line, result.err)
        printed = result.out
    return printed


@pages_with("python")
def test_python_examples(page, checkout, tmp_path, monkeypatch, demo_lake):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data_lake").symlink_to(demo_lake._store.url)
    exec("\n".join(blocks(page, "python")), {})


@pages_with("sql")
def test_sql_examples(page, demo_lake):
    for query in blocks(page, "sql"):
        assert len(ask(demo_lake, query)), query


@pages_with("sh", but=TUTORIAL)
def test_shell_examples(page, cli, checkout):
    run_commands(cli, "".join(blocks(page, "sh")))


def test_tutorial_prints_what_it_shows(cli):
    for name, language in {"gauge.csv": "csv", "bridge.toml": "toml"}.items():
        Path(name).write_text(blocks(TUTORIAL, language)[0], encoding="utf-8")
    printed = run_commands(cli, "".join(blocks(TUTORIAL, "sh")))
    assert printed.split() == blocks(TUTORIAL, "output")[0].split()


@pages_with("toml")
def test_config_examples(page):
    for text in blocks(page, "toml"):
        Config(text)


@pytest.mark.parametrize("file", sorted((ROOT / "configs").glob("*.toml")), ids=lambda f: f.name)
def test_example_configs_give_damage(file, cli, checkout):
    text = file.read_text(encoding="utf-8")
    if "--signals" not in text:
        cli("ingest", "strain.csv")
    run_commands(cli, text)
    assert float(cli("sql", "select max(damage) from damage_per_channel").out.split()[-1]) > 0


def test_every_config_key_is_documented():
    models = SignalLayout, Curve, Limits, Crack, StrainLife, Spectral, ReadOptions, Derived
    models += Condition, Geometry, ReliabilityKeys
    keys = [*RULE_KEYS, *(key for model in models for key in model.model_fields)]
    config = ROOT / "docs/config.md"
    linked = {config, *(file for file, _ in links(config) if file.suffix == ".md")}
    text = "".join(page.read_text(encoding="utf-8") for page in linked)
    assert [key for key in keys if not re.search(rf"`(\[channels\.)?{key}\b|\n{key} =", text)] == []


def test_config_page_leads_to_every_section():
    text = (ROOT / "docs/config.md").read_text(encoding="utf-8")
    tables = [f"channels.{name}" for name in (*SECTIONS, "limits", "spectral", "reliability")]
    linked = re.findall(r"\[`\[+([a-z_.]+?)(?:\.NAME)?\]+`\]\(", text)
    assert set(linked) == {*_Sections.model_fields, *tables}


def test_reference_is_up_to_date():
    fresh = runpy.run_path(str(ROOT / "docs/reference/generate.py"))["pages"]()
    kept = {page.name: page.read_text(encoding="utf-8") for page in REFERENCE}
    assert kept == fresh, "Run `make docs`."


def links(page):
    """The file and the heading of each link within the repository."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES + REFERENCE + OTHER_PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in links(page):
        assert file.exists()
        assert not anchor or anchor in anchors(file), file


def test_readme_lists_every_page():
    readme, *others = PAGES + REFERENCE
    assert {page.resolve() for page in others} <= {file for file, _ in links(readme)}


def test_notebook_is_stored_without_outputs():
    cells = json.loads((ROOT / "docs/demo.ipynb").read_text(encoding="utf-8"))["cells"]
    assert [cell["outputs"] for cell in cells if cell.get("outputs")] == []
