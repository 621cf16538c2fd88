"""Finds the rows and the items that leave no form."""

import functools
import time

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of
from tdcompiler._blueprint.plan import Plan
from tdcompiler._lower.matrix import Matrix
from tdcompiler._read.noun import Noun
from tdcompiler._shadow.highs import UndecidedError
from tdcompiler._shadow.limits import StepLimits
from tdcompiler._shadow.live import LiveSolver
from tdcompiler._shadow.no_form import NoFormError
from tdcompiler._shadow.problem import FixedItem, bounds_under, form_matrix
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.minimiser import minimise

_SECONDS = 10.0  # after which whatever has not been cleared is named too


def find_conflict(blueprint: Blueprint, plan: Plan, fixed: list[FixedItem], deadline: float) -> NoFormError:
    """The error for fixed items that are known to leave no form. The search for it ends by the deadline."""
    clock = Clock(_SECONDS)
    ids = blueprint.units(Noun.ITEM).ids

    @functools.lru_cache(maxsize=2)
    def model_of(rows: tuple[Constraint, ...]) -> tuple[Matrix, LiveSolver]:
        matrix = form_matrix(blueprint.keeping(rows), plan)
        return matrix, LiveSolver(matrix, len(ids), StepLimits())

    def decide(members: list[Constraint | FixedItem]) -> Feasibility:
        rows, items = _by_type(members)
        matrix, solver = model_of(rows)
        try:
            answer = solver.maximize(np.zeros(matrix.shape[1]), bounds_under(matrix, items), clock.deadline)
        except UndecidedError:
            return Feasibility.UNKNOWN
        if answer.solution is not None:
            return Feasibility.FEASIBLE
        return Feasibility.UNKNOWN if answer.timed_out else Feasibility.INFEASIBLE

    suspects: list[Constraint | FixedItem] = [row for row in blueprint.constraints if row.price is None]
    with clock.at_most(deadline - time.monotonic()):
        conflict = minimise([*suspects, *fixed], decide, clock)
    rows, items = _by_type(conflict.members)
    return NoFormError(
        constraints=list(dict.fromkeys(ids_of(rows))),
        given=[ids[item] for item, is_held in items if is_held],
        without=[ids[item] for item, is_held in items if not is_held],
    )


def _by_type(members: list[Constraint | FixedItem]) -> tuple[tuple[Constraint, ...], list[FixedItem]]:
    rows = tuple(member for member in members if isinstance(member, Constraint))
    return rows, [member for member in members if isinstance(member, FixedItem)]
