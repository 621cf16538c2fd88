"""The forms as they stand during local search, where they may break rows and limits."""

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._blueprint.requirements import Common, Overlap
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.swaps.spread_totals import SpreadTotals


class UseCounts:
    """The number of forms that hold each column, among the forms that a limit covers."""

    def __init__(self, covers: Mask, width: int) -> None:
        self.covers = covers
        self.counts: Floats = np.zeros(width + 1)
        self.present = 0
        self.missing = int(covers.sum())

    def count(self, form: int, columns: Places, sign: int) -> None:
        """Count a form in, with a sign of 1, or out, with -1."""
        if self.covers[form]:
            self.counts[columns] += sign
            self.present += sign
            self.missing -= sign


class WorkingForms:
    """The current forms, with what they share. It takes one byte for each column and form."""

    def __init__(self, problem: Problem) -> None:
        width = problem.columns.width
        self.forms: Forms = [None] * problem.forms
        self.is_present = np.zeros(problem.forms, bool)
        self.holds = np.zeros((width + 1, problem.forms), bool)
        self.overall = UseCounts(np.ones(problem.forms, bool), width)
        self.uses = [(use, UseCounts(use.covers, width)) for use in problem.uses]
        self.overlaps = [shared for shared in problem.shared if shared.limit.shape is Overlap]
        self.commons = [
            (shared, UseCounts(shared.covers, width)) for shared in problem.shared if shared.limit.shape is Common
        ]
        self.spreads = [SpreadTotals(spread, problem.forms) for spread in problem.spreads]
        self._tallies = [self.overall, *(tally for _, tally in [*self.uses, *self.commons])]

    def put(self, form: int, columns: Places | None) -> None:
        """Replace a form, or with None remove it."""
        old = self.forms[form]
        if old is not None:
            self.holds[old, form] = False
            for tally in self._tallies:
                tally.count(form, old, -1)
        if columns is not None:
            self.holds[columns, form] = True
            for tally in self._tallies:
                tally.count(form, columns, 1)
        for totals in self.spreads:
            totals.put(form, columns)
        self.forms[form] = columns
        self.is_present[form] = columns is not None

    def load(self, forms: Forms) -> None:
        """Replace all the forms."""
        for form, columns in enumerate(forms):
            if columns is not self.forms[form]:
                self.put(form, columns)
