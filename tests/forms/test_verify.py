"""`verify` names every broken row, and the items involved."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import blueprint, table

import tdcompiler

PASSAGES = table("STID,WORDS\nP,300\nQ,100")
QUESTIONS = table("ID,STID,STEP\np1,P,1\np2,P,2\nq1,Q,1\nq2,Q,2\nd,,3")


def faults(result):
    return [d for d in result.diagnostics if d.severity == "error"]


def placed(names):
    return [{"ID": name, "POSITION": n} for n, name in enumerate(names.split(), 1)]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("Number", "Item", "", 4, 5), "it has 3 items, and the row asks for 4 to 5"),
        (("Number", "Item", 'KIND == "b"', 0, 1), "it has 2 items that match"),
        (("Number", "Item", "KIND", 1, 2), "it has 0 items with KIND a"),
        (("Sum", "Item", "VALUE", 0, 20), "its total is 32"),
        (("Mean", "Item", "STEP", 2, 3), "its mean is 1,"),
        (("Include", "Item", "VALUE > 9"), "it lacks I3"),
        (("Exclude", "Item", "STEP == 0"), "it has I4, which is excluded"),
        (("Enemy", "Item", "KIND"), "it has I1 and I4, which are enemies"),
        (("AllOrNone", "Item", "VALUE > 9"), "it has I1 and I2 without I3"),
        (("Order", "Item", "STEP"), "I2 comes before I4"),
    ],
)
def test_each_type_of_row(bank, row, words):
    result = tdcompiler.verify(blueprint(row), bank, form=placed("I1 I2 I4"))
    (fault,) = faults(result)
    assert not result
    assert words in fault.message
    assert list(fault.constraints) == ["C1"]


def test_all_broken_rows_are_listed_with_their_items(bank):
    rows = blueprint(
        ("Number", "Item", "", 2, 2), ("Number", "Item", 'KIND == "b"', 0, 1), ("Sum", "Item", "STEP", 2, 9)
    )
    (form,) = tdcompiler.verify(rows, bank, form=["I1", "I4"]).forms
    assert [(row.constraint, row.value, row.ok) for row in form.rows] == [
        ("C1", 2, True),
        ("C2", 2, False),
        ("C3", 1, False),
    ]
    assert form.rows[1].items == ("I1", "I4")


def test_order_is_read_from_positions_and_not_from_rows(bank):
    rows = blueprint(("Order", "Item", "STEP"))
    assert tdcompiler.verify(rows, bank, form=placed("I4 I5 I1 I2")[::-1])
    unordered = tdcompiler.verify(rows, bank, form=["I2", "I4"])
    assert unordered
    assert "order-unchecked" in [d.code for d in unordered.diagnostics]


@pytest.mark.parametrize(
    ("names", "codes"),
    [
        ("q1 q2 p1 p2 d", []),
        ("p1 p2 q1 q2", ["broken-row"]),
        ("q1 q2 p1", ["broken-row"]),
        ("q1 d q2", ["split-stimulus"]),
    ],
)
def test_stimuli(names, codes):
    rows = blueprint(("Order", "Stimulus", "WORDS"), ("Number", "Item", "Per Stimulus", 2, 2))
    assert [d.code for d in faults(tdcompiler.verify(rows, QUESTIONS, PASSAGES, form=placed(names)))] == codes


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({}, None),
        ({"max_use": 2, "max_overlap": 1}, None),
        ({"max_use": 1}, "I2 is in more than 1 form"),
        ({"max_overlap": 0}, "form A and form B share 1 item, and may share 0: I2"),
    ],
)
def test_sharing_is_checked_when_asked_and_spares_anchors(bank, limits, words):
    forms = table("FORM,ID\nA,I1\nA,I2\nA,I3\nB,I1\nB,I2\nB,I4")
    result = tdcompiler.verify(blueprint(("Include", "Item", 'ID == "I1"')), bank, form=forms, **limits)
    assert [d.message for d in faults(result)] == ([words] if words else [])


@pytest.mark.parametrize("kind", [list, tuple, set, np.array, pd.Series, pl.Series])
def test_a_form_may_be_any_list_of_ids(bank, kind):
    result = tdcompiler.verify(blueprint(("Number", "Item", "", 2, 2)), bank, form=kind(["I1", "I2"]))
    assert (result.ok, result.forms[0].items) == (True, ["I1", "I2"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ID\nab\nzz", 'no item "zz"'),
        ("ID\nAB", "letter case counts"),
        ("ID\n7", 'the bank has "007"'),
        ("ID\nab\nab", "already in this form"),
        ("ID,POSITION\nab,first", "must be a number"),
        ("ID,POSITION\nab,1\n007,1.0", "another item of this form has this POSITION"),
        ("FORM,ID\n1,ab\n,007", "has no FORM"),
        ("ID\n", "empty"),
    ],
)
def test_a_form_that_cannot_be_read(tmp_path, text, words):
    (tmp_path / "form.csv").write_text(text, encoding="utf-8")
    with pytest.raises(tdcompiler.BlueprintError, match=words):
        tdcompiler.verify(blueprint(("Number", "Item", "", 1, 2)), table("ID\nab\n007"), form=tmp_path / "form.csv")


@pytest.mark.parametrize(
    ("names", "meets"),
    [
        ("p1 p4 d2 d3 q5", True),
        ("d2 p1 p4 d3 q5", True),
        ("d3 p1 p4 d2 q5", False),
        ("q5 p1 p4 d2 d3", False),
        ("p4 p1 d2 d3 q5", False),
    ],
)
def test_an_order_that_cannot_hold_throughout_holds_as_far_as_it_can(names, meets):
    items = table("ID,STID,STEP\np1,P,1\np4,P,4\nq5,Q,5\nd2,,2\nd3,,3")
    assert tdcompiler.verify(blueprint(("Order", "Item", "STEP")), items, form=placed(names)).ok is meets
