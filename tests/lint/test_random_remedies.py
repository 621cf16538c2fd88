"""Every remedy of plain `lint` is followed, on random blueprints with every TYPE that has bounds.

REMEDY_SEEDS=3000 tries more of them.
"""

import os

import pytest
from lint_cases import BANK, check_remedies
from random_jobs import random_job

SEEDS = range(int(os.environ.get("REMEDY_SEEDS", "110")))


@pytest.mark.parametrize("is_exam", [False, True])
def test_every_remedy_of_random_blueprints(is_exam):
    found = []
    for seed in SEEDS:
        records, options = random_job(seed, is_exam)
        found += check_remedies(records, BANK, **options)
    remedies = [remedy for error in found for remedy in error.remedies]
    assert sum(bool(error.remedies) for error in found) > 0.7 * len(found) > 0.4 * len(SEEDS)
    assert any(remedy.forms for remedy in remedies)
    assert any(len(remedy.changes) > 2 for remedy in remedies)
    assert {error.code for error in found if error.remedies} >= {"conflict", "out-of-reach", "too-many-forms"}
