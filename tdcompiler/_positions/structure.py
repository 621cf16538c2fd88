"""The freedom that stimuli and Order rows leave in one form."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from tdcompiler._arrays import Indexes
from tdcompiler._positions.rules import PositionRules

# A stimulus, or -1, and a rank. Items with the same two can change places.
Tie = tuple[int, int]


class _RankedBlock(NamedTuple):
    """A stimulus or a discrete item, as an Order of items sees it."""

    stimulus_rank: int  # -1 for a discrete item
    ranks: list[int]  # of its items, as they stand


class Structure:
    """Items that tie can always change places. Any other move has to ask `allows`."""

    def __init__(self, rules: PositionRules, items: Sequence[int]) -> None:
        def by_item(values: Indexes) -> dict[int, int]:
            return dict(zip(items, values[list(items)].tolist(), strict=True))

        stimulus_of = by_item(rules.stimulus_of)
        self._stimulus_rank = by_item(rules.stimulus_ranks)
        self._item_rank = by_item(rules.item_ranks)
        # A block is a stimulus with its items, or a discrete item.
        self.block_of = {item: stimulus if stimulus >= 0 else -1 - item for item, stimulus in stimulus_of.items()}
        self.tie_of = {item: (stimulus_of[item], self._item_rank[item]) for item in items}
        self.has_order_rows = rules.has_order_rows
        self.has_unranked_items = -1 in self._item_rank.values()
        self.has_only_ties = not self.has_unranked_items and max(stimulus_of.values(), default=-1) < 0

    def tied_places(self, order: Sequence[int]) -> dict[Tie, list[int]]:
        """For each set of items that tie, their indexes in an order."""
        places: dict[Tie, list[int]] = {}
        for place, item in enumerate(order):
            places.setdefault(self.tie_of[item], []).append(place)
        return places

    def allows(self, order: Sequence[int]) -> bool:
        """Whether each stimulus stands together, and the Order rows hold."""
        blocks = [list(items) for _, items in itertools.groupby(order, self.block_of.__getitem__)]
        if len({self.block_of[items[0]] for items in blocks}) < len(blocks):
            return False
        stimulus_ranks = [self._stimulus_rank[items[0]] for items in blocks]
        if not _ascends([rank for rank in stimulus_ranks if rank >= 0]):
            return False
        rank_of = self._item_rank
        ranks = ([rank_of[item] for item in items if rank_of[item] >= 0] for items in blocks)
        return _follows_item_order([block for block in map(_RankedBlock, stimulus_ranks, ranks) if block.ranks])


def _follows_item_order(blocks: list[_RankedBlock]) -> bool:
    discrete = [block.ranks[0] for block in blocks if block.stimulus_rank < 0]
    if not _ascends(discrete) or not all(_ascends(block.ranks) for block in blocks):
        return False
    return all(itertools.starmap(_may_be_neighbours, itertools.pairwise(blocks)))


def _may_be_neighbours(first: _RankedBlock, second: _RankedBlock) -> bool:
    """Ranks may fall from one block to the next only where the two overlap, or where an Order of stimuli holds them."""
    ascend = first.ranks[-1] <= second.ranks[0]
    overlap = second.ranks[-1] > first.ranks[0]
    return ascend or overlap or 0 <= first.stimulus_rank < second.stimulus_rank


def _ascends(ranks: list[int]) -> bool:
    return ranks == sorted(ranks)
