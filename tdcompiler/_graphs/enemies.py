"""Merges enemy groups into cliques: the same forms, in fewer and tighter rows.

Each group is grown into a clique of the enemy graph, so there are never more rows than groups, and none is weaker.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Constraint, Part

# Larger groups are never expanded to pairs.
_LARGEST_PAIRED = 40
# The budgets count steps, not seconds, so the same input gives the same model.
_MOST_PAIRS = 1_000_000
_MOST_STEPS = 5_000_000
_SET_STEPS = 10  # members that an operation on sets gets through in one step
_MOST_SEARCHES = 4000
_SMALLEST_SEARCHED, _LARGEST_SEARCHED = 7, 16
_CLIQUES_TRIED = 12
_HOLDERS_TRIED = 32


class Clique(NamedTuple):
    units: list[int]
    sources: list[Constraint]  # the first is the one that it grew from


def cliques(groups: Sequence[Part]) -> list[Clique]:
    """Cliques that forbid exactly the pairs that the groups do."""
    unmerged: list[Clique] = []
    large = _Holders()
    graph = _EnemyGraph()
    small = []
    for constraint, requirement in sorted(groups, key=lambda part: -len(part[1].units)):
        units = requirement.units.tolist()
        if len(units) < 2:
            break
        if holder := large.holding(units):
            holder.sources.append(constraint)
        elif len(units) > _LARGEST_PAIRED or graph.pairs_added > _MOST_PAIRS:
            unmerged.append(Clique(units, [constraint]))
            large.add(unmerged[-1])
        else:
            graph.add(units, constraint)
            small.append((units, constraint))
    return unmerged + [graph.grow(units, constraint) for units, constraint in small if not graph.covers(units)]


class _Holders:
    """Finds a clique that holds a whole group. It tries only a few, so a unit in very many cliques costs no more."""

    def __init__(self) -> None:
        self._of_unit: dict[int, list[tuple[set[int], Clique]]] = {}

    def add(self, clique: Clique) -> None:
        entry = set(clique.units), clique
        for unit in clique.units:
            self._of_unit.setdefault(unit, []).append(entry)

    def holding(self, units: list[int]) -> Clique | None:
        if units[0] not in self._of_unit:
            return None
        candidates = min((self._of_unit.get(unit, []) for unit in units), key=len)[:_HOLDERS_TRIED]
        return next((clique for members, clique in candidates if members.issuperset(units)), None)


class _EnemyGraph:
    def __init__(self) -> None:
        self.enemies: defaultdict[int, set[int]] = defaultdict(set)
        self.pairs_added = 0
        self._sources: defaultdict[tuple[int, int], list[Constraint]] = defaultdict(list)
        self._grown = _Holders()
        self._covered: set[tuple[int, ...]] = set()
        self._steps = self._searches = 0

    def add(self, units: list[int], constraint: Constraint) -> None:
        for pair in itertools.combinations(units, 2):
            self._sources[pair].append(constraint)
            self.enemies[pair[0]].add(pair[1])
            self.enemies[pair[1]].add(pair[0])
            self.pairs_added += 1

    def covers(self, units: list[int]) -> bool:
        return tuple(units) in self._covered if len(units) == 2 else self._grown.holding(units) is not None

    def grow(self, units: list[int], constraint: Constraint) -> Clique:
        if self._steps > _MOST_STEPS:
            return Clique(units, [constraint])
        members = sorted(units + self._extension(units))
        pairs = list(itertools.combinations(members, 2))
        sources = [source for pair in pairs for source in self._sources[pair]]
        self._steps += 2 * len(sources)
        self._covered.update(pairs)
        self._grown.add(clique := Clique(members, list(dict.fromkeys([constraint, *sources]))))
        return clique

    def _extension(self, units: list[int]) -> list[int]:
        """Units that are enemies of all of these, and of each other."""
        around = sorted(map(self.enemies.__getitem__, units), key=len)
        common = set.intersection(*around)
        self._steps += len(around[0]) * len(units) // _SET_STEPS
        # Where the common enemies are a clique there is no choice to make. That settles real banks.
        for unit in common:
            self._steps += 1 + len(common) // _SET_STEPS
            if len(self.enemies[unit] & common) < len(common) - 1:
                break
        else:
            return list(common)
        covered = self._covered
        fresh = {a: sum(((a, b) if a < b else (b, a)) not in covered for b in units) for a in common}
        self._steps += 3 * len(common) * len(units)
        added = []
        # Among a handful, the best connected unit is as good a choice as a search would make.
        if few := len(common) < _SMALLEST_SEARCHED:
            fresh = {a: fresh[a] + len(self.enemies[a] & common) for a in common}
        while len(common) > (0 if few or self._searches >= _MOST_SEARCHES else _LARGEST_SEARCHED):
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
