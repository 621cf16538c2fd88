"""The batches by themselves: against trying every choice of forms, and on jobs of many forms."""

import pytest

from tdcompiler._solve.search.batches.strategy import BatchStrategy
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent, StoppingCriteria
from tdcompiler._solve.search.problem import Problem


def run_batches(programme, seed=0, **options):
    """The items of each form that the batches find, or None, and their cost."""
    problem = Problem(programme, seed=seed)
    comparator = CostComparator(problem, StoppingCriteria(tolerance=0.05))
    incumbent = Incumbent(comparator)
    list(BatchStrategy(comparator, incumbent, seed, **options).construct())
    forms = [None if held is None else problem.items_of(form, held) for form, held in enumerate(incumbent.forms)]
    return forms, incumbent.cost


def test_batches_make_only_valid_forms(known_programmes):
    complete = 0
    for known in known_programmes:
        forms, cost = run_batches(known.programme, cores=1)
        if None not in forms:
            complete += 1
            assert cost == pytest.approx(known.costs[known.choice_of(forms)]), known.seed
    assert complete >= 0.5 * sum(bool(known.costs) for known in known_programmes)
