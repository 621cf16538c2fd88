"""The three answers to the question whether a solution exists."""

from enum import Enum
from typing import NoReturn


class Feasibility(Enum):
    """Whether a solution exists. It has no truth value, so that no `if` can take UNKNOWN for yes or no."""

    FEASIBLE = "a solution was found"
    INFEASIBLE = "it was proved that there is no solution"
    UNKNOWN = "the time ran out, or the method cannot tell"

    def __bool__(self) -> NoReturn:
        raise TypeError("compare a Feasibility with one of its three members")
