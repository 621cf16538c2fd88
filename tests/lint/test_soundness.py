"""Errors about feasibility are never false alarms, and the rows that they name really have no form."""

import random
import re

import pytest
from oracle import Case, allowed_forms, has_idle_include, random_case
from support import blueprint

import tdcompiler


def crowded_case(seed):
    """Many tight rows on overlapping groups, which is where counting could go wrong."""
    rng = random.Random(seed)
    ids = [f"Q{n}" for n in range(8)]
    homes = ["S1", "S2", "S3", rng.choice(["", "S3"])]
    items = [
        {"ID": name, "STID": rng.choice(homes) if n else "S1", "A": rng.choice("123"), "W": str(rng.randint(-3, 9))}
        for n, name in enumerate(ids)
    ]
    stimuli = sorted({item["STID"] for item in items} - {""})
    length = rng.randint(2, 5)
    rows = [("Number", "Item", "", length, length + rng.choice([0, 0, 2]))]
    for _ in range(rng.randint(2, 5)):
        low, value, total = rng.choice([0, 0, 1, 1, 2]), rng.choice(items)["A"], rng.randint(-8, 25)
        some, sets = rng.sample(ids, rng.randint(2, 5)), rng.sample(stimuli, rng.randint(1, len(stimuli)))
        kind = rng.choice(["Enemy", "Enemy", "AllOrNone", "AllOrNone", "Include", "Exclude"])
        choices = [
            ("Number", "Item", f"A == {value}", low, low + rng.randint(0, 1)),
            ("Number", "Item", listed("ID", some), low, low + rng.randint(0, 2)),
            (kind, "Item", listed("ID", some[:3])),
            (kind, "Item", listed("ID", some[:2])),
            (kind, "Item", listed("ID", some[:1])),
            (kind, "Stimulus", listed("STID", sets[:2])),
            ("Number", "Stimulus", "", low, low + rng.randint(0, 2)),
            ("Number", "Item", "Per Stimulus", low, low + rng.randint(0, 2)),
            ("Sum", "Item", rng.choice(["W", f"W, A == {value}"]), total, total + 12),
            ("Mean", "Item", "W", total / 4, total / 4 + 3),
        ]
        rows.append(rng.choice(choices))
    return Case(blueprint(*rows), items, None)


def listed(key, names):
    return f"{key} %in% c({', '.join(map(repr, names))})"


def errors(diagnostics):
    return [d for d in diagnostics if d.severity == "error"]


def has_table_bounds(case):
    """They apply or not by which other rows are kept, so a subset of rows has no one meaning."""
    return bool(case.stimuli) and "LB" in case.stimuli[0]


def check_static(case):
    """The number of errors that were found, all of them checked."""
    if has_idle_include(case):
        return 0
    found = errors(tdcompiler.lint(*case)) + errors(tdcompiler.lint(case.constraints))
    for diagnostic in found:
        only = None if has_table_bounds(case) else diagnostic.constraints
        assert not allowed_forms(case, only), f"{diagnostic}\n{case}"
    return len(found)


@pytest.mark.parametrize("make", [random_case, crowded_case])
def test_no_blueprint_with_a_form_gets_an_error(make):
    assert sum(check_static(make(seed)) for seed in range(350)) > 100


def test_units_said_never_to_be_selected_are_in_no_form():
    checked = 0
    for case in map(crowded_case, range(250)):
        for note in (d for d in tdcompiler.lint(*case) if d.code == "never-selected"):
            names = set(re.findall(r"\b[QS]\d", note.message))
            banned = {item["ID"] for item in case.items if names & {item["ID"], item["STID"]}}
            assert banned
            assert not any(form & banned for form in allowed_forms(case)), f"{note}\n{case}"
            checked += 1
    assert checked > 10


def test_rows_said_to_add_nothing_can_be_dropped():
    checked = 0
    for case in [*map(crowded_case, range(150)), *map(random_case, range(150))]:
        for note in tdcompiler.lint(*case) if not has_table_bounds(case) else ():
            if note.code in ("never-binding", "duplicate-row", "redundant-row"):
                others = [row["CONSTRAINT_ID"] for n, row in enumerate(case.constraints, 2) if n != note.row]
                assert allowed_forms(case, others) == allowed_forms(case), f"{note}\n{case}"
                checked += 1
    assert checked > 30


def check_solved(case):
    found, forms = tdcompiler.lint(*case, solve=True), allowed_forms(case)
    assert bool(errors(found)) == (not forms), case
    for diagnostic in errors(found):
        rows = set(diagnostic.constraints)
        assert not allowed_forms(case, rows), f"{diagnostic}\n{case}"
        assert all(allowed_forms(case, rows - {row}) for row in rows), f"not minimal: {diagnostic}\n{case}"
    if forms:
        included = [row["CONDITION"] for row in case.constraints if (row["TYPE"], row["WHAT"]) == ("Include", "Item")]
        said = {name for d in found if d.code == "forced-item" for name in re.findall(r"Q\d", d.message)}
        assert said == frozenset.intersection(*forms) - set(re.findall(r"Q\d", str(included))), case
    elif changes := re.findall(
        r"the (LB|UB) of C(\d+) from \S+ to ([-\d.]+\d|\d)",
        " ".join(d.help or "" for d in found if "that gives a form" in (d.help or "")),
    ):
        for field, row, value in changes:
            case.constraints[int(row) - 1][field] = value
        assert allowed_forms(case), f"the repair does not give a form: {changes}\n{case}"


@pytest.mark.parametrize("seed", range(16))
def test_the_solver_finds_minimal_conflicts_working_repairs_and_forced_items(seed):
    check_solved(crowded_case(seed))
