"""Joins all-or-none groups that share a unit into components."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from tdcompiler._blueprint.blueprint import Constraint, Part

if TYPE_CHECKING:
    import networkx as nx


class Link(NamedTuple):
    first: int
    second: int
    source: Constraint


class Friends:
    """`trees` has, for each component, the fewest links that hold it together."""

    def __init__(self, groups: Sequence[Part]) -> None:
        self._ways_back: dict[int, dict[int, int]] = {}  # from the latest start
        self._stars: list[list[Link]] = []
        for constraint, requirement in groups:
            if len(requirement.units) > 1:
                first, *others = requirement.units.tolist()
                self._stars.append([Link(first, other, constraint) for other in others])
        members = {unit for star in self._stars for link in star for unit in link[:2]}
        overlapping = len(members) < sum(len(star) + 1 for star in self._stars)
        self.trees = self._spanning_trees() if overlapping else self._stars

    @cached_property
    def component_of(self) -> dict[int, int]:
        return {unit: n for n, tree in enumerate(self.trees) for link in tree for unit in link[:2]}

    def members(self, component: int) -> list[int]:
        return sorted({unit for link in self.trees[component] for unit in link[:2]})

    def ties(self, start: int, others: Iterable[int]) -> list[Constraint]:
        """The rows that tie some units to another of their component, by the shortest paths."""
        import networkx as nx

        if start not in self._ways_back:
            self._ways_back = {start: {later: earlier for earlier, later in nx.bfs_edges(self._graph, start)}}
        back, reached, rows = self._ways_back[start], {start}, []
        for unit in others:
            while unit not in reached:
                reached.add(unit)
                rows.append(self._graph.edges[unit, back[unit]]["source"])
                unit = back[unit]
        return list(dict.fromkeys(rows))

    @cached_property
    def _graph(self) -> "nx.Graph[int]":
        import networkx as nx

        graph: nx.Graph[int] = nx.Graph()
        graph.add_edges_from((a, b, {"source": source}) for star in reversed(self._stars) for a, b, source in star)
        return graph

    def _spanning_trees(self) -> list[list[Link]]:
        import networkx as nx

        graph = self._graph
        roots = sorted(map(min, nx.connected_components(graph)))
        return [[Link(a, b, graph.edges[a, b]["source"]) for a, b in nx.bfs_edges(graph, root)] for root in roots]
