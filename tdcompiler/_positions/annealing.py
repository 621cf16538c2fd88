"""Local search for an order: simulated annealing, with moves that start at an item at fault.

Its effort is counted in steps and never in seconds, so that a seed gives the same order on every machine.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random

from tdcompiler._positions.groups import PositionGroup, WindowGroup, bits_of
from tdcompiler._positions.structure import Structure

# How often a move starts at any item, since those at fault may have to wait for others to make room.
_CHANCE_OF_ANY_ITEM = 0.15
# How often its other end is near, and how near that is. Where a row leaves little room, only such moves get anywhere.
_CHANCE_OF_A_NEAR_PLACE = 0.4
_NEAR = 4
# What it costs to move an item from where it stood in an earlier form. A broken limit costs 1 or more.
_COST_OF_MOVING = 0.375
# A run ends after so much work, about half a second. An exchange is 1, and a relocation more in a long form.
_MOST_WORK = 20_000
_ITEMS_FOR_A_UNIT_OF_WORK = 12

# The new item at each index that a move changes.
_NewPositions = dict[int, int]


class Annealer:
    """Improves an order by simulated annealing, and keeps to the orders that the structure allows."""

    def __init__(
        self, order: Sequence[int], groups: Sequence[PositionGroup], structure: Structure, homes: Mapping[int, int]
    ) -> None:
        """`homes` has the index at which an item would rather stay."""
        self.order = list(order)
        self._structure = structure
        self._homes = homes
        self._work = 0
        self._tied_places = structure.tied_places(order)
        self._window_of = {group.items[0]: group for group in groups if isinstance(group, WindowGroup)}
        self._groups_of: dict[int, list[PositionGroup]] = {item: [] for item in order}
        for group in groups:
            for item in group.items:
                self._groups_of[item].append(group)
        place_of = {item: place for place, item in enumerate(order)}
        self._positions = {group: sum(1 << place_of[item] for item in group.items) for group in groups}
        self._costs = {group: cost for group in groups if (cost := group.cost(self._positions[group]))}

    def run(self, random: Random, temperature: float, patience: int) -> bool:
        """Whether it found an order that breaks nothing. It gives up after `patience` steps without a new best."""
        cost = least_cost = sum(self._costs.values())
        waited = 0
        while self._costs and waited < patience and self._work < _MOST_WORK:
            waited += 1
            self._work += 1
            move = self._draw_move(random)
            if move and self._make_if_cheap(move, most_rise=-temperature * math.log(1 - random.random())):
                cost = sum(self._costs.values())
            if cost < least_cost:
                least_cost = cost
                waited = 0
        return not self._costs

    def faults(self) -> list[tuple[PositionGroup, list[int]]]:
        """Each set of items that breaks a limit as they stand now, with its group."""
        return [
            (group, [self.order[place] for place in bits_of(fault)])
            for group in self._costs
            for fault in group.faults(self._positions[group])
        ]

    def _draw_move(self, random: Random) -> _NewPositions | None:
        if random.random() < _CHANCE_OF_ANY_ITEM and not self._homes:
            place = random.randrange(len(self.order))
        else:
            group = random.choice(list(self._costs))
            fault = random.choice(list(group.faults(self._positions[group])))
            place = random.choice(bits_of(fault))
        if self._structure.has_only_ties or random.random() < 0.5:
            return self._exchange_of_ties(place, random)
        return self._relocation(place, self._draw_target(place, random), random)

    def _draw_target(self, place: int, random: Random) -> int:
        """Another index for the item at this one."""
        length = len(self.order)
        window = self._window_of.get(self.order[place])
        if random.random() < _CHANCE_OF_A_NEAR_PLACE:
            return random.randint(max(0, place - _NEAR), min(length - 1, place + _NEAR))
        if window and window.first <= window.last:
            return random.randint(window.first, window.last) - 1
        return random.randrange(length)

    def _exchange_of_ties(self, place: int, random: Random) -> _NewPositions | None:
        order = self.order
        tie_of = self._structure.tie_of
        tie = tie_of[order[place]]
        if len(self._tied_places[tie]) == 1:
            return None
        other = self._draw_target(place, random)
        if tie_of[order[other]] != tie:
            other = random.choice(self._tied_places[tie])
        return {place: order[other], other: order[place]} if other != place else None

    def _relocation(self, place: int, target: int, random: Random) -> _NewPositions | None:
        """Two blocks change places, or one moves past the other. Within one block, two of its items do."""
        early, late = sorted((place, target))
        early_start, early_end = self._block_at(early)
        late_start, late_end = self._block_at(late)
        if early_start == late_start:
            if early == late or not self._structure.has_unranked_items:
                return None
            early_start, early_end, late_start, late_end = early, early + 1, late, late + 1
        order = self.order
        self._work += len(order) // _ITEMS_FOR_A_UNIT_OF_WORK
        first, between, second = order[early_start:early_end], order[early_end:late_start], order[late_start:late_end]
        if random.random() < 0.5:
            moved = second + between + first
        elif place == early:
            moved = between + second + first
        else:
            moved = second + first + between
        if self._structure.has_order_rows and not self._structure.allows(
            order[:early_start] + moved + order[late_end:]
        ):
            return None
        return dict(enumerate(moved, early_start))

    def _block_at(self, place: int) -> tuple[int, int]:
        """The start and the end of the slice of the order that has this index's block."""
        order = self.order
        block_of = self._structure.block_of
        block = block_of[order[place]]
        start, end = place, place + 1
        while start > 0 and block_of[order[start - 1]] == block:
            start -= 1
        while end < len(order) and block_of[order[end]] == block:
            end += 1
        return start, end

    def _make_if_cheap(self, move: _NewPositions, most_rise: float) -> bool:
        flips: defaultdict[PositionGroup, int] = defaultdict(int)
        for place, item in move.items():
            for group in (*self._groups_of[self.order[place]], *self._groups_of[item]):
                flips[group] ^= 1 << place
        costs = {group: group.cost(self._positions[group] ^ flip) for group, flip in flips.items() if flip}
        rise = sum(cost - self._costs.get(group, 0) for group, cost in costs.items())
        if self._homes:
            rise += _COST_OF_MOVING * self._items_displaced(move)
        if rise > most_rise:
            return False
        for group, cost in costs.items():
            self._positions[group] ^= flips[group]
            if cost:
                self._costs[group] = cost
            else:
                self._costs.pop(group, None)
        self._rearrange(move)
        return True

    def _items_displaced(self, move: _NewPositions) -> int:
        """How many items the move takes from their homes, less those that it brings back."""
        leaving = sum(self._homes.get(self.order[place]) == place for place in move)
        returning = sum(self._homes.get(item) == place for place, item in move.items())
        return leaving - returning

    def _rearrange(self, move: _NewPositions) -> None:
        tie_of = self._structure.tie_of
        shifts_ties = any(tie_of[self.order[place]] != tie_of[item] for place, item in move.items())
        for place, item in move.items():
            self.order[place] = item
        if shifts_ties:
            self._tied_places = self._structure.tied_places(self.order)
