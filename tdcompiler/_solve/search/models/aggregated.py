"""The aggregated relaxation: the forms of each kind share one set of continuous variables.

It is no larger than the model of one form. It bounds the cost, proves shortages, and says which columns are worth
having.
"""

import math

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._lower.aggregates import AggregatedForms
from tdcompiler._lower.matrix import Matrix, row_of_nonzeros
from tdcompiler._solve.search.models.scale import Scale
from tdcompiler._solve.search.models.submodel import Submodel
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.relaxation import Relaxation
from tdcompiler._solve.solvers.messages import Answer

# A reduced cost that is smaller than this is rounding.
_ZERO = 1e-9


def aggregated_model(
    problem: Problem, scale: Scale | None, *, is_integer: bool, links_stimuli: bool = True
) -> Submodel:
    aggregates = [
        AggregatedForms(tuple(forms), problem.kinds[kind].allowed.nonzero()[0], is_integer)
        for kind, forms in problem.forms_of_kind.items()
    ]
    return Submodel(problem, [None] * problem.forms, aggregates, scale, links_stimuli=links_stimuli)


def without_singleton_rows(model: Matrix) -> Matrix:
    """The same model, with bounds in place of the rows that only cap one variable, as limits on use do."""
    rows = row_of_nonzeros(model)
    sizes = np.diff(model.indptr)
    is_cap = (sizes[rows] == 1) & (model.data == 1) & (model.row_lower[rows] <= model.lower[model.indices])
    upper = model.upper.copy()
    np.minimum.at(upper, model.indices[is_cap], model.row_upper[rows[is_cap]])
    is_kept = np.ones(len(sizes), bool)
    is_kept[rows[is_cap]] = False
    return attrs.evolve(
        model,
        data=model.data[~is_cap],
        indices=model.indices[~is_cap],
        indptr=np.append(0, sizes[is_kept].cumsum()).astype(np.int32),
        shape=(int(is_kept.sum()), len(upper)),
        row_lower=model.row_lower[is_kept],
        row_upper=model.row_upper[is_kept],
        upper=upper,
    )


def relaxation_from(problem: Problem, model: Submodel, matrix: Matrix, answer: Answer, scale: Scale) -> Relaxation:
    assert answer.values is not None
    assert answer.duals is not None
    bound, costs_of_variables = _dual_bound(matrix, answer.duals)
    shares = {}
    reduced_costs = {}
    for kind, aggregate in zip(problem.forms_of_kind, model.aggregates, strict=True):
        shares[kind] = np.zeros(problem.columns.width + 1)
        shares[kind][aggregate.candidates] = answer.values[aggregate.variables] / len(aggregate.forms)
        reduced_cost = np.full(problem.columns.width + 1, math.inf)
        reduced_cost[aggregate.candidates] = np.maximum(costs_of_variables[aggregate.variables], 0) * scale.unit
        # A form that holds a piece holds its stimulus too.
        has_stimulus = problem.columns.stimulus_of < problem.columns.width
        reduced_cost[has_stimulus] += reduced_cost[problem.columns.stimulus_of[has_stimulus]]
        reduced_costs[kind] = reduced_cost
    return Relaxation(scale.bound(bound), shares, reduced_costs)


def _dual_bound(model: Matrix, duals: Floats) -> tuple[float, Floats]:
    """The bound that these multipliers of the rows prove, and the reduced costs.

    It holds for any multipliers, so it does not depend on how accurately the solver found them.
    """
    sides = np.where(duals > 0, model.row_lower, model.row_upper)
    duals = np.where(np.isfinite(sides), duals, 0)
    weighted = model.data * duals[row_of_nonzeros(model)]
    costs_of_variables = model.objective - np.bincount(model.indices, weighted, len(model.objective))
    cheapest = np.where(costs_of_variables > 0, model.lower, model.upper)
    counts = np.isfinite(cheapest) | (np.abs(costs_of_variables) > _ZERO * (1 + np.abs(model.objective)))
    parts = np.concatenate([duals[duals != 0] * sides[duals != 0], costs_of_variables[counts] * cheapest[counts]])
    return math.fsum(parts.tolist()), costs_of_variables
