"""Matches items to the positions in their windows, and finds the items that have too few positions among them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import networkx as nx


def match(choices: Mapping[int, Iterable[int]]) -> dict[int, int]:
    """A position of its own for as many items as can have one. Each item lists its choices, the favourite first."""
    import networkx as nx

    if not choices:
        return {}
    partners = nx.bipartite.hopcroft_karp_matching(_graph(choices), choices)
    return {item: _node(partners[item]) for item in choices if item in partners}


def crowded_items(items: Sequence[int], first: Sequence[int], last: Sequence[int]) -> list[int]:
    """Items that have fewer positions among them than they are, by Hall's theorem. None are, if all can be matched."""
    import networkx as nx

    all_windows = {item: range(start, end + 1) for item, start, end in zip(items, first, last, strict=True)}
    windows = without_roomy(all_windows)
    position_of = match(windows)
    unmatched = next((item for item in windows if item not in position_of), None)
    if unmatched is None:
        return []
    # From an item to the items that hold its positions. All that the unmatched one reaches are needed for the proof.
    holder_of = {position: item for item, position in position_of.items()}
    rivals: nx.DiGraph[int] = nx.DiGraph()
    rivals.add_node(unmatched)
    rivals.add_edges_from((item, holder_of[at]) for item, window in windows.items() for at in window if at in holder_of)
    return sorted({unmatched, *nx.descendants(rivals, unmatched)})


def without_roomy(choices: Mapping[int, Sequence[int]]) -> dict[int, Sequence[int]]:
    """Leave out the items that find a free position wherever the others stand."""
    by_room = sorted(choices, key=lambda item: len(choices[item]))
    while by_room and len(choices[by_room[-1]]) >= len(by_room):
        by_room.pop()
    return {item: choices[item] for item in by_room}


def _graph(choices: Mapping[int, Iterable[int]]) -> "nx.Graph[int]":
    import networkx as nx

    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(choices)
    graph.add_edges_from((item, _node(position)) for item, positions in choices.items() for position in positions)
    return graph


def _node(position: int) -> int:
    """Positions are the negative nodes. The function is its own inverse."""
    return -1 - position
