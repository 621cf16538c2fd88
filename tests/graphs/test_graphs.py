"""Enemy cliques and all-or-none components."""

import itertools
import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from support import blueprint

import tdcompiler
from tdcompiler._blueprint.requirements import Apart, Together
from tdcompiler._graphs import enemies
from tdcompiler._graphs.friends import Friends


def parts(groups, shape):
    """Each group's place in the list stands for its constraint."""
    return [(n, shape("item", np.array(sorted(group), np.int32))) for n, group in enumerate(groups)]


def pairs(groups):
    return {pair for group in groups for pair in itertools.combinations(sorted(group), 2)}


def merged(groups, **budget):
    found = enemies.cliques(parts(groups, Apart), enemies.MergeBudget(**budget))
    assert pairs(clique.units for clique in found) == pairs(groups)
    assert len(found) <= len(groups)
    rows_of = {n: [] for n in range(len(groups))}
    for units, sources in found:
        assert len(set(units)) == len(units)
        assert pairs([units]) <= pairs(groups[n] for n in sources)
        for n in sources:
            rows_of[n].append(set(units))
    assert all(len(group) < 2 or any(row >= set(group) for row in rows_of[n]) for n, group in enumerate(groups))
    return found


@pytest.mark.parametrize("budget", [{}, {"steps": 200}, {"edges": 20}, {"largest_paired": 3}], ids=str)
def test_cliques_forbid_the_same_pairs_and_keep_their_sources(budget):
    saved = 0
    for seed in range(40):
        rng = random.Random(seed)
        units = range(rng.randint(6, 30))
        groups = [rng.sample(units, rng.choice([0, 1, 2, 2, 2, 2, 3, 6])) for _ in range(rng.randint(1, 90))]
        saved += sum(len(group) > 1 for group in groups) - len(merged(groups, **budget))
    assert saved > 100


def test_pairs_of_a_complete_graph_become_one_row():
    assert len(merged(list(itertools.combinations(range(60), 2)))) == 1


def test_a_graph_with_too_many_cliques_to_list():
    """It has 3 to the power of 25 maximal cliques."""
    groups = [(a, b) for a, b in itertools.combinations(range(75), 2) if a // 3 != b // 3]
    assert len(merged(groups)) < len(groups) / 10


def test_a_large_group_is_never_paired(monkeypatch):
    edges = []
    add_edges = nx.Graph.add_edges_from
    monkeypatch.setattr(
        nx.Graph, "add_edges_from", lambda g, new, **data: edges.extend(new) or add_edges(g, new, **data)
    )
    rows = blueprint(*[("Enemy", "Item", f"INDEX %in% {span}") for span in ("3:4", "1:5000", "5000:5001", "2:4999")])
    arrays = tdcompiler.compile(rows, [{"ID": f"I{n}"} for n in range(5001)]).to_arrays()
    assert np.diff(arrays.indptr).tolist() == [5000, 2]
    assert arrays.rows == {"C1": [0], "C2": [0], "C3": [1], "C4": [0]}
    assert edges == [(2, 3)]


@pytest.mark.parametrize(
    ("row", "loaded"),
    [
        (("Number", "Item", "INDEX > 1", 1, 1), False),
        (("Enemy", "Item", "INDEX > 1"), True),
        (("AllOrNone", "Item", "INDEX > 1"), True),
        (("Order", "Item", "ID"), True),
    ],
)
def test_networkx_is_loaded_just_for_rows_that_are_graphs(row, loaded):
    program = f"""
import sys, tdcompiler
model = tdcompiler.compile({blueprint(row)!r}, [{{"ID": name}} for name in "ABC"])
model.to_arrays()
model.order(["A", "B"])
print("networkx" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == str(loaded)


def test_friends_are_the_components_with_the_fewest_links():
    for seed in range(100):
        rng = random.Random(seed)
        groups = [rng.sample(range(20), rng.randint(0, 4)) for _ in range(rng.randint(0, 8))]
        friends = Friends(parts(groups, Together))
        components = friends.components
        assert sorted(components) == sorted(map(sorted, nx.connected_components(nx.Graph(list(pairs(groups))))))
        for n, (members, tree) in enumerate(zip(components, friends.trees, strict=True)):
            assert nx.is_tree(nx.Graph([link[:2] for link in tree]))
            assert all({link.first, link.second} <= set(groups[link.source]) for link in tree)
            assert {friends.component_of[unit] for unit in members} == {n}
            chain = [groups[source] for source in friends.ties(members[-1], [members[0]])]
            assert nx.has_path(nx.Graph(list(pairs(chain))), members[0], members[-1])


def test_of_two_rows_that_tie_the_same_pair_the_earlier_is_named():
    friends = Friends(parts([(4, 7), (4, 7, 9)], Together))
    assert friends.ties(4, [7]) == [0]
    assert friends.trees == [[(4, 7, 0), (4, 9, 1)]]
