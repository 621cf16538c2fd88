"""When a step of a shadow test may stop."""

import math
from typing import cast

import attrs

from tdcompiler._options.job import OPTIONS

_DEFAULT_GAP = 1e-4
# The part of the gap that is kept in hand, for the solver's own tolerances.
_RESERVE = 5e-5


@attrs.frozen(kw_only=True)
class StepLimits:
    """The stopping criteria of one step."""

    gap: float = _DEFAULT_GAP  # no form is better than the answer by more than this share
    seconds: float = math.inf
    nodes: int = 3000  # of our own branch and bound, after which HiGHS's takes over

    @classmethod
    def checked(cls, gap: float | None, time_limit: float | None) -> "StepLimits":
        """The limits that a caller asked for. Raises OptionError."""
        limits = cls()
        if gap is not None:
            limits = attrs.evolve(limits, gap=cast(float, OPTIONS["gap"].check(gap)))
        if time_limit is not None:
            limits = attrs.evolve(limits, seconds=cast(float, OPTIONS["time_limit"].check(time_limit)))
        return limits

    @property
    def pruning_gap(self) -> float:
        """The share of the best solution so far by which a node must promise to beat it.

        It keeps `gap` as a share of the answer and as a share of the optimum, whichever is smaller in size.
        """
        return max(self.gap - _RESERVE, self.gap / 2) / (1 + self.gap)
