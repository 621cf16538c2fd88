"""`lint --solve`: conflicts beyond counting, and searches that are cut short."""

import itertools

import pytest
from support import blueprint

import tdcompiler
from tdcompiler._solve.clock import OutOfTimeError
from tdcompiler._solve.solvers.solver import Solver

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


def test_merged_enemy_rows_are_named_by_their_own_ids():
    [found] = errors(ROWS)
    assert (found.code, found.constraints) == ("infeasible", ("C2", "C3", "C4", "C6"))
    assert found.help == "the smallest change of bounds that gives a form: lower the LB of C6 from 2 to 1"
    assert not errors(ROWS, off="C3")


def test_a_conflict_that_no_bound_can_mend():
    [found] = errors(blueprint(("Number", "Item", "", 4, 4), ("Include", "Item", "INDEX < 3"), TRIANGLE[0]))
    assert found.constraints == ("C2", "C3")
    assert "no change of bounds is enough" in found.help


@pytest.mark.parametrize("solves", [1, 3])
def test_a_search_that_is_cut_short_claims_no_minimality(monkeypatch, solves):
    solve, calls = Solver.solve, itertools.count(1)

    def run_out(*arguments, **options):
        if next(calls) > solves:
            raise OutOfTimeError
        return solve(*arguments, **options)

    monkeypatch.setattr(Solver, "solve", run_out)
    [found] = errors(ROWS)
    assert {"C2", "C3", "C4", "C6"} <= set(found.constraints)
    assert "ran out of time" in found.message
    assert "without any one" not in found.message
    assert found.help is None


def test_solving_needs_a_bank_and_a_blueprint_with_a_meaning():
    assert [d.code for d in tdcompiler.lint(ROWS, solve=True)] == ["missing-table"]
    assert [d.code for d in errors([*ROWS, ROWS[0] | {"CONSTRAINT_ID": "C7", "LB": "x"}])] == ["bad-bound"]


def test_the_repair_of_a_row_by_column_moves_only_one_of_its_bounds():
    items = [{"ID": f"Q{n}", "GROUP": group} for n, group in enumerate("AABBC")]
    rows = blueprint(("Number", "Item", "GROUP", 1, 1), ("Include", "Item", 'GROUP == "A"'))
    [found] = [d for d in tdcompiler.lint(rows, items, solve=True) if d.severity == "error"]
    assert found.help.endswith("gives a form: raise the UB of C1 from 1 to 2")


def test_a_set_that_takes_too_long_is_tried_again_with_more_patience(monkeypatch):
    solve, calls = Solver.solve, itertools.count()

    def slow_at_first(self, model, effort, **options):
        if options["seconds"] < 1 and next(calls) < 3:
            raise OutOfTimeError
        return solve(self, model, effort, **options)

    monkeypatch.setattr(Solver, "solve", slow_at_first)
    [found] = errors(ROWS)
    assert found.constraints == ("C2", "C3", "C4", "C6")
    assert "without any one" in found.message
