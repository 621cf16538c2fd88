"""The totals that a Spread row compares, kept up to date as forms come and go."""

import math

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._lower.spreads import SpreadLimit


class SpreadTotals:
    """The total of each form that is present and that one limit covers."""

    def __init__(self, spread: SpreadLimit, forms: int) -> None:
        self.spread = spread
        self.covers = np.isin(np.arange(forms), spread.forms)
        self._totals = np.full(forms, math.nan)

    def put(self, form: int, columns: Places | None) -> None:
        if self.covers[form]:
            self._totals[form] = math.nan if columns is None else self.spread.values[columns].sum()

    def window(self) -> tuple[float, float]:
        """The totals that one more form may have. Where the others are too far apart, it is to join the middle ones."""
        totals = self._totals[~np.isnan(self._totals)]
        if len(self.too_far_apart()):
            middle = float(np.median(totals))
            return middle - self.spread.upper / 2, middle + self.spread.upper / 2
        return self.spread.window_beside([totals.min(), totals.max()] if len(totals) else [])

    def too_far_apart(self) -> Places:
        """The forms with the least and the largest total, if they break the limit. Else none."""
        present = np.flatnonzero(~np.isnan(self._totals))
        totals = self._totals[present]
        if len(present) and np.ptp(totals) > self.spread.upper + 4 * self.spread.rounding:
            return present[[totals.argmin(), totals.argmax()]]
        return present[:0]
