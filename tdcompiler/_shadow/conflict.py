"""Finds the rows and the items that leave no form."""

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of
from tdcompiler._blueprint.plan import Plan
from tdcompiler._read.noun import Noun
from tdcompiler._shadow.highs import UndecidedError
from tdcompiler._shadow.live import LiveSolver
from tdcompiler._shadow.no_form import NoFormError
from tdcompiler._shadow.problem import Demand, bounds_under, form_matrix

# After this long, what has not been cleared is named too.
_SECONDS = 10.0

T = TypeVar("T")


def find_conflict(blueprint: Blueprint, plan: Plan, demands: list[Demand]) -> NoFormError:
    """The error for demands that are known to leave no form."""
    deadline = time.monotonic() + _SECONDS
    ids = blueprint.units(Noun.ITEM).ids

    def judge(rows: list[Constraint]) -> Callable[[list[Demand]], bool]:
        """A function that says whether some demands are proved to leave no form under these rows."""
        matrix = form_matrix(blueprint.keeping(rows), plan)
        solver = LiveSolver(matrix, len(ids))

        def leave_no_form(tried: list[Demand]) -> bool:
            now = time.monotonic()
            own_deadline = now + (deadline - now) / 4  # one hard question must leave time for the others
            try:
                return solver.maximize(np.zeros(matrix.shape[1]), bounds_under(matrix, tried), own_deadline) is None
            except UndecidedError:
                return False

        return leave_no_form

    rows = [row for row in blueprint.constraints if row.price is None]
    if judge(rows)([]):
        demands = []
    rows = _needed(rows, lambda tried: judge(tried)(demands), deadline)
    demands = _needed(demands, judge(rows), deadline)
    return NoFormError(
        constraints=list(dict.fromkeys(ids_of(rows))),
        given=[ids[item] for item, is_held in demands if is_held],
        without=[ids[item] for item, is_held in demands if not is_held],
    )


def _needed(suspects: list[T], still_fails: Callable[[list[T]], bool], deadline: float) -> list[T]:
    """Drop suspects while the rest still fail: all at once if possible, then by halves, and at last one by one."""
    size = len(suspects)
    while size > 0:
        start = 0
        while start < len(suspects) and time.monotonic() < deadline:
            rest = suspects[:start] + suspects[start + size :]
            if still_fails(rest):
                suspects = rest
            else:
                start += size
        size //= 2
    return suspects
