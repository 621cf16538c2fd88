"""Local search in all the drafts of a batch at once.

A step draws some random exchanges for each unfinished draft, and makes its best one unless that is clearly worse.
Drafts that do not come right soon are dropped, since new ones cost less than mending them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._solve.search.batches.strata import Lottery, Strata
from tdcompiler._solve.search.batches.tables import RowTotals, misses

# The exchanges that a step prices. As drafts finish, each of the others gets more.
_EXCHANGES = 4096
_MOST_EXCHANGES_FOR_A_DRAFT = 64
# An exchange that misses the rows by 1 more is made with a chance of exp(-1 / temperature).
_TEMPERATURE = 0.05
# A batch ends when this share of it is left, or after so many steps in which its miss has not fallen by a share.
_SHARE_DROPPED = 0.1
_PATIENCE = 40
_PROGRESS = 0.05
# Work is in estimated seconds.
_WORK_OF_A_STEP = 2e-4
_WORK_OF_A_CELL = 5e-9


class Drafts(NamedTuple):
    """Each array has a line for each draft."""

    slots: Places  # the columns that it may exchange. An empty slot has no column
    settled: Places  # those that it keeps: its stimuli, while its pieces are chosen
    sources: Places  # the strata that may fill a slot whose own stratum is not fixed


class ColumnWeights(NamedTuple):
    """How much each column is wanted. One without weight is never drawn, and a pinned one never leaves."""

    weights: Floats
    is_pinned: Mask


class Descent:
    """The search of one batch."""

    def __init__(
        self,
        tables: Sequence[RowTotals],
        strata: Strata,
        wanted: ColumnWeights,
        drafts: Drafts,
        random: np.random.Generator,
    ) -> None:
        self._tables = tables
        self._strata = strata
        self._random = random
        self._lottery = Lottery.of(strata, wanted.weights, random)
        self._is_pinned = wanted.is_pinned
        self._drafts = drafts
        held = np.hstack([drafts.slots, drafts.settled])
        self._totals = [table.totals(held) for table in tables]
        self._is_held = np.zeros((len(held), len(wanted.weights)), bool)
        np.put_along_axis(self._is_held, held, True, axis=1)
        self._is_held[:, -1] = False
        self._lines = np.arange(len(held))  # of `_is_held`, for each unfinished draft
        self.work = 0.0

    def run(self) -> Places:
        """The columns of the drafts that came right, with a line for each."""
        finished = []
        few = _SHARE_DROPPED * len(self._lines)
        least_miss = math.inf
        waited = 0
        while True:
            miss = sum(map(misses, self._tables, self._totals), np.zeros(len(self._lines), np.float32))
            finished.append(self._take_out(miss == 0))
            waited += 1
            if (total_miss := float(miss.sum())) < (1 - _PROGRESS) * least_miss:
                least_miss = total_miss
                waited = 0
            if len(self._lines) <= few or waited > _PATIENCE or not self._drafts.slots.size:
                return np.vstack(finished)
            self._step()

    def _take_out(self, is_finished: Mask) -> Places:
        drafts = self._drafts
        finished = np.hstack([drafts.slots[is_finished], drafts.settled[is_finished]])
        if len(finished):
            self._drafts = Drafts(*(array[~is_finished] for array in drafts))
            self._totals = [totals[~is_finished] for totals in self._totals]
            self._lines = self._lines[~is_finished]
        return finished

    def _step(self) -> None:
        slots = self._drafts.slots
        count, length = slots.shape
        drafts = np.arange(count)
        tried = min(max(_EXCHANGES // count, 1), _MOST_EXCHANGES_FOR_A_DRAFT)
        places = self._random.integers(length, size=(tried, count)) + length * drafts
        leaving = slots.take(places)
        entering = self._lottery.draw(self._strata_to_draw_from(leaving), self._random)

        rises = np.zeros(leaving.shape, np.float32)
        for table, totals in zip(self._tables, self._totals, strict=True):
            rises += table.rises(totals, leaving, entering)
        is_idle = self._is_held.take(entering + self._is_held.shape[1] * self._lines) | (entering == leaving)
        rises[is_idle | self._is_pinned.take(leaving)] = np.inf
        best = rises.argmin(axis=0) * count + drafts
        is_made = rises.take(best) < _TEMPERATURE * self._random.standard_exponential(count)
        made = best[is_made]
        self._exchange(drafts[is_made], places.take(made), entering.take(made))
        self.work += _WORK_OF_A_STEP + _WORK_OF_A_CELL * rises.size * sum(table.cells for table in self._tables)

    def _strata_to_draw_from(self, leaving: Places) -> Places:
        own = self._strata.stratum_of.take(leaving)
        sources = self._drafts.sources
        count, choices = sources.shape
        if choices <= 1:
            return own
        # Half of the time it is the column's own, which changes least.
        choice = self._random.integers(2 * choices, size=own.shape)
        other = sources.take(choice // 2 + choices * np.arange(count))
        return np.where(self._strata.is_fixed.take(own) | (choice % 2 == 0), own, other)

    def _exchange(self, drafts: Places, places: Places, entering: Places) -> None:
        leaving = self._drafts.slots.take(places)
        self._drafts.slots.put(places, entering)
        lines = self._lines[drafts]
        self._is_held[lines, leaving] = False
        self._is_held[lines, entering] = True
        self._is_held[:, -1] = False
        for table, totals in zip(self._tables, self._totals, strict=True):
            table.exchange(totals, drafts, leaving, entering)
