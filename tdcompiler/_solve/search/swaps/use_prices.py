"""What Use limits mean for one form: a price for holding each column, given what the other forms hold."""

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._solve.search.swaps.working_forms import WorkingForms

# Among equal moves, the one to a little-used column is best: it leaves most room for the other forms.
_PREFERENCE_FOR_UNUSED = 0.02
_CHANCE = 0.002


class UsePrices:
    """The price of each column for a form that has been removed from the working forms.

    `weights` belong to the whole search, and rise for contested columns.
    """

    def __init__(
        self, working: WorkingForms, form: int, allowed: Mask, weights: Floats, random: np.random.Generator
    ) -> None:
        self._weights = weights
        self.is_full = np.zeros(len(weights), bool)  # the other forms use it as often as it may be used
        self.is_wanted = np.zeros(len(weights), bool)  # without this form, it is not used often enough
        counts = working.overall.counts
        self._preference = counts * (_PREFERENCE_FOR_UNUSED / (1 + counts.mean()))
        self._preference += _CHANCE * random.random(len(weights))
        for use, tally in working.uses:
            if use.covers[form]:
                self.is_full |= tally.counts >= use.upper
                self.is_wanted |= tally.counts + (tally.missing - 1) < use.lower
        self.is_full[-1] = False
        self._preference[-1] = 0
        self.is_wanted &= allowed
        self._wanted = self.is_wanted.nonzero()[0]
        self._sign = self.is_full.astype(np.float64) - self.is_wanted
        self.prices: Floats = self._preference + self._sign * weights

    def wrong(self, is_held: Mask) -> Places:
        """The columns that the form holds and should not, or lacks and should hold."""
        overused = (is_held & self.is_full).nonzero()[0]
        if not len(self._wanted):
            return overused
        return np.concatenate([overused, self._wanted[~is_held[self._wanted]]])

    def add_reduced_costs(self, reduced_costs: Floats) -> None:
        """Make each column dearer by what the relaxation holds against it."""
        self._preference[:-1] += reduced_costs[:-1]
        self.prices[:-1] += reduced_costs[:-1]

    def weight_of(self, columns: Places) -> float:
        return float(self._weights[columns].sum())

    def raise_weights(self, columns: Places, by: float) -> None:
        self._weights[columns] += by
        self.prices[columns] = self._preference[columns] + self._sign[columns] * self._weights[columns]
