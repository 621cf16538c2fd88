"""The items to write, where some items are unscored or must come from the reference form."""

import pytest
from support import blueprint

import tdcompiler

UNSCORED = ("Unscored", "Item", "STATUS == 'pretest'", "", "")
SCORED_ITEMS = ("Number", "Scored Item", "", 2, 2)
UNSCORED_ITEMS = ("Number", "Unscored Item", "", 1, 1)
ALL_ITEMS = ("Number", "Item", "", 3, 3)


def bank(scored, unscored):
    statuses = ["live"] * scored + ["pretest"] * unscored
    return [{"ID": f"Q{n}", "STATUS": status, "AREA": "ab"[n % 2]} for n, status in enumerate(statuses)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([SCORED_ITEMS, UNSCORED_ITEMS], [(2, "any (scored)"), (2, "any (unscored)")]),
        ([ALL_ITEMS, SCORED_ITEMS], [(2, "any (scored)"), (2, "any (unscored)")]),
        ([ALL_ITEMS, UNSCORED_ITEMS], [(2, "any (scored)"), (2, "any (unscored)")]),
        (
            [SCORED_ITEMS, UNSCORED_ITEMS, ("Number", "Scored Item", "AREA", 1, 1)],
            [(1, "AREA a (scored)"), (1, "AREA b (scored)"), (2, "any (unscored)")],
        ),
    ],
)
def test_no_new_item_is_both_scored_and_unscored(rows, expected):
    rows = blueprint(UNSCORED, *rows)
    assembly = tdcompiler.assemble(rows, bank(6, 2), forms=4, nearest=True)
    assert sorted((shortage.count, shortage.kind) for shortage in assembly.to_write) == expected
    assert tdcompiler.assemble(rows, bank(8, 4), forms=4).status == "optimal"


def test_a_limit_on_scored_items_holds_for_new_scored_ones():
    rows = blueprint(UNSCORED, ALL_ITEMS, SCORED_ITEMS, ("Use", "Scored Item", "", 0, 1))
    assembly = tdcompiler.assemble(rows, bank(6, 2), forms=4, nearest=True)
    assert [(shortage.count, shortage.kind) for shortage in assembly.to_write] == [(2, "any (scored)")]
    assert tdcompiler.assemble(rows, bank(8, 2), forms=4).status == "optimal"


def test_the_unscored_items_are_named_when_they_run_out():
    assembly = tdcompiler.assemble(blueprint(UNSCORED, SCORED_ITEMS, UNSCORED_ITEMS), bank(10, 2), forms="max")
    [note] = [diagnostic for diagnostic in assembly.diagnostics if diagnostic.code == "most-forms"]
    assert "the unscored items (C3)" in note.message
    assert "3 forms need 3 unscored items" in note.message


@pytest.mark.parametrize(("anchors", "forms"), [(2, 2), ("50%", 2), (4, 1)])
def test_nobody_is_told_to_write_items_of_the_reference_form(anchors, forms):
    rows = blueprint(("Number", "Item", "", 4, 4), ("Number", "Item", "in_reference()", anchors, "Inf"))
    assembly = tdcompiler.assemble(rows, bank(12, 0), reference=["Q0", "Q1", "Q2"], forms=forms, nearest=True)
    assert assembly.status == "nearest"
    assert [(shortage.constraint, shortage.count) for shortage in assembly.to_write] == [("C2", None)]
    assert not any("to the bank" in (diagnostic.help or "") for diagnostic in assembly.diagnostics)


def test_items_that_are_not_on_the_reference_form_can_be_written():
    rows = blueprint(("Number", "Item", "", 4, 4), ("Number", "Item", "!in_reference()", 4, 4))
    assembly = tdcompiler.assemble(rows, bank(6, 0), reference=["Q0", "Q1", "Q2"], nearest=True)
    assert [(shortage.count, shortage.kind) for shortage in assembly.to_write] == [(1, "!in_reference()")]


def timed(*areas):
    return [{"ID": f"Q{n}", "AREA": area, "TIME": 2} for n, area in enumerate(areas)]


@pytest.mark.parametrize(
    ("share", "kind"),
    [
        (("Share", "Item", 'TIME, AREA == "a"', "75%", "100%"), 'AREA == "a"'),
        (("Share", "Item", 'TIME, AREA == "b"', "0%", "25%"), 'not (AREA == "b")'),
    ],
)
def test_the_items_to_write_for_a_share_row_name_its_condition(share, kind):
    rows = blueprint(("Number", "Item", "", 4, 4), share)
    assembly = tdcompiler.assemble(rows, timed(*"aaaabbbbbb"), forms=2, nearest=True)
    assert [(shortage.count, shortage.kind) for shortage in assembly.to_write] == [(2, kind)]
    assert tdcompiler.assemble(rows, timed(*"aaaaaabbbbbb"), forms=2).status == "optimal"


def test_items_for_a_spread_must_suit_it():
    rows = blueprint(("Number", "Item", "", 1, 1), ("Spread", "Item", "TIME", 0, 0))
    items = [{"ID": "Q1", "TIME": 1}, {"ID": "Q2", "TIME": 3}]
    assembly = tdcompiler.assemble(rows, items, forms=2, nearest=True)
    assert [shortage.kind for shortage in assembly.to_write] == ["any, with values chosen to suit C2"]
