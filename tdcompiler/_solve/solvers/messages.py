"""What is asked of a solver, and what it answers. The worker imports this, so it must load quickly."""

import math
from collections.abc import Callable
from enum import Enum, StrEnum
from typing import NamedTuple, Protocol

from tdcompiler._arrays import Floats
from tdcompiler._lower.matrix import Matrix

_WIDE = 5000
_VARIABLES_FOR_A_ROW = 10


class SolverName(StrEnum):
    HIGHS = "HiGHS"
    CBC = "CBC"
    GUROBI = "Gurobi"


class Effort(NamedTuple):
    """When a solver may stop short of the optimum. None of these depends on the clock."""

    gap: float = 0.0  # as a share of the cost
    nodes: int | None = None
    absolute_gap: float = 0.0
    good_enough: float = -math.inf  # a cost that ends the search


class Request(NamedTuple):
    solver: SolverName
    model: Matrix | None  # None only asks whether the solver can be loaded
    effort: Effort = Effort()
    start: Floats | None = None  # a known solution, with NaN for what the solver is to fill in
    seed: int = 0
    deadline: float = math.inf  # as `time.time` counts


class Ending(Enum):
    SOLVED = "the gap was reached"
    INFEASIBLE = "it was proved that there is no solution"
    CUT_SHORT = "a limit on nodes or time ended the search, or a cost that was good enough"
    NOT_YET = "the search goes on; this is a better solution, or only its work so far"
    FAILED = "the solver could not be loaded, or gave up"


class Answer(NamedTuple):
    ending: Ending
    values: Floats | None = None
    bound: float = -math.inf  # no solution costs less, within the solver's tolerances
    duals: Floats | None = None  # for each row of a model without integers
    steps: int = 0  # a measure of the work that is the same in every run, or 0 where a solver has none
    reason: str = ""  # why it failed


def is_wide_relaxation(model: Matrix) -> bool:
    """Whether it has thousands of continuous variables and few rows, as a large bank gives.

    HiGHS's presolve and its dual simplex method take time by the square of such a model's size.
    Its primal one does not.
    """
    rows, variables = model.shape
    return variables > max(_WIDE, _VARIABLES_FOR_A_ROW * rows) and not model.integer.any()


class Backend(Protocol):
    """One solver. Making it loads the solver's library, and may raise anything."""

    def solve(self, model: Matrix, request: Request, report: Callable[[Answer], None]) -> Answer:
        """`report` may be told how far the search has come."""
