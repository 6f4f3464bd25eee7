"""No order of ingest, correction, replacement, archiving and restoring counts twice or hides."""

import itertools
import shutil

import numpy as np
import pytest

from fleet import DAY, HOUR, MINUTE, START, WELD, clock, expected_cycles, noise, sample
from logged_site import Site
from rainlake import RainlakeError


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


TIMES, X = clock(12), noise(12) + 0.5


@pytest.mark.parametrize(("times", "x"), [(TIMES, X + 1), (TIMES + 3 * DAY, X)])
def test_one_version_of_a_path_counts(site, times, x):
    site.log("a.csv", TIMES, X)
    site.ingest()
    site.log("a.csv", times, x)
    assert "another version" in site.ingest().problems[0]
    assert not site.run(WELD).problems
    assert "a.csv" in site.one("from damage_per_channel where status = 'incomplete'")["message"]
    site.ingest(replace=True)
    assert not site.run().problems
    assert (site.cycles(), site.rows("from problems")) == (expected_cycles(times, x), [])


def test_replace_also_takes_out_a_version_that_passed_for_a_new_recording(site):
    for times, x in (TIMES, X), (TIMES + DAY, X + 1):
        assert not site.ingest(site.log("a.csv", times, x)).problems
    site.lake.compact()
    site.ingest(replace=True)
    site.run()
    assert site.cycles() == expected_cycles(times, x)


def test_a_moved_file_is_known_by_its_content(site):
    site.ingest(file := site.log("a.csv", TIMES, X))
    moved = shutil.copy(file, site.folder / "other.csv")
    assert "as a.csv, with other options" in site.ingest(moved, timezone="Asia/Tokyo").problems[0]
    site.ingest(moved, timezone="Asia/Tokyo", replace=True)
    assert site.ingest(file).samples == 0
    site.run()
    assert site.cycles() == expected_cycles(TIMES - 9 * HOUR, X)


@pytest.mark.parametrize("compacted", [False, True])
def test_a_restored_archive_brings_no_replaced_rows_back(site, compacted):
    site.log("a.csv", TIMES, X)
    site.log("b.csv", TIMES + 12 * HOUR, X)
    site.ingest()
    site.run()
    if compacted:
        site.lake.compact()
    site.archive()
    site.ingest(site.log("a.csv", TIMES + DAY, X), replace=True)
    assert "Restore" in site.run().problems[0]
    site.restore()
    assert not site.run().problems
    assert site.cycles() == expected_cycles(clock(24, start=START + 12 * HOUR), np.r_[X, X])


@pytest.mark.parametrize("how", ["seen by a run", "never seen", "not ingested"])
def test_a_late_file_that_is_archived_too_stays_a_problem(site, how):
    site.ingest(site.log("a.csv", TIMES, X))
    site.run()
    site.archive()
    if how == "not ingested":
        site.put("date=2026-01-01/late", TIMES + 12 * HOUR, x=X)
    else:
        site.ingest(site.log("late.csv", TIMES + 12 * HOUR, X))
    if how != "never seen":
        assert "prune" not in site.run().problems[0]
    site.archive()
    for _ in range(2):
        assert "was never counted" in site.run().problems[0]
    site.restore()
    assert not site.run().problems
    assert site.cycles() == expected_cycles(clock(24), np.r_[X, X])


def test_prune_says_what_it_drops_within_its_scope(site, cli):
    for asset in "ab":
        site.put_days(clock(72), asset, x=noise(72))
    site.run()
    site.archive()
    before, scope = site.stamps(), ["--lake", site.path, "--asset", "a", "--until", "2026-01-03"]
    told = "the results of 2 signal files that cannot be found, on 2 days from 2026-01-01 to 2026-01-02"
    assert f"a: --prune would drop {told}" in cli("run", "--prune", "--dry-run", *scope).err
    assert site.stamps() == before
    assert cli("run", *scope).status == 2
    assert f"drops {told}" in cli("run", "--prune", *scope).err
    assert site.rows("select asset, count(*) from damage_daily group by all order by all") == [
        ("a", 1),
        ("b", 3),
    ]


def test_a_change_can_apply_from_a_day_on(site):
    times, x = clock(24 * 40), noise(24 * 40)
    site.put_days(times[:-48], x=x[:-48])
    site.run()
    site.archive()
    site.put_days(times[-48:], x=x[-48:])
    change = (
        '[[derived]]\nname = "z"\nexpression = "2 * x"\n{0}[[channels]]\nmatch = "*"\ngate = 6\n{0}'
    )
    for config in (change.format(""), None):
        (problem,) = site.run(config).problems
        assert "38 days up to 2026-02-07" in problem
        assert "since = 2026-02-08" in problem
    assert not site.run(change.format("since = 2026-02-08\n")).problems
    kept = [c for c in expected_cycles(times, x) if c[1] < times[-48] or abs(c[2] - c[3]) >= 6]
    assert site.cycles() == kept
    assert site.rows("select samples from channel_stats where channel = 'z'") == [(48,)]
    with pytest.raises(RainlakeError, match="curve applies to the whole history"):
        site.run(WELD + "since = 2026-02-08")


@pytest.mark.parametrize(
    ("arrives_first", "day"),
    sample(itertools.product([False, True], ["2099-01-01", "1970-01-01", "2016-01-01"]), 2),
)
def test_a_row_with_a_wrong_clock_is_held_out(site, day, arrives_first):
    stray, times, x = np.array([day], "M8[ns]").view(int), clock(99, MINUTE), noise(99)
    if arrives_first:
        site.put("0", stray, x=[500.0])
        site.run()
    site.put("0", np.r_[times, stray], x=np.r_[x, 500])
    for config in (WELD + "limits.max_age_hours = 6", None):
        (problem,) = site.run(config).problems
        assert problem.startswith(f"a, {day}: ")
    assert site.cycles() == expected_cycles(times, x)
    assert len(site.rows("from channel_health")) == 1
    assert ("age in hours",) in site.rows("select criterion from limit_checks where breached")


def test_campaigns_years_apart_both_count(site):
    site.put("0", np.r_[clock(200, start=START - 900 * DAY), clock(5000, MINUTE)], x=noise(5200))
    assert not site.run().problems


def test_a_file_with_too_many_days_is_refused(site):
    times = clock(73_000, DAY, START - 73_000 * DAY)
    assert "20,000 days" in site.ingest(site.log("a.csv", times, noise(73_000))).problems[0]
    site.put("0", times, x=noise(73_000))
    assert "20,000 days" in site.run().problems[0]


def play(site, seed, steps):
    """The model is the rows that ingest last accepted from each recording."""
    random, on_disk, counting, story = np.random.default_rng(seed), {}, {}, []

    def write(number, rows, values, shift):
        times = (
            START + 29 * DAY + number * 9 * HOUR + shift * 4 * DAY + np.arange(rows) * 20 * MINUTE
        )
        name = on_disk[number][0] if number in on_disk else f"{number}.csv"
        on_disk[number] = name, rows, values, shift, times, noise(24, values)[:rows] + 0.5
        site.log(name, *on_disk[number][4:])

    def ingest(number, **options):
        if not site.ingest(site.folder / "logs" / on_disk[number][0], **options).problems:
            counting[number] = on_disk[number][4:]

    def run():
        site.run()
        if not site.rows("from problems where message not like 'Ingest refused%'"):
            times, x = map(np.concatenate, zip(*counting.values(), strict=True))
            assert site.cycles() == expected_cycles(np.sort(times), x[times.argsort()]), story
            return True
        return False

    write(0, 12, 0, 0)
    ingest(0)
    actions = "new new grow correct reclock move ingest ingest replace archive backup restore compact run run"
    for step in range(steps):
        number = random.choice(list(on_disk))
        name, rows, values, shift, *_ = on_disk[number]
        story.append((action := random.choice(actions.split()), number))
        is_taken = number in counting and np.array_equal(counting[number], on_disk[number][4:])
        if action == "new" and len(on_disk) < 8:
            write(len(on_disk), 12, 1000 + step, 0)
        elif action == "grow" and is_taken:
            write(number, min(24, rows + 4), values, shift)
        elif action == "correct" and is_taken:
            write(number, rows, 2000 + step, shift)
        elif action == "reclock" and is_taken:
            write(number, rows, values, 1 - shift)
        elif action == "move" and is_taken:
            (site.folder / "logs" / name).rename(site.folder / "logs" / f"m{name}")
            on_disk[number] = f"m{name}", *on_disk[number][1:]
            ingest(number)
        elif action == "ingest":
            for each in on_disk:
                ingest(each)
        elif action == "replace":
            ingest(number, replace=True)
        elif action in ("archive", "backup"):
            site.archive(random.choice(["*", "2026-01-3?", "*-02-0[13]"]), keep=action == "backup")
        elif action == "restore":
            site.restore()
        elif action == "compact":
            site.lake.compact()
        elif action == "run":
            run()
    site.restore()
    assert run(), (story, site.rows("from problems"))


@pytest.mark.parametrize("seed", sample(range(10), 5))
def test_random_histories_count_what_the_model_says(site, seed):
    play(site, seed, steps=40)
