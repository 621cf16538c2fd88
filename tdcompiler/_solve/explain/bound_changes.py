"""A change of bounds, as the user is told of it."""

from collections.abc import Iterator

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, bound_text
from tdcompiler._diagnostics.wording import clip
from tdcompiler._solve.explain.bounds import Bound, Moves, Side, moved_value


@attrs.frozen(kw_only=True)
class BoundChange:
    """One bound that had to give way for the nearest forms.

    Attributes:
        constraint: The row's ID.
        field: "LB" or "UB".
        old: The bound in the blueprint. A share is a fraction: 25% is 0.25. None for the bounds in the stimulus table.
        new: The bound that the forms meet. For the stimulus table, what is added to each of its bounds.

    Example:
        >>> rows = [{"CONSTRAINT_ID": "L", "TYPE": "Number", "WHAT": "Item", "CONDITION": "", "LB": 3, "UB": 3}]
        >>> tdcompiler.assemble(rows, [{"ID": "A"}, {"ID": "B"}], nearest=True).bound_changes
        [BoundChange(constraint='L', field='LB', old=3.0, new=2.0)]
    """

    constraint: str
    field: str
    old: float | None
    new: float


def bound_changes(blueprint: Blueprint, moves: Moves) -> list[BoundChange]:
    return [_change(bound, moves[bound]) for bound in _in_row_order(blueprint, moves)]


def moves_in_words(blueprint: Blueprint, moves: Moves) -> Iterator[str]:
    for bound in _in_row_order(blueprint, moves):
        change = _change(bound, moves[bound])
        verb = "lower" if bound.side is Side.LB else "raise"
        if change.old is None:
            yield f"{verb} {change.field} in the stimulus table by {bound_text(moves[bound])}"
        else:
            old = bound_text(change.old, bound.is_share)
            new = bound_text(change.new, bound.is_share)
            yield f"{verb} the {change.field} of {clip(change.constraint, 25)} from {old} to {new}"


def _change(bound: Bound, move: float) -> BoundChange:
    row, side = bound
    if row.record is None:
        return BoundChange(constraint=row.id, field=side.name, old=None, new=float(side * move))
    new = moved_value(bound.needs[0], side, move)
    return BoundChange(constraint=row.id, field=side.name, old=float(side.of(row)), new=new)


def _in_row_order(blueprint: Blueprint, moves: Moves) -> list[Bound]:
    place_of = {row: place for place, row in enumerate(blueprint.constraints)}
    return sorted(moves, key=lambda bound: (place_of[bound.row], bound.side))
