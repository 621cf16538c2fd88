"""The search near earlier forms, against trying every choice of forms. PROGRAMME_SEEDS=1000 tries more."""

import os
import random

import pytest
from oracle import random_programme

from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._lower.programme import lower_programme
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.search.findings import Demand
from tdcompiler._solve.search.keep.run import search_near
from tdcompiler._solve.solvers.solver import Solver

SEEDS = range(int(os.environ.get("PROGRAMME_SEEDS", "40")))


@pytest.fixture(scope="module")
def solver():
    with Solver("HiGHS", Clock(1e6)) as started:
        yield started


def spoil(choice, ids, chance):
    """Valid forms with an item or two changed, and now and then one form missing."""
    forms = [set(form) for form in choice]
    for _ in range(chance.randint(1, 3)):
        chance.choice(forms).symmetric_difference_update({chance.choice(ids)})
    if chance.random() < 0.2:
        forms[chance.randrange(len(forms))] = None
    return forms


def changes(choice, earlier):
    return sum(len(form ^ old) for form, old in zip(choice, earlier, strict=True) if old is not None)


def test_fewest_changes_and_then_the_best_objective(solver):
    tried = 0
    for seed in SEEDS:
        oracle = random_programme(seed)
        if not oracle.valid:
            continue
        tried += 1
        analysis = analyse(Sources(*oracle.case), None, FormOptions(**oracle.options), needs_bank=True)
        programme = lower_programme(analysis.understood(), analysis.objective, analysis.plan)
        ids = list(programme.item_ids)
        chance = random.Random(seed)
        earlier = spoil(chance.choice(list(oracle.valid)), ids, chance)
        sign = -1 if oracle.maximize else 1
        best = min((changes(choice, earlier), sign * (value or 0)) for choice, value in oracle.valid.items())

        places = [None if form is None else sorted(map(ids.index, form)) for form in earlier]
        found = search_near(programme, solver, places, Demand())
        choice = tuple(frozenset(ids[item] for item in form) for form in found.forms)
        assert choice in oracle.valid, seed
        assert (changes(choice, earlier), found.cost) == pytest.approx(best), seed
        assert (found.changes_are_fewest, found.is_best, found.is_settled) == (True, True, True), seed
    assert tried > len(SEEDS) / 4
