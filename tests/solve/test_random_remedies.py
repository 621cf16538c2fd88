"""Every remedy that a solver has tried is followed, on random blueprints with every TYPE that has bounds.

TRIED_REMEDY_SEEDS=500 tries more of them.
"""

import os

import pytest
from lint_cases import BANK, errors_of, followed
from random_jobs import random_job

import tdcompiler

SEEDS = range(int(os.environ.get("TRIED_REMEDY_SEEDS", "4")))
PROOFS = ("conflict", "out-of-reach", "too-many-forms")


def errors_of_assembly(records, options):
    try:
        diagnostics = tdcompiler.assemble(records, BANK, **options).diagnostics
    except tdcompiler.BlueprintError as refusal:
        diagnostics = refusal.diagnostics
    return [found for found in diagnostics if found.severity == "error"]


def first_job_without_forms(seed, is_exam):
    """Its errors are conflicts, or faults for which counting has a remedy.

    Whether several forms exist can take minutes to settle, so a job with several must fail by counting.
    """
    for later in range(100 * seed, 100 * seed + 100):
        records, options = random_job(later, is_exam)
        linted = errors_of(records, BANK, **options)
        is_one_form = options.get("forms") == 1 or (records[0]["LB"], records[1]["WHAT"]) == ("1", "Item")
        can_be_mended = all(found.remedies or found.code in PROOFS for found in linted)
        if can_be_mended and (linted or is_one_form) and (errors := errors_of_assembly(records, options)):
            return records, options, errors
    raise AssertionError("all these jobs have forms")


def opened(record):
    """The row without its bounds, as far as it can do without. A form needs an item, and one of each kind will do."""
    if record["WHAT"] == "Form":
        return record | {"LB": "1", "UB": "1"}
    if (record["TYPE"], record["WHAT"], record["CONDITION"], record["FORM"]) == ("Number", "Item", "", ""):
        return record | {"LB": "1", "UB": "Inf"}
    if record["TYPE"] in ("Use", "Overlap", "Common"):
        return record | {"LB": "0", "UB": "Inf"}
    return record | {"ONOFF": "OFF"} if record["LB"] else record


@pytest.mark.parametrize("is_exam", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_following_a_tried_remedy_gives_forms(seed, is_exam):
    records, options, errors = first_job_without_forms(seed, is_exam)
    first = errors[0]
    if "no change of bounds is enough" in first.help:
        fewest = options | ({"forms": 1} if "forms" in options else {})
        assert errors_of_assembly(list(map(opened, records)), fewest)
        assert not any(remedy.gives_forms for remedy in first.remedies)
        return
    assert first.remedies, first
    for remedy in first.remedies:
        assert remedy.gives_forms, first
        assert str(remedy) in first.help
        changed, new_options = followed(remedy, records, options)
        assert tdcompiler.assemble(changed, BANK, **new_options).status == "optimal", remedy
    assert not any(remedy.gives_forms for error in errors[1:] for remedy in error.remedies)
