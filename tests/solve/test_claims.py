"""No `optimal`, `bound` or `infeasible` is false. A second solver checks jobs that are too large to try in full.

CLAIM_SEEDS=300 tries more of them.
"""

import bisect
import itertools
import math
import os
import random
from collections import Counter

import mip
import pytest
from support import blueprint

import tdcompiler

SEEDS = range(int(os.environ.get("CLAIM_SEEDS", "12")))


def random_job(seed):
    chance = random.Random(seed)
    size = chance.randint(24, 40)
    items = [
        {
            "ID": f"I{n}",
            "STID": f"S{n // 4}",
            "AREA": chance.choice("abc"),
            "WORDS": chance.randint(20, 90),
            "VALUE": round(chance.lognormvariate(0, 0.7), 4),
            "MODEL": "2PL",
            "a": round(chance.uniform(0.5, 2), 3),
            "b": round(chance.gauss(0, 1), 3),
        }
        for n in range(size)
    ]
    words = chance.randint(230, 330)
    rows = [
        ("Number", "Item", "", 5, chance.choice([5, 6])),
        ("Number", "Item", "AREA", 1, 3, chance.choice(["", "SOFT 0.2"])),
        ("Sum", "Item", "WORDS", words, words + chance.choice([0, 15, 60]), chance.choice(["", "", "SOFT 0.01"])),
        ("Enemy", "Item", 'ID %in% c("I1", "I7", "I9")'),
        ("AllOrNone", "Item", 'ID %in% c("I4", "I5")'),
    ]
    if chance.random() < 0.4:
        rows += [("Number", "Stimulus", "", 2, 2), ("Number", "Item", "Per Stimulus", 2, 3)]
    objective = chance.choice(
        [{"maximize": "VALUE"}, {"minimize": "VALUE"}, {"max_info": [-1, 1]}, {"target_info": {-1: 3.5, 1: 0.4}}]
    )
    forms = chance.choice([{}, {}, {"forms": 2}, {"forms": 2, "max_overlap": 2}, {"forms": 3, "max_use": 2}])
    return blueprint(*rows), items, objective | forms


def best_by_cbc(rows, items, options):
    """The objective of the best forms that CBC finds, or None, and whether it finished its search."""
    try:
        model = tdcompiler.compile(rows, items, **options).to_mip()
    except tdcompiler.BlueprintError:
        return None, True
    model.verbose = 0
    model.max_mip_gap = 0
    status = model.optimize(max_nodes=3000)
    return model.objective_value, status in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.INFEASIBLE)


@pytest.mark.parametrize("seed", SEEDS)
def test_against_a_second_solver(seed):
    rows, items, options = random_job(seed)
    theirs, is_proved = best_by_cbc(rows, items, options)
    gap = 0.05 if seed % 3 == 2 else 0
    time_limit = 600 if is_proved else 5
    found = tdcompiler.assemble(rows, items, **options, gap=gap, tolerance=0, seed=seed, time_limit=time_limit)
    if theirs is None:
        assert found.status == "infeasible" or not is_proved
        return
    sign = 1 if "maximize" in options or "max_info" in options else -1
    assert found.status != "infeasible"
    assert found.bound is None or sign * found.bound >= sign * theirs - 1e-5
    if is_proved:
        assert sign * found.objective <= sign * theirs + 1e-5
        assert found.gap <= gap
        assert (found.status == "optimal") == (found.gap == 0)


def can_be_dealt(forms, count, max_use):
    """Whether so many of these forms, which may repeat, keep to a limit on use."""
    model = mip.Model()
    model.verbose = 0
    copies = {form: model.add_var(var_type=mip.INTEGER) for form in forms}
    model += mip.xsum(copies.values()) == count
    for item in set().union(*forms):
        model += mip.xsum(number for form, number in copies.items() if item in form) <= max_use
    return model.optimize() == mip.OptimizationStatus.OPTIMAL


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_many_forms_against_a_list_of_every_form(seed):
    """So many forms are made in batches. The second solver only deals out forms that are known to be valid."""
    chance = random.Random(seed)
    items = [{"ID": f"I{n}", "WORDS": chance.randint(20, 90), "VALUE": chance.randint(1, 99) / 8} for n in range(18)]
    rows = blueprint(("Number", "Item", "", 4, 4), ("Sum", "Item", "WORDS", 200, 215 if seed % 4 else 203))
    value_of = {
        frozenset(item["ID"] for item in form): sum(item["VALUE"] for item in form)
        for form in itertools.combinations(items, 4)
        if int(rows[1]["LB"]) <= sum(item["WORDS"] for item in form) <= int(rows[1]["UB"])
    }
    count, max_use = 50, [12, 20, 30, 50][seed % 4]
    values = sorted(set(value_of.values()))
    reachable = bisect.bisect(
        values, False, key=lambda least: not can_be_dealt([f for f in value_of if value_of[f] >= least], count, max_use)
    )

    found = tdcompiler.assemble(rows, items, forms=count, max_use=max_use, maximize="VALUE", gap=0.1, time_limit=3)
    forms = [frozenset(form.items) for form in found.forms or found.partial_forms]
    assert value_of.keys() >= set(forms)
    assert max(Counter(itertools.chain(*forms)).values(), default=0) <= max_use
    if not reachable:
        assert found.status in ("infeasible", "out_of_time")
        return
    optimum = values[reachable - 1]
    assert found.status != "infeasible"
    if found.forms:
        assert found.objective == min(map(value_of.get, forms)) <= optimum
        assert found.bound is None or found.bound >= optimum - 1e-6
        assert found.status != "optimal" or found.objective == optimum


@pytest.fixture
def math_bank(examples):
    return {name: examples / "math" / f"{name}.csv" for name in ("constraints", "items", "pool")}


@pytest.mark.parametrize("solver", ["HiGHS", "CBC"])
@pytest.mark.parametrize("repels_most_items", [False, True])
def test_a_huge_value_does_not_blur_the_others(math_bank, solver, repels_most_items):
    repelled = 'ID == "M300"'
    if repels_most_items:
        spared = [item for form in tdcompiler.assemble(**math_bank, forms=2).forms for item in form.items]
        repelled = f"!(ID %in% c({', '.join(map(repr, spared))}))"

    def best(value):
        return tdcompiler.assemble(**math_bank, maximize=f"ifelse({repelled}, {value}, PTBIS * PVALUE)", solver=solver)

    with_huge, with_plain = best("-1e9"), best("-50")
    assert with_plain.objective > 0
    assert (with_huge.status, with_huge.objective) == ("optimal", pytest.approx(with_plain.objective, abs=1e-6))
    if not repels_most_items:
        assert with_huge.objective == pytest.approx(5.9205, abs=1e-4)


def test_a_huge_value_that_cannot_be_avoided_is_counted(bank):
    rows = blueprint(("Number", "Item", "", 3, 3), ("Number", "Item", 'KIND == "a"', 1, 3))
    found = tdcompiler.assemble(rows, bank, maximize='ifelse(KIND == "a", -1e9 * VALUE, VALUE)')
    assert (found.status, found.objective) == ("optimal", pytest.approx(-1e9, rel=1e-6))
    assert "I12" in found.forms[0].items


@pytest.mark.parametrize("solver", ["HiGHS", "CBC"])
@pytest.mark.parametrize(("target", "miss"), [(20.04, 0.04), (20.06, 0.06)])
def test_a_target_is_only_called_out_of_reach_if_it_is(solver, target, miss):
    # At ability 0, each of these items has an information of a² / 4.
    items = [{"ID": f"I{n}", "MODEL": "2PL", "a": 2 * math.sqrt(n), "b": 0} for n in range(1, 15)]
    found = tdcompiler.assemble(blueprint(("Number", "Item", "", 3, 3)), items, target_info={0: target}, solver=solver)
    assert (found.status, found.objective) == ("optimal", pytest.approx(miss))
    assert ("cannot be met" in found._commentary.sentences[-1]) == (miss > 0.05)


@pytest.mark.parametrize("solver", ["HiGHS", "CBC"])
@pytest.mark.parametrize(("third", "is_met"), [(0.333333, True), (0.3333329, False), (0.33, False)])
def test_the_solver_agrees_with_lint_and_verify_at_the_boundary(solver, third, is_met):
    items = [{"ID": f"I{n}", "SHARE": share, "VALUE": n} for n, share in enumerate([third] * 4 + [0.9, 0.01])]
    rows = blueprint(("Number", "Item", "", 3, 3), ("Sum", "Item", "SHARE", 1, 1))
    found = tdcompiler.assemble(rows, items, maximize="VALUE", solver=solver)
    assert found.status == ("optimal" if is_met else "infeasible")
    assert found.objective == (6 if is_met else None)
    assert tdcompiler.verify(rows, items, form=["I1", "I2", "I3"]).ok == is_met
    assert any(found.severity == "error" for found in tdcompiler.lint(rows, items, solve=True)) != is_met
