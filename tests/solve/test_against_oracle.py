"""Minimal conflicts, the nearest forms and kept forms against the oracle, on random whole programmes.

PROGRAMME_SEEDS=500 tries more of them.
"""

import functools
import itertools
import os
import random

import pytest
from fake_solvers import UndecidedSolver, assemble_by
from oracle import Programme, all_forms, random_programme

import tdcompiler

SEEDS = range(int(os.environ.get("PROGRAMME_SEEDS", "20")))


@functools.cache
def impossible(seed):
    programmes = map(random_programme, itertools.count(100 * seed))
    return next(programme for programme in programmes if not programme.valid and is_understood(programme))


def possible(seed):
    return next(programme for programme in map(random_programme, itertools.count(100 * seed)) if programme.valid)


def is_understood(programme):
    return all(found.code != "no-match" for found in tdcompiler.lint(*programme.case) if found.severity == "error")


def has_forms(programme, ids, alone=False):
    """Whether some forms meet the rows with these IDs, and the limits on sharing that the whole blueprint implies.

    With `alone`, the question is whether each form exists by itself.
    """
    readings = [row for row in programme._readings if row.id in ids]
    candidates = []
    for form in range(len(programme.names)):
        rows = [row for row in readings if row.binds_alone(form)]
        candidates.append([items for items in all_forms(programme.case) if not any(row.miss((items,)) for row in rows)])
    if alone:
        return all(candidates)
    choices = itertools.product(*(sorted(forms, key=len) for forms in candidates))
    for tried, choice in enumerate(choices):
        if tried > 30_000:
            pytest.skip("there are too many choices")
        if all(row.holds(choice) for row in readings) and programme._meets_implied_limits(choice):
            return True
    return False


@pytest.mark.parametrize("seed", SEEDS)
def test_conflicts_are_real_and_minimal(seed):
    programme = impossible(seed)
    found = tdcompiler.lint(*programme.case, solve=True, **programme.options)
    conflicts = [error for error in found if error.severity == "error"]
    assert conflicts
    hard_rows = {row.id for row in programme._readings if row.price is None}
    declarations = {row["CONSTRAINT_ID"] for row in programme.case.constraints if row["WHAT"] == "Form"}
    for conflict in conflicts:
        ids = set(conflict.constraints) - declarations
        assert ids <= hard_rows
        alone = not has_forms(programme, ids, alone=True)
        assert not has_forms(programme, ids, alone), conflict
        for left_out in ids:
            assert has_forms(programme, ids - {left_out}, alone), (conflict, left_out)


def with_bounds(programme, changes):
    """`changes` has the new text of some cells, by the row's ID and the field."""
    rows = [
        row | {field: text for (row_id, field), text in changes.items() if row_id == row["CONSTRAINT_ID"]}
        for row in programme.case.constraints
    ]
    return Programme(programme.case._replace(constraints=rows), **programme.options)


def whole_bounds(programme):
    """The hard bounds that are counts, each with its value and the direction in which it gives way."""
    counts = {row.id for row in programme._readings if row.type in ("Number", "Use", "Overlap", "Common")}
    hard = {row.id for row in programme._readings if row.price is None}
    for row in programme.case.constraints:
        for field, direction in (("LB", -1), ("UB", 1)):
            if row["CONSTRAINT_ID"] in counts & hard and row[field].isdigit():
                yield (row["CONSTRAINT_ID"], field), int(row[field]), direction


@pytest.mark.parametrize("seed", SEEDS)
def test_the_nearest_forms_are_the_best_under_the_smallest_change(seed):
    turns = itertools.count()

    def gives_up(activity, model):
        """Without the first model, which is the joint one, a repair takes the way that large programmes take."""
        return seed % 2 and "change of bounds" in activity and next(turns) == 0

    programme = impossible(seed)
    assembly = assemble_by(UndecidedSolver(gives_up), *programme.case, nearest=True, gap=0, **programme.options)
    if assembly.status == "infeasible":
        assert not has_forms(programme, {row.id for row in programme._readings if not has_bounds(row)})
        return
    assert (assembly.status, assembly.bound_changes_are_smallest) == ("nearest", True)
    cells = {row["CONSTRAINT_ID"]: row for row in programme.case.constraints}
    changes = {
        (change.constraint, change.field): f"{change.new * 100:.6f}%"
        if "%" in cells[change.constraint][change.field]
        else str(change.new)
        for change in assembly.bound_changes
    }
    changed = with_bounds(programme, changes)
    choice = tuple(frozenset(form.items) for form in assembly.forms)
    assert not changed.judge(choice).broken
    assert programme.judge(choice).broken == {change.constraint for change in assembly.bound_changes}
    assert (assembly.objective or 0) == pytest.approx(float(changed.optimum or 0), abs=1e-5)

    bounds = list(whole_bounds(programme))
    if changes.keys() <= {cell for cell, _, _ in bounds}:
        size = round(sum(abs(change.new - change.old) for change in assembly.bound_changes))
        for steps in itertools.islice(itertools.combinations_with_replacement(bounds, size - 1), 60):
            smaller = {
                cell: str(value + direction * steps.count((cell, value, direction))) for cell, value, direction in steps
            }
            assert not with_bounds(programme, smaller).valid, smaller


def has_bounds(row):
    return row.price is not None or row.type not in ("Include", "Exclude", "Enemy", "AllOrNone")


@pytest.mark.parametrize("seed", SEEDS)
def test_kept_forms_change_least_and_then_serve_the_objective(seed):
    programme = possible(seed)
    rng = random.Random(seed)
    ids = [item["ID"] for item in programme.case.items]
    earlier = [rng.sample(ids, rng.randint(1, 3)) for _ in programme.names]
    table = [{"FORM": name, "ID": item} for name, items in zip(programme.names, earlier, strict=True) for item in items]
    assembly = tdcompiler.assemble(*programme.case, keep=table, gap=0, **programme.options)

    def changes(choice):
        return sum(len(items ^ set(before)) for items, before in zip(choice, earlier, strict=True))

    fewest = min(map(changes, programme.valid))
    values = [value or 0 for choice, value in programme.valid.items() if changes(choice) == fewest]
    assert (assembly.status, assembly.changes_are_fewest) == ("optimal", True)
    assert tuple(frozenset(form.items) for form in assembly.forms) in programme.valid
    assert sum(len(change.removed) + len(change.added) for change in assembly.changes) == fewest
    assert (assembly.objective or 0) == pytest.approx(
        float(max(values) if programme.maximize else min(values)), abs=1e-5
    )
