"""Warnings name the real cause, their advice ends them, and sound blueprints get none."""

import re

import pytest
from lint_cases import BANK, findings, rows, the_error, with_code

import tdcompiler

LENGTH = "L|Number|Item||2|2\n"
DATED = [
    {"ID": "A", "YEAR": 2026, "OLD": 1, "P": 0.5},
    {"ID": "B", "YEAR": 2025, "OLD": "", "P": ""},
    {"ID": "C", "YEAR": "", "OLD": "", "P": 0.5},
    {"ID": "D", "YEAR": 2022, "OLD": "", "P": 0.5},
    {"ID": "E", "YEAR": "", "OLD": 1, "P": 0.1},
]


def escapes(condition):
    [length, exclude] = rows(LENGTH + "X|Exclude|Item")
    found = tdcompiler.lint([length, exclude | {"CONDITION": condition}], DATED)
    return [warning for warning in found if warning.code == "missing-escapes-exclude"]


@pytest.mark.parametrize(
    ("condition", "escaping"),
    [
        ("is.na(OLD) & YEAR > 2024", {"YEAR": "C"}),
        ("!(!is.na(OLD) | YEAR <= 2024)", {"YEAR": "C"}),
        ("ifelse(is.na(OLD), 1, 0) * YEAR > 2024", {"YEAR": "C and E"}),
        ("OLD %in% 1 & round(YEAR, digits = 0) > 2024", {"YEAR": "E"}),
        ("P < 0.2 | YEAR < 2023", {"P": "B", "YEAR": "C"}),
        ("YEAR < 2000 | YEAR > 2025", {"YEAR": "C and E"}),
        ("is.na(OLD) & !is.na(YEAR) & YEAR > 2024", {}),
    ],
)
def test_an_exclude_names_the_columns_that_decide(condition, escaping):
    stated = (re.fullmatch(r".* with no (\w+) .* not excluded: (.*)", found.message) for found in escapes(condition))
    assert dict(match.groups() for match in stated) == escaping


def test_both_ways_to_settle_an_exclude_touch_only_the_items_named():
    condition = "is.na(OLD) & YEAR > 2024"
    [warning] = escapes(condition)
    test, *changes = re.fullmatch(r"to exclude them, change (.*) to (.*); to keep them, to (.*)", warning.help).groups()
    excluding, keeping = (condition.replace(test, change) for change in changes)
    assert tdcompiler.match(excluding, DATED) == ["B", "C"]
    assert tdcompiler.match(keeping, DATED) == ["B"]
    assert not escapes(excluding) + escapes(keeping)


DAYS = "A|Number|Form||1|1||A\nB|Number|Form||1|1||B\n" + LENGTH
TWO_PASSAGES = DAYS + "P|Number|Stimulus||2|2||A + B\n"


@pytest.mark.parametrize(
    ("text", "is_possible"),
    [
        (TWO_PASSAGES, True),
        (TWO_PASSAGES + "U|Use|Stimulus||0|2", True),
        (TWO_PASSAGES + "U|Use|Stimulus|STID != 'S3'|0|1", True),
        (TWO_PASSAGES + "U|Use|Stimulus||0|1", False),
        (TWO_PASSAGES + "O|Overlap|Stimulus||0|0", False),
        (TWO_PASSAGES + "O|Common|Stimulus||0|0", False),
        (TWO_PASSAGES + "E|Enemy|Stimulus|STID||||A + B", False),
        (TWO_PASSAGES + "X|Exclude|Item|AREA == 'A'||||A\nY|Exclude|Item|AREA != 'A'||||B", False),
        (TWO_PASSAGES.replace(LENGTH, "L|Number|Item||3|3\nS|Number|Item|Per Stimulus|3|3\n"), False),
        (TWO_PASSAGES.replace(LENGTH, "L|Number|Item||3|3\nS|Number|Item|Per Stimulus|3|3\nU|Use|Item||0|2\n"), True),
    ],
)
def test_a_stimulus_that_can_count_twice_on_a_path(text, is_possible):
    assert bool(with_code("stimulus-counts-twice", text)) == is_possible
    in_both = tdcompiler.lint(rows(text + "\nZ|Common|Stimulus||1|1"), BANK, solve=True)
    assert all(found.severity != "error" for found in in_both) == is_possible


def stepped(*steps_of_stimuli):
    return [
        {"ID": f"{stimulus}-{n}", "STID": f"S{stimulus}", "STEP": step, "YEAR": -stimulus}
        for stimulus, steps in enumerate(steps_of_stimuli)
        for n, step in enumerate(steps)
    ]


@pytest.mark.parametrize(
    ("bank", "warnings"),
    [
        (stepped([1, 2, 3], [1, 2, 3]), 0),
        (stepped([1, 2, 4], [2, 3], [1, 2, 3, 5]), 0),
        (stepped("abc", "ab"), 0),
        (stepped([10, 35, 50], [20, 40, 60]), 1),
        (stepped([1, 1, 3], [1, 2, 2]), 1),
        (stepped([1, 5], [2, 5], [3, 6]), 1),
    ],
)
@pytest.mark.parametrize("more", ["", "\nT|Order|Stimulus|STID"])
def test_an_order_of_steps_within_each_stimulus_is_no_mistake(bank, warnings, more):
    assert len(with_code("order-cannot-hold", LENGTH + "O|Order|Item|STEP" + more, bank)) == warnings


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("P|Sum|Item|WORDS + 1|40|40", 0),
        ("P|Sum|Item|WORDS + 1|38|42|SOFT", 0),
        ("P|Sum|Item|WORDS + 1, AREA == 'A'|9|9\nQ|Sum|Item|WORDS, AREA != 'A'|40|40", 0),
        ("P|Sum|Item|WORDS|40|40\nX|Exclude|Item|WORDS == 0", 0),
        ("P|Sum|Item|WORDS|40|40", 1),
        ("P|Sum|Item|WORDS - 9.5|40|40", 1),
        ("P|Sum|Item|WORDS + 1, AREA == 'A'|9|9", 1),
        ("P|Sum|Item|WORDS + 1|0|40", 1),
        ("P|Sum|Item|WORDS + 1|40|Inf", 1),
        ("A|Number|Form||1|1||A\nB|Number|Form||1|1||B\nP|Sum|Item|WORDS + 1|40|40||A", 1),
        ("A|Number|Form||1|1||A\nB|Number|Form||1|1||B\nP|Sum|Item|WORDS + 1|40|40||A\nL|Number|Item||2|2||B", 0),
    ],
)
def test_points_can_fix_the_length(text, warnings):
    assert len(with_code("no-test-length", text)) == warnings


def test_points_fix_the_length_without_a_bank():
    assert not findings("P|Sum|Item|POINTS|40|40", None)


def test_one_guess_corrects_each_misspelt_kind():
    text = "A|Number|Form||1|1||Router\nB|Number|Form||1|1||Easy\nL|Number|Item||4|4||Ruoter + Esay"
    assert the_error(text).help == "did you mean Router + Easy?"
