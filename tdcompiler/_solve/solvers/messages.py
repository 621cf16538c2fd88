"""What is asked of a solver, and what it answers. The worker imports this, so it needs nothing but numpy."""

import math
from collections.abc import Callable
from enum import Enum, StrEnum
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray


class SolverName(StrEnum):
    HIGHS = "HiGHS"
    CBC = "CBC"
    GUROBI = "Gurobi"


class Arrays(NamedTuple):
    """Minimise costs @ x, with row_lower <= A x <= row_upper and lower <= x <= upper. A is in compressed rows."""

    data: NDArray[np.float64]
    indices: NDArray[np.int32]
    indptr: NDArray[np.int32]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    costs: NDArray[np.float64]
    integer: NDArray[np.bool_]


class Effort(NamedTuple):
    """When a solver may stop short of the optimum. None of these depends on the clock."""

    gap: float = 0.0  # as a share of the cost
    nodes: int | None = None
    absolute_gap: float = 0.0
    good_enough: float = -math.inf  # a cost that ends the search


class Request(NamedTuple):
    solver: SolverName
    model: Arrays | None  # None only asks whether the solver can be loaded
    effort: Effort = Effort()
    start: NDArray[np.float64] | None = None  # a known solution, with NaN for what the solver is to fill in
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
    values: NDArray[np.float64] | None = None
    bound: float = -math.inf  # no solution costs less, within the solver's tolerances
    duals: NDArray[np.float64] | None = None  # for each row of a model without integers
    steps: int = 0  # a measure of the work that is the same in every run, or 0 where a solver has none
    reason: str = ""  # why it failed


class Backend(Protocol):
    """One solver. Making it loads the solver's library, and may raise anything."""

    def solve(self, model: Arrays, request: Request, report: Callable[[Answer], None]) -> Answer:
        """`report` may be told how far the search has come."""
