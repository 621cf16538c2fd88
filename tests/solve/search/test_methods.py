"""Each method of the search by itself, against trying every choice of forms.

A whole search settles such small programmes with the joint model, so it would never show what the others do.
"""

import itertools
import math

import numpy as np
import pytest

from tdcompiler._solve.search.heuristics import Heuristics
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent, StoppingCriteria
from tdcompiler._solve.search.models.proofs import Prover
from tdcompiler._solve.search.models.small_models import SmallModels
from tdcompiler._solve.search.models.submodel_solver import SubmodelSolver
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.swaps.coefficients import RowCoefficients
from tdcompiler._solve.search.swaps.repair import Repairer
from tdcompiler._solve.search.swaps.trades import Trader


def comparator_of(known):
    return CostComparator(Problem(known.programme), StoppingCriteria())


def check_forms(known, comparator, incumbent):
    """Whatever a method calls valid forms is valid, and costs what it says."""
    if incumbent.score:
        choice = known.choice_of(map(comparator.problem.columns.items_of, incumbent.forms))
        assert incumbent.cost == pytest.approx(known.costs.get(choice, math.nan)), known.seed


def worst_forms(known, comparator):
    choice = max(known.costs, key=known.costs.get)
    ids = list(known.programme.item_ids)
    return [comparator.problem.columns.of_items([ids.index(name) for name in form]) for form in choice]


def test_sparse_and_dense_coefficients_agree(known_programmes):
    for known in known_programmes:
        rows = Problem(known.programme).rows
        sparse, dense = RowCoefficients(rows, most_dense_rows=0), RowCoefficients(rows)
        columns = np.arange(0, rows.by_row.length, 2)
        some_rows = np.arange(len(rows.lower)).repeat(2)[1:]
        assert sparse.totals(columns) == pytest.approx(dense.totals(columns))
        assert (sparse.block(columns, some_rows) == dense.block(columns, some_rows)).all()


def test_swaps_find_valid_forms_and_mostly_the_best(known_programmes):
    best = 0
    for known in known_programmes:
        comparator = comparator_of(known)
        strategy = Heuristics(comparator, seed=0)
        optimum = min(known.costs.values(), default=-math.inf)
        for work in itertools.accumulate(iter(strategy.advance, None)):
            check_forms(known, comparator, strategy.incumbent)
            if strategy.incumbent.cost <= optimum + 1e-9 or work > (0.4 if known.costs else 0.04):
                break
        best += strategy.incumbent.cost <= optimum + 1e-9
    assert best >= 0.7 * sum(bool(known.costs) for known in known_programmes)


def test_upgrades_and_trades_keep_forms_valid(known_programmes):
    improved = 0
    for known in (known for known in known_programmes if known.costs):
        comparator = comparator_of(known)
        random = np.random.default_rng(0)
        repairer = Repairer(comparator.problem, random)
        trader = Trader(comparator.problem, repairer, 1e-6, random)
        if trader.is_of_use:
            repairer.load(worst_forms(known, comparator))
            list(trader.polish())
            choice = known.choice_of(map(comparator.problem.columns.items_of, repairer.working.forms))
            assert choice in known.costs, known.seed
            improved += known.costs[choice] < max(known.costs.values())
    assert improved > 0


def test_relaxations_prove_nothing_false(known_programmes, solver):
    refuted = 0
    tight = 0
    for known in known_programmes:
        comparator = comparator_of(known)
        incumbent = Incumbent(comparator)
        prover = Prover(comparator, incumbent, SubmodelSolver(comparator.problem, solver))
        if comparator.problem.has_terms:
            prover.bound_without_links()
        prover.relax()
        list(prover.relax_in_integers(1000))
        refuted += incumbent.is_infeasible
        if known.costs:
            incumbent.offer(worst_forms(known, comparator))
            list(prover.relax_in_integers(1000))
            optimum = min(known.costs.values())
            assert not incumbent.is_infeasible, known.seed
            assert max(incumbent._bounds) <= optimum + 1e-9, known.seed
            tight += incumbent.bound >= optimum - 1e-4
    assert refuted > 0
    assert tight > 5


def test_the_joint_model_loses_no_better_form_with_the_columns_that_it_leaves_out(known_programmes, solver):
    for known in (known for known in known_programmes if known.costs):
        comparator = comparator_of(known)
        incumbent = Incumbent(comparator)
        Prover(comparator, incumbent, SubmodelSolver(comparator.problem, solver)).relax()
        ids = list(known.programme.item_ids)
        for choice, cost in itertools.islice(known.costs.items(), 200 if incumbent.relaxation else 0):
            for form, kind in zip(choice, known.programme.kind_of, strict=True):
                columns = comparator.problem.columns.of_items([ids.index(name) for name in form])
                assert incumbent.relaxation.may_help(kind, cost)[columns].all(), known.seed


def test_small_models_make_valid_forms_and_better_ones(known_programmes, solver):
    built = 0
    improved = 0
    for known in known_programmes:
        comparator = comparator_of(known)
        submodels = SubmodelSolver(comparator.problem, solver)
        in_turn = Incumbent(comparator)
        list(SmallModels(comparator, in_turn, submodels, seed=0).build_in_turn(minds_cost=True))
        check_forms(known, comparator, in_turn)
        built += in_turn.score is not None

        one_by_one = Incumbent(comparator)
        for _ in range(2 * known.programme.forms):
            if one_by_one.score is None:
                SmallModels(comparator, one_by_one, submodels, seed=0).add_one_form()
        check_forms(known, comparator, one_by_one)

        if len(set(known.costs.values())) > 1:
            remade = Incumbent(comparator)
            remade.offer(worst_forms(known, comparator))
            small = SmallModels(comparator, remade, submodels, seed=0)
            improved += any([small.remake_some_forms(), small.remake_some_forms(), small.remake_some_forms()])
            check_forms(known, comparator, remade)
    assert built > 10
    assert improved > 5
