"""The pooled relaxation: all forms of a kind as one pool, which may take fractions of columns.

It is no larger than the model of one form. It bounds the cost, proves shortages, and says which columns are worth
having.
"""

import math

import numpy as np

from tdcompiler._read.column import Floats
from tdcompiler._solve.search.models.scale import Scale
from tdcompiler._solve.search.models.slot import Slot
from tdcompiler._solve.search.models.slots import SlotModel
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.relaxation import Relaxation
from tdcompiler._solve.solvers.messages import Answer, Arrays

# A reduced cost that is smaller than this is rounding.
_ZERO = 1e-9


def pooled_model(problem: Problem, scale: Scale | None, *, is_whole: bool) -> SlotModel:
    slots = [
        Slot(tuple(forms), problem.kinds[kind].allowed.nonzero()[0], is_whole)
        for kind, forms in problem.forms_of_kind.items()
    ]
    return SlotModel(problem, [None] * problem.forms, slots, scale)


def relaxation_from(problem: Problem, model: SlotModel, arrays: Arrays, answer: Answer, scale: Scale) -> Relaxation:
    assert answer.values is not None
    assert answer.duals is not None
    bound, costs_of_variables = _dual_bound(arrays, answer.duals)
    shares = {}
    reduced_costs = {}
    for kind, slot in zip(problem.forms_of_kind, model.slots, strict=True):
        shares[kind] = np.zeros(problem.columns.width + 1)
        shares[kind][slot.columns] = answer.values[slot.variables] / len(slot.forms)
        reduced_cost = np.full(problem.columns.width + 1, math.inf)
        reduced_cost[slot.columns] = np.maximum(costs_of_variables[slot.variables], 0) * scale.unit
        # A form that holds a piece holds its stimulus too.
        has_stimulus = problem.columns.stimulus_of < problem.columns.width
        reduced_cost[has_stimulus] += reduced_cost[problem.columns.stimulus_of[has_stimulus]]
        reduced_costs[kind] = reduced_cost
    return Relaxation(scale.bound(bound), shares, reduced_costs)


def _dual_bound(model: Arrays, duals: Floats) -> tuple[float, Floats]:
    """The bound that these multipliers of the rows prove, and the reduced costs.

    It holds for any multipliers, so it does not depend on how accurately the solver found them.
    """
    sides = np.where(duals > 0, model.row_lower, model.row_upper)
    duals = np.where(np.isfinite(sides), duals, 0)
    weighted = model.data * np.repeat(duals, np.diff(model.indptr))
    costs_of_variables = model.costs - np.bincount(model.indices, weighted, len(model.costs))
    cheapest = np.where(costs_of_variables > 0, model.lower, model.upper)
    counts = np.isfinite(cheapest) | (np.abs(costs_of_variables) > _ZERO * (1 + np.abs(model.costs)))
    parts = np.concatenate([duals[duals != 0] * sides[duals != 0], costs_of_variables[counts] * cheapest[counts]])
    return math.fsum(parts.tolist()), costs_of_variables
