"""`--forms max` with a solver: the forms that are found, the proved bound, and what runs out first."""

import itertools
import json
import math
import os
import random

import pytest
from fake_solvers import assemble_by, solver_ending_at
from support import blueprint, run, save

import tdcompiler

SEEDS = range(int(os.environ.get("MOST_FORMS_SEEDS", "6")))
PAIRS = ("Number", "Item", "", 2, 2)
# Only two pairs add up to 10, which neither counting nor fractions can tell.
WEIGHTS = [{"ID": f"I{n}", "W": weight} for n, weight in enumerate([1, 2, 8, 9, 4, 4, 7, 7])]
TEN = ("Sum", "Item", "W", 10, 10)


def most(rows, items, **options):
    return tdcompiler.assemble(blueprint(*rows), items, forms="max", **options)


def outcome(assembly):
    return assembly.status, len(assembly.forms), assembly.most_forms


def test_the_example_gives_as_many_as_counting_allows(examples):
    done = run("assemble", examples / "math" / "constraints.csv", "--forms", "max", "--format", "json")
    result = json.loads(done.out)
    assert (done.status, result["status"], len(result["forms"]), result["most_forms"]) == (0, "optimal", 14, 14)
    [note] = [found for found in result["diagnostics"] if found["code"] == "most-forms"]
    assert "the items where DOK >= 3 (C6) run out first" in note["message"]


def test_the_solver_tightens_the_bound_and_names_the_rows():
    assembly = most([PAIRS, TEN], WEIGHTS)
    assert outcome(assembly) == ("optimal", 2, 2)
    [note] = assembly.diagnostics
    assert (note.code, "C2" in note.constraints) == ("most-forms", True)
    assert assembly._commentary.sentences[-1].startswith("Status: optimal. The bank gives 2 forms, and no more")


def test_what_runs_out_is_named_where_only_a_total_shows_it():
    items = [{"ID": f"I{n}", "W": 9 if n < 3 else 1, "AREA": "ab"[n % 2]} for n in range(20)]
    assembly = most([PAIRS, ("Number", "Item", "AREA", 0, 2), ("Sum", "Item", "W", 10, 30)], items)
    assert outcome(assembly) == ("optimal", 3, 3)
    assert "the items with high W (C3) run out first" in assembly._commentary.sentences[-1]


def test_lint_with_a_solver_says_how_many_there_are(tmp_path):
    save(tmp_path / "items.csv", WEIGHTS)
    done = run("lint", save(tmp_path / "rows.csv", blueprint(PAIRS, TEN)), "--forms", "max", "--solve")
    assert "the bank can give at most 2 forms" in done.out
    assert "help: 2 forms were found" in done.out
    assert "4 forms" not in done.out + done.err


def test_the_objective_comes_second():
    items = [{"ID": f"I{n}", "W": n} for n in range(7)]
    assembly = most([PAIRS], items, maximize="W", gap=0)
    assert (*outcome(assembly), assembly.objective) == ("optimal", 3, 3, 7)


def test_without_any_form_the_error_has_a_remedy_for_one():
    assembly = most([PAIRS, ("Sum", "Item", "W", 7, 7)], WEIGHTS)
    assert outcome(assembly) == ("infeasible", 0, 0)
    [error] = assembly.diagnostics
    assert (error.remedies[0].gives_forms, error.remedies[0].forms) == (True, None)


def test_a_search_that_is_cut_short_is_not_optimal():
    assembly = assemble_by(solver_ending_at("1 form found"), blueprint(PAIRS, TEN), WEIGHTS, forms="max")
    assert (assembly.status, len(assembly.forms)) == ("feasible", 1)
    assert assembly.most_forms >= 2
    assert f"The time ran out with 1 form found. No more than {assembly.most_forms} exist" in "".join(
        assembly._commentary.sentences
    )


def test_no_time_gives_the_bound_and_no_form():
    assembly = most([PAIRS, TEN], WEIGHTS, time_limit=1e-9)
    assert outcome(assembly) == ("out_of_time", 0, 4)
    assert {found.code for found in assembly.diagnostics} == {"undecided", "most-forms"}


def test_earlier_forms_need_a_number(tmp_path):
    save(tmp_path / "items.csv", WEIGHTS)
    kept = save(tmp_path / "kept.csv", [{"ID": "I0"}, {"ID": "I3"}])
    done = run("assemble", save(tmp_path / "rows.csv", blueprint(PAIRS)), "--forms", "max", "--keep", kept)
    assert (done.status, "keeping earlier forms needs a number for --forms" in done.err) == (2, True)


def largest_set(forms, may_join, is_complete):
    """The size of the largest complete list of these forms, by trying all."""

    def grow(chosen, first):
        sizes = [len(chosen) if is_complete(chosen) else 0]
        for place in range(first, len(forms)):
            if may_join(chosen, forms[place]):
                sizes.append(grow([*chosen, forms[place]], place))
        return max(sizes)

    return grow([], 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_most_forms_against_trying_all(seed):
    rng = random.Random(seed)
    weights = [rng.randint(1, 9) for _ in range(6)]
    size, total = rng.choice([2, 3]), rng.randint(7, 14)
    least_use, most_use, most_shared = rng.choice([0, 0, 1, 2]), rng.choice([2, 2, 3]), rng.choice([1, math.inf])
    rows = [
        ("Number", "Item", "", size, size),
        ("Sum", "Item", "W", total, total + 2),
        ("Use", "Item", "", 0, most_use),
        ("Use", "Item", "ID == 'I0'", least_use, most_use),
        ("Overlap", "Item", "", 0, "Inf" if most_shared == math.inf else most_shared),
    ]
    selections = map(set, itertools.combinations(range(6), size))
    forms = [form for form in selections if 0 <= sum(weights[item] for item in form) - total <= 2]

    def may_join(chosen, form):
        has_uses_left = all(sum(item in other for other in chosen) < most_use for item in form)
        return has_uses_left and all(len(form & other) <= most_shared for other in chosen)

    expected = largest_set(forms, may_join, lambda chosen: sum(0 in form for form in chosen) >= least_use)
    assembly = most(rows, [{"ID": f"I{n}", "W": weight} for n, weight in enumerate(weights)])
    assert outcome(assembly) == ("optimal" if expected else "infeasible", expected, expected)
