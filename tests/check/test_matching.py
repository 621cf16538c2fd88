"""Rows and objectives that go by unscored items or a reference form. `tests/test_programmes.py` tries random ones."""

import math

import pytest
from support import blueprint, table

import tdcompiler

ITEMS = table("""
    ID,STATUS,GROUP,WORDS,b
    A,op,E1,1,0
    B,op,E1;E2,2,1
    C,op,E2,3,-1
    D,op,,1,0
    E,op,,2,1
    P,new,,1,
""")
UNSCORED = ("Unscored", "Item", "STATUS == 'new'")
OLD = ["A", "B", "P"]


def faults(*rows, **options):
    found = tdcompiler.lint(blueprint(*rows), ITEMS, **options)
    return [fault for fault in found if fault.severity != "note"]


def test_ref_is_worked_out_for_each_ability_without_the_unscored_items():
    rows = blueprint(UNSCORED, ("Sum", "Item", "score(0:1)", "ref - 0.1", "2 * ref"))
    _, at_0, at_1 = tdcompiler.verify(rows, ITEMS, form=["D", "E"], reference=OLD).forms[0].rows
    easier = 1 / (1 + math.exp(-1))
    assert (at_0.group, at_0.reference) == ("score(0)", pytest.approx(0.5 + 1 - easier))
    assert (at_1.lower, at_1.upper) == pytest.approx((easier + 0.4, 2 * easier + 1))


def test_the_bounds_of_a_count_are_rounded_inward():
    rows = blueprint(UNSCORED, ("Number", "Scored Item", "", "0.6 * ref", "1.9 * ref"))
    _, length = tdcompiler.verify(rows, ITEMS, form=["D", "E"], reference=OLD).forms[0].rows
    assert (length.what, length.lower, length.upper, length.reference) == ("Scored Item", 2, 3, 2)


@pytest.mark.parametrize("targets", [{"target_score": [-1, 1], "target_info": [0]}, {"target_score": {0: None}}])
def test_targets_without_values_are_those_of_the_reference(targets):
    rows = blueprint(UNSCORED, ("Exclude", "Item", "in_reference()"))
    assembly = tdcompiler.assemble(rows, ITEMS, reference=OLD, tolerance=0, **targets)
    assert (list(assembly.forms[0].items), assembly.objective) == (["D", "E"], pytest.approx(0, abs=1e-9))


def test_the_objective_of_both_targets_is_the_larger_miss():
    rows = blueprint(("Include", "Item", "ID == 'A'"), ("Exclude", "Item", "ID != 'A'"))
    assert tdcompiler.assemble(rows, ITEMS, target_info={0: 1}, target_score={0: 1}).objective == pytest.approx(0.75)
    assert tdcompiler.assemble(rows, ITEMS, target_info={0: 1}, target_score={0: 2}).objective == pytest.approx(1.5)


def test_a_target_without_a_value_needs_a_reference_with_parameters():
    rows = blueprint(("Exclude", "Item", "is.na(b)"))
    with pytest.raises(ValueError, match="without reference, target_score must be abilities, each with its target"):
        tdcompiler.compile(rows, ITEMS, target_score=[0, 1])
    with pytest.raises(tdcompiler.BlueprintError) as refusal:
        tdcompiler.compile(rows, ITEMS, target_score=[0, 1], reference=OLD)
    assert [fault.code for fault in refusal.value.diagnostics if fault.severity == "error"] == ["no-parameters"]


@pytest.mark.parametrize(
    ("row", "cells", "advice"),
    [
        (("Order", "Item", "X"), "2.3.10 2.3.2 10.1 2.4 3.1 3.2", "outline(X)"),
        (("Order", "Item", "X"), "2.3.10 2.3.2 2.3.1 2.4.1 3.1.1 3.2.1", "outline(X)"),
        (("Number", "Item", "X", 0, 2), "3.1 3.10 3.2 3.3 3.4 3.5", "outline(X)"),
        (("Enemy", "Item", "X"), "B A NA E D NA", "listed_in(X)"),
        (("Number", "Unscored Item", "", 1, 1), "1 2 3 4 5 6", "an Unscored row"),
    ],
)
def test_the_advice_names_what_was_likely_meant(row, cells, advice):
    joined = [{"ID": item["ID"], "X": cell} for item, cell in zip(ITEMS, cells.split(), strict=True)]
    [fault] = faults(("Number", "Item", "", 2, 2), row, join=[joined])
    assert advice in fault.help


def test_a_form_cannot_be_picked_without_a_reference():
    assert [fault.code for fault in faults(("Number", "Item", "", "ref", "ref"), reference_form="A")] == [
        "no-reference"
    ]


def test_counting_by_a_joined_column_of_lists_offers_each():
    tags = table("ID,TAG\nA,x\nA,y\nB,x")
    [fault] = faults(("Number", "Item", "", 2, 2), ("Number", "Item", "TAG", 0, 1), join=[tags])
    assert fault.code == "list-as-group"
    assert "each(TAG)" in fault.help


def test_only_the_items_that_a_sum_counts_need_parameters():
    assert faults(("Number", "Item", "", 2, 2), ("Sum", "Item", "score(0), STATUS == 'op'", 0.5, 1)) == []


@pytest.mark.parametrize(
    ("row", "code", "field"),
    [
        (("Sum", "Item", "score(0)", "ref", "Inf"), "no-parameters", "CONDITION"),
        (("Number", "Item", "WORDS == 1", "ref", "50%"), "bad-ref", "UB"),
        (("Number", "Item", "WORDS == 1", "ref + 0.2", "ref + 0.8"), "impossible-bounds", "UB"),
        (("Sum", "Item", "WORDS", "ref + WORDS", "Inf"), "bad-bound", "LB"),
        (("Share", "Item", "WORDS - 2, STATUS == 'op'", 0, 1), "negative-value", "CONDITION"),
        (("Spread", "Item", "WORDS", 1, 2), "bad-spread", "LB"),
        (("Spread", "Item", "WORDS", 0, ""), "bad-spread", "UB"),
        (("Spread", "Item", "WORDS", "", -1), "impossible-bounds", "UB"),
        (("Spread", "Item", "WORDS", 0, "ref"), "bad-ref", "UB"),
        (("Spread", "Item", "WORDS", 0, 1, "SOFT"), "cannot-be-soft", "ONOFF"),
        (("Spread", "Item", "WORDS", 0, "5%"), "percent-scale", "UB"),
    ],
)
def test_a_mistake_gets_one_diagnostic_at_its_cell(row, code, field):
    found = faults(("Number", "Item", "", 2, 2), ("Exclude", "Item", "is.na(b)"), row, reference=OLD)
    assert [(fault.code, fault.field, fault.constraints) for fault in found] == [(code, field, ("C3",))]


def test_a_cell_that_lists_groups_is_one_group_unless_each_is_written():
    def allows(condition):
        return tdcompiler.verify(blueprint(("Enemy", "Item", condition)), ITEMS, form=["A", "B"]).ok

    assert allows("GROUP")
    assert not allows("each(GROUP)")


SPREAD = blueprint(("Number", "Item", "", 1, 1), ("Spread", "Item", "WORDS", 0, 0))


def test_the_nearest_forms_widen_a_spread():
    assembly = tdcompiler.assemble(SPREAD, ITEMS, forms=4, nearest=True)
    assert [(change.constraint, change.field, change.new) for change in assembly.bound_changes] == [("C2", "UB", 1)]


def test_kept_forms_are_brought_within_a_spread_by_the_fewest_changes():
    earlier = table("FORM,ID\n1,A\n2,C\n3,D")
    assembly = tdcompiler.assemble(SPREAD, ITEMS, forms=3, keep=earlier)
    assert [list(form.items) for form in assembly.forms] == [["A"], ["P"], ["D"]]
    assert assembly.changes_are_fewest


def test_a_substitute_keeps_to_a_spread():
    found = tdcompiler.substitutes(SPREAD, ITEMS, form=table("FORM,ID\n1,A\n2,D"), item="A", max_use=1)
    assert [substitute.item for substitute in found] == ["P"]


def test_many_forms_keep_to_a_spread():
    items = [{"ID": f"I{number}", "SECONDS": 30 + number * 37 % 61} for number in range(400)]
    rows = blueprint(("Number", "Item", "", 10, 10), ("Spread", "Item", "SECONDS", 0, 2))
    forms = tdcompiler.assemble(rows, items, forms=60, max_use=3).forms
    totals = [sum(items[int(item[1:])]["SECONDS"] for item in form.items) for form in forms]
    assert len(totals) == 60
    assert max(totals) - min(totals) <= 2
