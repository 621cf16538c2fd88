"""A folded model has the same answer as the model itself."""

import numpy as np
import pytest

from tdcompiler._lower.builder import MatrixBuilder
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.explain.folding import solve_folded
from tdcompiler._solve.solvers.messages import Effort, Ending
from tdcompiler._solve.solvers.solver import Solver


def model_with_twins(seed):
    """300 variables of 8 kinds, each with a row and a helper of its own, and a few whole ones."""
    rng = np.random.default_rng(seed)
    kinds = rng.integers(8, size=300)
    builder = MatrixBuilder()
    variables = builder.add_variables(300, 1.0, cost=rng.integers(-2, 3, 8)[kinds], integer=np.arange(300) < 3)
    helpers = builder.add_variables(300, rng.choice([0.2, 0.7], 8)[kinds], cost=0.5)
    own_rows = builder.add_rows(300, -np.inf, 0.3)
    builder.add_entries(own_rows, variables)
    builder.add_entries(own_rows, helpers, -1.0)
    for lower in rng.integers(20, 200, 4):
        builder.add_entries(builder.add_rows(1, lower, lower + 40.5), variables, rng.integers(3, size=8)[kinds])
    return builder.finish()


class RecordingSolver(Solver):
    """It notes the number of variables in the last model that it was given."""

    def solve(self, model, *arguments, **options):
        self.size = len(model.objective)
        return super().solve(model, *arguments, **options)


def test_folding_changes_neither_the_optimum_nor_whether_there_is_one():
    endings = set()
    with RecordingSolver("HiGHS", Clock(600)) as solver:
        for model in map(model_with_twins, range(20)):
            plain = solver.solve(model)
            folded = solve_folded(solver, model, Effort())
            assert solver.size <= 2 * (8 + 3)
            endings.add(plain.ending)
            assert folded.ending is plain.ending
            if plain.ending is Ending.SOLVED:
                assert folded.values @ model.objective == pytest.approx(plain.values @ model.objective, abs=1e-5)
    assert endings == {Ending.SOLVED, Ending.INFEASIBLE}
