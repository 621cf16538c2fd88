"""Turns the smallest change of bounds into one in as few rows as can be found.

The smallest change is often spread over many rows, where a user would rather correct the one that is wrong.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence

from tdcompiler._blueprint.blueprint import Constraint, in_file_order
from tdcompiler._blueprint.row_type import SHARING_TYPES
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._solve.explain.bounds import has_bounds, is_length
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.repair import Repair, find_repair
from tdcompiler._solve.solvers.solver import Solver

# For one set of rows: to make a change as small as it can be, and at most to find one.
_SECONDS_TO_IMPROVE = 1.5
_SECONDS_TO_FIND = 3.0
_MOST_GUESSES = 5


def in_fewer_rows(question: Question, repair: Repair, conflicts: Sequence[Proof], solver: Solver) -> Repair | None:
    """A change in fewer rows than this one, if one is found. Raises SolverError."""

    def repair_in(rows: Collection[Constraint]) -> Repair:
        with solver.clock.at_most(_SECONDS_TO_FIND):
            return find_repair(question, solver, _SECONDS_TO_IMPROVE, insists=True, rows=rows)

    guesses = [repair_in(rows) for rows in _one_row_of_each(conflicts) if len(rows) < len(repair.rows)]
    best = min([repair, *(guess for guess in guesses if guess.change)], key=_rows_and_cost)
    blamed = {row for conflict in conflicts for row in conflict.rows}
    for row in sorted((row for row in question.rows if row in best.rows), key=lambda row: _rank(row, blamed)):
        if row in best.rows and len(best.rows) > 1 and (found := repair_in(best.rows - {row})).change:
            best = found
    return None if best is repair else best


def _one_row_of_each(conflicts: Sequence[Proof]) -> Iterator[set[Constraint]]:
    """Some ways to choose a row with bounds from each conflict. The lengths come last."""
    rows_of_each = (sorted(filter(has_bounds, in_file_order(conflict.rows)), key=is_length) for conflict in conflicts)
    return map(set, itertools.islice(itertools.product(*rows_of_each), _MOST_GUESSES))


def _rows_and_cost(repair: Repair) -> tuple[int, float]:
    return len(repair.rows), repair.change.cost if repair.change else 0.0


def _rank(row: Constraint, blamed: Collection[Constraint]) -> tuple[bool, bool, bool]:
    """Least for the rows that should rather stay as they are."""
    return row in blamed, row.type not in SHARING_TYPES, not is_length(row)
