"""The order in which a form is presented."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.requirements import Order
from tdcompiler._read.noun import Noun

# The rank of an item that no Order row is about, as an unscored one is where the rows are about scored items.
FREE = -1

# Groups of items, of which each must be presented before the next.
_TiedItems = list[list[int]]


class Block(NamedTuple):
    """A discrete item, or a stimulus with its items. Blocks compare in the order that an item Order asks for."""

    lowest: int  # of the ranks of its items
    highest: int
    first: int  # its first item in the bank
    stimulus: int  # -1 for a discrete item
    items: tuple[int, ...]  # by rank


class Ordering:
    """The ranks that Order rows give. Without such a row, all items tie, or all stimuli.

    Order rows apply by kind of form, so the blueprint is that of `Blueprint.for_kind`.
    """

    def __init__(self, blueprint: Blueprint) -> None:
        bank = blueprint.bank
        assert bank
        self._stimulus_of = bank.stimulus_of
        self.item_rows, self.item_rank = _ranks(blueprint, Noun.ITEM, len(bank.items))
        self.stimulus_rows, self.stimulus_rank = _ranks(blueprint, Noun.STIMULUS, len(bank.stimuli or ()))

    def blocks(self, items: Iterable[int]) -> list[Block]:
        """The blocks of a form, in the order that the item Order asks for."""
        items_of: defaultdict[int, list[int]] = defaultdict(list)
        blocks = []
        for item in items:
            stimulus = int(self._stimulus_of[item])
            if stimulus >= 0:
                items_of[stimulus].append(item)
            else:
                blocks.append(self._block([item]))
        blocks += map(self._block, items_of.values())
        return sorted(blocks)

    def arrange(self, items: Iterable[int], wished: Sequence[int] = ()) -> list[int]:
        """The items of a form, as they are presented.

        An edge of the precedence graph is an order that must hold. Where the edges leave a choice, the item of the
        earliest block comes next. That keeps a stimulus together, and follows the item Order as far as it can hold.
        Ties stand as in the bank, or as in `wished`, which then lists all the items.
        """
        items = list(items)
        if not (wished or self.item_rows or self.stimulus_rows) and (self._stimulus_of[items] < 0).all():
            return sorted(items)
        free = {item for item in items if self.item_rank[item] == FREE and self._stimulus_of[item] < 0}
        if free:
            others = self.arrange(set(items) - free, [item for item in wished if item not in free])
            return self._with_free_items(others, free, wished or sorted(items))
        blocks = self.blocks(items)
        if wished:
            blocks = self._with_ties_as_in(wished, blocks)
        if not self.item_rows and not self.stimulus_rows:
            return [item for block in blocks for item in block.items]
        import networkx as nx

        priority = {item: (place, turn) for place, block in enumerate(blocks) for turn, item in enumerate(block.items)}
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(priority)
        # A gate, numbered below 0, stands between two layers in place of an edge for every pair of their items.
        gate = 0
        for layers in self._firm_orders(blocks):
            for earlier, later in itertools.pairwise(layers):
                gate -= 1
                priority[gate] = (-1, gate)
                graph.add_edges_from((item, gate) for item in earlier)
                graph.add_edges_from((gate, item) for item in later)
        nodes = nx.lexicographical_topological_sort(graph, key=priority.__getitem__)
        return [node for node in nodes if node >= 0]

    def _with_free_items(self, arranged: list[int], free: set[int], wished: Sequence[int]) -> list[int]:
        """Put discrete items that no Order is about where they stand in `wished`, or else after the stimulus there."""
        for place, item in enumerate(wished):
            if item in free:
                while 0 < place < len(arranged) and self._share_stimulus(arranged[place - 1], arranged[place]):
                    place += 1
                arranged.insert(place, item)
        return arranged

    def _share_stimulus(self, first: int, second: int) -> bool:
        return bool(self._stimulus_of[first] == self._stimulus_of[second] >= 0)

    def _with_ties_as_in(self, wished: Sequence[int], blocks: list[Block]) -> list[Block]:
        place_of = {item: place for place, item in enumerate(wished)}
        blocks = [
            block._replace(items=tuple(sorted(block.items, key=lambda item: (self.item_rank[item], place_of[item]))))
            for block in blocks
        ]
        return sorted(blocks, key=lambda block: (block.lowest, block.highest, place_of[block.first]))

    def _firm_orders(self, blocks: list[Block]) -> Iterator[_TiedItems]:
        """What can always hold: the stimulus Order, and the item Order in a stimulus and among discrete items."""
        stimuli = [block for block in blocks if block.stimulus >= 0]
        yield _layers({item: self.stimulus_rank[block.stimulus] for block in stimuli for item in block.items})
        for block in stimuli:
            yield _layers({item: self.item_rank[item] for item in block.items})
        yield _layers({block.first: block.lowest for block in blocks if block.stimulus < 0})

    def _block(self, items: list[int]) -> Block:
        ordered = sorted(items, key=lambda item: (self.item_rank[item], item))
        ranked = [item for item in ordered if self.item_rank[item] != FREE]
        return Block(
            lowest=int(self.item_rank[(ranked or ordered)[0]]),
            highest=int(self.item_rank[ordered[-1]]),
            first=min(items),
            stimulus=int(self._stimulus_of[items[0]]),
            items=tuple(ordered),
        )


def _layers(rank_of: dict[int, int]) -> _TiedItems:
    items_with: defaultdict[int, list[int]] = defaultdict(list)
    for item, rank in rank_of.items():
        items_with[rank].append(item)
    return [items_with[rank] for rank in sorted(items_with)]


def _ranks(blueprint: Blueprint, noun: Noun, size: int) -> tuple[list[Constraint], Indexes]:
    """The Order rows about items or about stimuli, and the rank of each unit. The last row is the first key."""
    rows = []
    ranks = np.zeros(size, np.int64)
    for row, need in blueprint.parts(Order):
        if need.noun == noun:
            rows.append(row)
            _, own_ranks = np.unique(need.ranks, return_inverse=True)
            _, merged = np.unique(own_ranks * size + ranks[need.units], return_inverse=True)
            ranks = np.full(size, FREE)  # the checker sees to it that these rows are about the same units
            ranks[need.units] = merged
    return rows, ranks.astype(np.int32)
