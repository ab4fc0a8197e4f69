import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rfzones.outputs.text import buffer_text, exact, file_names, heading, opening_sentences, shown


@given(st.lists(st.text()))
@example(["../../x", "/etc/x", "C:\\x", "..", ".", "", "CON", "nul", "a", "A", "a-2", "a/b", "a\\b", "é" * 400])
def test_file_names_are_safe_and_distinct(texts):
    names = file_names(texts)
    assert len({name.lower() for name in names}) == len(texts)
    assert all(re.fullmatch(r"[A-Za-z0-9_-]{1,60}", name) for name in names)
    assert not {"con", "nul"} & {name.lower() for name in names}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("max_eirp_dbw", "Highest EIRP (dBW)"),
        ("area_km2", "Area (km²)"),
        ("level_dbw_mhz", "Level (dB(W/MHz))"),
    ],
)
def test_headings_carry_units(name, words):
    assert heading(name) == words


@pytest.mark.parametrize(
    ("value", "name", "words"),
    [
        (-0.0004, "margin_db", "−0.0004"),
        (0.198, "degradation_db", "0.198"),
        (1204.704, "frequency_mhz", "1204.704"),
        (-122.015944, "lon", "−122.015944"),
        (12345.6, "area_km2", "12,346"),
        (float("nan"), "", "–"),
        (None, "", "–"),
    ],
)
def test_numbers_keep_what_matters(value, name, words):
    assert shown(value, name) == words


def test_an_answer_is_cut_between_sentences():
    assert opening_sentences("By M.2030 it is 1.5 km. Two. Three", 29) == ("By M.2030 it is 1.5 km. Two.", "Three")
    assert opening_sentences("A long one. Two.", 3) == ("A long one.", "Two.")


def test_a_buffer_is_rounded_up():
    assert buffer_text(12.341, False) == "12.35 km"
    assert buffer_text(1.1, True) == "at least 1.10 km"


def test_a_given_figure_keeps_every_digit():
    assert exact([1227.6, 0.3925, [5, -5.0]]) == "1227.6, 0.3925, (5, −5)"
