"""Merges enemy groups into cliques: the same forms, in fewer and tighter rows.

Each group is grown into a clique of the enemy graph, so there are never more rows than groups, and none is weaker.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tdcompiler._check.blueprint import Constraint, Part

# Larger groups are never expanded to pairs.
_LARGEST_PAIRED = 40
# The budgets count steps, not seconds, so the same input gives the same model.
_MOST_PAIRS = 1_000_000
_MOST_STEPS = 5_000_000
_MOST_SEARCHES = 4000
_LARGEST_SEARCHED = 16
_CLIQUES_TRIED = 12


class Clique(NamedTuple):
    units: list[int]
    sources: list[Constraint]  # the first is the one that it grew from


def cliques(groups: Sequence[Part]) -> list[Clique]:
    """Cliques that forbid exactly the pairs that the groups do."""
    large: list[Clique] = []
    large_of: defaultdict[int, set[int]] = defaultdict(set)
    graph = _EnemyGraph()
    small = []
    for constraint, requirement in sorted(groups, key=lambda part: -len(part[1].units)):
        units = requirement.units.tolist()
        if len(units) < 2:
            break
        if units[0] in large_of and (holders := set.intersection(*(large_of[unit] for unit in units))):
            large[min(holders)].sources.append(constraint)
        elif len(units) > _LARGEST_PAIRED or len(graph.sources) > _MOST_PAIRS:
            for unit in units:
                large_of[unit].add(len(large))
            large.append(Clique(units, [constraint]))
        else:
            graph.add(units, constraint)
            small.append((units, constraint))
    return large + [graph.grow(units, constraint) for units, constraint in small if not graph.covers(units)]


class _EnemyGraph:
    def __init__(self) -> None:
        self.enemies: defaultdict[int, set[int]] = defaultdict(set)
        self.sources: defaultdict[tuple[int, int], list[Constraint]] = defaultdict(list)
        self._cliques_of: defaultdict[int, set[int]] = defaultdict(set)
        self._made = self._steps = self._searches = 0

    def add(self, units: list[int], constraint: Constraint) -> None:
        for pair in itertools.combinations(units, 2):
            self.sources[pair].append(constraint)
            self.enemies[pair[0]].add(pair[1])
            self.enemies[pair[1]].add(pair[0])

    def covers(self, units: list[int]) -> bool:
        return bool(set.intersection(*map(self._cliques_of.__getitem__, units)))

    def grow(self, units: list[int], constraint: Constraint) -> Clique:
        members = units if self._steps > _MOST_STEPS else sorted(units + self._extension(units))
        for unit in members:
            self._cliques_of[unit].add(self._made)
        self._made += 1
        self._steps += len(members) ** 2
        sources = (source for pair in itertools.combinations(members, 2) for source in self.sources[pair])
        return Clique(members, list(dict.fromkeys([constraint, *sources])))

    def _extension(self, units: list[int]) -> list[int]:
        """Units that are enemies of all of these, and of each other."""
        common = set.intersection(*map(self.enemies.__getitem__, units))
        self._steps += len(common)
        # Where the common enemies are a clique there is no choice to make. That settles real banks.
        if all(len(self.enemies[unit] & common) == len(common) - 1 for unit in common):
            return list(common)
        fresh = {unit: sum(not self.covers([unit, other]) for other in units) for unit in common}
        self._steps += 10 * len(common)
        added = []
        while len(common) > (_LARGEST_SEARCHED if self._searches < _MOST_SEARCHES else 0):
            added.append(max(common, key=lambda unit: (fresh[unit], -unit)))
            self._steps += len(common)
            common &= self.enemies[added[-1]]
        return added + self._best_clique(common, fresh) if common else added

    def _best_clique(self, among: set[int], fresh: dict[int, int]) -> list[int]:
        import networkx as nx

        self._searches += 1
        graph: nx.Graph[int] = nx.from_dict_of_lists({n: sorted(self.enemies[n] & among) for n in sorted(among)})
        tried = itertools.islice(nx.find_cliques(graph), _CLIQUES_TRIED)
        return max(tried, key=lambda clique: (sum(fresh[unit] for unit in clique), len(clique)))
