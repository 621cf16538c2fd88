"""Every stage against the oracle, which tries every order of every selection. POSITION_SEEDS=0:500 tries more cases."""

import functools
import itertools
import os
import random

import highspy
import numpy as np
import pytest
from oracle.random_positions import random_ordered_programme

import tdcompiler
from tdcompiler._lower.builder import MatrixBuilder
from tdcompiler._lower.position_counts import implied_rows
from tdcompiler._lower.position_model import PositionModel
from tdcompiler._positions.heuristic import Unordered, find_order
from tdcompiler._positions.rules import rules_by_form

SEEDS = range(*map(int, os.environ.get("POSITION_SEEDS", "0:6").split(":")))
FEW_SEEDS = SEEDS[::3]
PROOFS = {"conflict", "out-of-reach", "too-many-forms"}


@functools.cache
def programme_of(seed, has_forms):
    """A programme that the checker accepts, in which the position rows rule out some selection."""

    def is_wanted(programme):
        if len(programme.valid) == len(programme.selection.valid) or bool(programme.valid) != has_forms:
            return False
        return {found.code for found in errors(tdcompiler.lint(*programme.case))} <= PROOFS

    return next(filter(is_wanted, map(random_ordered_programme, itertools.count(1000 * seed))))


def errors(diagnostics):
    return [found for found in diagnostics if found.severity == "error"]


def form_table(programme, forms, *, ordered=True):
    return [
        {"FORM": name, "ID": item} | ({"POSITION": position} if ordered else {})
        for name, items in zip(programme.names, forms, strict=True)
        for position, item in enumerate(items, 1)
    ]


def assert_valid(programme, forms):
    assert tuple(map(frozenset, forms)) in programme.valid
    assert [programme.broken(form, order) for form, order in enumerate(forms)] == [set()] * len(forms)


@pytest.mark.parametrize("seed", SEEDS)
def test_assemble_finds_the_best_forms_that_have_an_order(seed):
    programme = programme_of(seed, has_forms=True)
    assembly = tdcompiler.assemble(*programme.case, gap=0)
    assert (assembly.status, assembly.objective) == ("optimal", programme.optimum)
    assert_valid(programme, [form.items for form in assembly.forms])


@pytest.mark.parametrize("seed", SEEDS)
def test_an_export_reaches_the_optimum_and_its_solution_gives_the_positions(seed, tmp_path):
    programme = programme_of(seed, has_forms=True)
    path = tmp_path / ("model.lp", "model.mps")[seed % 2]
    tdcompiler.compile(*programme.case).write(path)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.run()
    assert abs(solver.getObjectiveValue()) == pytest.approx(programme.optimum)
    solver.writeSolution(str(tmp_path / "model.sol"), 0)
    result = tdcompiler.verify(*programme.case, form=tmp_path / "model.sol")
    assert result.ok
    assert_valid(programme, [form.items for form in result.forms])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_arrays_allow_exactly_the_right_orders(seed):
    programme = programme_of(seed, has_forms=True)
    arrays = tdcompiler.compile(*programme.case).to_arrays()
    solver = solver_with(arrays)
    for forms in some_ordered_choices(programme, seed):
        for order, selected, positions in zip(forms, arrays.forms, arrays.form_positions, strict=True):
            for item, column in (positions or selected).items():
                value = order.index(item) + 1 if positions and item in order else float(item in order)
                solver.changeColBounds(column, value, value)
        solver.run()
        bound = [form for form, positions in enumerate(arrays.form_positions) if positions]
        is_right = not any(programme.broken(form, forms[form]) for form in bound)
        assert (solver.getModelStatus() == highspy.HighsModelStatus.kOptimal) == is_right, forms


def solver_with(matrix):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    size = len(matrix.lower)
    solver.addVars(size, matrix.lower, matrix.upper)
    solver.changeColsIntegrality(size, np.arange(size, dtype=np.int32), matrix.integer.astype(np.uint8))
    entries = len(matrix.data), matrix.indptr[:-1], matrix.indices, matrix.data
    solver.addRows(matrix.shape[0], matrix.row_lower, matrix.row_upper, *entries)
    return solver


@pytest.mark.parametrize("seed", SEEDS)
def test_the_model_by_classes_is_exact_and_its_relaxations_lose_no_form(seed):
    programme = programme_of(seed, has_forms=True)
    model = tdcompiler.compile(*programme.case)
    ids = list(model.item_ids)
    form, rules = next(pair for pair in enumerate(rules_by_form(model._blueprint, model._plan)) if pair[1])
    last_row, _ = rules.blueprint.position_parts[-1]
    for modelled in (rules, *(rules.relaxed([last_row], minds_structure=minds) for minds in (True, False))):
        builder = MatrixBuilder()
        selected = builder.add_variables(len(ids), 1, integer=True)
        positions = PositionModel(builder, modelled, np.arange(len(ids)), selected, by_class=True)
        solver = solver_with(builder.finish())
        for items in random.Random(seed).choices(programme.selection.candidates()[form], k=4):
            holds = np.array([item in items for item in ids], float)
            solver.changeColsBounds(len(ids), selected.astype(np.int32), holds, holds)
            solver.run()
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                assert not programme.has_order(form, items)
            elif modelled is rules:
                order = [ids[item] for item in positions.order_in(np.array(solver.getSolution().col_value))]
                assert (set(order), programme.broken(form, order)) == (items, set())


def some_ordered_choices(programme, seed):
    """Valid selections in a right order, in one with two items exchanged, and in any order."""
    rng = random.Random(seed)
    for choice in rng.choices(list(programme.valid), k=3):
        forms = [list(rng.choice(programme.orders(form, items))) for form, items in enumerate(choice)]
        yield forms
        order = rng.choice(forms)
        first, second = rng.choices(range(len(order)), k=2)
        order[first], order[second] = order[second], order[first]
        yield forms
    for choice in rng.choices(list(programme.selection.valid), k=2):
        yield [rng.sample(sorted(items), len(items)) for items in choice]


@pytest.mark.parametrize("seed", SEEDS)
def test_verify_names_the_position_rows_that_an_order_breaks(seed):
    programme = programme_of(seed, has_forms=True)
    orders = {row["CONSTRAINT_ID"] for row in programme.case.constraints if row["TYPE"] == "Order"}
    for forms in some_ordered_choices(programme, seed):
        result = tdcompiler.verify(*programme.case, form=form_table(programme, forms))
        broken = set().union(*map(programme.broken, itertools.count(), forms))
        named = {row for found in errors(result.diagnostics) for row in found.constraints}
        assert result.ok == (not broken), forms
        assert named - orders == {row for row in broken if row.startswith("C")} - orders


@pytest.mark.parametrize("seed", SEEDS)
def test_what_ordering_claims_holds_of_every_selection(seed):
    """An order is right, a proof is true, and no cut or implied count rules out a selection that has an order."""
    programme = programme_of(seed, has_forms=True)
    model = tdcompiler.compile(*programme.case)
    ids = list(model.item_ids)
    for form, rules in enumerate(rules_by_form(model._blueprint, model._plan)):
        if rules is None:
            continue
        selections = programme.selection.candidates()[form]
        holds = np.array([[item in items for item in ids] for items in selections], float)
        has_order = np.array([programme.has_order(form, items) for items in selections])
        for row in implied_rows(rules):
            assert (holds[has_order][:, row.columns].sum(axis=1) <= row.upper).all()
        for line in random.Random(seed).choices(range(len(selections)), k=8):
            found = find_order(rules, np.flatnonzero(holds[line]).tolist(), seed)
            if isinstance(found, Unordered):
                assert not (found.is_proved and has_order[line])
                assert all((holds[has_order] @ cut.weights <= cut.upper).all() for cut in found.cuts)
            else:
                assert not programme.broken(form, [ids[item] for item in found])


@pytest.mark.parametrize("seed", FEW_SEEDS)
def test_items_without_positions_pass_if_they_have_an_order(seed):
    programme = programme_of(seed, has_forms=True)
    rng = random.Random(seed)
    good = rng.choice(list(programme.valid))
    result = tdcompiler.verify(*programme.case, form=form_table(programme, map(sorted, good), ordered=False))
    assert result.ok
    assert_valid(programme, [form.items for form in result.forms])

    bad = rng.choice([choice for choice in programme.selection.valid if choice not in programme.valid])
    result = tdcompiler.verify(*programme.case, form=form_table(programme, map(sorted, bad), ordered=False))
    without_order = [form for form, items in enumerate(bad) if not programme.has_order(form, items)]
    assert [found.code for found in errors(result.diagnostics)] == ["no-order"] * len(without_order)
    form = without_order[0]
    with pytest.raises(tdcompiler.NoFormError) as failure:
        tdcompiler.compile(*programme.case).order(sorted(bad[form]), form=programme.names[form])
    assert not programme.keeping(failure.value.constraints).has_order(form, bad[form])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_proofs_of_lint_are_true(seed):
    assert not errors(tdcompiler.lint(*programme_of(seed, has_forms=True).case))
    programme = programme_of(seed, has_forms=False)
    for proof in errors(tdcompiler.lint(*programme.case)):
        assert not exists(programme.keeping(proof.constraints)), proof


@pytest.mark.parametrize("seed", FEW_SEEDS)
def test_conflicts_are_real_and_minimal(seed):
    programme = programme_of(seed, has_forms=False)
    assembly = tdcompiler.assemble(*programme.case)
    assert assembly.status == "infeasible"
    cells = {row["CONSTRAINT_ID"]: row for row in programme.case.constraints}
    for conflict in errors(assembly.diagnostics):
        ids = {name for name in conflict.constraints if cells[name]["WHAT"] != "Form"}
        assert not exists(programme.keeping(ids)), conflict
        alone = not exists(programme.keeping(ids), alone=True)
        for left_out in (name for name in ids if cells[name]["TYPE"] != "Order"):
            assert exists(programme.keeping(ids - {left_out}), alone), (conflict, left_out)


def exists(programme, alone=False):
    """Whether there are forms. With `alone`, whether each exists by itself. Short ones are tried first."""
    candidates = [sorted(selections, key=len) for selections in programme.selection.candidates()]
    if alone:
        return all(any(programme.has_order(form, items) for items in own) for form, own in enumerate(candidates))
    choices = (choice for choice in itertools.product(*candidates) if not programme.selection.judge(choice).broken)
    return any(all(map(programme.has_order, itertools.count(), choice)) for choice in choices)


@pytest.mark.parametrize("seed", FEW_SEEDS)
def test_the_nearest_forms_have_an_order_under_the_changed_bounds(seed):
    programme = programme_of(seed, has_forms=False)
    assembly = tdcompiler.assemble(*programme.case, nearest=True, gap=0)
    assert assembly.status == "nearest"
    rows = {row["CONSTRAINT_ID"]: dict(row) for row in programme.case.constraints}
    for change in assembly.bound_changes:
        rows[change.constraint][change.field] = change.text
    changed = type(programme)(programme.case._replace(constraints=list(rows.values())))
    assert_valid(changed, [form.items for form in assembly.forms])
    assert assembly.objective == changed.optimum


@pytest.mark.parametrize("seed", FEW_SEEDS)
def test_kept_forms_change_least_then_serve_the_objective_and_then_move_least(seed):
    programme = programme_of(seed, has_forms=True)
    rng = random.Random(seed)
    earlier = [rng.sample(sorted(items), len(items)) for items in rng.choice(list(programme.selection.valid))]
    assembly = tdcompiler.assemble(*programme.case, keep=form_table(programme, earlier), gap=0)
    forms = [form.items for form in assembly.forms]
    assert_valid(programme, forms)

    def rank(choice):
        changes = sum(len(items ^ set(before)) for items, before in zip(choice, earlier, strict=True))
        return changes, -programme.valid[choice]

    def moves(form, order):
        return sum(item in order and order.index(item) != place for place, item in enumerate(earlier[form]))

    assert rank(tuple(map(frozenset, forms))) == min(map(rank, programme.valid))
    for form, order in enumerate(forms):
        if programme.has_position_rows(form):
            assert moves(form, order) == min(moves(form, other) for other in programme.orders(form, frozenset(order)))
