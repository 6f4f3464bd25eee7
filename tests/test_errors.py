"""Suggestions for mistyped names, and install hints."""

import pytest

from rainlake import DataError
from rainlake.errors import nearest, require

NAMES = ["scale", "offset", "gate", "m", "s1", "strain_tower", "stress_concentration", "wind"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("scael", "scale"),
        ("ofset", "offset"),
        ("gaet", "gate"),
        ("wnd", "wind"),
        ("M", "m"),
        ("S_1", "s1"),
        ("Strain Tower", "strain_tower"),
        ("stres_concentraton", "stress_concentration"),
        ("stress_conc", "stress_concentration"),
    ],
)
def test_a_likely_name_is_suggested(typed, meant):
    assert nearest(typed, NAMES) == f"Did you mean {meant!r}?"


@pytest.mark.parametrize(
    "typed", ["k", "s2", "", "slope", "state", "speed", "strain_blade", "stress", "temperature"]
)
def test_an_unrelated_name_gets_the_choices(typed):
    assert nearest(typed, NAMES) == f"Choose from {', '.join(map(repr, NAMES))}."


def test_equally_likely_names_are_not_guessed_between():
    assert nearest("strain_z", ["strain_x", "strain_y"]) == "Did you mean 'strain_x' or 'strain_y'?"
    assert nearest("wtg-04", ["wtg-01", "wtg-02", "wtg-03"]).startswith("Choose from 'wtg-01'")


def test_a_long_list_starts_with_the_most_similar_names():
    hint = nearest("tower", [*(f"blade_{n}" for n in range(30)), "strain_tower_base"])
    assert hint.startswith("Choose from 'strain_tower_base', ") and hint.endswith(" and 19 more.")
    assert nearest("tower", []) == "There are none to choose from."


def test_the_install_hint_needs_no_checkout():
    with pytest.raises(DataError, match=r'Run: pip install "rainlake\[tdms\]"$'):
        require("a_module_that_is_not_installed", "tdms")
