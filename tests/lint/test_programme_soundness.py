"""What lint says of several forms is true of every choice of forms, by brute force.

LINT_SEEDS=5000 tries more programmes.
"""

import functools
import itertools
import math
import os
import random
import re

import pytest
from oracle import Case, Programme, random_programme
from oracle.programmes import IMPLIED

import tdcompiler

SEEDS = range(int(os.environ.get("LINT_SEEDS", "400")))
COLUMNS = ("TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF", "FORM")
LAYOUTS = [{"": 1}, {"": 2}, {"": 3}, {"A": 1, "B": 1}, {"A": 1, "B": 1}, {"A": 2, "B": 1}, {"A": 1, "B": 1, "C": 1}]
MOST_CHOICES = 1200


def crowded_programme(seed):
    """Tight rows of every kind on a tiny bank, with no regard for whether they can hold."""
    rng = random.Random(seed)
    kinds = rng.choice(LAYOUTS)
    size = 7 - sum(kinds.values())
    items = [
        {"ID": f"Q{n}", "STID": ["S1", "S2", "S1", "", "S2", "S3"][n], "LEVEL": str(1 + n % 2), "WORDS": str(words)}
        for n, words in enumerate(rng.choices(range(-2, 7), k=size))
    ]
    rows = [("Number", "Form", "", forms, forms, "", kind) for kind, forms in kinds.items()]
    for kind in kinds:
        length = rng.choice([1, 1, 2, 2, 3])
        rows.append(("Number", "Item", "", length, length + rng.choice([0, 0, 0, 1]), "", kind))
    for _ in range(rng.choice([0, 1, 1, 2, 2, 3])):
        rows.append(sharing_row(rng, items, list(kinds)))
    for _ in range(rng.randint(1, 3)):
        rows.append(form_row(rng, items, kinds))
        if rng.random() < 0.2:
            rows.append(variant_of(rng, rows[-1], kinds))
    constraints = [
        {"CONSTRAINT_ID": f"C{n}"} | dict(zip(COLUMNS, map(str, row), strict=True)) for n, row in enumerate(rows, 1)
    ]
    options = rng.choice([{}, {}, {"max_use": 2}, {"max_use": 3}, {"max_overlap": rng.choice([0, 1, 2])}])
    return Programme(Case(constraints, items, None), **options)


def some_items(rng, items):
    names = [repr(item["ID"]) for item in rng.sample(items, rng.randint(1, 3))]
    return rng.choice([f"ID %in% c({', '.join(names)})", f"ID == {names[0]}", "LEVEL == 1", "LEVEL == 2"])


def form_cell(rng, kinds, paths):
    names = list(kinds)
    cells = ["", "", rng.choice(names), ", ".join(names[-2:])]
    if paths and len(names) > 1 and len(set(kinds.values())) == 1:
        cells += ["A + B", "A + B", " + ".join(names), f"A + {names[-1]}, B"]
    return rng.choice(cells)


def sharing_row(rng, items, kinds):
    lower = rng.choice([0, 0, 0, 1, 1, 2])
    upper = lower + rng.choice([0, 1, 1, 2])
    what, condition = rng.choice([("Item", ""), ("Item", ""), ("Item", some_items(rng, items)), ("Stimulus", "")])
    cell = rng.choice(["", "", rng.choice(kinds), ", ".join(kinds[-2:])])
    return rng.choice(["Use", "Overlap", "Common"]), what, condition, lower, upper, "", cell


def form_row(rng, items, kinds):
    lower = rng.choice([0, 1, 1, 2])
    upper = lower + rng.choice([0, 1, 3])
    total = rng.randint(-3, 12)
    shares = sorted(rng.choices([0, 25, 40, 50, 60, 100], k=2))
    condition = some_items(rng, items)
    row = rng.choice(
        [
            ("Number", "Item", rng.choice([condition, condition, "LEVEL", ""]), lower, upper),
            ("Number", "Item", rng.choice([condition, "LEVEL"]), f"{shares[0]}%", f"{shares[1]}%"),
            ("Number", "Item", condition, *rng.choice([(1, "50%"), ("50%", 2)])),
            ("Number", "Stimulus", "", lower, upper),
            ("Sum", "Item", rng.choice(["WORDS", f"WORDS, {condition}"]), total, total + 9),
            ("Mean", "Item", "WORDS", total / 2, total / 2 + 3),
            ("Include", "Item", condition, "", ""),
            ("Exclude", "Item", condition, "", ""),
            (rng.choice(["Enemy", "Enemy", "AllOrNone"]), "Item", condition, "", ""),
        ]
    )
    return variant_of(rng, row, kinds)


def variant_of(rng, row, kinds):
    """The row with an ONOFF and a FORM cell of its own."""
    onoff = "SOFT" if row[0] not in ("Enemy", "AllOrNone") and rng.random() < 0.15 else ""
    return *row[:5], onoff, form_cell(rng, kinds, paths=row[0] in ("Number", "Sum", "Mean", "Enemy"))


@functools.cache
def linted(make, seed):
    programme = make(seed)
    return programme, tdcompiler.lint(*programme.case, **programme.options)


def keeping(programme, ids):
    rows = [row for row in programme.case.constraints if row["CONSTRAINT_ID"] in ids or row["WHAT"] == "Form"]
    return Programme(programme.case._replace(constraints=rows), **programme.options)


def can_hold(programme, ids):
    """Whether these rows alone have forms, under the implied limits of the whole programme. None if too slow to say."""
    candidates = keeping(programme, ids).candidates()
    if math.prod(map(len, candidates)) > MOST_CHOICES:
        return None
    return any(programme.judge(choice).broken.isdisjoint({*ids, IMPLIED}) for choice in itertools.product(*candidates))


@pytest.mark.parametrize(("make", "seeds"), [(crowded_programme, SEEDS), (random_programme, SEEDS[::8])])
def test_the_rows_of_each_proof_have_no_forms(make, seeds):
    checked = 0
    for seed in seeds:
        programme, found = linted(make, seed)
        for proof in found:
            if proof.code in ("conflict", "out-of-reach", "too-many-forms"):
                verdict = can_hold(programme, proof.constraints)
                assert not verdict, f"seed {seed}: {proof}"
                assert verdict is False or not programme.valid, f"seed {seed}: {proof}"
                checked += 1
    assert checked > len(seeds) / 10


def test_no_proof_without_the_bank_is_false():
    checked = 0
    for seed in SEEDS:
        programme = crowded_programme(seed)
        for proof in tdcompiler.lint(programme.case.constraints):
            if proof.code == "conflict":
                assert not programme.valid, f"seed {seed}: {proof}"
                checked += 1
    assert checked > 10


def test_rows_said_to_add_nothing_can_be_dropped():
    checked = 0
    for seed in SEEDS:
        programme, found = linted(crowded_programme, seed)
        ids = {row["CONSTRAINT_ID"] for row in programme.case.constraints}
        for note in found:
            if note.code in ("never-binding", "duplicate-row", "redundant-row"):
                without = keeping(programme, ids - {f"C{note.row - 1}"})
                assert without.valid.keys() == programme.valid.keys(), f"seed {seed}: {note}"
                assert all((value or 0) == (programme.valid[choice] or 0) for choice, value in without.valid.items())
                checked += 1
    assert checked > 30


def test_units_said_never_to_be_selected_are_in_no_form_of_the_kinds_named():
    checked = 0
    for seed in SEEDS:
        programme, found = linted(crowded_programme, seed)
        for note in found:
            if note.code == "never-selected":
                named = re.match(r"for (.*?), \d", note.message)
                forms = [n for n, name in enumerate(programme.names) if not named or name[0] in named[1]]
                banned = set(re.findall(r"Q\d", note.message))
                assert not any(choice[form] & banned for choice in programme.valid for form in forms), note
                checked += 1
    assert checked > 10
