"""The change of bounds that some forms need, and that change as the user is told of it."""

import math
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Bounded, Position
from tdcompiler._diagnostics.remedy import BoundChange
from tdcompiler._forms.audit import audit_forms
from tdcompiler._forms.positions import allowed_positions, among, observe, positions_of
from tdcompiler._lower.linear import Side
from tdcompiler._solve.explain.bounds import Bound, Moves, moved_value

# A new bound that need not be an integer is a multiple of this. So is what is added to a formula.
_STEP = 1e-4


@attrs.frozen
class Change:
    """The moves that let some forms pass."""

    moves: Moves = attrs.Factory(dict)
    # The largest miss of each old bound. That of an average is times its divisor.
    misses: dict[Bound, float] = attrs.Factory(dict)

    @property
    def size(self) -> float:
        return sum(miss / bound.unit for bound, miss in self.misses.items())

    @property
    def cost(self) -> float:
        return sum(miss * bound.cost for bound, miss in self.misses.items())

    def allow(self, bound: Bound, move: float, miss: float) -> None:
        self.moves[bound] = max(self.moves.get(bound, 0.0), move)
        self.misses[bound] = max(self.misses.get(bound, 0.0), miss)


def change_for(blueprint: Blueprint, plan: Plan, forms: Sequence[list[int]]) -> Change | None:
    """The least moves that let these forms pass, rounded outward. None if the forms break something without bounds.

    The blueprint has only hard rows. Forms with position rows must be as presented.
    """
    audit = audit_forms(blueprint, plan, None, forms, ordered=False)
    change = Change()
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
    for spread in audit.spreads:
        if spread.miss:
            _widen(change, spread.row, spread.need, spread.value, spread.miss)
    if blueprint.position_parts:
        for kind, items in zip(plan.kind_of, forms, strict=True):
            for bound, miss in _missed_positions(blueprint.for_kind(kind), items):
                change.allow(bound, miss, miss)
    return change


def _widen(change: Change, row: Constraint, need: Bounded, value: float, miss: float) -> None:
    side = Side.LB if value < need.lower else Side.UB
    bound = Bound(row, side)
    move = side * (value - side.of(need))
    if bound in change.moves and move <= change.moves[bound]:
        move = 0.0  # whether it is an integer takes a look at the whole bank
    elif not bound.is_integer and any(row.formulas):
        move = _rounded_up(move)
    elif not bound.is_integer:
        move = _rounded_up(side * value) - side * side.of(need)
    change.allow(bound, move, miss)


def _rounded_up(value: float) -> float:
    return math.ceil(value / _STEP - 1e-6) * _STEP


def _missed_positions(blueprint: Blueprint, items: list[int]) -> Iterator[tuple[Bound, int]]:
    """Each bound of a position row that a form misses, and by how much. The blueprint is that of its kind."""
    position_of = positions_of(items)
    for row, need in blueprint.position_parts:
        ends = allowed_positions(need, len(items)) if isinstance(need, Position) else (need.lower, need.upper)
        for observation in observe(need, among(need, position_of), position_of):
            for side, end in zip(Side, ends, strict=True):
                miss = side * (observation.value - end)
                if observation.margin < 0 < miss:
                    yield Bound(row, side), math.ceil(miss - 1e-9)


def bound_changes(blueprint: Blueprint, moves: Moves) -> list[BoundChange]:
    """In the order of the rows."""
    place_of = {row: place for place, row in enumerate(blueprint.constraints)}
    in_row_order = sorted(moves, key=lambda bound: (place_of[bound.row], bound.side))
    return [_bound_change(blueprint, bound, moves[bound]) for bound in in_row_order]


def _bound_change(blueprint: Blueprint, bound: Bound, move: float) -> BoundChange:
    row, side = bound
    if row.record is None:
        return BoundChange(constraint=row.id, field=side.name, old=None, new=float(side * move))
    # A count's requirement has its bounds rounded inward. A formula gives each requirement bounds of its own.
    is_formula = row.formulas[side is Side.UB]
    return blueprint.bound_change(row, side.name, moved_value(bound, row if is_formula else bound.needs[0], move))
