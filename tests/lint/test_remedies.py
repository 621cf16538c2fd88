"""Following a remedy of plain `lint` ends its error and brings no other.

REMEDY_SEEDS=3000 tries more blueprints.
"""

import json
import os
import random
import re

import pytest
from lint_cases import BANK, COLUMNS, rows, the_error
from support import ROOT, run, save

import tdcompiler

SEEDS = range(int(os.environ.get("REMEDY_SEEDS", "120")))
LENGTH = "L|Number|Item||10|10\n"


def errors_of(records, bank, **options):
    return [found for found in tdcompiler.lint(records, bank, **options) if found.severity == "error"]


def followed(remedy, records, options):
    """The blueprint and the options of a user who does what the remedy says."""
    changed = [dict(record) for record in records]
    for change in remedy.changes:
        record = changed[change.row - 2]
        assert record["CONSTRAINT_ID"] == change.constraint
        record[change.field] = change.text
    return changed, options | ({"forms": remedy.forms} if remedy.forms else {})


def check_remedies(records, bank, **options):
    """Follow each remedy. Gives the errors."""
    found = errors_of(records, bank, **options)
    for error in found:
        others = {(other.code, other.constraints) for other in found if other is not error}
        for remedy in error.remedies:
            assert str(remedy) in error.help
            assert not remedy.gives_forms
            changed, new_options = followed(remedy, records, options)
            left = {(other.code, other.constraints) for other in errors_of(changed, bank, **new_options)}
            assert left <= others, (remedy, records, options)
        if not error.remedies and error.help:
            assert not re.search(r" to \d|ask for \d", error.help)
    return found


# A blueprint, its help, and the cell that is marked.
ADVICE = {
    "a length for all the minimums, not just those named": (
        LENGTH + "A|Number|Item|AREA == 'A'|8|8\nB|Number|Item|AREA == 'B'|4|5\nC|Number|Item|AREA == 'C'|3|5",
        "raise the UB of L from 10 to 15, or lower the LB of A from 8 to 3",
        "F2",
    ),
    "the new LB of a row by column": (
        LENGTH + "V|Number|Item|AREA|5|6",
        "lower the LB of V from 5 to 3, or raise the UB of L from 10 to 15",
        "E3",
    ),
    "several minimums, where none can give enough": (
        "L|Number|Item||4|4\nA|Number|Item|AREA == 'A'|5|8\nB|Number|Item|AREA == 'B'|5|8",
        "raise the UB of L from 4 to 10, or lower the LB of A from 5 to 0 and lower the LB of B from 5 to 4",
        "F2",
    ),
    "maximums": (
        LENGTH + "V|Number|Item|AREA|0|3",
        "lower the LB of L from 10 to 9, or raise the UB of V from 3 to 4",
        "E2",
    ),
    "a share stays a share": (
        LENGTH + "V|Number|Item|AREA|40%|50%",
        "lower the LB of V from 40% to 30%",
        "E3",
    ),
    "a total is rounded outward": (
        "L|Number|Item||3|3\nT|Sum|Item|WORDS / 9|20|30",
        "lower the LB of T from 20 to 9.333, or change L",
        "E3",
    ),
    "bounds in the wrong order": (
        LENGTH + "A|Number|Item|AREA == 'A'|6|2",
        "LB is the least that is allowed and UB the most: swap the LB and UB of A",
        "E3",
    ),
    "bounds that would still be wrong if swapped": (
        "L|Number|Item||4|4\nA|Number|Item|AREA == 'A'|9|7",
        "LB is the least that is allowed and UB the most: lower the LB of A from 9 to 4",
        "E3",
    ),
    "forms that a row declares": (
        "K|Number|Form||9|9\n" + LENGTH,
        "set the LB and UB of K to 3, or lower the LB of L from 10 to 3",
        "E2",
    ),
    "kinds on a path go down together": (
        "R|Number|Form||5|5||Router\nE|Number|Form||5|5||Easy\nL|Number|Item||2|2\n"
        "S|Number|Item|SKILL == 'rare'|2|2||Router\nP|Number|Item||4|4||Router + Easy",
        "set the LB and UB of R to 4 and set the LB and UB of E to 4",
        "E2",
    ),
    "no figure where no bound can help": (
        LENGTH + "I|Include|Item|ID == 'Q1'\nX|Exclude|Item|SKILL == 'rare'",
        "change one of these rows, or switch it off",
        "D4",
    ),
}


@pytest.mark.parametrize(("text", "advice", "cell"), ADVICE.values(), ids=ADVICE)
def test_the_help_is_written_from_the_remedies(text, advice, cell):
    [error] = check_remedies(rows(text), BANK)
    assert error.help.startswith(advice)
    assert error.cell == cell


def test_a_remedy_goes_on_to_the_errors_that_its_first_change_uncovers():
    error = the_error(LENGTH + "V|Number|Item|AREA|5|6", forms=4)
    assert str(error.remedies[0]) == "ask for 3 forms and lower the LB of V from 5 to 3"


def test_another_mistake_is_left_to_its_own_error():
    text = LENGTH + "V|Number|Item|AREA|5|6\nT|Sum|Item|WORDS|900|999"
    first, second = check_remedies(rows(text), BANK)
    assert [change.constraint for change in first.remedies[0].changes] == ["V"]
    assert [change.constraint for change in second.remedies[0].changes] == ["T"]


def test_too_many_forms_is_one_error_with_the_number_that_works():
    example = ROOT / "tdcompiler" / "_examples" / "math"
    tables = example / "constraints.csv", example / "items.csv"
    [error] = errors_of(*tables, forms=30)
    assert (error.code, error.constraints, error.remedies[0].forms) == ("too-many-forms", ("C6",), 14)
    assert not errors_of(*tables, forms=14)
    assert errors_of(*tables, forms=15)


def test_without_a_bank():
    [error] = check_remedies(rows(LENGTH + "A|Number|Item|AREA == 'A'|12|14"), None)
    assert str(error.remedies[0]) == "lower the LB of A from 12 to 10"


def test_a_remedy_is_written_with_the_decimal_mark_of_its_table(tmp_path):
    blueprint = tmp_path / "constraints.csv"
    blueprint.write_text("TYPE;WHAT;CONDITION;LB;UB\nNumber;Item;;2;2\nMean;Item;WORDS;40,5;50\n")
    [error] = errors_of(blueprint, BANK)
    assert error.remedies[0].changes[0].text == "28,5"
    assert "from 40,5 to 28,5" in error.help


def test_remedies_in_json(tmp_path):
    blueprint = save(tmp_path / "constraints.csv", rows(LENGTH + "V|Number|Item|AREA|40%|50%"))
    [error] = json.loads(run("lint", blueprint, "--items", save(tmp_path / "items.csv", BANK), "--format", "json").out)
    change = {"constraint": "V", "field": "LB", "old": 0.4, "new": 0.3, "row": 3, "text": "30%"}
    assert error["remedies"][0] == {"changes": [change], "forms": None, "gives_forms": False}


CONDITIONS = ["AREA == 'A'", "AREA == 'B'", "AREA != 'A'", "SKILL == 'rare'", "STATUS == 'old'", "WORDS > 24", "AREA"]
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


def random_job(seed):
    rng = random.Random(seed)
    kinds = rng.choice(LAYOUTS)
    cells = [("Number", "Form", "", forms, forms, "", kind) for kind, forms in kinds.items()]
    length = rng.randint(3, 12)
    cells.append(("Number", "Item", "", length, length + rng.choice([0, 0, 2]), "", ""))
    for _ in range(rng.randint(2, 5)):
        *row, takes_paths = random_row(rng)
        forms = ["", *kinds, *(["A + B"] * 2 if takes_paths and "A" in kinds else [])]
        cells.append((*row, "", rng.choice(forms)))
    records = [dict(zip(COLUMNS, map(str, (f"C{n}", *row)), strict=True)) for n, row in enumerate(cells, 1)]
    options = rng.choice([{}, {}, {"max_use": 2}, {"max_overlap": rng.randint(0, 2)}])
    if not kinds:
        options |= {"forms": rng.choice([1, 3, 12])}
    return records, options


def test_every_remedy_of_random_blueprints():
    found = []
    for seed in SEEDS:
        records, options = random_job(seed)
        found += check_remedies(records, BANK, **options)
    remedies = [remedy for error in found for remedy in error.remedies]
    assert sum(bool(error.remedies) for error in found) > 0.7 * len(found) > 0.4 * len(SEEDS)
    assert any(remedy.forms for remedy in remedies)
    assert any(len(remedy.changes) > 2 for remedy in remedies)
    assert {error.code for error in found if error.remedies} >= {"conflict", "out-of-reach", "too-many-forms"}
