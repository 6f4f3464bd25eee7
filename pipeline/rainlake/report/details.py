"""The words and tables beside a channel's charts, by which its figures can be traced."""

from typing import Any

from rainlake.report.model import Channel
from rainlake.report.wording import count, number, percent
from rainlake.wording import plural

_RESIDUES = {"half": "counted as half cycles", "repeat": "closed by repeating the history"}


def headline(channel: Channel) -> dict[str, str]:
    summary, whole = channel.summary, ", whole history" if channel.period else ""
    if not channel.is_counted:
        shown = {"Worst angle": summary["detail"]} if summary["is_direction"] else {}
        return shown | {
            f"Estimated damage{whole}": number(summary["estimated_damage"]),
            f"Damage a year{whole}": number(summary["damage_per_year"]),
            f"Years left{whole}": number(summary["estimated_remaining_years"]),
        }
    shown = {"Damage in the period" if channel.period else "Damage": number(summary["damage"])}
    if "estimated_damage" in summary:
        shown[f"Estimated damage{whole}"] = number(summary["estimated_damage"])
        shown["Damage a year"] = number(summary["damage_per_year"])
        shown[f"Years left{whole}"] = number(summary["estimated_remaining_years"])
    return shown | {"Cycles": count(summary["cycles"]), "Coverage": percent(summary["coverage"])}


def basis(channel: Channel) -> dict[str, str]:
    summary, facts = channel.summary, {}
    if summary.get("basis") == "other assets":
        facts["Estimate"] = (
            "There is no live gauge here. The damage is that of other assets in the same "
            f"conditions, and the curve and factors are those of {summary['source']}."
        )
    elif summary.get("is_raised"):
        facts["Estimate"] = (
            "The estimate is increased, because the operating conditions show higher loads or "
            "a longer service time than the gauge recorded."
        )
    if channel.has("gauges") and not channel.is_counted:
        gauges = channel.tables["gauges"].rows()
        facts["Gauges"] = ", ".join(f"{name} at {angle:g}°" for name, angle in gauges)
    elif not channel.is_counted:
        return facts
    return facts | _settings(channel)


def _settings(channel: Channel) -> dict[str, str]:
    settings, summary = channel.settings, channel.summary
    assessment, facts = settings.assessment, {"S-N curve": "none"}
    if curve := assessment.curve:
        factors = assessment.model_dump(exclude_defaults=True)
        stated = ("curve", "scale", "offset", "mean_stress")
        facts = {
            "S-N curve": f"{settings.curve_name}: {_keys(curve.model_dump(exclude_none=True))}",
            "Nominal stress": f"{assessment.scale:g} × signal + {assessment.offset:g} MPa",
            "Mean-stress rule": assessment.mean_stress,
            "Factors": _keys({k: v for k, v in factors.items() if k not in stated}) or "all 1",
        }
    facts["Residue"] = _RESIDUES.get(settings.residue, settings.residue)
    conditioning = settings.conditioning.model_dump(exclude_defaults=True, exclude={"spectral"})
    facts["Conditioning"] = _keys(conditioning) or "none"
    if summary.get("first_time"):
        first, last = (f"{summary[end]:%Y-%m-%d %H:%M}" for end in ("first_time", "last_time"))
        facts["Period"] = str(channel.period)
        facts["Whole history"] = f"{first} to {last} UTC"
        facts["Total damage"] = f"{number(summary['total_damage'])}, whole history and prior damage"
    if channel.has("health"):
        facts["Data health"] = health(channel)
    if summary.get("tags"):
        facts["Tags"] = _keys(summary["tags"])
    for row in channel.tables["periods"].iter_rows(named=True) if channel.has("periods") else ():
        ends = [f"{end} {row[end]:%Y-%m-%d %H:%M}" for end in ("since", "until") if row[end]]
        actions = {
            key: row[key] for key in ("exclude", "gain", "shift", "split", "rename") if row[key]
        }
        facts[f"Period {' '.join(ends)}"] = (
            f"{row['reason'] or 'No reason is given'}: {_keys(actions)}"
        )
    for row in channel.tables["steps"].iter_rows(named=True) if channel.has("steps") else ():
        facts[f"To undo the step of {row['time']:%Y-%m-%d %H:%M}"] = row["lines"]
    return facts | _models(channel)


def health(channel: Channel) -> str:
    return "; ".join(
        f"{row['status']} on {plural(row['days'], 'day')}, last on {row['latest']}"
        for row in channel.tables["health"].iter_rows(named=True)
    )


def events(channel: Channel) -> list[list[str]]:
    """A header and its rows, or nothing."""
    if not channel.has("events"):
        return []
    table = channel.tables["events"]
    timed = "end_time" in table.columns
    ends = ["From (UTC)", "To (UTC)"] if timed else ["From sample", "To sample"]
    sizes = [f"Range ({channel.unit})", f"Mean ({channel.unit})", "Stress range (MPa)"]
    rows = [[*ends, *sizes, "Count", "Damage", "Share"]]
    for row in table.iter_rows(named=True):
        when = [
            f"{row[f'{end}_time']:%Y-%m-%d %H:%M:%S}" if timed else count(row[end])
            for end in ("start", "end")
        ]
        figures = [number(row[key]) for key in ("range", "mean", "stress_range", "count", "damage")]
        rows.append([*when, *figures, percent(row["damage_share"])])
    return rows


def _models(channel: Channel) -> dict[str, str]:
    facts = {}
    if channel.has("strain_life"):
        row = channel.tables["strain_life"].row(0, named=True)
        result = f"damage {number(row['damage'])}, life {number(row['life_years'])} years"
        facts["Strain-life, whole history"] = _outcome(row, result)
    if channel.has("crack_outlook"):
        row = channel.tables["crack_outlook"].row(0, named=True)
        result = f"{number(row['estimated_years_to_critical'])} years to the critical size"
        facts["Crack, whole history"] = _outcome(row, result)
    return facts | {f"[{name}]": _keys(keys) for name, keys in channel.settings.models.items()}


def _outcome(row: dict[str, Any], result: str) -> str:
    return row["message"] if row["status"] == "error" else f"{row['status']}: {result}"


def _keys(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in settings.items())
