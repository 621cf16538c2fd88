"""Position rows as costs that local search can price quickly.

A group is some items of one form under one limit. Their positions are the bits of an integer, with bit 0 for the first
position, so that shifts and masks compare all of them at once. A cost is 0 exactly where the limit holds.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import PartOf
from tdcompiler._blueprint.requirements import Distance, Run
from tdcompiler._positions.rules import PositionRules

# Being far off costs a little more than being just off, which shows the search the way.
_COST_OF_A_POSITION = 1 / 8


@attrs.define(eq=False)
class PositionGroup(ABC):
    items: Sequence[int]
    part: PartOf[Run | Distance] | None  # None for a window

    @abstractmethod
    def cost(self, positions: int) -> float:
        """How badly the limit is broken, with the items at these positions."""

    @abstractmethod
    def faults(self, positions: int) -> Iterator[int]:
        """Each set of positions that breaks the limit."""

    @property
    def room_for_each(self) -> float:
        """How many positions each item uses up, where the items stand as close as they may."""
        return 0.0


@attrs.define(eq=False)
class WindowGroup(PositionGroup):
    """One item, which stands from the position `first` to `last`. These count from 1."""

    first: int
    last: int

    def cost(self, positions: int) -> float:
        position = positions.bit_length()
        return _cost_of_missing_by(max(self.first - position, position - self.last)) if positions else 0

    def faults(self, positions: int) -> Iterator[int]:
        if self.cost(positions):
            yield positions


@attrs.define(eq=False)
class RunGroup(PositionGroup):
    """No more than `longest` of the items stand in a row."""

    longest: int

    def cost(self, positions: int) -> float:
        return self._starts(positions).bit_count()

    def faults(self, positions: int) -> Iterator[int]:
        run = (1 << self.longest + 1) - 1
        return (run << start for start in bits_of(self._starts(positions)))

    @property
    def room_for_each(self) -> float:
        return 1 + 1 / max(self.longest, 1)

    def _starts(self, positions: int) -> int:
        """Where the runs of one item too many begin."""
        for _ in range(self.longest):
            positions &= positions >> 1
        return positions


@attrs.define(eq=False)
class ApartGroup(PositionGroup):
    """Any two of the items are at least `least` positions apart."""

    least: int

    def cost(self, positions: int) -> float:
        pairs = 0
        for distance in range(1, self.least):
            pairs += (positions & positions >> distance).bit_count()
        return pairs

    def faults(self, positions: int) -> Iterator[int]:
        for distance in range(1, self.least):
            pair = 1 | 1 << distance
            yield from (pair << start for start in bits_of(positions & positions >> distance))

    @property
    def room_for_each(self) -> float:
        return self.least


@attrs.define(eq=False)
class CloseGroup(PositionGroup):
    """Any two of the items are at most `most` positions apart."""

    most: int

    def cost(self, positions: int) -> float:
        lowest = positions & -positions
        return _cost_of_missing_by(positions.bit_length() - lowest.bit_length() - self.most)

    def faults(self, positions: int) -> Iterator[int]:
        if self.cost(positions):
            yield positions & -positions | 1 << positions.bit_length() - 1


def groups_in(rules: PositionRules, items: Sequence[int]) -> list[PositionGroup]:
    """The groups that some order of a form with these items could break."""
    length = len(items)
    first, last = rules.windows.take(np.array(items, np.int32)).at_length(length)
    groups: list[PositionGroup] = [
        WindowGroup([item], None, *window)
        for item, *window in zip(items, first.tolist(), last.tolist(), strict=True)
        if window != [1, length]
    ]
    members_of = defaultdict(list)
    for item in items:
        for place in rules.spacings_of.get(item, ()):
            members_of[place].append(item)
    for place, members in members_of.items():
        groups += spacing_groups(rules.spacing_parts[place], members, length)
    return groups


def spacing_groups(part: PartOf[Run | Distance], members: list[int], length: int) -> Iterator[PositionGroup]:
    """The groups that these items of a Run or Distance requirement are, if they could break it."""
    _, need = part
    if isinstance(need, Run):
        if len(members) > need.upper:
            yield RunGroup(members, part, int(need.upper))
    elif len(members) > 1:
        if need.lower > 1:
            yield ApartGroup(members, part, int(min(need.lower, length)))
        if need.upper < length - 1:
            yield CloseGroup(members, part, int(need.upper))


def bits_of(positions: int) -> list[int]:
    """The numbers of the bits that are set."""
    bits = []
    while positions:
        lowest = positions & -positions
        bits.append(lowest.bit_length() - 1)
        positions ^= lowest
    return bits


def _cost_of_missing_by(positions: int) -> float:
    return 1 + positions * _COST_OF_A_POSITION if positions > 0 else 0
