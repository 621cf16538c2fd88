"""Merges enemy groups into cliques: the same forms, in fewer and tighter rows.

In the enemy graph, an edge joins two units that a row keeps apart. Each group, the largest first, either lies within
a clique that was made before, or grows into one. So there are never more cliques than groups, and none is weaker.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tdcompiler._blueprint.blueprint import Constraint, Part

if TYPE_CHECKING:
    import networkx as nx


@attrs.frozen
class MergeBudget:
    """How much work merging may take. It counts work and not seconds, so the same input gives the same model.

    Running out costs only tightness: a group that is not merged stays a row of its own.
    """

    largest_paired: int = 40  # a larger group is never expanded to pairs
    edges: int = 500_000
    steps: int = 5_000_000  # a step is a look at one pair of units


_USUAL_BUDGET = MergeBudget()


class Clique(NamedTuple):
    """Units of which a form may hold only one."""

    units: list[int]
    sources: list[Constraint]  # the rows that it stands for; the first is the one that it grew from


class _EnemyGroup(NamedTuple):
    units: list[int]
    source: Constraint


def cliques(parts: Sequence[Part], budget: MergeBudget = _USUAL_BUDGET) -> list[Clique]:
    """Cliques that forbid exactly the pairs that these Enemy requirements do."""
    groups = [_EnemyGroup(need.units.tolist(), row) for row, need in parts if len(need.units) > 1]
    if not groups:
        return []
    groups.sort(key=lambda group: len(group.units), reverse=True)
    merger = _Merger(_enemy_graph(groups, budget), budget.steps)
    for group in groups:
        merger.add(group)
    return [Clique(units, list(dict.fromkeys(sources))) for units, sources in merger.cliques]


def _enemy_graph(groups: list[_EnemyGroup], budget: MergeBudget) -> "nx.Graph[int]":
    """Each edge has a `source`. A unit that only one group names can join no other, so it is left out."""
    import networkx as nx

    times_named = Counter(unit for group in groups for unit in group.units)
    graph: nx.Graph[int] = nx.Graph()
    edges = 0
    for units, source in groups:
        shared = [unit for unit in units if times_named[unit] > 1]
        if 1 < len(shared) <= budget.largest_paired and edges < budget.edges:
            pairs = list(itertools.combinations(shared, 2))
            graph.add_edges_from(pairs, source=source)
            edges += len(pairs)
    return graph


class _Merger:
    """Turns groups into cliques of the enemy graph, one group at a time."""

    def __init__(self, graph: "nx.Graph[int]", most_steps: int) -> None:
        self.cliques: list[Clique] = []
        self._graph = graph
        self._cliques_with: defaultdict[int, set[int]] = defaultdict(set)  # for a unit, places in `cliques`
        self._steps = 0
        self._most_steps = most_steps

    def add(self, group: _EnemyGroup) -> None:
        holders = set.intersection(*(self._cliques_with[unit] for unit in group.units))
        if holders:
            self.cliques[min(holders)].sources.append(group.source)
        elif self._steps > self._most_steps:
            self.cliques.append(Clique(group.units, [group.source]))
        else:
            clique = self._grow(group)
            for unit in clique.units:
                self._cliques_with[unit].add(len(self.cliques))
            self.cliques.append(clique)

    def _grow(self, group: _EnemyGroup) -> Clique:
        """Add common enemies while there are any: first the one that brings most pairs that no clique has yet.

        A dense graph has too many cliques to search for the best.
        """
        members = list(group.units)
        sources = [group.source]
        candidates = self._common_enemies(members)
        new_pairs = {unit: self._new_pairs(unit, members) for unit in candidates}
        while candidates:
            chosen = max(candidates, key=new_pairs.__getitem__)
            sources += [self._graph.edges[chosen, member]["source"] for member in members]
            members.append(chosen)
            candidates = self._enemies_among(candidates, chosen)
            for unit in candidates:
                new_pairs[unit] += self._new_pairs(unit, [chosen])
        return Clique(sorted(members), sources)

    def _common_enemies(self, units: list[int]) -> list[int]:
        """The enemies of all these units, those with the most enemies first."""
        graph = self._graph
        if not all(unit in graph for unit in units):
            return []
        degree = graph.degree
        start, *others = sorted(units, key=degree.__getitem__)
        common = list(graph.neighbors(start))
        for unit in others:
            common = self._enemies_among(common, unit)
        return sorted(common, key=lambda unit: (-degree[unit], unit))

    def _enemies_among(self, candidates: list[int], unit: int) -> list[int]:
        self._steps += len(candidates)
        return [other for other in candidates if self._graph.has_edge(unit, other)]

    def _new_pairs(self, unit: int, others: list[int]) -> int:
        """How many of the others share no clique with this unit."""
        self._steps += len(others)
        own = self._cliques_with[unit]
        return sum(own.isdisjoint(self._cliques_with[other]) for other in others)
