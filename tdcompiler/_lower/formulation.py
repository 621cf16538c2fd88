"""A programme as a model for our own solvers, in which each form is single, aggregated with others, fixed or absent.

The joint model of an export is the case in which every form is single. It has the same rows and the same
`SharingRows`, and `joint.py` only adds their names.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import Overlap
from tdcompiler._lower.aggregates import AggregatedForms, FormVariables
from tdcompiler._lower.builder import MatrixBuilder
from tdcompiler._lower.linear import Side
from tdcompiler._lower.programme import ColumnLimit
from tdcompiler._lower.row_matrix import RowMatrix
from tdcompiler._lower.sharing import SharingRows
from tdcompiler._lower.sparse import Entries
from tdcompiler._lower.spreads import SpreadLimit, add_spread


class PlacedRows(NamedTuple):
    """Rows of a `RowMatrix` over the variables of a model. Each is the sum of the row over some groups of forms."""

    rows: Places  # their indexes in the matrix
    entries: Entries  # whose lines count from 0 among these rows
    lower: Floats
    upper: Floats
    groups: int  # how many groups are summed
    aggregates: tuple[int, ...]  # the aggregate of each form of such a group, unless that form is fixed


class Formulation:
    """The variables of some aggregated forms, and the ways to put a programme's rows and limits on them."""

    def __init__(
        self,
        width: int,
        aggregates: Sequence[AggregatedForms],
        fixed: Mapping[int, Places],
        *,
        has_copies: bool = False,
    ) -> None:
        """`fixed` has the columns of the fixed forms. With `has_copies`, a form may hold a column many times."""
        self.builder = MatrixBuilder()
        self.aggregates: list[FormVariables] = []
        for aggregate in aggregates:
            forms, candidates, is_integer = aggregate.forms, aggregate.candidates, aggregate.is_integer
            first = self.builder.variable_count
            self.builder.add_variables(len(candidates), math.inf if has_copies else len(forms), integer=is_integer)
            self.aggregates.append(FormVariables(forms, candidates, is_integer, first=first, width=width))
        self.fixed = fixed
        self.sharing = SharingRows(self.builder, self.aggregates, fixed)
        self._aggregate_of = {form: place for place, aggregate in enumerate(aggregates) for form in aggregate.forms}

    def place(self, matrix: RowMatrix, wanted: Mask | None = None) -> Iterator[PlacedRows]:
        """The wanted rows for each group that has variables. A path through an absent form has no rows."""
        entries_of = [matrix.by_column.take(aggregate.candidates) for aggregate in self.aggregates]
        for all_rows, groups in matrix.sets:
            rows = all_rows if wanted is None else all_rows[wanted[all_rows]]
            if not len(rows):
                continue
            line_of = np.full(len(matrix.lower), -1)
            line_of[rows] = np.arange(len(rows))
            for (places, fixed), count in self._alike_groups(groups).items():
                parts = []
                for place in places:
                    aggregate = self.aggregates[place]
                    entries = entries_of[place]
                    candidates, their_rows, values = entries.where(line_of[entries.places] >= 0)
                    weight = count / len(aggregate.forms)
                    parts.append(Entries(line_of[their_rows], aggregate.first + candidates, values * weight))
                lower, upper = self._bounds_beside(fixed, matrix, rows)
                yield PlacedRows(rows, Entries.joined(parts), lower * count, upper * count, count, places)

    def add_rows(self, placed: PlacedRows) -> Places:
        """Add the rows as they stand, and return their indexes in the model."""
        added = self.builder.add_rows(len(placed.rows), placed.lower, placed.upper)
        lines, variables, values = placed.entries
        self.builder.add_entries(added[lines], variables, values)
        return added

    def add_slack(self, rows: Places, side: Side, slack: Places, weight: float = 1.0) -> None:
        """Let rows of the model miss their bound on one side, by `weight` times a variable each or one for all."""
        self.builder.add_entries(rows, slack, -side * weight)

    def add_limits(
        self, limits: Sequence[ColumnLimit], hard: Sequence[ColumnLimit], *, averages_overlap: bool = True
    ) -> None:
        """`hard` has the limits that will get no slack. `averages_overlap` makes the model many times larger."""
        for limit in limits:
            self.sharing.add(limit)
        for limit in limits:
            if averages_overlap and limit.shape is Overlap:
                self.sharing.add_average_overlap(limit, hard)

    def add_spread(self, spread: SpreadLimit) -> Places:
        """Gives the rows whose upper bound is that of the spread."""
        return add_spread(self.builder, spread, self.aggregates, self.fixed)

    def _alike_groups(self, groups: Sequence[FormGroup]) -> Counter[tuple[tuple[int, ...], FormGroup]]:
        """Count the groups that consist of the same aggregates and the same fixed forms."""
        counts: Counter[tuple[tuple[int, ...], FormGroup]] = Counter()
        for group in groups:
            places = tuple(self._aggregate_of[form] for form in group if form in self._aggregate_of)
            if places:
                others = tuple(form for form in group if form not in self._aggregate_of)
                if all(form in self.fixed for form in others):
                    counts[places, others] += 1
        return counts

    def _bounds_beside(self, fixed: FormGroup, matrix: RowMatrix, rows: Places) -> tuple[Floats, Floats]:
        """The bounds that these fixed forms leave to the others on their path."""
        taken = np.zeros(len(rows))
        for form in fixed:
            taken += matrix.by_column.total(self.fixed[form])[rows]
        rounding = matrix.rounding[rows] * (taken != np.rint(taken))
        return matrix.lower[rows] - taken - rounding, matrix.upper[rows] - taken + rounding
