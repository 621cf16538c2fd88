"""What the pooled relaxation says about each column."""

from typing import NamedTuple

from tdcompiler._arrays import Floats, Mask


class Relaxation(NamedTuple):
    bound: float
    # These have, for each kind, a value for each column.
    shares: dict[int, Floats]  # the share of the kind's forms that hold it
    reduced_costs: dict[int, Floats]  # forms of which one holds it cost at least this much more than the bound

    def may_help(self, kind: int, cost: float) -> Mask:
        """The columns that a form of this kind could hold in forms that cost no more than this. It is exact."""
        return self.bound + self.reduced_costs[kind] <= cost
