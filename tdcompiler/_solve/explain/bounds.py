"""The bounds of a blueprint that can give way, and changes to them.

The size of a change is counted in units: for a count, the items or stimuli by which it moves; for a share, the units
by which the old bound is then missed; for a Sum or a Mean, the miss in average contributions of one unit.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Bounded, Mean, Sum
from tdcompiler._blueprint.row_type import SHARING_TYPES, RowType
from tdcompiler._check.bounds import Bounds
from tdcompiler._check.row_types import ROW_TYPES, counts_all
from tdcompiler._forms.audit import audit_forms
from tdcompiler._lower.linear import Side

# Of two changes of the same size, one that keeps the test's length is the likelier to be wanted. So is, even more, one
# that keeps the limits on sharing.
_COST_OF_LENGTH = 1.001
_COST_OF_SHARING = 1.002
# A new bound that need not be an integer is a multiple of this.
_STEP = 1e-4


class Bound(NamedTuple):
    """The LB or the UB of a row. It holds for each of the row's groups and forms."""

    row: Constraint
    side: Side

    @property
    def needs(self) -> list[Bounded]:
        """The row's requirements in which this bound asks for something."""
        return [
            need for need in self.row.requirements if isinstance(need, Bounded) and _asks_something(need, self.side)
        ]

    @property
    def is_share(self) -> bool:
        lower_is_share, upper_is_share = self.row.shares
        return lower_is_share if self.side is Side.LB else upper_is_share

    @property
    def is_average(self) -> bool:
        return self.is_share or self.row.type == RowType.MEAN

    @property
    def is_integer(self) -> bool:
        """Whether it can only be missed by an integer."""
        if self.row.type != RowType.SUM:
            return not self.is_average
        [need] = self.row.requirements
        assert isinstance(need, Sum)
        return float(self.side.of(need)).is_integer() and bool((need.weights == np.rint(need.weights)).all())

    @property
    def unit(self) -> float:
        """The miss that counts as a change of size 1."""
        need = self.row.requirements[0]
        if not isinstance(need, Sum | Mean):
            return 1.0
        sizes = np.abs(need.weights - self.side.of(need) if isinstance(need, Mean) else need.weights)
        return float(sizes[sizes > 0].mean()) if sizes.any() else 1.0

    @property
    def cost(self) -> float:
        """The size of a miss of 1, with a little more for the bounds that should rather stay."""
        if self.row.type in SHARING_TYPES:
            return _COST_OF_SHARING
        return _COST_OF_LENGTH if is_length(self.row) else 1 / self.unit


# How far some bounds move outward, in the terms of their cells: 0.05 takes a share from 25% to 20%.
Moves = dict[Bound, float]


class Change(NamedTuple):
    """The moves that let some forms pass."""

    moves: Moves
    misses: dict[Bound, float]  # the largest miss of each old bound; that of an average is times the number of units

    @property
    def size(self) -> float:
        return sum(miss / bound.unit for bound, miss in self.misses.items())

    @property
    def cost(self) -> float:
        return sum(miss * bound.cost for bound, miss in self.misses.items())


def is_length(row: Constraint) -> bool:
    return row.type == RowType.NUMBER and row.record is not None and counts_all(row.tree)


def has_bounds(row: Constraint) -> bool:
    return ROW_TYPES[row.type].bounds not in (Bounds.NONE, Bounds.POSITIONS)


def bounds_of(rows: Sequence[Constraint]) -> list[Bound]:
    """Those that ask for something."""
    bounds = (Bound(row, side) for row in rows if has_bounds(row) for side in Side)
    return [bound for bound in bounds if bound.needs]


def _asks_something(need: Bounded, side: Side) -> bool:
    if side is Side.LB and not isinstance(need, Sum | Mean):
        return need.lower > 0
    return math.isfinite(side.of(need))


def moved(blueprint: Blueprint, moves: Moves) -> Blueprint:
    """The blueprint with these moves made. The other rows are the same objects as before."""
    changed = {bound.row for bound in moves}
    return blueprint.keeping(_moved_row(row, moves) if row in changed else row for row in blueprint.constraints)


def _moved_row(row: Constraint, moves: Moves) -> Constraint:
    def new_bounds(bounded: Constraint | Bounded) -> tuple[float, ...]:
        return tuple(moved_value(bounded, side, moves.get(Bound(row, side), 0.0)) for side in Side)

    needs = []
    for need in row.requirements:
        assert isinstance(need, Bounded)
        lower, upper = new_bounds(need)
        needs.append(attrs.evolve(need, lower=lower, upper=upper))
    lower, upper = new_bounds(row)
    return attrs.evolve(row, lower=lower, upper=upper, requirements=needs)


def moved_value(bounded: Constraint | Bounded, side: Side, move: float) -> float:
    """A bound after a move, without the noise of floating point: 0.3 less 0.1 is 0.2."""
    value = float(side.of(bounded) + side * move)
    return round(value, 9) + 0 if move else value


def change_for(blueprint: Blueprint, plan: Plan, forms: Sequence[list[int]]) -> Change | None:
    """The least moves that let these forms pass, rounded outward. None if the forms break something without bounds."""
    audit = audit_forms(blueprint, plan, None, forms, ordered=False)
    change = Change({}, {})
    for measure in audit.misses:
        if not isinstance(measure.need, Bounded):
            return None
        assert measure.value is not None
        _widen(change, measure.row, measure.need, measure.value, measure.miss)
    for sharing in audit.sharing:
        row = sharing.limit.source
        if not sharing.breaches:
            continue
        if row is None:
            return None
        [need] = row.requirements
        assert isinstance(need, Bounded)
        for value in (sharing.least, sharing.most):
            if value is not None and not need.lower <= value <= need.upper:
                _widen(change, row, need, value, max(need.lower - value, value - need.upper))
    return change


def _widen(change: Change, row: Constraint, need: Bounded, value: float, miss: float) -> None:
    side = Side.LB if value < need.lower else Side.UB
    bound = Bound(row, side)
    if not bound.is_integer:
        value = side * math.ceil(side * value / _STEP - 1e-6) * _STEP
    change.moves[bound] = max(change.moves.get(bound, 0.0), side * (value - side.of(need)))
    change.misses[bound] = max(change.misses.get(bound, 0.0), miss)
