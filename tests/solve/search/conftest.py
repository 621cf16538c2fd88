import functools
import os
from typing import NamedTuple

import pytest
from oracle import random_programme

from tdcompiler._lower.programme import lower_programme
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.solvers.solver import Solver


class Known(NamedTuple):
    """A small random programme, with the cost of every valid choice of forms."""

    seed: int
    programme: object
    costs: dict

    def choice_of(self, forms):
        """From lists of items, by their places."""
        return tuple(frozenset(self.programme.item_ids[item] for item in items) for items in forms)


@functools.cache
def known_programme(seed):
    oracle = random_programme(seed)
    tables = dict(zip(("constraints", "items", "stimuli", "pool"), oracle.case, strict=False))
    analysis = analyse(Sources.of(**tables, **oracle.options), needs_bank=True)
    if any(remark.severity == "error" for remark in analysis.remarks):
        return None
    sign = -1 if oracle.maximize else 1
    costs = {choice: float(sign * (value or 0)) for choice, value in oracle.valid.items()}
    return Known(seed, lower_programme(analysis.require_valid_blueprint(), analysis.objective, analysis.plan), costs)


@pytest.fixture
def known_programmes():
    """PROGRAMME_SEEDS=1000 gives more of them."""
    seeds = range(int(os.environ.get("PROGRAMME_SEEDS", "40")))
    return [known for known in map(known_programme, seeds) if known]


@pytest.fixture(scope="module")
def solver():
    with Solver("HiGHS", Clock(1e6)) as started:
        yield started
