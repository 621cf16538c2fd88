"""Counts the settled units of many groups at once."""

from collections.abc import Sequence

import numpy as np

from tdcompiler._arrays import NO_UNITS, Indexes
from tdcompiler._lint.proofs.forced import Forced, State

# Of each kind of link, no more contradictions than this are put into words.
MOST_PROOFS = 200


class Groups:
    """Groups of places. A blueprint may have tens of thousands, too many to count one by one in each round."""

    def __init__(self, forced: Forced, members: Sequence[Indexes]) -> None:
        self.members = members
        self.sizes = np.array([len(places) for places in members], np.int32)
        self._forced = forced
        self._all_members = np.concatenate([NO_UNITS, *members])
        self._not_empty = self.sizes > 0
        self._starts = (np.cumsum(self.sizes) - self.sizes)[self._not_empty]

    def count(self, state: State) -> Indexes:
        """For each group, how many of its places are in this state."""
        counts = np.zeros(len(self.sizes), np.int32)
        in_state = self._forced.states == state.value
        if len(self._starts) and in_state.any():
            counts[self._not_empty] = np.add.reduceat(in_state.take(self._all_members), self._starts, dtype=np.int32)
        return counts
