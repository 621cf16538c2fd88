"""Everything that one form must obey while the other forms stand still, as one list of rows."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._lower.programme import ColumnLimit
from tdcompiler._solve.search.limits import SharedUnits
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.rows import Rows
from tdcompiler._solve.search.swaps.coefficients import RowCoefficients
from tdcompiler._solve.search.swaps.spread_totals import SpreadTotals
from tdcompiler._solve.search.swaps.working_forms import UseCounts, WorkingForms

# Pricing moves needs no more precision than this, and is twice as fast with it.
Float32s = NDArray[np.float32]
Cause = Constraint | ColumnLimit


class RepairGoal(NamedTuple):
    """What the forms are to reach, besides the hard rows."""

    threshold: float = math.inf  # the most that a term may cost
    minds_soft_rows: bool = False
    reduced_costs: dict[int, Floats] | None = None  # for each kind: how unpromising each column is, in typical columns

    def minded_rows(self, rows: Rows) -> Mask:
        """The hard rows, and those that the goal adds."""
        is_minded: Mask = rows.is_hard.copy()
        if math.isfinite(self.threshold):
            is_minded |= rows.is_term
        if self.minds_soft_rows:
            is_minded |= rows.price > 0
        return is_minded


class RowProperties(NamedTuple):
    """The bounds, weight and price of each row."""

    lower: Floats
    upper: Floats
    reach: Floats  # the most that one exchange can change its total
    weight: Floats  # of missing it by 1, at first
    price: Floats  # 0 unless it is soft
    is_shared: Mask  # whether another form could mend it as well


class RowSource(Protocol):
    """Some of a form's rows, which it numbers from 0."""

    properties: RowProperties

    def totals(self, columns: Places) -> Floats:
        """Each row's total over these columns."""

    def block(self, columns: Places, rows: Places) -> Float32s:
        """The coefficients, with a line for each of these rows."""

    def weighted_sum(self, rows: Places, weights: Floats) -> Floats:
        """For each column, the sum of its coefficients in these rows, each times the row's weight."""

    def blame(self, row: int) -> tuple[Cause | None, FormGroup]:
        """What a row comes from, and the forms that could mend it."""


class FormRows:
    """The rows of all sources, numbered in turn. The form must have been removed from the working forms."""

    def __init__(
        self,
        problem: Problem,
        table: RowCoefficients,
        working: WorkingForms,
        form: int,
        goal: RepairGoal,
        urgency: float,
        further: Sequence[RowSource] = (),
    ) -> None:
        """`urgency` multiplies the weights of the rows that other forms have a part in."""
        self._parts: list[RowSource] = [_OwnRows(problem, table, working, form, goal)]
        self._parts += [_OverlapRows(shared, working, form) for shared in working.overlaps if shared.covers[form]]
        self._parts += [_common_row(shared, tally) for shared, tally in working.commons if shared.covers[form]]
        self._parts += [_spread_row(totals) for totals in working.spreads if totals.covers[form]]
        self._parts += _joint_rows(problem, working, form)
        self._parts += further
        self._starts = np.cumsum([0, *(len(part.properties.lower) for part in self._parts)])
        properties = _joined([part.properties for part in self._parts])
        self.properties = properties._replace(
            weight=np.where(properties.is_shared, urgency * properties.weight, properties.weight)
        )

    def totals(self, columns: Places) -> Floats:
        return np.concatenate([part.totals(columns) for part in self._parts])

    def block(self, columns: Places, rows: Places) -> Float32s:
        blocks = [part.block(columns, rows[span] - start) for part, span, start in self._split(rows)]
        return np.concatenate(blocks)

    def weighted_sum(self, rows: Places, weights: Floats) -> Floats:
        first, *others = (
            part.weighted_sum(rows[span] - start, weights[span]) for part, span, start in self._split(rows)
        )
        return sum(others, first)

    def blame(self, row: int) -> tuple[Cause | None, FormGroup]:
        place = int(self._starts.searchsorted(row, side="right")) - 1
        return self._parts[place].blame(row - int(self._starts[place]))

    def _split(self, rows: Places) -> Iterator[tuple[RowSource, slice, int]]:
        """For each part that has some of these ascending rows, and for the first: where they are, and its start."""
        cuts = rows.searchsorted(self._starts).tolist()
        for place, part in enumerate(self._parts):
            if place == 0 or cuts[place] < cuts[place + 1]:
                yield part, slice(cuts[place], cuts[place + 1]), self._starts[place]


class _OwnRows:
    """The blueprint's rows and the objective's terms. On a path, the bounds are what the other forms leave."""

    def __init__(
        self, problem: Problem, table: RowCoefficients, working: WorkingForms, form: int, goal: RepairGoal
    ) -> None:
        rows = problem.rows
        self._table = table
        self._written = rows.written
        self._groups: list[FormGroup] = []
        set_rows = [np.empty(0, np.int64)]
        taken = [np.empty(0)]  # what the other forms on a path have of each row
        for row_set, group in problem.groups_of[form]:
            partners = [columns for other in group if (columns := working.forms[other]) is not None]
            if len(partners) == len(group) - 1:
                self._groups.append(group)
                set_rows.append(row_set.rows)
                taken.append(_totals_of(table, partners, row_set.rows))
        numbers = np.concatenate(set_rows)
        group_of = np.repeat(np.arange(len(self._groups)), [len(some) for some in set_rows[1:]])

        kept = goal.minded_rows(rows)[numbers]
        self._numbers = numbers[kept]
        self._group_of = group_of[kept]
        offset = np.concatenate(taken)[kept]
        leeway = np.where(rows.is_term, goal.threshold, rows.rounding)[self._numbers]
        is_path = np.array([len(group) > 1 for group in self._groups], bool)
        self.properties = RowProperties(
            lower=rows.lower[self._numbers] - offset - leeway,
            upper=rows.upper[self._numbers] - offset + leeway,
            reach=rows.reach[self._numbers],
            weight=table.weights[self._numbers],
            price=rows.price[self._numbers],
            is_shared=is_path[self._group_of],
        )

    def totals(self, columns: Places) -> Floats:
        totals: Floats = self._table.totals(columns)[self._numbers]
        return totals

    def block(self, columns: Places, rows: Places) -> Float32s:
        return self._table.block(columns, self._numbers[rows])

    def weighted_sum(self, rows: Places, weights: Floats) -> Floats:
        return self._table.weighted_sum(self._numbers[rows], weights)

    def blame(self, row: int) -> tuple[Cause | None, FormGroup]:
        sources = self._written[self._numbers[row]].sources
        return next(iter(sources), None), self._groups[self._group_of[row]]


class _OverlapRows:
    """A row for each other form, which counts the units that the two share."""

    def __init__(self, shared: SharedUnits, working: WorkingForms, form: int) -> None:
        self._shared = shared
        self._units = shared.units.astype(np.float32)
        self._holds = working.holds
        self._others = np.flatnonzero(shared.covers & working.is_present)
        self._forms = working.forms
        self.properties = _shared_properties(shared.units, len(self._others), shared.limit.lower, shared.limit.upper)

    def totals(self, columns: Places) -> Floats:
        totals: Floats = (self._units[columns] @ self._holds[columns])[self._others].astype(np.float64)
        return totals

    def block(self, columns: Places, rows: Places) -> Float32s:
        block: Float32s = self._holds[columns][:, self._others[rows]].T * self._units[columns]
        return block

    def weighted_sum(self, rows: Places, weights: Floats) -> Floats:
        total = np.zeros(len(self._units))
        for other, weight in zip(self._others[rows].tolist(), weights.tolist(), strict=True):
            total[self._forms[other]] += weight
        return total * self._shared.units

    def blame(self, row: int) -> tuple[Cause | None, FormGroup]:
        return self._shared.limit, (int(self._others[row]),)


class _SingleRow:
    """One row over all columns, which several forms have a part in."""

    def __init__(self, units: Floats, lower: float, upper: float, cause: Cause | None, forms: FormGroup) -> None:
        self._units = units
        self._cause = cause
        self._forms = forms
        self.properties = _shared_properties(units, 1, lower, upper)

    def totals(self, columns: Places) -> Floats:
        totals: Floats = self._units[columns].sum(keepdims=True)
        return totals

    def block(self, columns: Places, rows: Places) -> Float32s:
        block: Float32s = self._units[None, columns].astype(np.float32)
        return block

    def weighted_sum(self, rows: Places, weights: Floats) -> Floats:
        total: Floats = self._units * weights[0]
        return total

    def blame(self, row: int) -> tuple[Cause | None, FormGroup]:
        return self._cause, self._forms


def _common_row(shared: SharedUnits, others: UseCounts) -> RowSource:
    """The row that counts the units which all the other forms hold. Missing forms could still lower that count."""
    limit = shared.limit
    upper = limit.upper if others.missing == 1 else math.inf
    return _SingleRow(shared.units * (others.counts == others.present), limit.lower, upper, limit, limit.forms)


def _spread_row(others: SpreadTotals) -> RowSource:
    """The row that keeps the form's total near those of the others. A miss weighs 1 for each average value."""
    spread = others.spread
    sizes = np.abs(spread.values)
    unit = sizes[sizes > 0].mean() if sizes.any() else 1.0
    lower, upper = others.window()
    return _SingleRow(spread.values / unit, lower / unit, upper / unit, spread.source, spread.forms)


def _joint_rows(problem: Problem, working: WorkingForms, form: int) -> list[RowSource]:
    """The form's part of the problem's joint row, if there is one."""
    if problem.joint_row is None:
        return []
    room = problem.joint_row.room_for([form], working.forms)
    return [_SingleRow(problem.joint_row.coefficients[form], -math.inf, room, None, tuple(range(problem.forms)))]


def _totals_of(table: RowCoefficients, forms: list[Places], rows: Places) -> Floats:
    if not forms:
        return np.zeros(len(rows))
    return table.totals(np.concatenate(forms)).take(rows)


def _shared_properties(units: Floats, count: int, lower: float, upper: float) -> RowProperties:
    return RowProperties(
        lower=np.full(count, lower, np.float64),
        upper=np.full(count, upper, np.float64),
        reach=np.full(count, np.ptp(units)),
        weight=np.ones(count),
        price=np.zeros(count),
        is_shared=np.ones(count, bool),
    )


def _joined(properties: list[RowProperties]) -> RowProperties:
    if len(properties) == 1:
        return properties[0]
    return RowProperties(*map(np.concatenate, zip(*properties, strict=True)))
