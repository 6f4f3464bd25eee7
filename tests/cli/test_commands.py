import csv
import io
import json
import os
import pty
import subprocess
import sys

import pytest

import reference
from fleet import WELD, clock, noise, write

H = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


@pytest.fixture
def history(tmp_path):
    rows = [f"2026-01-01T23:59:{50 + i},{x},{-x}\n" for i, x in enumerate(H)]
    (file := tmp_path / "h.csv").write_text("time,x,=cmd()\n" + "".join(rows))
    return file


def test_count_prints_the_cycles_of_csv_and_parquet(cli, history, tmp_path):
    write(tmp_path / "h.parquet", clock(len(H)), x=H)
    for file in (history, "h.parquet"):
        rows = json.loads(cli("count", file, "--channel", "x", "--format", "json").out)
        keys = "start", "end", "from_value", "to_value", "count"
        assert [tuple(row[key] for key in keys) for row in rows] == reference.astm(H)


def test_from_a_file_to_damage(cli, history, tmp_path):
    (tmp_path / "c.toml").write_text(WELD)
    assert cli("ingest", history).out == "Ingested 1 file, 18 samples, into asset h.\n"
    ran = cli("run", "--config", "c.toml")
    assert (ran.status, ran.out.count("\n")) == (0, 1)
    query = "select channel, round(damage * 1e12) as d from damage_per_channel order by 1"
    assert cli("sql", query).out.split() == [
        "channel",
        "d",
        "-" * 7,
        "-" * 4,
        "=cmd()",
        "1094",
        "x",
        "1094",
    ]
    table = list(csv.reader(io.StringIO(cli("sql", query, "--format", "csv").out)))
    assert table == [["channel", "d"], ["'=cmd()", "1094.0"], ["x", "1094.0"]]


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_any_type_prints(cli, form):
    query = "select 1.5, [1, 2], {'a': 1}, interval 1 day, now(), 'inf'::double, null, 'a'::blob"
    assert cli("sql", query, "--format", form).status == 0
    assert json.loads(cli("sql", "from cycles", "--format", "json").out) == []


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["count", "nothing.csv"], 2, "no file at nothing.csv"),
        (["count", "h.csv", "--channel", "xx"], 2, "Choose from 'x'"),
        (["ingest", "h.csv", "--timezone", "Mars"], 2, "no time zone"),
        (["ingest", "h.csv", "--rate", "0"], 2, "--rate"),
        (["run", "--config", "nothing.toml"], 2, "nothing.toml"),
        (["run", "--workers", "0"], 2, "at least one worker"),
        (["run", "--lake", "h.csv"], 2, "is a file"),
        (["run", "--signals", "bad"], 1, "asset=a/0.parquet"),
        (["sql", "from cycle"], 2, "Did you mean 'cycles'"),
    ],
)
def test_mistakes_get_a_message_and_a_status(cli, history, tmp_path, arguments, status, message):
    (tmp_path / "bad/asset=a").mkdir(parents=True)
    (tmp_path / "bad/asset=a/0.parquet").write_text("nonsense")
    result = cli(*arguments)
    assert result.status == status
    assert message in result.err


def test_the_demo_keeps_out_of_a_real_lake(cli, history):
    cli("ingest", history)
    assert "data of its own" in cli("demo").err


def test_the_demo_shows_its_storm_and_dropout(demo_lake):
    worst = demo_lake.sql("select date::text from damage_daily order by damage desc nulls last")
    assert worst[0, 0] == "2026-03-04"
    holed = demo_lake.sql("from damage_per_channel where curve is not null and coverage < 0.99")
    assert holed.select("asset", "channel").rows() == [
        ("turbine-04", "strain_blade"),
        ("turbine-02", "strain_brace"),
    ]


@pytest.mark.parametrize(
    "arguments", [["run", "--help"], ["sql", "from damage_per_channel"], ["run"]]
)
@pytest.mark.slow
def test_numba_loads_only_to_count(fleet, arguments):
    fleet.put_days(clock(9), x=noise(9))
    fleet.run()
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "rainlake",
        *arguments,
        "--lake",
        fleet.path,
    ]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports
    assert "numba" not in imports


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar(fleet):
    fleet.put_days(clock(50), x=noise(50))
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "rainlake", "run", "--lake", fleet.path]
    subprocess.run(command, stderr=terminal, check=True, env=os.environ | {"TERM": "xterm"})
    assert b"Counting" in os.read(screen, 10_000)
