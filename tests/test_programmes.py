"""The exported model, `verify`, `lint` and `assemble` against the oracle, on random whole programmes.

PROGRAMME_SEEDS=2000 tries more of them.
"""

import functools
import os
import random

import numpy as np
import pytest
from oracle import all_forms, random_matched_programme, random_programme
from oracle.programmes import IMPLIED
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

import tdcompiler

SEEDS = range(int(os.environ.get("PROGRAMME_SEEDS", "120")))
MATCHED_SEEDS = [f"matched-{seed}" for seed in SEEDS[: len(SEEDS) // 2]]


@functools.cache
def programme_of(seed):
    return random_matched_programme(seed) if isinstance(seed, str) else random_programme(seed)


def close_to(value):
    return pytest.approx(float(value or 0), abs=1e-5)


def some_choices(programme, rng):
    """A few valid choices, a few that break only rows about several forms, and a few that are one item off."""
    valid = rng.sample(list(programme.valid), min(2, len(programme.valid)))
    candidates = [selections or all_forms(programme.case) for selections in programme.candidates()]
    plausible = [tuple(map(rng.choice, candidates)) for _ in range(3)]
    near = []
    for choice in [*valid, plausible[0]]:
        forms = list(choice)
        forms[rng.randrange(len(forms))] ^= {rng.choice(programme.case.items)["ID"]}
        near.append(tuple(forms))
    return [*valid, *plausible, *near]


def best_value(arrays, choice=None):
    """The model's optimum, with these forms if they are given. None if it has no solution."""
    lower = arrays.lower.copy()
    upper = arrays.upper.copy()
    for columns, items in zip(arrays.forms, choice or (), strict=choice is not None):
        for item, column in columns.items():
            lower[column] = max(lower[column], item in items)
            upper[column] = min(upper[column], item in items)
    sign = -1 if arrays.maximize else 1
    matrix = csr_array((arrays.data, arrays.indices, arrays.indptr), shape=arrays.shape)
    result = milp(
        sign * arrays.objective,
        constraints=LinearConstraint(matrix, arrays.row_lower, arrays.row_upper),
        integrality=arrays.integer.astype(np.int8),
        bounds=Bounds(lower, upper),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    assert result.status in (0, 2), result.message
    return sign * result.fun if result.success else None


def test_the_random_programmes_are_varied():
    programmes = list(map(programme_of, SEEDS))
    feasible = [programme for programme in programmes if programme.valid]
    assert 0.4 < len(feasible) / len(programmes) < 0.9
    rows = [row for programme in feasible for row in programme.case.constraints]
    assert {row["TYPE"] for row in rows} >= {"Use", "Overlap", "Common", "Maximize", "Minimize"}
    for column, mark in [("FORM", "+"), ("FORM", ","), ("UB", "%"), ("ONOFF", "SOFT"), ("CONDITION", "info")]:
        assert sum(mark in row[column] for row in rows) >= 5


def test_the_matched_programmes_have_every_addition():
    programmes = list(map(programme_of, MATCHED_SEEDS))
    feasible = [programme for programme in programmes if programme.valid]
    assert 0.3 < len(feasible) / len(programmes) < 0.9
    cells = [cell for programme in feasible for row in programme.case.constraints for cell in row.values()]
    marks = ["Unscored Item", "Scored", "Share", "Spread", "+ Stimulus", "ref -", "in_reference", "_position", ":1)"]
    marks += ["each(", "outline(", "stimulus(", "has("]
    assert [mark for mark in marks if not any(mark in cell for cell in cells)] == []


@pytest.mark.parametrize("seed", [*SEEDS, *MATCHED_SEEDS])
def test_the_model_allows_and_values_forms_as_the_rows_do(seed):
    programme = programme_of(seed)
    try:
        arrays = tdcompiler.compile(*programme.case, **programme.arguments).to_arrays()
    except tdcompiler.BlueprintError as refusal:
        assert not programme.valid, str(refusal)
        return
    assert best_value(arrays) == (close_to(programme.optimum) if programme.valid else None)
    for choice in some_choices(programme, random.Random(seed)):
        verdict = programme.judge(choice)
        assert best_value(arrays, choice) == (None if verdict.broken else close_to(verdict.objective)), choice


@pytest.mark.parametrize("seed", [*SEEDS, *MATCHED_SEEDS])
def test_verify_names_the_rows_that_forms_break(seed):
    programme = programme_of(seed)
    for choice in filter(all, some_choices(programme, random.Random(seed))):
        named = zip(programme.names, choice, strict=True)
        table = [{"FORM": name, "ID": item} for name, items in named for item in sorted(items)]
        case = programme.case._replace(constraints=without_order(programme.case.constraints))
        try:
            result = tdcompiler.verify(*case, form=table, **programme.arguments)
        except tdcompiler.BlueprintError as refusal:
            assert not programme.valid, str(refusal)
            return
        verdict = programme.judge(choice)
        errors = [found for found in result.diagnostics if found.severity == "error"]
        assert {row for found in errors for row in found.constraints or [IMPLIED]} == verdict.broken, choice
        assert result.ok == (not verdict.broken)
        assert result.penalty == close_to(verdict.penalty)
        assert (result.objective or 0) == close_to(verdict.objective)


def without_order(rows):
    """The oracle's forms are sets."""
    return [row for row in rows if row["TYPE"].upper() != "ORDER"]


@pytest.mark.parametrize("seed", [*SEEDS[::2], *MATCHED_SEEDS[::3]])
def test_assemble_finds_the_best_forms(seed):
    programme = programme_of(seed)
    try:
        assembly = tdcompiler.assemble(*programme.case, gap=0, **programme.arguments)
    except tdcompiler.BlueprintError as refusal:
        assert {found.code for found in refusal.diagnostics if found.severity == "error"} == {"no-match"}
        assert not programme.valid
        return
    if not programme.valid:
        assert assembly.status == "infeasible"
        return
    assert assembly.status == "optimal"
    assert [form.name for form in assembly.forms] == programme.names
    choice = tuple(frozenset(form.items) for form in assembly.forms)
    assert programme.valid[choice] == programme.optimum or programme.valid[choice] == close_to(programme.optimum)
    assert (assembly.objective or 0) == close_to(programme.optimum)


@pytest.mark.parametrize("seed", MATCHED_SEEDS)
def test_the_rows_that_a_proof_names_have_no_forms(seed):
    programme = programme_of(seed)
    errors = [found for found in tdcompiler.lint(*programme.case, **programme.arguments) if found.severity == "error"]
    assert not (errors and programme.valid), errors
    if len(programme.names) == 1:
        for found in errors:
            assert all(programme.judge((form,)).broken & set(found.constraints) for form in all_forms(programme.case))
