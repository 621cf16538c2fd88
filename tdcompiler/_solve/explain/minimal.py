"""Narrows a set of rows that cannot hold together down to a minimal one.

A large set can be far harder to decide than the small one that is sought. So small sets are tried first, and the
first pass asks only the pooled relaxation, which is quick for any number of forms. Later passes ask the search, with
more patience each time.
"""

import bisect
from collections.abc import Callable
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.solvers.solver import Solver

_FIRST_PATIENCE = 1.0  # seconds
_PATIENCE_GROWTH = 3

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

    judge = _Judge(question, rows, solver)
    while len(judge.smallest) > 1 and solver.clock.left > 0:
        # Rows for which no forms are found are likely to have none. Without any one suspect, forms were found.
        suspects = _needed(judge.smallest, judge.finds_no_forms, solver)
        judge.patience *= _PATIENCE_GROWTH
        if suspects is not None and judge.refutes(suspects):
            return Conflict(suspects, is_minimal=True)
    return Conflict(judge.smallest, is_minimal=len(judge.smallest) == 1)


def _narrow_quickly(question: Question, solver: Solver, *, minds_overlap: bool) -> Rows:
    def is_refuted(rows: Rows) -> bool:
        return question.keeping(rows).is_refuted_quickly(solver, minds_overlap=minds_overlap)

    rows = question.rows
    if len(rows) == 1 or not is_refuted(rows):
        return rows
    return _needed(rows, is_refuted, solver) or rows


class _Judge:
    """Asks the search about sets of rows, and remembers its answers."""

    def __init__(self, question: Question, impossible: Rows, solver: Solver) -> None:
        self._question = question
        self._solver = solver
        self._possible: list[set[Constraint]] = []
        self._impossible = [set(impossible)]
        self.smallest = impossible  # of the sets that are proved to have no forms
        self.patience = _FIRST_PATIENCE

    def finds_no_forms(self, rows: Rows) -> bool:
        self._ask(rows)
        return not self._has_forms(rows)

    def refutes(self, rows: Rows) -> bool:
        self._ask(rows)
        return self._is_impossible(rows)

    def _has_forms(self, rows: Rows) -> bool:
        return any(known.issuperset(rows) for known in self._possible)

    def _is_impossible(self, rows: Rows) -> bool:
        return any(known.issubset(rows) for known in self._impossible)

    def _ask(self, rows: Rows) -> None:
        if self._has_forms(rows) or self._is_impossible(rows):
            return
        reply = self._question.keeping(rows).ask(self._solver, self.patience)
        if reply.forms is not None:
            self._possible.append(set(rows))
        elif reply.is_impossible:
            self._impossible.append(set(rows))
            self.smallest = min(self.smallest, rows, key=len)


def _needed(rows: Rows, fails: Callable[[Rows], bool], solver: Solver) -> Rows | None:
    """Some of the rows, which fail as all of them do, and would not without any one. None if the time ran out.

    It finds the last row that is needed, then the one before it, and so on (progression, by Marques-Silva and others).
    """
    needed: Rows = []
    candidates = rows
    while candidates and not (needed and fails(needed)):
        *candidates, last = _shortest_start(candidates, needed, fails)
        needed.insert(0, last)
        if solver.clock.left <= 0:
            return None
    return None if solver.clock.left <= 0 else needed


def _shortest_start(candidates: Rows, needed: Rows, fails: Callable[[Rows], bool]) -> Rows:
    """The fewest of the first candidates that fail together with the needed rows. All of them do, and none do not."""

    def is_enough(count: int) -> bool:
        return fails(candidates[:count] + needed)

    most = 1
    while most < len(candidates) and not is_enough(most):
        most *= 2
    counts = range(min(most, len(candidates)))
    return candidates[: bisect.bisect_left(counts, True, lo=most // 2 + 1, key=is_enough)]
