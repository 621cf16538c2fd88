"""Joins all-or-none groups that share a unit. A form holds all of such a component, or none of it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from tdcompiler._blueprint.blueprint import Constraint, Part

if TYPE_CHECKING:
    import networkx as nx


class Link(NamedTuple):
    """Two units that an AllOrNone row ties together."""

    first: int
    second: int
    source: Constraint


class Friends:
    """The graph of some AllOrNone requirements. Each group is a star around its first unit, and never all its pairs."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._groups = [(row, need) for row, need in parts if len(need.units) > 1]
        self._latest_start: int | None = None
        self._way_back: dict[int, int] = {}  # for each unit, its neighbour on a shortest path to the latest start

    @cached_property
    def components(self) -> list[list[int]]:
        """The units of each component, in the bank's order."""
        groups = [need.units.tolist() for _, need in self._groups]
        if len(set().union(*groups)) == sum(map(len, groups)):  # as is usual, no two groups share a unit
            return sorted(groups)
        import networkx as nx

        return sorted(map(sorted, nx.connected_components(self._graph)))

    @cached_property
    def component_of(self) -> dict[int, int]:
        """For each unit that has a friend, the place of its component."""
        return {unit: place for place, members in enumerate(self.components) for unit in members}

    @cached_property
    def trees(self) -> list[list[Link]]:
        """For each component, the fewest links that hold it together."""
        return [self._tree_from(members[0]) for members in self.components]

    def ties(self, start: int, others: Iterable[int]) -> list[Constraint]:
        """The rows that tie some units to another of their component, by the shortest paths."""
        if start != self._latest_start:
            self._latest_start = start
            self._way_back = {link.second: link.first for link in self._tree_from(start)}
        reached = {start}
        rows = []
        for unit in others:
            while unit not in reached:
                reached.add(unit)
                nearer = self._way_back[unit]
                rows.append(self._graph.edges[unit, nearer]["source"])
                unit = nearer
        return list(dict.fromkeys(rows))

    def _tree_from(self, root: int) -> list[Link]:
        import networkx as nx

        edges = nx.bfs_edges(self._graph, root)
        return [Link(nearer, further, self._graph.edges[nearer, further]["source"]) for nearer, further in edges]

    @cached_property
    def _graph(self) -> "nx.Graph[int]":
        import networkx as nx

        graph: nx.Graph[int] = nx.Graph()
        # Where two rows give the same edge, the one added last is its source. That should be the earlier row.
        for row, need in reversed(self._groups):
            nx.add_star(graph, need.units.tolist(), source=row)
        return graph
