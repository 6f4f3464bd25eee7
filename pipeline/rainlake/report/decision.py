"""The inspection plan in plain words, with which the report opens."""

from datetime import date
from typing import Any, NamedTuple

from rainlake.report.model import Report
from rainlake.report.wording import number
from rainlake.wording import plural, some_of

Row = dict[str, Any]

_YEAR = 365.25
_NAMED_PLACES = 3


class Inspection(NamedTuple):
    asset: str
    channel: str
    detail: str | None
    also_due: str
    due: str
    urgency: str
    tone: str
    """It is "bad" if overdue, "warn" if near or unknown, and otherwise empty."""
    reason: str
    basis: str
    warnings: list[str]


class Decision(NamedTuple):
    headline: str
    inspections: list[Inspection]
    notes: list[str]


def decision(report: Report, today: date) -> Decision:
    rows = list(report.fleet["plan"].iter_rows(named=True))
    planned = [row for row in rows if row["reason"]]
    warnings = _model_warnings(report)
    inspections = [_inspection(row, today, warnings.get(row["asset"], [])) for row in planned]
    return Decision(_headline(rows, today), inspections, _notes(rows))


def _headline(rows: list[Row], today: date) -> str:
    dated = [row for row in rows if row["due_date"]]
    overdue = [row["asset"] for row in dated if row["due_date"] <= today]
    coming = [row for row in dated if row["due_date"] > today]
    unknown = [
        row["asset"] for row in rows if row["estimated_damage"] is None and not row["is_retired"]
    ]
    sentences = [f"Inspect {some_of(overdue)} now."] if overdue else []
    if coming:
        first = f"{coming[0]['asset']} by {coming[0]['due_date']}."
        sentences.append(f"The next is {first}" if overdue else f"Inspect {first}")
    if unknown:
        sentences.append(f"No date can be given for {some_of(unknown)}: the damage is unknown.")
    if not sentences and any(row["reason"] for row in rows):
        return "At the recorded loads, no inspection for fatigue is due within 1,000 years."
    return " ".join(sentences) or "No asset is in service."


def _inspection(row: Row, today: date, model_warnings: list[str]) -> Inspection:
    due, urgency, tone = "Unknown", "", "warn"
    if row["due_date"]:
        days = (row["due_date"] - today).days
        due, urgency = str(row["due_date"]), f"in {_duration(days)}" if days > 0 else "overdue"
        tone = "bad" if days <= 0 else "warn" if days <= _YEAR else ""
    elif row["estimated_damage"] is not None:
        due, tone = "Not within 1,000 years", ""
    source = "Its own gauges" if row["basis"] == "own gauge" else "The gauges of other assets"
    record = "data" if row["basis"] == "own gauge" else "its own conditions"
    basis = f"{source}, with {_duration(row['recorded_days'])} of {record}."
    warnings = [row["message"]] if row["message"] else []
    if row["starts_undamaged"] and row["estimated_damage"] is not None:
        warnings.append(
            "The asset is assumed to be new when its data begins. If it is older, set in_service."
        )
    names = row["asset"], row["channel"], row["detail"], _also_due(row["also_due"] or [])
    return Inspection(
        *names, due, urgency, tone, _reason(row, today), basis, warnings + model_warnings
    )


def _also_due(places: list[str]) -> str:
    more = f" and {len(places) - _NAMED_PLACES} more" if len(places) > _NAMED_PLACES else ""
    return ", ".join(places[:_NAMED_PLACES]) + more


def _reason(row: Row, today: date) -> str:
    if row["estimated_damage"] is None:
        return "The damage at this place is unknown."
    so_far = f"The damage so far is {number(row['estimated_damage'])}."
    if row["due_date"] is None:
        return so_far
    is_past = row["due_date"] <= today
    if row["reason"] == "damage limit":
        verb = "has reached" if is_past else "reaches"
        return f"The damage {verb} its limit of {row['max_damage']:g}. {so_far}"
    verb = "has fallen" if is_past else "falls"
    text = f"The annual reliability index {verb} to {row['target_annual_beta']:g}. {so_far}"
    if row["target_date_if_inspected"]:
        text += f" If no crack is found, it is next due on {row['target_date_if_inspected']}."
    return text


def _model_warnings(report: Report) -> dict[str, list[str]]:
    """By asset, the warnings that the inspection plan itself does not contain."""
    warnings: dict[str, list[str]] = {}
    for page in report.pages:
        asset, channel = page.summary["asset"], page.summary["channel"]
        if page.has("crack_outlook"):
            years = page.tables["crack_outlook"]["estimated_years_to_critical"][0]
            when = "at an unknown time" if years is None else f"in {number(years)} years"
            warnings.setdefault(asset, []).append(
                f"The date does not consider the crack at {channel}, which "
                + ("is critical already." if years == 0 else f"becomes critical {when}.")
            )
    if "transfer" in report.fleet:
        for asset, error in report.fleet["transfer"].rows():
            warnings.setdefault(asset, []).append(
                "For the assets with gauges, estimates from other assets were wrong by up to "
                f"{100 * error:.0f} %."
            )
    return warnings


def _notes(rows: list[Row]) -> list[str]:
    planned, notes = [row for row in rows if row["reason"]], []
    if planned:
        notes.append("The dates assume that the loads continue as they were recorded.")
    if any(row["recorded_days"] < _YEAR for row in planned):
        notes.append("A record of less than a year may miss the seasons with higher loads.")
    if planned and not any(row["target_annual_beta"] for row in planned):
        notes.append(
            "Each date is when the damage reaches its limit. To allow for the scatter of "
            "fatigue life, set a target under [channels.reliability]."
        )
    if retired := [row["asset"] for row in rows if row["is_retired"]]:
        notes.append(f"These assets are retired and are left out: {some_of(retired)}.")
    if without_curve := [
        row["asset"] for row in rows if not row["reason"] and not row["is_retired"]
    ]:
        notes.append(f"No channel of {some_of(without_curve)} has an S-N curve.")
    return notes


def _duration(days: float) -> str:
    if days < 1:
        return "less than a day"
    if days < 90:
        return plural(round(days), "day")
    return plural(round(days / _YEAR * 12), "month") if days < 700 else f"{days / _YEAR:.0f} years"
