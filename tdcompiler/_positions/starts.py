"""Orders to start a local search from. Each only rearranges the ties of a given order."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from tdcompiler._positions.groups import PositionGroup, WindowGroup
from tdcompiler._positions.matching import match
from tdcompiler._positions.structure import Structure, Tie

# An item with more positions than this is left to the search, unless many items compete for them.
_FEW_POSITIONS = 32


def with_windows_met(
    order: Sequence[int], groups: Sequence[PositionGroup], structure: Structure, random: Random
) -> list[int]:
    """Items with narrow windows take places in them. The others keep their sequence."""
    pinned = _pins(order, groups, structure, random)
    placed = set(pinned.values())
    waiting: dict[Tie, list[int]] = {}
    for item in reversed(order):
        if item not in placed:
            waiting.setdefault(structure.tie_of[item], []).append(item)
    return [
        pinned[place] if place in pinned else waiting[structure.tie_of[item]].pop() for place, item in enumerate(order)
    ]


def packed(order: Sequence[int], groups: Sequence[PositionGroup], structure: Structure, random: Random) -> list[int]:
    """Each place in turn gets an item that fits, of the group that needs the most room for the rest of its items.

    Where a Run or a Distance row leaves no room to spare, hardly any other order will do.
    """
    pinned = _pins(order, groups, structure, random)
    groups_of: dict[int, list[PositionGroup]] = {item: [] for item in order}
    for group in groups:
        for item in group.items:
            groups_of[item].append(group)
    positions = dict.fromkeys(groups, 0)
    left = Counter({group: len(group.items) for group in groups})

    def put(item: int, place: int) -> None:
        for group in groups_of[item]:
            positions[group] |= 1 << place
            left[group] -= 1

    def drawback(own_groups: tuple[PositionGroup, ...], place: int) -> tuple[float, float]:
        rise = sum(group.cost(positions[group] | 1 << place) - group.cost(positions[group]) for group in own_groups)
        return rise, -max((left[group] * group.room_for_each for group in own_groups), default=0)

    for place, item in pinned.items():
        put(item, place)
    # Items that tie and are in the same groups are alike, so one of them is priced for all.
    waiting: dict[Tie, dict[tuple[PositionGroup, ...], list[int]]] = {}
    for item in random.sample(sorted({*order} - {*pinned.values()}), len(order) - len(pinned)):
        waiting.setdefault(structure.tie_of[item], {}).setdefault(tuple(groups_of[item]), []).append(item)
    filled = dict(pinned)
    for place in sorted({*range(len(order))} - {*pinned}):
        alike = waiting[structure.tie_of[order[place]]]
        best = min(alike, key=lambda own_groups: drawback(own_groups, place))
        filled[place] = alike[best].pop()
        put(filled[place], place)
        if not alike[best]:
            del alike[best]
    return [filled[place] for place in range(len(order))]


def _pins(
    order: Sequence[int], groups: Sequence[PositionGroup], structure: Structure, random: Random
) -> dict[int, int]:
    """The item for each of some indexes. An item stays where it is, if it can, and else goes anywhere in its window."""
    windows = [group for group in groups if isinstance(group, WindowGroup)]
    place_of = {item: place for place, item in enumerate(order)}
    choices = {}
    for window in windows:
        [item] = window.items
        places = range(window.first - 1, window.last)
        if len(places) < max(_FEW_POSITIONS, 2 * len(windows)):
            tied = [place for place in places if structure.tie_of[order[place]] == structure.tie_of[item]]
            choices[item] = sorted(tied, key=lambda place: (place != place_of[item], random.random()))
    return {place: item for item, place in match(choices).items()}
