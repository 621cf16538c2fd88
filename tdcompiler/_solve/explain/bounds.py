"""The bounds of a blueprint that can give way, and changes to them.

The size of a change is counted in units: for a count, the items or stimuli by which it moves; for a share, the units
by which the old bound is then missed; for a total or a mean, the miss in average contributions of one unit; for a
position row, the positions by which it moves.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.requirements import (
    Bounded,
    Distance,
    Mean,
    Position,
    Positional,
    Run,
    Share,
    Shift,
    Spread,
    Sum,
    SumWithStimuli,
    WeightedShare,
)
from tdcompiler._blueprint.row_type import POSITION_TYPES, SHARING_TYPES, RowType
from tdcompiler._check.bounds import Bounds
from tdcompiler._check.row_types import ROW_TYPES, counts_all
from tdcompiler._lower.linear import Side
from tdcompiler._parse.nodes import Restricted

# Of two changes of the same size, one that keeps the test's length is the likelier to be wanted. So is, even more, one
# that keeps the limits on sharing.
_COST_OF_LENGTH = 1.001
_COST_OF_SHARING = 1.002

MovableRequirement = Bounded | Positional


class Bound(NamedTuple):
    """The LB or the UB of a row. It holds for each of the row's groups and forms."""

    row: Constraint
    side: Side

    @property
    def needs(self) -> list[MovableRequirement]:
        """The row's requirements in which this bound asks for something."""
        needs = self.row.requirements
        return [need for need in needs if isinstance(need, MovableRequirement) and _asks_something(need, self.side)]

    @property
    def is_positional(self) -> bool:
        return self.row.type in POSITION_TYPES

    @property
    def is_share(self) -> bool:
        """Whether it bounds the share that some units have in the number of all."""
        return isinstance(self.needs[0], Share)

    @property
    def is_average(self) -> bool:
        """Whether it bounds a total that is divided by another."""
        return isinstance(self.needs[0], Share | Mean | WeightedShare)

    @property
    def is_integer(self) -> bool:
        """Whether it can only be missed by an integer."""
        if self.is_average:
            return False
        totals = [need for need in self.needs if isinstance(need, Sum | SumWithStimuli | Spread)]
        numbers = (np.append(_contributions(need, self.side), self.side.of(need)) for need in totals)
        return all((values == np.rint(values)).all() for values in numbers)

    @property
    def unit(self) -> float:
        """The miss that counts as a change of size 1."""
        sizes = np.abs(np.concatenate([_contributions(need, self.side) for need in self.needs]))
        return float(sizes[sizes > 0].mean()) if sizes.any() else 1.0

    @property
    def cost(self) -> float:
        """The size of a miss of 1, with a little more for the bounds that should rather stay."""
        if self.row.type in SHARING_TYPES:
            return _COST_OF_SHARING
        return _COST_OF_LENGTH if is_length(self.row) else 1 / self.unit


# How far some bounds move outward, in the terms of their cells: 0.05 takes a share from 25% to 20%.
Moves = dict[Bound, float]


def is_length(row: Constraint) -> bool:
    return row.type == RowType.NUMBER and row.record is not None and counts_all(row.tree)


def condition_of(row: Constraint) -> str:
    """The text of a row's condition, without the VALUE that a Share row has before it."""
    return str(row.tree.condition) if type(row.tree) is Restricted else row.text


def has_bounds(row: Constraint) -> bool:
    return ROW_TYPES[row.type].bounds is not Bounds.NONE


def bounds_of(rows: Sequence[Constraint]) -> list[Bound]:
    """The bounds of these rows that ask for something."""
    bounds = (Bound(row, side) for row in rows if has_bounds(row) for side in Side)
    return [bound for bound in bounds if bound.needs]


def _asks_something(need: MovableRequirement, side: Side) -> bool:
    bound = side.of(need)
    if math.isinf(bound):
        return False
    if isinstance(need, Position):
        return bound != _outermost_position(side)
    if side is Side.UB or isinstance(need, Sum | SumWithStimuli | Mean | Shift):
        return True
    return bound > (1 if isinstance(need, Run | Distance) else 0)


def _outermost_position(side: Side) -> int:
    return 1 if side is Side.LB else -1


def _contributions(need: MovableRequirement, side: Side) -> Floats:
    """What each unit adds to the miss of a total or a mean. Other shapes have none."""
    match need:
        case Sum() | Spread():
            return need.weights
        case SumWithStimuli():
            return np.append(need.weights, need.stimulus_weights)
        case Mean():
            return need.weights - side.of(need)
        case WeightedShare():
            return need.base_weights
    return np.empty(0)


def moved(blueprint: Blueprint, moves: Moves) -> Blueprint:
    """The blueprint with these moves made. The other rows are the same objects as before."""
    changed = {bound.row for bound in moves}
    return blueprint.keeping(_moved_row(row, moves) if row in changed else row for row in blueprint.constraints)


def _moved_row(row: Constraint, moves: Moves) -> Constraint:
    def new_bounds(bounded: Constraint | MovableRequirement) -> tuple[float, ...]:
        return tuple(moved_value(Bound(row, side), bounded, moves.get(Bound(row, side), 0.0)) for side in Side)

    needs = []
    for need in row.requirements:
        assert isinstance(need, MovableRequirement)
        lower, upper = new_bounds(need)
        needs.append(attrs.evolve(need, lower=lower, upper=upper))
    lower, upper = new_bounds(row)
    return attrs.evolve(row, lower=lower, upper=upper, requirements=needs)


def moved_value(bound: Bound, bounded: Constraint | MovableRequirement, move: float) -> float:
    """What a move makes of the bound in a row or a requirement.

    It has no noise of floating point: 0.3 less 0.1 is 0.2. A position stops at the end of the form.
    """
    row, side = bound
    old = side.of(bounded)
    if not move:
        return float(old)
    new = round(old + side * move, 9) + 0.0
    if row.type == RowType.POSITION and old * new <= 0:
        return float(_outermost_position(side))
    return float(new)
