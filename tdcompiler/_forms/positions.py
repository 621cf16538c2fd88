"""Measures the order of a form against the position rows. It shares nothing with the code that finds an order."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, assert_never

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, integer_bounds
from tdcompiler._blueprint.requirements import Distance, Position, Positional, Run, Shift


class Observation(NamedTuple):
    """One figure that a position row bounds: a position, a shift, the length of a run, or a distance."""

    items: Sequence[int]  # as presented
    value: float
    margin: float  # by how many positions it is within its bounds; negative where it is outside them


def positions_of(items: Sequence[int]) -> dict[int, int]:
    return {item: position for position, item in enumerate(items, 1)}


def observe(need: Positional, items: Sequence[int], position_of: Mapping[int, int]) -> Iterator[Observation]:
    """`items` are those of the requirement that a form has, as presented. `position_of` is of the whole form."""
    match need:
        case Position():
            first, last = allowed_positions(need, len(position_of))
            for item in items:
                yield Observation([item], position_of[item], margin(position_of[item], first, last))
        case Shift():
            for item, value in zip(items, need.values[need.units.searchsorted(items)].tolist(), strict=True):
                first, last = integer_bounds(value + need.lower, value + need.upper)
                yield Observation([item], position_of[item] - value, margin(position_of[item], first, last))
        case Run():
            # Along a run, an item's position and its number among the group's items rise together.
            for _, numbered in itertools.groupby(enumerate(items), lambda pair: position_of[pair[1]] - pair[0]):
                run = [item for _, item in numbered]
                yield Observation(run, len(run), need.upper - len(run))
        case Distance():
            for pair in itertools.pairwise(items):
                distance = position_of[pair[1]] - position_of[pair[0]]
                if need.lower > 1:
                    yield Observation(pair, distance, distance - need.lower)
            if len(items) > 1 and need.upper < math.inf:
                distance = position_of[items[-1]] - position_of[items[0]]
                yield Observation([items[0], items[-1]], distance, need.upper - distance)
        case _:
            assert_never(need)


def position_faults(blueprint: Blueprint, items: Sequence[int]) -> list[tuple[Constraint, Observation]]:
    """All that breaks a position row, in a form with its items in this order. The blueprint is that of its kind."""
    position_of = positions_of(items)
    return [
        (row, observation)
        for row, need in blueprint.position_parts
        for observation in observe(need, among(need, position_of), position_of)
        if observation.margin < 0
    ]


def among(need: Positional, position_of: Mapping[int, int]) -> list[int]:
    """The items of a requirement that a form has, as presented."""
    return sorted(position_of.keys() & need.units.tolist(), key=position_of.__getitem__)


def allowed_positions(need: Position, length: int) -> tuple[float, float]:
    """The bounds as positions from the start of a form of this length."""
    first, last = (length + 1 + bound if bound < 0 else bound for bound in (need.lower, need.upper))
    return first, last


def margin(value: float, lower: float, upper: float) -> float:
    return min(value - lower, upper - value)
