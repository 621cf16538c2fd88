"""`assemble --nearest`: the change of bounds, the rows missed, and the items to write."""

import json

import pytest
from fake_solvers import UndecidedSolver, assemble_by, solver_ending_at
from support import blueprint, run, save

import tdcompiler


def items(count, first=0, **values):
    """Items with these values. Of the others, DOK takes turns."""
    usual = {"SKILL": "usual", "FORMAT": "MC", "TIME": 2}
    return [{"ID": f"Q{n}", "DOK": n % 2 + 1} | usual | values for n in range(first, first + count)]


def length(count):
    return ("Number", "Item", "", count, count)


def rare(lower):
    return ("Number", "Item", "SKILL == 'rare'", lower, "Inf")


BANK = items(9, SKILL="rare") + items(500, 9)
RARE = "SKILL == 'rare'"


def moves(assembly):
    return [(change.constraint, change.field, change.old, change.new) for change in assembly.bound_changes]


def to_write(assembly):
    return [(shortage.constraint, shortage.count, shortage.kind) for shortage in assembly.to_write]


@pytest.mark.parametrize(
    ("rows", "options", "change", "more"),
    [
        ([length(20), rare(12)], {}, ("C2", "LB", 12, 9), 3),
        ([length(20), rare(4)], {"forms": 3}, ("C2", "LB", 4, 3), 3),
        ([length(20), rare(2)], {"forms": 14, "max_use": 2, "max_overlap": 8}, ("C2", "LB", 2, 1), 5),
        ([length(20), rare(2), ("Use", "Item", "", 0, 2)], {"forms": 14}, ("C2", "LB", 2, 1), 5),
        ([length(20), rare(5), ("Use", "Item", "", 0, 1)], {"forms": 3}, ("C3", "UB", 1, 2), 6),
        ([length(20), rare("25%")], {"forms": 3}, ("C2", "LB", 0.25, 0.15), 6),
        ([length(5), rare(2)], {"forms": 37, "max_overlap": 1}, ("C2", "LB", 2, 1), 1),
        ([length(10), rare(9), ("Overlap", "Item", "", 0, 6)], {"forms": 2}, ("C2", "LB", 9, 7), 3),
    ],
)
def test_just_the_items_to_write_make_the_forms_possible(rows, options, change, more):
    rows = blueprint(*rows)
    assembly = tdcompiler.assemble(rows, BANK, nearest=True, **options)
    assert (assembly.status, len(assembly.forms)) == ("nearest", options.get("forms", 1))
    assert moves(assembly) == [change]
    assert to_write(assembly) == [("C2", more, RARE)]
    assert assembly.to_write_is_least
    assert tdcompiler.assemble(rows, BANK + items(more, 1000, SKILL="rare"), **options).status == "optimal"
    assert tdcompiler.assemble(rows, BANK + items(more - 1, 1000, SKILL="rare"), **options).status == "infeasible"


def test_a_linking_block_that_is_larger_than_the_overlap_is_no_shortage():
    rows = blueprint(length(10), ("Common", "Item", "", 4, 4), ("Overlap", "Item", "", 0, 2))
    assembly = tdcompiler.assemble(rows, BANK, forms=20, nearest=True)
    assert sum(abs(change.new - change.old) for change in assembly.bound_changes) == 2
    assert assembly.bound_changes_are_smallest
    assert {shortage.count for shortage in assembly.to_write} == {None}


def test_items_for_a_row_count_towards_the_length():
    rows = blueprint(length(10), rare(3))
    bank = items(4, SKILL="rare") + items(15, 4)
    assert to_write(tdcompiler.assemble(rows, bank, forms=3, nearest=True)) == [("C1", 6, "any"), ("C2", 5, RARE)]
    assert tdcompiler.assemble(rows, bank + items(6, 20) + items(5, 30, SKILL="rare"), forms=3).status == "optimal"


def test_each_value_of_a_row_by_column_has_its_own_count():
    bank = items(5, DOK=1) + items(3, 5, DOK=2) + items(9, 8, DOK=3)
    assembly = tdcompiler.assemble(blueprint(length(9), ("Number", "Item", "DOK", 3, 3)), bank, forms=2, nearest=True)
    assert to_write(assembly) == [("C2", 1, "DOK 1"), ("C2", 3, "DOK 2")]


def test_the_kind_says_what_new_items_must_not_be():
    bank = items(4, SKILL="rare", FORMAT="CR") + items(6, 4)
    few_essays = ("Number", "Item", "FORMAT == 'CR'", 0, 1)
    assembly = tdcompiler.assemble(blueprint(length(6), rare(3), few_essays), bank, nearest=True)
    assert to_write(assembly) == [("C2", 2, f"{RARE}, but not FORMAT == 'CR'")]
    assembly = tdcompiler.assemble(blueprint(length(10), few_essays), bank, nearest=True)
    assert to_write(assembly) == [("C1", 3, "any, but not FORMAT == 'CR'")]


def test_new_items_can_join_a_stimulus_that_the_bank_has():
    rows = blueprint(length(4), ("Number", "Stimulus", "", 2, 2), rare(3))
    bank = items(1, SKILL="rare", STID="A") + items(3, 1, STID="A") + items(3, 4, STID="B")
    assert to_write(tdcompiler.assemble(rows, bank, nearest=True)) == [("C3", 2, RARE)]
    assert tdcompiler.assemble(rows, bank + items(2, 10, SKILL="rare", STID="A")).status == "optimal"


@pytest.mark.parametrize(("items_wanted", "stimuli_wanted"), [(6, 2), (2, 3)])
def test_no_items_mend_a_length_that_does_not_suit_the_stimuli(items_wanted, stimuli_wanted):
    stimuli = ("Number", "Stimulus", "", stimuli_wanted, stimuli_wanted)
    rows = blueprint(length(items_wanted), stimuli, ("Number", "Item", "Per Stimulus", 1, 2))
    bank = items(4, STID="A") + items(4, 4, STID="B") + items(4, 8, STID="C")
    assembly = tdcompiler.assemble(rows, bank, nearest=True)
    assert {shortage.count for shortage in assembly.to_write} == {None}


def test_no_items_mend_rows_that_contradict_each_other():
    assembly = tdcompiler.assemble(blueprint(length(10), ("Number", "Item", "DOK", 6, 6)), BANK, nearest=True)
    assert moves(assembly) == [("C2", "LB", 6, 5)]
    assert [(shortage.constraint, shortage.count) for shortage in assembly.to_write] == [("C2", None)]


def test_a_total_asks_for_items_as_good_as_the_best():
    rows = blueprint(length(5), ("Sum", "Item", "TIME", 16, 30))
    assembly = tdcompiler.assemble(rows, items(1, TIME=4) + items(9, 1), nearest=True)
    [(row, more, kind)] = to_write(assembly)
    assert (row, kind) == ("C2", "TIME of 4 or more")
    assert assembly.to_write_is_least is False
    assert 2 <= more <= 3


def test_one_new_item_serves_two_rows_where_the_bank_has_such_an_item():
    rows = blueprint(length(6), rare(4), ("Number", "Item", "FORMAT == 'CR'", 3, 3))
    bank = items(1, SKILL="rare", FORMAT="CR") + items(9, 1)
    assembly = tdcompiler.assemble(rows, bank, nearest=True)
    assert to_write(assembly) == [
        ("C2", 1, f"{RARE}, but not FORMAT == 'CR'"),
        ("C2", 2, f"{RARE}, and also FORMAT == 'CR' (for C3)"),
    ]
    assert assembly.to_write_is_least
    written = items(1, 10, SKILL="rare") + items(2, 11, SKILL="rare", FORMAT="CR")
    assert tdcompiler.assemble(rows, bank + written).status == "optimal"


def test_at_least_is_said_only_of_the_proved_figure():
    rows = blueprint(length(6), rare(4), ("Number", "Item", "FORMAT == 'CR'", 3, 3))
    assembly = tdcompiler.assemble(rows, items(1, SKILL="rare") + items(1, 1, FORMAT="CR") + items(9, 2), nearest=True)
    assert (sum(shortage.count for shortage in assembly.to_write), assembly.to_write_is_least) == (5, False)
    hint = assembly._commentary.listings[0].hint
    assert hint.startswith(
        "These numbers are estimates, and fewer may do. For 1 form, the bank lacks at least 3 items."
    )


def test_the_values_of_one_column_take_an_item_each():
    bank = items(1, DOK=1) + items(1, 1, DOK=2) + items(9, 2, DOK=3)
    rows = blueprint(("Number", "Item", "DOK == 1", 3, 9), ("Number", "Item", "DOK == 2", 2, 9))
    assembly = tdcompiler.assemble(rows, bank, nearest=True)
    assert ([shortage.count for shortage in assembly.to_write], assembly.to_write_is_least) == ([2, 1], True)


@pytest.mark.parametrize(
    "row", [("Include", "Item", "SKILL == 'rare' & DOK > 5"), ("Number", "Item", "TIME >= median(TIME)", 0, 9)]
)
def test_nothing_is_least_where_a_new_item_could_escape_the_argument(row):
    bank = items(1, SKILL="rare", DOK=6) + items(20, 1)
    assembly = tdcompiler.assemble(blueprint(length(3), rare(2), row), bank, forms=3, nearest=True)
    assert assembly.to_write[0].count >= 3
    assert assembly.to_write_is_least is False


def test_no_items_are_written_for_a_list_of_ids():
    rows = blueprint(length(3), ("Number", "Item", "ID %in% c('Q1', 'Q2')", 3, 3))
    assert [shortage.count for shortage in tdcompiler.assemble(rows, items(9), nearest=True).to_write] == [None]


def test_a_list_that_the_time_cut_short_is_not_given():
    solver = solver_ending_at("the items to write")
    assembly = assemble_by(solver, blueprint(length(20), rare(12)), BANK, nearest=True)
    assert (assembly.status, assembly.to_write, assembly.to_write_is_least) == ("nearest", [], False)
    assert "The time ran out before the items to write were listed." in assembly._commentary.sentences


def test_empty_forms_are_never_the_nearest():
    rows = blueprint(length(2), ("Sum", "Item", "TIME", 3, 5), ("Exclude", "Item", "INDEX > 1"))
    bank = items(1, TIME=1) + items(1, 1, TIME=4) + items(8, 2, TIME=1.5)
    assembly = tdcompiler.assemble(rows, bank, forms=3, nearest=True)
    assert (assembly.status, assembly.forms) == ("infeasible", [])
    [shortage] = assembly.to_write
    assert (shortage.count, assembly.to_write_is_least) == (5, True)
    assert "chosen to suit C2" in shortage.kind


def test_the_nearest_form_has_an_item_though_the_new_bounds_ask_for_none():
    rows = blueprint(("Sum", "Item", "TIME", 1, 1))
    assembly = tdcompiler.assemble(rows, items(4, TIME=5), nearest=True, minimize="TIME")
    assert (moves(assembly), len(assembly.forms[0].items)) == ([("C1", "UB", 1, 5)], 1)
    assembly = tdcompiler.assemble(blueprint(rare(1), ("Exclude", "Item", RARE)), BANK, nearest=True, minimize="TIME")
    assert (moves(assembly), len(assembly.forms[0].items)) == ([("C1", "LB", 1, 0)], 1)


def test_the_objective_is_served_under_the_changed_bounds(bank):
    rows = blueprint(length(6), ("Number", "Item", "KIND == 'a'", 5, 5))
    assembly = tdcompiler.assemble(rows, bank, nearest=True, maximize="VALUE")
    assert (assembly.status, assembly.objective, assembly.gap) == ("nearest", 10 + 7 + 4 + 1 + 12 + 11, 0)
    assert [(row.constraint, row.lower, row.value) for row in assembly.forms[0].rows if not row.ok] == [("C2", 5, 4)]


def test_forms_that_exist_are_given_as_ever(bank):
    assembly = tdcompiler.assemble(blueprint(length(6)), bank, nearest=True)
    assert (assembly.status, assembly.bound_changes, assembly.bound_changes_are_smallest) == ("optimal", [], None)


def test_a_conflict_without_bounds_stays_infeasible(bank):
    rows = blueprint(length(2), ("Include", "Item", "INDEX < 3"), ("Enemy", "Item", "INDEX < 3"))
    assert tdcompiler.assemble(rows, bank, nearest=True).status == "infeasible"


def test_a_change_that_is_not_proved_smallest_says_so():
    solver = UndecidedSolver(lambda activity, model: "change of bounds" in activity)
    assembly = assemble_by(solver, blueprint(length(20), rare(6)), BANK, forms=3, nearest=True)
    assert assembly.bound_changes_are_smallest is False
    assert (
        "One change of bounds that gives 3 forms (a smaller one may exist): lower the LB of C2 from 6 to 3."
        in assembly._commentary.sentences[-1]
    )


def test_the_command_marks_the_rows_and_lists_the_items(tmp_path):
    save(tmp_path / "items.csv", BANK)
    call = ("assemble", save(tmp_path / "rows.csv", blueprint(length(20), rare(4))), "--forms", 3, "--nearest")
    done = run(*call, "-o", tmp_path / "forms.csv", "--report", tmp_path / "page.html", "--strict")
    assert done.status == 1
    for text in (done.out, (tmp_path / "page.html").read_text(encoding="utf-8")):
        for words in ("Status: nearest", "Rows missed", "Items to write", "3 items", "lower the LB of C2 from 4 to 3"):
            assert words in text
    assert len((tmp_path / "forms.csv").read_text(encoding="utf-8").splitlines()) == 61

    result = json.loads(run(*call, "--format", "json").out)
    assert (result["status"], result["bound_changes_are_smallest"]) == ("nearest", True)
    assert result["bound_changes"] == [{"constraint": "C2", "field": "LB", "old": 4, "new": 3, "row": 3, "text": "3"}]
    assert result["to_write"] == [{"constraint": "C2", "what": "Item", "count": 3, "kind": RARE}]
    assert [row["ok"] for row in result["forms"][0]["rows"]] == [True, False]
