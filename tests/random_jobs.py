"""Random jobs for the bank of `lint_cases`, with every TYPE that has bounds. Most have no forms."""

import random

from lint_cases import BANK, COLUMNS

CONDITIONS = ["AREA == 'A'", "AREA == 'B'", "AREA != 'A'", "SKILL == 'rare'", "STATUS == 'old'", "WORDS > 24", "AREA"]
STIMULI = [{"STID": f"S{n}", "WORDS": 10 * n} for n in range(6)]
LAYOUTS = [{}, {}, {"": 1}, {"": 4}, {"A": 1, "B": 1}, {"A": 3, "B": 3}, {"A": 2, "B": 2, "C": 1}]


def random_bounds(rng, most):
    lower = rng.randint(0, most)
    bounds = lower, lower + rng.choice([0, 0, 1, 2, most])
    return bounds[::-1] if rng.random() < 0.04 else bounds


def random_shares(rng):
    lower = rng.choice([0, 10, 25, 33, 40, 60])
    return f"{lower}%", f"{lower + rng.choice([0, 5, 30])}%"


def random_row(rng):
    """TYPE, WHAT, CONDITION, LB, UB, and whether it can be about a path."""
    condition = rng.choice(CONDITIONS)
    some = rng.choice(CONDITIONS[:-1])
    ids = f"ID %in% c({', '.join(repr(item['ID']) for item in rng.sample(BANK, rng.randint(2, 4)))})"
    return rng.choice([
        *[("Number", "Item", condition, *random_bounds(rng, 7), True)] * 4,
        ("Number", "Item", condition, *random_shares(rng), True),
        ("Number", "Stimulus", "", *random_bounds(rng, 4), True),
        ("Number", "Item", "Per Stimulus", *random_bounds(rng, 4), False),
        ("Sum", "Item", rng.choice(["WORDS / 7", f"WORDS, {some}"]), *random_bounds(rng, 90), True),
        ("Mean", "Item", "WORDS", *random_bounds(rng, 32), True),
        (rng.choice(["Include", "AllOrNone", "Enemy"]), "Item", ids, "", "", False),
        ("Exclude", "Item", rng.choice([ids, some]), "", "", False),
        (rng.choice(["Use", "Overlap", "Common"]), "Item", rng.choice(["", some]), *random_bounds(rng, 2), False),
        ("Use", "Stimulus", "", 0, rng.randint(1, 2), False),
    ])  # fmt: skip


def random_exam_row(rng):
    """The same for the rows about unscored items, the reference form, shares of totals and positions."""
    condition = rng.choice([*CONDITIONS, "in_reference()"])
    some = rng.choice(CONDITIONS[:-1])
    what = rng.choice(["Item", "Scored Item", "Unscored Item"])
    near_ref = rng.choice(
        [("ref", "ref"), ("ref - 1", "ref + 1"), ("0.9 * ref", "Inf"), (0, "ref - 1"), ("ref + 3", "Inf")]
    )
    first = rng.randint(1, 4)
    window = rng.choice([(first, first + rng.randint(0, 2)), (-first, -1), (first, -rng.randint(1, 6))])
    return rng.choice([
        ("Number", what, rng.choice(["", condition]), *random_bounds(rng, 6), True),
        *[("Number", what, condition, *near_ref, True)] * 2,
        (rng.choice(["Sum", "Mean"]), what, "WORDS / 3", *near_ref, True),
        ("Share", "Item", f"WORDS, {some}", *rng.choice([random_shares(rng), ("95%", "100%"), ("ref", "ref")]), True),
        ("Sum", "Item + Stimulus", "WORDS", *random_bounds(rng, 200), True),
        ("Spread", "Item", "WORDS", 0, rng.randint(0, 9), False),
        ("Position", what, rng.choice(["", some]), *window, False),
        ("Shift", "Item", rng.choice(["reference_position()", "WORDS %/% 10"]), -rng.randint(0, 1), first - 1, False),
        ("Run", "Item", rng.choice(["AREA", some, "WORDS > 1"]), 0, rng.randint(1, 2), False),
        ("Distance", what, rng.choice([condition, "WORDS > 1"]), first, rng.choice(["Inf", first + 2]), False),
    ])  # fmt: skip


def random_job(seed, is_exam):
    rng = random.Random(seed)
    kinds = rng.choice(LAYOUTS)
    cells = [("Number", "Form", "", forms, forms, "", kind) for kind, forms in kinds.items()]
    length = rng.randint(3, 12)
    cells.append(("Number", "Item", "", length, length + rng.choice([0, 0, 2]), "", ""))
    if is_exam:
        cells.append(("Unscored", "Item", "STATUS == 'old'", "", "", "", ""))
    for _ in range(rng.randint(2, 5)):
        *row, takes_paths = random_exam_row(rng) if is_exam and rng.random() < 0.7 else random_row(rng)
        forms = ["", *kinds, *(["A + B"] * 2 if takes_paths and "A" in kinds else [])]
        cells.append((*row, "", rng.choice(forms)))
    records = [dict(zip(COLUMNS, map(str, (f"C{n}", *row)), strict=True)) for n, row in enumerate(cells, 1)]
    options = rng.choice([{}, {}, {"max_use": 2}, {"max_overlap": rng.randint(0, 2)}])
    if not kinds:
        options |= {"forms": rng.choice([1, 3, 12])}
    if is_exam:
        options |= {"stimuli": STIMULI, "reference": [{"ID": item["ID"]} for item in rng.sample(BANK, 10)]}
    return records, options
