"""The status, the bound and the gap are true: small problems are also solved by trying every choice of forms."""

import itertools
import math
import random
from collections import Counter

import pytest
from support import blueprint

import tdcompiler

PLANS = [(1, None, None), (2, 1, None), (2, None, 1), (3, 2, None), (3, 2, 1), (2, 1, 0)]


def problem(seed):
    """A blueprint with one anchor and some stimuli, its bank, and all its forms."""
    rng = random.Random(seed)
    items = [
        {"ID": f"I{n}", "STID": "aabbcc   "[n].strip(), "V": round(rng.uniform(-2, 9), 3), "W": rng.randint(1, 9)}
        for n in range(9)
    ]
    rows = blueprint(
        ("Number", "Item", "", 3, 3),
        ("Sum", "Item", "W", 10, 19),
        ("Include", "Item", 'ID == "I8"'),
        ("Number", "Stimulus", "", 0, 1),
    )
    forms = [
        form
        for form in itertools.combinations(items, 3)
        if items[8] in form and 10 <= sum(i["W"] for i in form) <= 19 and len({i["STID"] for i in form} - {""}) <= 1
    ]
    return rows, items, forms


def within_limits(forms, max_use, max_overlap):
    shared = [set(form) - {"I8"} for form in forms]
    uses = max(Counter(name for form in shared for name in form).values())
    overlap = max((len(a & b) for a, b in itertools.combinations(shared, 2)), default=0)
    return (max_use is None or uses <= max_use) and (max_overlap is None or overlap <= max_overlap)


@pytest.mark.parametrize("seed", range(18))
def test_against_every_choice_of_forms(seed):
    rows, items, forms = problem(seed)
    count, max_use, max_overlap = PLANS[seed % 6]
    pool = [{"ID": item["ID"], "MODEL": "1PL", "B": item["V"] / 4} for item in items]

    def miss(form):
        return max(abs(sum(1 / (1 + math.exp(i["V"] / 4 - t)) for i in form) - 2.5 - t / 2) for t in (-1, 0))

    # `cost` is the objective, turned so that less is better.
    objective, sign, cost, gap = [
        ({"maximize": "V"}, -1, lambda form: -sum(i["V"] for i in form), 0),
        ({"minimize": "V"}, 1, lambda form: sum(i["V"] for i in form), 0.3),
        ({"target_score": {-1: 2, 0: 2.5}}, 1, miss, 0),
    ][seed // 6]
    costs = {frozenset(i["ID"] for i in form): cost(form) for form in forms}
    choices = itertools.combinations_with_replacement(costs, count)
    best = min((max(map(costs.get, c)) for c in choices if within_limits(c, max_use, max_overlap)), default=None)
    limits = {"forms": count, "max_use": max_use, "max_overlap": max_overlap}
    found = tdcompiler.assemble(rows, items, pool=pool, gap=gap, **objective, **limits)
    if best is None:
        assert (found.status, found.forms) == ("infeasible", [])
        return
    made = [frozenset(form.items) for form in found.forms]
    assert len(made) == count
    assert within_limits(made, max_use, max_overlap)
    assert [sign * form.objective for form in found.forms] == pytest.approx([costs[form] for form in made])
    assert sign * found.objective == pytest.approx(max(costs[form] for form in made))
    assert sign * found.bound <= best + 1e-6
    assert found.gap <= gap
    assert found.gap == pytest.approx(abs(found.bound - found.objective) / max(abs(found.bound), abs(found.objective)))
    assert found.status == ("feasible" if found.gap else "optimal")
    assert found.status == "feasible" or sign * found.objective == pytest.approx(best)


@pytest.mark.parametrize("scale", ["1e-9", "1e12"])
def test_the_scale_of_the_objective_does_not_matter(scale):
    rows, items, forms = problem(1)
    best = max(sum(item["V"] for item in form) for form in forms)
    found = tdcompiler.assemble(rows, items, maximize=f"V * {scale}")
    assert (found.status, found.objective / float(scale)) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("forms", [1, 2])
def test_a_target_within_reach_is_met_to_the_tolerance(examples, forms):
    math_bank = examples / "math"
    tables = math_bank / "constraints.csv", math_bank / "items.csv"
    found = tdcompiler.assemble(*tables, pool=math_bank / "pool.csv", target_info={-1: 5, 0: 6, 1: 5}, forms=forms)
    assert (found.status, found.bound, found.gap) == ("optimal", 0, 0)
    assert found.objective <= 0.05 + 1e-6
