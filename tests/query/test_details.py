import numpy as np
import pytest

import rainlake
from fleet import MINUTE, WELD, assert_rollups_hold, clock, noise, section

TIMES, X = clock(5000, MINUTE), 4 * noise(5000)
DETAILS = {
    "plain": {"curve": "EN1993-1-9:71", "stress_concentration": 1.4},
    "at a cut-off": {"curve": "cut"},
    "thick": {"curve": "DNV-RP-C203-2024:C1:air", "thickness": 60.0, "load_factor": 1.2},
    "mean": {"curve": "cut", "mean_stress": "goodman", "ultimate_strength": 9000.0},
    "broken": {"curve": "cut", "ultimate_strength": 30.0},
}
CUT = {"m": 4.0, "log_c": 14.0, "cutoff_stress": 24.0}


def toml(details):
    entries = (
        section("x", keys).replace("[channels.x]", f'[[details]]\nname = "{name}"\nmatch = "*/x"')
        for name, keys in details.items()
    )
    return section("x", CUT).replace("channels.x", "curves.cut") + "".join(entries)


def test_each_detail_has_the_damage_of_its_own_assessment(fleet):
    fleet.put_days(TIMES, x=X)
    gauge = WELD + "scale = 0.5\n"
    fleet.run(gauge)
    cycles, before = rainlake.rainflow(X), fleet.stamps("cycles")
    curves = {"cut": rainlake.Curve(**CUT)}
    wanted = {
        name: rainlake.Assessment(
            **keys | {"scale": 0.5, "curve": curves.get(keys["curve"], keys["curve"])}
        ).damage(cycles)
        for name, keys in DETAILS.items()
    }
    query, config = "select detail, damage from damage_per_detail", gauge + toml(DETAILS)
    assert dict(fleet.configured(config).sql(query).rows()) == pytest.approx(wanted, 1e-10, 0)
    assert fleet.run(config).samples == 0
    assert dict(fleet.rows(query)) == pytest.approx(wanted, 1e-10, 0)
    assert np.isinf(wanted["broken"])
    assert fleet.stamps("cycles") == before
    assert_rollups_hold(fleet.lake, ["from damage_per_detail"])
    assert fleet.rows(
        "select detail from limit_checks where breached and criterion = 'damage'"
    ) == [("broken",)]


def test_details_from_a_spreadsheet_stay_in_the_lake(fleet):
    fleet.put_days(TIMES, x=X)
    (sheet := fleet.folder / "details.csv").write_text("Detail;Gauge;SCF\nflange;x;2,0\ndoor;x;\n")
    config = WELD + '[[details]]\nfile = "details.csv"\nload_factor = 1.5'
    fleet.run(config)
    sheet.write_text("Detail;Gauge;SCF\nflange;y;2,0\n")
    with pytest.raises(
        rainlake.RainlakeError, match=r"details\.csv, line 2: 'flange' has no gauge"
    ):
        fleet.run(config)
    sheet.unlink()
    assert not fleet.run().problems
    query = (
        "select detail, d.damage / c.damage from damage_per_detail as d, damage_per_channel as c"
    )
    assert dict(fleet.rows(query)) == pytest.approx({"flange": 27, "door": 3.375})
