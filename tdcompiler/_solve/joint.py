"""Solves a joint model as it stands, for the questions that explaining a conflict asks."""

import attrs
import numpy as np

from tdcompiler._lower.linear import LinearModel
from tdcompiler._lower.matrix import compressed_rows
from tdcompiler._read.column import Floats
from tdcompiler._solve.clock import OutOfTimeError
from tdcompiler._solve.solvers.messages import Arrays, Effort, Ending
from tdcompiler._solve.solvers.solver import Solver
from tdcompiler._solve.twins import Twins


@attrs.frozen(eq=False)
class Solution:
    values: Floats
    finished: bool  # the solver reached the gap, and was not stopped by the clock

    def forms(self, model: LinearModel) -> list[list[int]]:
        chosen = self.values[: model.binaries].reshape(model.forms, model.width)[:, : len(model.item_ids)]
        return [np.flatnonzero(form).tolist() for form in chosen]


def solve_joint(
    model: LinearModel, solver: Solver, gap: float = 0.0, share: float = 1.0, fractions: bool = False
) -> Solution | None:
    """The best solution found in this share of the time left, or None if there is provably none.

    With `fractions`, forms may take fractions of items. Raises OutOfTimeError.
    """
    twins = Twins(model)
    leaders = twins.leaders
    rows = [row._replace(columns=columns, coefficients=values) for row, columns, values in twins.rows()]
    lower, upper = model.bounds()
    costs = np.zeros(model.size) if model.costs is None else model.costs
    arrays = Arrays(
        *compressed_rows(rows),
        row_lower=np.array([row.lower for row in rows], np.float64),
        row_upper=np.array([row.upper for row in rows], np.float64),
        lower=lower[leaders],
        upper=upper[leaders] * twins.sizes,
        costs=-costs[leaders] if model.maximize else costs[leaders],
        integer=leaders < (0 if fractions else model.binaries),
    )
    answer = solver.require(solver.solve(arrays, Effort(gap), seconds=solver.clock.left * share))
    if answer.ending is Ending.INFEASIBLE:
        return None
    if answer.values is None:
        raise OutOfTimeError
    return Solution(twins.spread(answer.values, solver.seed), finished=answer.ending is Ending.SOLVED)
