"""The batches by themselves: against trying every choice of forms, and on jobs of many forms."""

import random
from collections import Counter

import numpy as np
import pytest
from support import blueprint

import tdcompiler
from tdcompiler._lower.programme import lower_programme
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._solve.search.batches.admission import Admission
from tdcompiler._solve.search.batches.maker import BatchMaker, BatchRequest
from tdcompiler._solve.search.batches.panels import panel_rows
from tdcompiler._solve.search.batches.strategy import BatchStrategy
from tdcompiler._solve.search.batches.workers import BatchWorkers
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent, StoppingCriteria
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.swaps.form_rows import RepairGoal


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


def bank(size=400):
    """Half of the items have a stimulus."""
    chance = random.Random(0)
    return [
        {
            "ID": f"I{n}",
            "STID": f"S{n // 8}" if n < size / 2 else "",
            "AREA": chance.choice("abc"),
            "KEY": chance.choice("ABCD"),
            "WORDS": chance.randint(20, 90),
            "FOE": f"F{n % 40}" if n % 3 == 0 else "",
            "PAIR": f"P{n // 2}" if n >= size - 40 else "",
            "a": round(chance.uniform(0.5, 2), 3),
            "b": round(chance.gauss(0, 1), 3),
        }
        for n in range(size)
    ]


def discrete_bank():
    return [{name: value for name, value in item.items() if name != "STID"} for item in bank()]


def for_kinds(*rows):
    """The last cell of each row is its FORM."""
    plain = blueprint(*(row[:-1] for row in rows))
    return [cells | {"FORM": row[-1]} for cells, row in zip(plain, rows, strict=True)]


def programme_of(rows, items, **options):
    analysis = analyse(Sources.of(constraints=rows, items=items, **options), needs_bank=True)
    return lower_programme(analysis.require_valid_blueprint(), analysis.objective, analysis.plan)


LENGTH = ("Number", "Item", "", 12, 12)
WORDS = ("Sum", "Item", "WORDS", 640, 660)
MANY = {"forms": 100, "max_use": 10, "max_overlap": 5}
JOBS = {
    "exact counts that cross": ([LENGTH, ("Number", "Item", "AREA", 4, 4), ("Number", "Item", "KEY", 3, 3)], MANY),
    "enemies and anchors": ([LENGTH, WORDS, ("Enemy", "Item", "FOE"), ("Include", "Item", "ID == 'I7'")], MANY),
    "pairs and an open length": ([("Number", "Item", "", 10, 14), WORDS, ("AllOrNone", "Item", "PAIR")], MANY),
    "shares and means": (
        [LENGTH, ("Number", "Item", "AREA == 'a'", "50%", "60%"), ("Mean", "Item", "WORDS", 60, 62)],
        MANY,
    ),
    "stimuli": ([LENGTH, WORDS, ("Number", "Stimulus", "", 2, 2), ("Number", "Item", "Per Stimulus", 3, 4)], MANY),
    "positions": ([LENGTH, ("Run", "Item", "KEY", 0, 1), ("Position", "Item", "WORDS > 80", 1, 4)], MANY),
    "a spread": ([LENGTH, ("Spread", "Item", "WORDS", 0, 4)], MANY),
    "a linking block": ([LENGTH, ("Common", "Item", "", 4, 4), ("Overlap", "Item", "", 4, 8)], {"forms": 100}),
    "a floor on use": ([LENGTH, ("Use", "Item", "", 1, 8)], {"forms": 100}),
}


def check_all_are_found(rows, items, options):
    forms, _ = run_batches(programme_of(rows, items, **options), cores=1)
    assert None not in forms
    assert len(set(map(frozenset, forms))) == len(forms)
    names = analyse(Sources.of(constraints=rows, items=items, **options), needs_bank=True).plan.names
    table = [
        {"FORM": name, "POSITION": position, "ID": items[item]["ID"]}
        for name, form in zip(names, forms, strict=True)
        for position, item in enumerate(form, 1)
    ]
    assert tdcompiler.verify(rows, items, form=table, **options).ok


@pytest.mark.parametrize("name", JOBS)
def test_batches_alone_make_all_of_many_forms(name):
    rows, options = JOBS[name]
    check_all_are_found(blueprint(*rows), bank() if name == "stimuli" else discrete_bank(), options)


def test_batches_make_whole_panels():
    rows = for_kinds(
        ("Number", "Form", "", 60, 60, "Router"),
        ("Number", "Form", "", 60, 60, "Easy"),
        ("Number", "Form", "", 30, 30, "Spare"),
        ("Number", "Item", "", 6, 6, ""),
        (*WORDS, "Router + Easy"),
        ("Enemy", "Item", "FOE", "Router + Easy"),
    )
    check_all_are_found(rows, discrete_bank(), {"max_use": 6})


def test_the_forms_do_not_depend_on_the_number_of_cores():
    programme = programme_of(blueprint(*JOBS["positions"][0], WORDS), discrete_bank(), forms=200, max_use=30)
    alone, _ = run_batches(programme, cores=1)
    assert None not in alone
    assert run_batches(programme, cores=2, work_worth_processes=0)[0] == alone
    assert run_batches(programme, seed=1, cores=1)[0] != alone


def test_a_process_makes_the_batch_that_the_caller_would():
    problem = Problem(programme_of(blueprint(*JOBS["positions"][0]), discrete_bank(), **MANY))
    maker = BatchMaker(problem, (0,), panel_rows(problem, (0,), RepairGoal(), []), seed=0)
    wanted = Admission(problem, np.random.default_rng(0)).wanted((0,))
    requests = [BatchRequest([seed], 32, 32, wanted) for seed in range(3)]
    workers = BatchWorkers(cores=2)
    workers.start()
    try:
        workers.request(maker, requests[0])
        workers.cancel()
        for request in requests[1:]:
            workers.request(maker, request)
        batches = [workers.next_batch(60) for _ in requests[1:]]
        assert workers.running == 2
    finally:
        workers.end()
    for batch, request in zip(batches, requests[1:], strict=True):
        assert [form.order for [form] in batch.panels] == [form.order for [form] in maker(request).panels] != []


def test_the_swaps_finish_where_forms_are_scarce():
    rows, items = blueprint(LENGTH, ("Sum", "Item", "WORDS", 560, 760)), discrete_bank()[:120]
    options = {"forms": 60, "max_use": 6, "max_overlap": 3}  # every item must be used just so often
    some, _ = run_batches(programme_of(rows, items, **options), cores=1)
    assert 30 < sum(form is not None for form in some) < 60
    assembly = tdcompiler.assemble(rows, items, **options)
    assert set(Counter(item for form in assembly.forms for item in form.items).values()) == {6}


def test_many_forms_meet_a_target_and_soft_rows():
    rows = blueprint(LENGTH, (*WORDS, "SOFT 1"))
    assembly = tdcompiler.assemble(rows, discrete_bank(), **MANY, target_info={-1: 2.5, 1: 2.5})
    assert (assembly.status, assembly.penalty, len(assembly.forms)) == ("optimal", 0, 100)
    assert assembly.objective <= 0.05
