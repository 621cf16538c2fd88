"""Narrows a set of rows that cannot hold together down to a minimal one, by halving (Junker's QuickXplain).

A large set can be far harder to decide than the small one that is sought. So the first pass asks only the pooled
relaxation, which is quick for any number of forms. Later passes ask the search, and skip what takes too long, with
more patience each time. Skipping can only keep a row that is not needed.
"""

from collections.abc import Callable
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.solvers.solver import Solver

_FIRST_PATIENCE = 1.0  # seconds
_PATIENCE_GROWTH = 4

Rows = list[Constraint]


class Conflict(NamedTuple):
    rows: Rows
    is_minimal: bool  # False when the search was cut short


def narrow(question: Question, solver: Solver) -> Conflict:
    """The question is known to have the answer no. Earlier rows are kept in preference to later ones."""
    rows = question.rows
    if question.limits_overlap:
        rows = _narrow_quickly(question, solver, minds_overlap=False)
    rows = _narrow_quickly(question.keeping(rows), solver, minds_overlap=True)

    judge = _Judge(question, solver)
    while len(rows) > 1:
        if solver.clock.left <= 0:
            return Conflict(rows, is_minimal=False)
        judge.has_skipped = False
        rows = _needed(rows, judge.fails)
        if not judge.has_skipped:
            break
        judge.patience *= _PATIENCE_GROWTH
    return Conflict(rows, is_minimal=True)


def _narrow_quickly(question: Question, solver: Solver, *, minds_overlap: bool) -> Rows:
    def is_refuted(rows: Rows) -> bool:
        return question.keeping(rows).is_refuted_quickly(solver, minds_overlap=minds_overlap)

    rows = question.rows
    return _needed(rows, is_refuted) if len(rows) > 1 and is_refuted(rows) else rows


class _Judge:
    """Asks the search about sets of rows, and remembers those that have forms."""

    def __init__(self, question: Question, solver: Solver) -> None:
        self._question = question
        self._solver = solver
        self._possible: list[set[Constraint]] = []
        self.patience = _FIRST_PATIENCE
        self.has_skipped = False

    def fails(self, rows: Rows) -> bool:
        """Whether it was proved that these rows have no forms."""
        if any(known.issuperset(rows) for known in self._possible):
            return False
        reply = self._question.keeping(rows).ask(self._solver, self.patience)
        if reply.forms is not None:
            self._possible.append(set(rows))
        elif not reply.is_impossible:
            self.has_skipped = True
        return reply.is_impossible


def _needed(rows: Rows, fails: Callable[[Rows], bool]) -> Rows:
    """Those of the rows that are needed for them to fail."""

    def needed_with(kept: Rows, candidates: Rows, *, is_kept_new: bool) -> Rows:
        """`kept` fails together with all the candidates."""
        if is_kept_new and fails(kept):
            return []
        if len(candidates) == 1:
            return candidates
        middle = len(candidates) // 2
        first_half = candidates[:middle]
        from_second = needed_with(kept + first_half, candidates[middle:], is_kept_new=True)
        from_first = needed_with(kept + from_second, first_half, is_kept_new=bool(from_second))
        return from_first + from_second

    return needed_with([], rows, is_kept_new=False)
