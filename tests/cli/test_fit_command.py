from pathlib import Path

import numpy as np
import pytest

from rainlake.config.schema import Config
from rainlake.life.stress.fit import fit_curve

STRESS, CYCLES = [200, 200, 150, 150, 100, 100], [41000, 63000, 190000, 260000, 1400000, 2000000]


@pytest.fixture
def fit(cli):
    def run(header, *options, extra=None):
        rows = zip(STRESS, CYCLES, *([extra] if extra else []), strict=True)
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        Path("tests.csv").write_text("\n".join(lines).lstrip() + "\n", encoding="utf-8")
        return cli("fit", "tests.csv", *options)

    return run


@pytest.mark.parametrize(
    ("header", "options", "measure"),
    [
        ("Stress amplitude (MPa),Cycles to failure", [], "amplitudes"),
        ("S_a,Nf", [], "amplitudes"),
        ("Δσ [N/mm²],N [-]", [], "ranges"),
        ("StressRange,Life (cycles)", [], "ranges"),
        ("stress,life", ["--stress", "range"], "ranges"),
        ("p,q", ["--stress", "range", "--stress-column", "p", "--cycles-column", "2"], "ranges"),
    ],
)
def test_the_header_says_what_is_what(fit, header, options, measure):
    result = fit(header, *options)
    assert (result.out, result.err) == (fit_curve(**{measure: STRESS}, cycles=CYCLES).toml(), "")


@pytest.mark.parametrize(
    ("header", "broken", "unbroken"),
    [
        ("Run-out", 0, 1),
        ("runout", "", "x"),
        ("failed", "TRUE", "FALSE"),
        ("fracture", 1, 0),
        ("Remark", "Failure", "no failure"),
    ],
)
def test_run_outs(fit, header, broken, unbroken):
    wanted = fit_curve(ranges=STRESS, cycles=CYCLES, run_outs=[0, 0, 0, 0, 0, 1])
    assert fit(f"range,cycles,{header}", extra=[broken] * 5 + [unbroken]).out == wanted.toml()


@pytest.mark.parametrize(
    ("header", "options", "extra", "message"),
    [
        ("stress,cycles", [], None, "--stress range or --stress amplitude"),
        ("", ["--delimiter", ","], None, "--stress range or --stress amplitude"),
        ("double amplitude,cycles", [], None, "--stress range or"),
        ("amplitude,cycles", ["--stress", "range"], None, "contradicts"),
        ("max stress,cycles", ["--stress", "range"], None, "--stress-column"),
        ("range,log N", [], None, "--cycles-column"),
        ("range,cycles (x1000)", [], None, "plain cycles"),
        ("range,cycles", ["--cycles-column", "cycle"], None, "Did you mean 'cycles'"),
        ("range,cycles,status", [], [0, 0, 0, 0, 0, 1], "under 'status' a run-out?"),
        ("range,cycles,id", [], [*"abcde", "Total"], "'Total' would be fitted"),
        ("range,cycles", ["--name", "my curve"], None, "name may contain only"),
    ],
)
def test_nothing_is_guessed(fit, header, options, extra, message):
    result = fit(header, *options, extra=extra)
    assert result.status and not result.out
    assert message in result.err


def test_a_column_can_be_said_not_to_mark_run_outs(fit):
    result = fit("range,cycles,failure site", "--run-out-column", "none", extra=["toe"] * 6)
    assert result.out == fit_curve(ranges=STRESS, cycles=CYCLES).toml()


def test_another_unit_and_an_unused_column_are_noted(fit):
    notes = fit("range (ksi),cycles,batch", extra=[1, 1, 1, 2, 2, 2]).err
    assert "in ksi" in notes and "not used: batch" in notes


@pytest.mark.parametrize("swapped", [False, True])
def test_a_public_table_without_a_header(cli, public_data, swapped):
    file = public_data / "wafo/sn.dat"
    table = np.loadtxt(file)
    np.savetxt("swapped.dat", table[:, ::-1])
    result = cli("fit", "swapped.dat" if swapped else file, "--stress", "amplitude")
    line = np.polyfit(*np.log10(table.T), 1)
    life = Config(result.out).curves["fitted_mean"].life(2 * 20.0)
    assert life == pytest.approx(10 ** np.polyval(line, np.log10(20)))
    assert "no header" in result.err and "40 failures" in result.out
