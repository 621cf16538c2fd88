"""The order in which a form is presented."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Shape
from tdcompiler._read.column import Indexes


class Block(NamedTuple):
    """A discrete item, or a stimulus with its items. Blocks compare in the order that an item Order asks for."""

    lowest: int
    highest: int
    first: int
    stimulus: int  # -1 for a discrete item
    items: tuple[int, ...]


class Ordering:
    """The ranks that a blueprint's Order rows give. Without such a row, all units of that kind tie."""

    def __init__(self, blueprint: Blueprint) -> None:
        assert blueprint.bank
        self._stimulus_of = blueprint.bank.stimulus_of
        self.item_rows, self.item_rank = _ranks(blueprint, "item", len(blueprint.bank.items))
        self.stimulus_rows, self.stimulus_rank = _ranks(blueprint, "stimulus", len(blueprint.bank.stimuli or ()))

    def block(self, items: Iterable[int]) -> Block:
        ordered = tuple(sorted(items, key=lambda item: (self.item_rank[item], item)))
        lowest, highest = int(self.item_rank[ordered[0]]), int(self.item_rank[ordered[-1]])
        return Block(lowest, highest, min(ordered), int(self._stimulus_of[ordered[0]]), ordered)

    def blocks(self, items: Iterable[int]) -> list[Block]:
        grouped: dict[int, list[int]] = {}
        for item in items:
            stimulus = int(self._stimulus_of[item])
            grouped.setdefault(stimulus if stimulus >= 0 else -1 - item, []).append(item)
        return sorted(map(self.block, grouped.values()))

    def arrange(self, items: Iterable[int]) -> list[int]:
        blocks = self.blocks(items)
        if self.stimulus_rows:
            blocks = self._by_precedence(blocks)
        return [item for block in blocks for item in block.items]

    def _by_precedence(self, blocks: list[Block]) -> list[Block]:
        """Keep the order of `blocks` as far as the stimulus Order allows."""
        import networkx as nx

        layers: dict[int, list[int]] = {}
        for n, block in enumerate(blocks):
            if block.stimulus >= 0:
                layers.setdefault(int(self.stimulus_rank[block.stimulus]), []).append(n)
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(range(len(blocks)))
        # A gate, numbered below 0, stands between two layers in place of an edge for every pair.
        for gate, (earlier, later) in enumerate(itertools.pairwise(sorted(layers)), 1):
            graph.add_edges_from((n, -gate) for n in layers[earlier])
            graph.add_edges_from((-gate, n) for n in layers[later])
        return [blocks[n] for n in nx.lexicographical_topological_sort(graph) if n >= 0]


def _ranks(blueprint: Blueprint, noun: str, size: int) -> tuple[list[Constraint], Indexes]:
    parts = [(c, r.weights) for c, r in blueprint.parts(Shape.ORDER) if r.noun == noun and r.weights is not None]
    rank = np.zeros(size, np.int64)
    for _, key in parts:  # the last row is the first key
        rank = np.unique(np.unique(key, return_inverse=True)[1] * size + rank, return_inverse=True)[1]
    return [constraint for constraint, _ in parts], rank.astype(np.int32)
