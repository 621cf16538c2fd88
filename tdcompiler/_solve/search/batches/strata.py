"""Divides the columns into strata, from which drafts are drawn and within which they make most exchanges."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._solve.search.batches.panels import BoundedRows

# The tickets of an average column. A column of less than one has it by chance.
_TICKETS = 6
_ROUNDING = 1e-5


@attrs.frozen(eq=False)
class Strata:
    """A stratum is *fixed* if exact counts give every form the same number of its columns, as of a content domain.

    The last stratum has just no column. Columns that cannot be drawn are in none, and have -1.
    """

    stratum_of: Places
    is_fixed: Mask
    fixed_counts: Floats  # NaN for a stratum that is not fixed

    @classmethod
    def of(cls, rows: BoundedRows, groups: Places, may_be_fixed: Mask) -> "Strata":
        """Divide some groups further, by each exact count that crosses no other. `groups` is -1 for other columns."""
        stratum_of = groups.copy()
        counts = [math.nan] * (groups.max() + 1)
        exact = np.flatnonzero(_exact_counts(rows))
        for row in exact[np.argsort(-rows.by_row.sizes[exact], kind="stable")].tolist():
            columns = rows.by_row.take(np.array([row])).places
            stratum = stratum_of[columns[0]]
            if may_be_fixed[columns].all() and (stratum_of[columns] == stratum).all():
                stratum_of[columns] = len(counts)
                counts.append(math.floor(rows.upper[row] + _ROUNDING))
                counts[stratum] -= counts[-1]
        stratum_of[-1] = len(counts)
        is_in_one = stratum_of >= 0
        filled, stratum_of[is_in_one] = np.unique(stratum_of[is_in_one], return_inverse=True)
        fixed_counts = np.array([*counts, math.nan])[filled]
        return cls(stratum_of, ~np.isnan(fixed_counts), fixed_counts)

    @property
    def count(self) -> int:
        return len(self.is_fixed)

    def totals(self, values: Floats) -> Floats:
        """For each stratum, the total of its columns' values."""
        return np.bincount(self.stratum_of + 1, values, self.count + 1)[1:].astype(np.float64)

    def unchanging(self, rows: BoundedRows) -> Mask:
        """The rows whose totals no exchange can change: those that count the whole of some fixed strata."""
        lines, places, values = rows.by_row.entries
        strata = self.stratum_of[places]
        is_plain = (values == 1) & (strata >= 0) & self.is_fixed[strata]
        cells, found = np.unique(lines[is_plain] * self.count + strata[is_plain], return_counts=True)
        is_whole = found == self.totals(np.ones(len(self.stratum_of)))[cells % self.count]
        covered = np.bincount(cells[is_whole] // self.count, found[is_whole], len(rows.lower))
        unchanging: Mask = covered == rows.by_row.sizes
        return unchanging


def _exact_counts(rows: BoundedRows) -> Mask:
    """The rows that count some columns, and allow just one number."""
    by_row = rows.by_row
    is_count: Mask = (by_row.sizes > 0) & (by_row.largest(np.abs(by_row.values - 1)) == 0)
    is_exact: Mask = np.ceil(np.maximum(rows.lower, 0) - _ROUNDING) == np.floor(rows.upper + _ROUNDING)
    return is_exact & is_count


class Lottery(NamedTuple):
    """Draws columns of given strata, each with a chance in proportion to its weight."""

    tickets: Places  # the columns, stratum by stratum, each as often as its weight says
    starts: Places
    sizes: Places

    @classmethod
    def of(cls, strata: Strata, weights: Floats, random: np.random.Generator) -> "Lottery":
        """A stratum without any weight gives no column."""
        columns = np.flatnonzero((strata.stratum_of >= 0) & (weights > 0))
        columns = columns[np.argsort(strata.stratum_of[columns], kind="stable")]
        own = strata.stratum_of[columns]
        shares = weights[columns] / np.bincount(own, weights[columns])[own]
        copies = (_TICKETS * np.bincount(own)[own] * shares + random.random(len(columns))).astype(np.int64)
        sizes = np.bincount(own, copies, strata.count).astype(np.int64)
        tickets = np.append(columns.repeat(copies), len(weights) - 1)
        return cls(tickets, np.where(sizes > 0, sizes.cumsum() - sizes, len(tickets) - 1), sizes)

    def draw(self, strata: Places, random: np.random.Generator) -> Places:
        offsets = (random.random(strata.shape) * self.sizes.take(strata)).astype(np.int64)
        return self.tickets.take(self.starts.take(strata) + offsets)


def stratified_sample(
    strata: Strata, counts: Places, weights: Floats, drafts: int, random: np.random.Generator
) -> Places:
    """For each draft, so many different columns of each stratum. Where too few have weight, no column fills in."""
    no_column = len(weights) - 1
    samples = [np.empty((drafts, 0), np.int64)]
    for stratum in np.flatnonzero(counts).tolist():
        count = int(counts[stratum])
        columns = np.flatnonzero((strata.stratum_of == stratum) & (weights > 0))
        if len(columns) <= count:
            samples.append(
                np.tile(np.append(columns, [no_column] * (count - len(columns))).astype(np.int64), (drafts, 1))
            )
        else:
            # The least of such keys are a weighted sample without replacement (Efraimidis and Spirakis).
            keys = random.standard_exponential((drafts, len(columns))) / weights[columns]
            samples.append(columns[np.sort(keys.argpartition(count, axis=1)[:, :count], axis=1)])
    return np.hstack(samples)
