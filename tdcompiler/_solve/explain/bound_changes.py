"""A change of bounds, as the user is told of it."""

from collections.abc import Iterator

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._diagnostics.remedy import BoundChange as BoundChange
from tdcompiler._diagnostics.remedy import changes_in_words
from tdcompiler._solve.explain.bounds import Bound, Moves, moved_value


def bound_changes(blueprint: Blueprint, moves: Moves) -> list[BoundChange]:
    return [_change(blueprint, bound, moves[bound]) for bound in _in_row_order(blueprint, moves)]


def moves_in_words(blueprint: Blueprint, moves: Moves) -> Iterator[str]:
    return changes_in_words(bound_changes(blueprint, moves))


def _change(blueprint: Blueprint, bound: Bound, move: float) -> BoundChange:
    row, side = bound
    if row.record is None:
        return BoundChange(constraint=row.id, field=side.name, old=None, new=float(side * move))
    return blueprint.bound_change(row, side.name, moved_value(bound.needs[0], side, move))


def _in_row_order(blueprint: Blueprint, moves: Moves) -> list[Bound]:
    place_of = {row: place for place, row in enumerate(blueprint.constraints)}
    return sorted(moves, key=lambda bound: (place_of[bound.row], bound.side))
