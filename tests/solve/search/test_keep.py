"""The search near earlier forms, against trying every choice of forms."""

import random

import pytest

from tdcompiler._solve.keep.search import search_near
from tdcompiler._solve.search.incumbent import StoppingCriteria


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


def test_fewest_changes_and_then_the_best_objective(known_programmes, solver):
    feasible = [known for known in known_programmes if known.costs]
    assert len(feasible) > 10
    for known in feasible:
        ids = list(known.programme.item_ids)
        chance = random.Random(known.seed)
        earlier = spoil(chance.choice(list(known.costs)), ids, chance)
        best = min((changes(choice, earlier), cost) for choice, cost in known.costs.items())

        places = [None if form is None else sorted(map(ids.index, form)) for form in earlier]
        found = search_near(known.programme, solver, places, StoppingCriteria())
        choice = known.choice_of(found.forms)
        assert choice in known.costs, known.seed
        assert (changes(choice, earlier), found.cost) == pytest.approx(best), known.seed
        assert (found.changes_are_fewest, found.is_best, found.is_settled) == (True, True, True), known.seed
