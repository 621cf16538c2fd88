"""The functions that look at the reference form, at a stimulus, or at a dotted code."""

import pytest
from support import blueprint, table

import tdcompiler

ITEMS = table("""
    ID,STID,CODE
    A,S1,2.3.10
    B,S1,2.3.2
    C,S2,10.1
    D,,3.10
    E,,3.1
""")
STIMULI = table("STID,WORDS\nS1,100\nS2,300")
REFERENCE = table("POSITION,ID\n2,A\n7,D")


def matches(condition):
    rows = blueprint(("Number", "Item", condition, 0, 5))
    result = tdcompiler.verify(rows, ITEMS, STIMULI, form=list("ABCDE"), reference=REFERENCE)
    return "".join(result.forms[0].rows[0].items)


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("in_reference()", "AD"),
        ("reference_position() > 2", "D"),
        ("is.na(reference_position())", "BCE"),
        ("stimulus(WORDS) < 200", "AB"),
        ("stimulus(WORDS * 2) > 200", "C"),
        ("is.na(stimulus(WORDS))", "DE"),
        ("stimulus(in_reference())", "AB"),
        ('outline(CODE) == "3.1"', "E"),
        ('outline(CODE, 2) == "2.3"', "AB"),
        ('outline(CODE, depth = 1) == "3"', "DE"),
        ('outline(CODE) > "2.3.9" & outline(CODE) < "3.2"', "AE"),
    ],
)
def test_condition(condition, expected):
    assert matches(condition) == expected


def test_codes_are_ordered_part_by_part():
    discrete = [{"ID": item["ID"], "CODE": item["CODE"]} for item in ITEMS]
    model = tdcompiler.compile(blueprint(("Order", "Item", "outline(CODE)")), discrete)
    assert "".join(model.order(list("ABCDE"))) == "BAEDC"
