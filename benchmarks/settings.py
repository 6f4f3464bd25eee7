"""What filters and details add to `rainlake run`, on 1.4e8 samples at 100 Hz."""

import shutil
import tempfile
from pathlib import Path

from common import CONFIG, machine, medians, rainlake_process, write_fleet

CURVES = "EN1993-1-9:71", "DNV-RP-C203-2024:D:air", "BS7608:B", "DNV-RP-C203-2024:C1:cp"


def details(count, keys=""):
    return "".join(
        f'[[details]]\nname = "{n}"\nmatch = "*"\ncurve = "{CURVES[n % 4]}"\n'
        f"stress_concentration = {1 + n / count}\n{keys}\n"
        for n in range(count)
    )


CASES = {
    "plain": "",
    "low_pass_hz = 5": '[[channels]]\nmatch = "*"\nlow_pass_hz = 5',
    "low_pass_hz = 30": '[[channels]]\nmatch = "*"\nlow_pass_hz = 30',
    "notch_hz = 16.7": '[[channels]]\nmatch = "*"\nnotch_hz = 16.7',
    "400 details a gauge": details(400),
    "50 with Goodman": details(50, 'mean_stress = "goodman"\nultimate_strength = 5000.0'),
}


def main(folder):
    write_fleet(folder / "signals", 1, 4, 4, 8_640_000)

    def runner(text):
        def run():
            shutil.rmtree(folder / "lake", ignore_errors=True)
            (folder / "c.toml").write_text(f"{CONFIG.read_text()}\n{text}")
            options = "--signals", folder / "signals", "--config", folder / "c.toml"
            return rainlake_process("run", "--lake", folder / "lake", *options)

        return run

    seconds = list(medians(list(map(runner, CASES.values())), rounds=3))
    print(machine())
    for name, each in zip(CASES, seconds, strict=True):
        print(f"{name:22}{each:6.2f} s {each / seconds[0]:5.2f}x")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
