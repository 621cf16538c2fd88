"""`lint --solve`: conflicts beyond counting, and searches that are cut short."""

import contextlib
import itertools
import signal
import sys

import pytest
from fake_solvers import assemble_by, run_out, solver_ending_at
from support import blueprint, run, save, table

import tdcompiler
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.explain.packing import can_be_packed
from tdcompiler._solve.explain.question import Question

ITEMS = [{"ID": f"Q{n}", "GROUP": "AB"[n > 3]} for n in range(1, 9)]
# Any two of three items are enemies, by three rows that the model merges into one.
TRIANGLE = [("Enemy", "Item", f'ID %in% c("Q{a}", "Q{b}")') for a, b in itertools.combinations((1, 2, 3), 2)]
ROWS = blueprint(
    ("Number", "Item", "", 4, 4),
    *TRIANGLE,
    ("Number", "Item", 'GROUP == "B"', 1, 3),
    ("Number", "Item", 'GROUP == "A"', 2, 3),
)


def errors(rows, **options):
    return [d for d in tdcompiler.lint(rows, ITEMS, solve=True, **options) if d.severity == "error"]


def errors_by(solver, rows, **options):
    return [d for d in assemble_by(solver, rows, ITEMS, **options).diagnostics if d.severity == "error"]


def test_merged_enemy_rows_are_named_by_their_own_ids():
    [found] = errors(ROWS)
    assert (found.code, found.constraints) == ("infeasible", ("C2", "C3", "C4", "C6"))
    assert found.help == "lower the LB of C6 from 2 to 1 (the smallest change of bounds that gives a form)"
    assert not errors(ROWS, off="C3")


def test_a_conflict_that_no_bound_can_mend():
    [found] = errors(blueprint(("Number", "Item", "", 4, 4), ("Include", "Item", "INDEX < 3"), TRIANGLE[0]))
    assert found.constraints == ("C2", "C3")
    assert "no change of bounds is enough" in found.help


@pytest.mark.parametrize(
    ("end", "words", "advice"),
    [(run_out, "ran out of time", "the time ran out before"), (Clock.stop, "was stopped", "the search was stopped")],
)
def test_a_search_that_is_cut_short_claims_no_minimality(end, words, advice):
    [found] = errors_by(solver_ending_at("the rows that conflict", end), ROWS)
    assert {"C2", "C3", "C4", "C6"} <= set(found.constraints)
    assert words in found.message
    assert "without any one" not in found.message
    assert found.help.startswith(advice)
    assert not found.remedies


@contextlib.contextmanager
def ctrl_c_on_entering(function_name):
    """A profiler sees each call in this thread."""

    def watch(frame, event, _):
        if event == "call" and frame.f_code.co_name == function_name:
            sys.setprofile(None)
            signal.raise_signal(signal.SIGINT)

    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(None)


def test_ctrl_c_ends_the_explaining_with_what_is_known(tmp_path):
    save(tmp_path / "items.csv", ITEMS)
    rows = save(tmp_path / "constraints.csv", ROWS)
    for command in (["lint", rows, "--solve"], ["assemble", rows], ["assemble", rows, "--nearest"]):
        with ctrl_c_on_entering(Question.minimal_conflict.__name__):
            done = run(*command)
        assert done.status == 130
        assert "the search was stopped, so fewer of these rows may be enough" in done.out + done.err


def test_solving_needs_a_bank_and_a_blueprint_with_a_meaning():
    assert [d.code for d in tdcompiler.lint(ROWS, solve=True)] == ["missing-table"]
    assert [d.code for d in errors([*ROWS, ROWS[0] | {"CONSTRAINT_ID": "C7", "LB": "x"}])] == ["bad-bound"]


def test_the_repair_of_a_row_by_column_moves_only_one_of_its_bounds():
    items = [{"ID": f"Q{n}", "GROUP": group} for n, group in enumerate("AABBC")]
    rows = blueprint(("Number", "Item", "GROUP", 1, 1), ("Include", "Item", 'GROUP == "A"'))
    [found] = [d for d in tdcompiler.lint(rows, items, solve=True) if d.severity == "error"]
    assert str(found.remedies[0]) == "raise the UB of C1 from 1 to 2"


ONE_WAY_TO_64 = ("Sum", "Item", "2 ^ INDEX", 64, 64)


def test_sharing_is_blamed_where_forms_exist_without_its_limits():
    [found] = errors(blueprint(ONE_WAY_TO_64), forms=2)
    assert found.code == "too-many-forms"
    assert "the bank cannot supply 2 forms" in found.message


def test_sharing_is_not_blamed_where_its_part_is_unknown():
    [found] = errors_by(solver_ending_at("the rows that conflict"), blueprint(ONE_WAY_TO_64), forms=2)
    assert found.code == "infeasible"
    assert "it is not known whether sharing more would help" in found.message


def programme(text):
    return table(f"CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM\n{text.strip()}")


EASY_AND_HARD = """
    K1,Number,Form,,1,1,,Easy
    K2,Number,Form,,1,1,,Hard
    L,Number,Item,,2,2,,"""


def test_a_conflict_within_one_kind_names_the_kind_and_no_soft_row():
    rows = programme(f"{EASY_AND_HARD}\nW,Sum,Item,2 * INDEX,7,7,SOFT,\nS,Sum,Item,2 * INDEX,9,9,,Hard")
    [found] = errors(rows)
    assert (found.code, found.message) == ("infeasible", "no Hard form can meet S")
    assert found.help.endswith("(the smallest change of bounds that gives 2 forms)")


def test_a_conflict_on_a_path_is_not_blamed_on_the_limits_on_sharing():
    [found] = errors(programme(f"{EASY_AND_HARD}\nS,Sum,Item,2 * INDEX,21,21,,Easy + Hard"))
    assert (found.code, found.message) == ("infeasible", "no set of 2 forms can meet S")


def test_forced_items_are_those_of_each_kind():
    rows = programme(f"""{EASY_AND_HARD}
        A,Sum,Item,INDEX == 1,1,1,,Easy
        I,Include,Item,INDEX == 2,,,,Easy
        W,Include,Item,INDEX == 8,,,SOFT,
        B,Sum,Item,INDEX,15,15,,Hard""")
    notes = [found for found in tdcompiler.lint(rows, ITEMS, solve=True, max_use=1) if found.code == "forced-item"]
    assert sorted(note.message for note in notes) == [
        "every Easy form must hold Q1, because of A",
        "every Hard form must hold Q7 and Q8, because of L and B",
    ]


RARE = [{"ID": f"Q{n}", "RARE": int(n < 9), "AREA": "ABC"[n % 3]} for n in range(3000)]


@pytest.mark.parametrize(
    ("row", "options"),
    [
        (("Sum", "Item", "RARE", 2, "Inf"), {"forms": 1000, "max_use": 100, "max_overlap": 3}),
        (("Sum", "Item", "RARE", 4, "Inf"), {"forms": 14, "max_overlap": 1}),
        (("Number", "Item", "RARE == 1", 2, "Inf"), {"forms": 37, "max_overlap": 1}),
    ],
)
def test_a_shortage_that_counting_misses_names_the_one_row(row, options):
    rows = blueprint(("Number", "Item", "", 12, 12), ("Number", "Item", "AREA", 3, 5), row)
    assembly = tdcompiler.assemble(rows, RARE, **options)
    [found] = [d for d in assembly.diagnostics if d.severity == "error"]
    assert (assembly.status, found.code, found.constraints) == ("infeasible", "too-many-forms", ("C3",))


@pytest.mark.parametrize(("units", "each", "shared", "most"), [(7, 3, 1, 7), (9, 2, 1, 36), (8, 3, 1, 8), (9, 2, 0, 4)])
def test_the_packing_bound_allows_the_known_designs_and_no_more(units, each, shared, most):
    assert can_be_packed(most, each, units, shared)
    assert not can_be_packed(most + 1, each, units, shared)
