import numpy as np
import pytest

from fleet import ask


@pytest.mark.slow
def test_the_charts_of_the_demo_s_models(demo_lake):
    charts = demo_lake.charts("turbine-03", "strain_tower", since="2026-03-04", until="2026-03-05")
    crack = ask(
        demo_lake, "select 1000 * crack_size from crack_growth_daily where date = '2026-03-04'"
    )
    assert charts["crack_size"].data[0].y[-1] == pytest.approx(crack.item(), rel=1e-6)
    psd = ask(
        demo_lake, "select frequency, density from psd where date = '2026-03-04' and frequency > 0"
    )
    # Higher up, neighbouring lines are drawn as one.
    lowest = psd.sort("frequency")["density"].head(20).to_list()
    assert list(charts["psd"].data[0].y[:20]) == pytest.approx(lowest, rel=1e-3)
    assert {"reliability", "damage_by_direction", "damage_by_condition"} < charts.keys()
    assert charts["damage_by_state"].data[0].x == ("idling", "producing", "storm stop")
    # The notch yields, so halfway up the loop is open by a good part of its strain range.
    strain = np.array(charts["hysteresis"].data[0].x)
    assert strain[25 + 12] - strain[12] > 0.03 * np.ptp(strain)
