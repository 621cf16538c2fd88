"""The substitutes are exactly the items with which `verify` passes. SUBSTITUTE_SEEDS=2000 tries more blueprints."""

import os
import random

import attrs
import pytest
from support import COLUMNS

import tdcompiler
from tdcompiler._api.given_forms import audit_given_forms
from tdcompiler._pipeline import Sources

LAYOUTS = [{"": 1}, {"": 1}, {"": 3}, {"Router": 1, "Easy": 1, "Hard": 1}]
# Each is (TYPE, WHAT, CONDITION), and the bounds from which to choose.
ON_PATHS = [
    ("Number", "Item", "AREA", ["0 2", "1 3", "1 6", "2 9"]),
    ("Number", "Item", "LEVEL > 2", ["1 2", "2 2", "3 9", "20% 50%", "40% 100%"]),
    ("Number", "Scored item", "AREA == 'a'", ["1 2", "25% 50%"]),
    ("Number", "Stimulus", "", ["1 1", "1 2", "2 3"]),
    ("Number", "Stimulus", "GENRE == 'x'", ["0 1", "1 3", "0% 50%"]),
    ("Sum", "Item", "WORDS", ["10 25", "20 30", "25 60"]),
    ("Sum", "Stimulus", "LENGTH", ["0 8", "5 15"]),
    ("Sum", "Item + Stimulus", "SECONDS", ["0 30", "25 40", "40 80"]),
    ("Mean", "Item", "WORDS", ["3 5", "4.5 7"]),
    ("Mean", "Item", "WORDS, AREA == 'b'", ["1 4", "4 9"]),
    ("Mean", "Stimulus", "LENGTH", ["1 5", "4 9"]),
    ("Share", "Item", "WORDS, AREA == 'a'", ["0% 30%", "25% 70%"]),
    ("Enemy", "Item", "FOES", [" "]),
    ("Enemy", "Stimulus", "GENRE == 'y'", [" "]),
]
ON_FORMS = [
    ("Number", "Item", "Per Stimulus", ["1 2", "2 3"]),
    ("AllOrNone", "Item", "FOES", [" "]),
    ("AllOrNone", "Stimulus", "LENGTH > 7", [" "]),
    ("Exclude", "Item", "WORDS == 3", [" "]),
    ("Include", "Item", "ID == 'I0'", [" "]),
    ("Order", "Item", "LEVEL", [" "]),
    ("Order", "Scored item", "LEVEL", [" "]),
    ("Order", "Stimulus", "LENGTH", [" "]),
    ("Position", "Item", "LEVEL == 4", ["3 5", "-2 -1"]),
    ("Shift", "Item", "LEVEL", ["-1 1", "0 2"]),
    ("Run", "Item", "AREA", ["0 1", "0 2"]),
    ("Distance", "Item", "FOES", ["2 Inf", "1 2"]),
]
ACROSS_FORMS = [
    (kind, what, condition, ["0 1", "0 2", "1 2"])
    for kind in ("Use", "Overlap", "Common")
    for what, condition in [("Item", ""), ("Item", "ID %in% c('I0', 'I1')"), ("Stimulus", "")]
]
ACROSS_FORMS += [("Spread", "Item", "WORDS", ["0 8", "0 14"]), ("Spread", "Stimulus", "LENGTH", ["0 5", "0 12"])]
TEMPLATES = ON_PATHS + ON_FORMS + ACROSS_FORMS
SEEDS = range(int(os.environ.get("SUBSTITUTE_SEEDS", len(TEMPLATES))))
OBJECTIVES = [
    [],
    [("Maximize", "Item", "WORDS")],
    [("Minimize", "Item", "WORDS"), ("Minimize", "Stimulus", "LENGTH")],
]


def random_bank(rng):
    items = [
        {
            "ID": f"I{number}",
            "STID": f"S{number // 3}" if number < 15 else "",
            "AREA": "abc"[number % 3] if number < 3 else rng.choice("abc"),
            "LEVEL": 1 + number % 4 if number > 20 else rng.randint(1, 4),
            "WORDS": rng.randint(1, 9),
            "SECONDS": rng.randint(1, 9),
            "FOES": rng.choice(["", "", "", "f", "g", "h", "i"]),
        }
        for number in range(27)
    ]
    stimuli = [
        {"STID": f"S{number}", "GENRE": "xy"[number % 2], "LENGTH": rng.randint(1, 9), "SECONDS": rng.randint(1, 9)}
        for number in range(5)
    ]
    return items, stimuli


def random_form(rng, items):
    """Its stimuli stand together, and it is often in the order of LEVEL."""
    chosen = {item["ID"]: item for item in rng.sample(items[: rng.choice([9, 27, 27])], 3) + rng.sample(items[12:], 2)}
    blocks = {}
    for item in sorted(chosen.values(), key=lambda item: item["LEVEL"]):
        blocks.setdefault(item["STID"] or item["ID"], []).append(item["ID"])
    return [item for block in blocks.values() for item in block]


def random_row(rng, kinds, template):
    kind, what, condition, bounds = template
    can_be_soft = kind in ("Number", "Sum", "Mean", "Share", "Exclude") and condition != "Per Stimulus"
    onoff = "SOFT 1.5" if can_be_soft and rng.random() < 0.3 else ""
    cells = ["", "Easy", "Router + Easy, Router + Hard"] if template in ON_PATHS else ["", "Easy, Hard"]
    return (kind, what, condition, *rng.choice(bounds).split(" "), onoff, rng.choice(cells) if "Easy" in kinds else "")


def as_table(rows):
    padded = ([f"C{number}", *row, *[""] * 4] for number, row in enumerate(rows))
    return [dict(zip([*COLUMNS, "FORM"], cells, strict=False)) for cells in padded]


def with_row_that_holds(rows, row, job, or_not=False):
    try:
        return [*rows, row] if tdcompiler.verify(as_table([*rows, row]), **job) or or_not else rows
    except tdcompiler.BlueprintError:
        return rows


def random_job(seed):
    """Forms, and rows that they meet. The last row may be broken, as when an item has been excluded.

    The seeds take the kinds of row in turn.
    """
    rng = random.Random(seed)
    items, stimuli = random_bank(rng)
    own_template = TEMPLATES[seed % len(TEMPLATES)]
    kinds = rng.choice(LAYOUTS[2:] if own_template in ACROSS_FORMS else LAYOUTS)
    templates = TEMPLATES if sum(kinds.values()) > 1 else ON_PATHS + ON_FORMS
    names = [kind or str(number) for kind, count in kinds.items() for number in range(1, count + 1)]
    form = [
        {"FORM": name, "POSITION": position, "ID": item}
        for name in names
        for position, item in enumerate(random_form(rng, items), 1)
    ]
    job = {"items": items, "stimuli": stimuli, "form": form}
    if len(names) > 1:
        job |= rng.choice([{"max_use": 3}, {"max_use": 2}, {"max_overlap": 2}])
    rows = [("Number", "Form", "", count, count, "", kind) for kind, count in kinds.items()]
    rows += [("Unscored", "Item", "WORDS == 9"), *rng.choice(OBJECTIVES)]
    for template in [own_template] * 6 + rng.choices(templates, k=4):
        if template[:3] not in [row[:3] for row in rows]:
            rows = with_row_that_holds(rows, random_row(rng, kinds, template), job)
    if own_template[:3] not in [row[:3] for row in rows] or rng.random() < 0.2:
        rows = with_row_that_holds(rows, random_row(rng, kinds, own_template), job, or_not=True)
    return as_table(rows), job


def faults_of(audit, form):
    """The names of all that the form breaks, or has a part in breaking."""
    faults = {miss.row.id for miss in audit.misses if form in miss.forms and miss.row.price is None}
    for sharing in audit.sharing:
        held = audit.forms[form]
        if sharing.limit.noun == "stimulus":
            held = audit.blueprint.bank.stimulus_of[held].tolist()
        for breach in sharing.breaches:
            is_overuse = sharing.limit.shape.__name__ == "Use" and breach.too_many
            if form in breach.forms and (not is_overuse or set(held) & set(breach.units)):
                faults.add(sharing.limit.source.id if sharing.limit.source else "limit")
    for spread in audit.spreads:
        if (
            form in spread.totals
            and max(abs(total - spread.totals[form]) for total in spread.totals.values()) > spread.need.upper
        ):
            faults.add(spread.row.id)
    if any(found.code == "split-stimulus" for found in audit.errors):
        faults.add("together")
    return faults


@pytest.mark.parametrize("seed", SEEDS)
def test_against_trying_every_item(seed):
    rows, job = random_job(seed)
    audit = audit_given_forms(Sources.of(rows, **job)).audit
    ids = audit.blueprint.units("item").ids
    for entry in random.Random(seed).sample(job["form"], 3):
        found = tdcompiler.substitutes(rows, **job, item=entry["ID"], top=99)
        listed = [substitute for substitute in found if substitute.form == entry["FORM"]]
        form = audit.names.index(entry["FORM"])
        expected = {}
        faults = []
        for item in set(range(len(ids))) - set(audit.forms[form]):
            items = [item if ids[old] == entry["ID"] else old for old in audit.forms[form]]
            changed = attrs.evolve(audit, forms={**audit.forms, form: items})
            faults.append(faults_of(changed, form))
            if not faults[-1]:
                expected[ids[item]] = changed.value
        assert {substitute.item: substitute.objective for substitute in listed} == pytest.approx(expected)
        assert {substitute.position for substitute in listed} <= {entry["POSITION"]}
        values = [round(substitute.objective or 0, 9) for substitute in listed]
        assert values == sorted(values, reverse=bool(audit.objective and audit.objective.maximize))
        if listed:
            taken = [row | {"ID": listed[0].item} if row is entry else row for row in job["form"]]
            is_warned = any(f"in form {entry['FORM']} does not mend" in told.message for told in found.diagnostics)
            assert tdcompiler.verify(rows, **job | {"form": taken}).ok != is_warned
        else:
            where = f" in form {entry['FORM']}:" if audit.plan.forms > 1 else ":"
            [told] = [told for told in found.diagnostics if f"of {entry['ID']}{where}" in told.message]
            named = {*told.constraints, *(word for word in ("limit", "together") if word in told.message)}
            assert all(named & of_item for of_item in faults)
