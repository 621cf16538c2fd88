"""Admits finished panels under the limits on sharing, and says which columns the next ones should have."""

import math
from collections.abc import Sequence

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._lower.sparse import Entries
from tdcompiler._solve.search.batches.descent import ColumnWeights
from tdcompiler._solve.search.batches.panels import BoundedRows
from tdcompiler._solve.search.limits import SharedUnits
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.swaps.working_forms import WorkingForms

# A column's weight is this power of the share of its uses that is left.
_STEEPNESS = 2
# How many times the weight a column gets, if all the missing forms but one must hold it.
_BOOST_WHEN_NEEDED = 100


class Admission:
    """The forms so far. They are all different, and break no limit that the missing forms could not still meet."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem = problem
        self._shuffled = random.permutation(problem.columns.width)  # so that linking blocks lie within each other
        self._working = WorkingForms(problem)
        self._seen: set[bytes] = set()
        self._blocks: dict[int, Mask] = {}  # by the place of a limit in `Problem.shared`

    @property
    def forms(self) -> Forms:
        return self._working.forms

    @property
    def found(self) -> int:
        return self._working.overall.present

    def admit(self, panel: FormGroup, selections: Sequence[Places]) -> bool:
        """Give the forms of a panel these columns, if the limits allow all of them."""
        for member, (form, columns) in enumerate(zip(panel, selections, strict=True)):
            if not self._allows(form, columns):
                for earlier in panel[:member]:
                    self._working.put(earlier, None)
                return False
            self._working.put(form, columns)
        fingerprints = set(map(_fingerprint, selections))
        if fingerprints <= self._seen:
            for form in panel:
                self._working.put(form, None)
            return False
        self._seen |= fingerprints
        return True

    def wanted(self, panel: FormGroup) -> ColumnWeights:
        """The weights of a panel's columns, which fall with their use."""
        weights, is_pinned = zip(*map(self._wanted_by, panel), strict=True)
        return ColumnWeights(
            np.append([of_form[:-1] for of_form in weights], 0),
            np.append([of_form[:-1] for of_form in is_pinned], False),
        )

    def spread_windows(self, panel: FormGroup) -> list[BoundedRows]:
        """Rows that keep a panel's forms as close to the others as Spread rows ask. The first forms set the middle."""
        width = self._problem.columns.width
        rows = []
        for totals in self._working.spreads:
            lower, upper = totals.window()
            if math.isfinite(upper - lower):
                ends = (lower + upper) / 2 + totals.spread.upper * np.array([[-0.5], [0.5]])
                for member in np.flatnonzero(totals.covers[list(panel)]).tolist():
                    columns = np.arange(width) + member * width
                    entries = Entries(np.zeros(width, np.int64), columns, totals.spread.values[:width])
                    rows.append(BoundedRows.of(entries, ends[0], ends[1], len(panel) * width))
        return rows

    def _allows(self, form: int, columns: Places) -> bool:
        working = self._working
        for use, tally in working.uses:
            if use.covers[form]:
                if (tally.counts[columns] >= use.upper[columns]).any():
                    return False
                is_needed = tally.counts + tally.missing <= use.lower
                if is_needed[columns].sum() < is_needed.sum():
                    return False
        for shared, tally in working.commons:
            if shared.covers[form]:
                common = shared.units[columns[tally.counts[columns] == tally.present]].sum()
                if common < shared.limit.lower or (tally.missing == 1 and common > shared.limit.upper):
                    return False
        for totals in working.spreads:
            lower, upper = totals.window()
            if totals.covers[form] and not lower <= totals.spread.values[columns].sum() <= upper:
                return False
        return all(self._overlaps_well(shared, columns) for shared in working.overlaps if shared.covers[form])

    def _overlaps_well(self, shared: SharedUnits, columns: Places) -> bool:
        others = np.flatnonzero(shared.covers & self._working.is_present)
        if not len(others):
            return bool(shared.units[columns].sum() >= shared.limit.lower)
        units = columns.repeat(shared.units[columns].astype(np.int64))
        holders = self._working.holds[units, : others[-1] + 1].view(np.uint8)
        overlaps = holders.sum(axis=0, dtype=np.min_scalar_type(len(units)))[others]
        return bool(shared.limit.lower <= overlaps.min() and overlaps.max() <= shared.limit.upper)

    def _wanted_by(self, form: int) -> ColumnWeights:
        working = self._working
        is_pinned = np.zeros(len(working.holds), bool)
        share_left: Floats = 1 - working.overall.counts / self._problem.forms
        boost = np.ones(len(working.holds))
        for use, tally in working.uses:
            if use.covers[form]:
                share_left = np.minimum(share_left, (use.upper - tally.counts) / np.maximum(use.upper, 1))
                share_needed = np.maximum(use.lower - tally.counts, 0) / tally.missing
                boost = np.maximum(boost, 1 + _BOOST_WHEN_NEEDED * share_needed)
                is_pinned |= share_needed >= 1
        for place, shared in enumerate(self._problem.shared):
            if shared.covers[form] and shared.limit.lower > 0:
                is_pinned |= self._linking_block(place)
        return ColumnWeights(np.maximum(share_left, 0) ** _STEEPNESS * boost, is_pinned)

    def _linking_block(self, place: int) -> Mask:
        """Enough columns of the forms so far to meet a lower limit on what forms share, if all others hold them too."""
        shared = self._problem.shared[place]
        present = np.flatnonzero(shared.covers & self._working.is_present)
        block = np.zeros(len(shared.units), bool)
        if place not in self._blocks and len(present):
            is_common = self._working.holds[:, present].all(axis=1) & (shared.units > 0)
            columns = self._shuffled[is_common[self._shuffled]]
            block[columns[: shared.units[columns].cumsum().searchsorted(math.ceil(shared.limit.lower)) + 1]] = True
            self._blocks[place] = block
        return self._blocks.get(place, block)


def _fingerprint(columns: Places) -> bytes:
    return columns.astype(np.int32).tobytes()
