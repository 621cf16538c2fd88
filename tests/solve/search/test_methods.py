"""Each method of the search by itself, against trying every choice of forms.

A whole search settles such small programmes with the joint model, so it would never show what the others do.
"""

import itertools
import math

import pytest

from tdcompiler._solve.search.findings import Demand, Findings, Yardstick
from tdcompiler._solve.search.models.asker import Asker
from tdcompiler._solve.search.models.proofs import Prover
from tdcompiler._solve.search.models.small_models import SmallModels
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.swaps import row_table
from tdcompiler._solve.search.swaps.lane import SwapLane


def yardstick_of(known):
    return Yardstick(Problem(known.programme), Demand())


def check_forms(known, yardstick, findings):
    """Whatever a method calls valid forms is valid, and costs what it says."""
    if findings.score:
        choice = known.choice_of(map(yardstick.problem.columns.items_of, findings.forms))
        assert findings.cost == pytest.approx(known.costs.get(choice, math.nan)), known.seed


def worst_forms(known, yardstick):
    choice = max(known.costs, key=known.costs.get)
    ids = list(known.programme.item_ids)
    return [yardstick.problem.columns.of_items([ids.index(name) for name in form]) for form in choice]


@pytest.mark.parametrize("dense_rows", [0, 200])
def test_swaps_find_valid_forms_and_mostly_the_best(known_programmes, monkeypatch, dense_rows):
    monkeypatch.setattr(row_table, "_MOST_DENSE_ROWS", dense_rows)
    best = 0
    for known in known_programmes:
        yardstick = yardstick_of(known)
        lane = SwapLane(yardstick, seed=0)
        optimum = min(known.costs.values(), default=-math.inf)
        for steps in itertools.accumulate(lane.steps()):
            check_forms(known, yardstick, lane.findings)
            if lane.findings.cost <= optimum + 1e-9 or steps > (500 if known.costs else 100):
                break
        best += lane.findings.cost <= optimum + 1e-9
    assert best >= 0.7 * sum(bool(known.costs) for known in known_programmes)


def test_relaxations_prove_nothing_false(known_programmes, solver, monkeypatch):
    monkeypatch.setattr(Prover, "joint_is_small", False)
    monkeypatch.setattr(Prover, "solve_jointly", lambda self, nodes: None)
    refuted = 0
    tight = 0
    for known in known_programmes:
        yardstick = yardstick_of(known)
        findings = Findings(yardstick)
        prover = Prover(yardstick, findings, Asker(yardstick.problem, solver))
        prover.relax()
        list(prover.climb(1000))
        refuted += findings.is_infeasible
        if known.costs:
            findings.offer(worst_forms(known, yardstick))
            list(prover.climb(1000))
            optimum = min(known.costs.values())
            assert not findings.is_infeasible, known.seed
            assert max(findings._bounds) <= optimum + 1e-9, known.seed
            tight += findings.bound >= optimum - 1e-4
    assert refuted > 0
    assert tight > 5


def test_the_joint_model_loses_no_better_form_with_the_columns_that_it_leaves_out(known_programmes, solver):
    for known in (known for known in known_programmes if known.costs):
        yardstick = yardstick_of(known)
        findings = Findings(yardstick)
        Prover(yardstick, findings, Asker(yardstick.problem, solver)).relax()
        ids = list(known.programme.item_ids)
        for choice, cost in itertools.islice(known.costs.items(), 200 if findings.relaxation else 0):
            for form, kind in zip(choice, known.programme.kind_of, strict=True):
                columns = yardstick.problem.columns.of_items([ids.index(name) for name in form])
                assert findings.relaxation.may_help(kind, cost)[columns].all(), known.seed


def test_small_models_make_valid_forms_and_better_ones(known_programmes, solver):
    built = 0
    improved = 0
    for known in known_programmes:
        yardstick = yardstick_of(known)
        asker = Asker(yardstick.problem, solver)
        in_turn = Findings(yardstick)
        list(SmallModels(yardstick, in_turn, asker, seed=0).build_in_turn(minds_cost=True))
        check_forms(known, yardstick, in_turn)
        built += in_turn.score is not None

        one_by_one = Findings(yardstick)
        for _ in range(2 * known.programme.forms):
            if one_by_one.score is None:
                SmallModels(yardstick, one_by_one, asker, seed=0).add_one_form()
        check_forms(known, yardstick, one_by_one)

        if len(set(known.costs.values())) > 1:
            remade = Findings(yardstick)
            remade.offer(worst_forms(known, yardstick))
            small = SmallModels(yardstick, remade, asker, seed=0)
            improved += any([small.remake_some_forms(), small.remake_some_forms(), small.remake_some_forms()])
            check_forms(known, yardstick, remade)
    assert built > 10
    assert improved > 5
