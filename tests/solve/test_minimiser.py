"""The conflict minimiser claims only what was decided."""

import itertools
import random

import pytest

from tdcompiler._solve.clock import Clock
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.minimiser import minimise

MEMBERS = list(range(12))


def truth(members, conflicts):
    is_infeasible = any(conflict.issubset(members) for conflict in conflicts)
    return Feasibility.INFEASIBLE if is_infeasible else Feasibility.FEASIBLE


@pytest.mark.parametrize("answer", Feasibility)
def test_no_answer_has_a_truth_value(answer):
    with pytest.raises(TypeError):
        bool(answer)


@pytest.mark.parametrize("share_unknown", [0, 0.3, 1])
def test_an_unknown_answer_is_taken_for_neither_of_the_others(share_unknown):
    def run(rng):
        conflicts = [set(rng.sample(MEMBERS, 3)) for _ in range(2)]
        clock = Clock(1e9)
        questions = itertools.count()

        def decide(members):
            if next(questions) == 40:
                clock.stop()
            return Feasibility.UNKNOWN if rng.random() < share_unknown else truth(members, conflicts)

        found = minimise(MEMBERS, decide, clock)
        assert truth(found.members, conflicts) is Feasibility.INFEASIBLE
        assert not found.is_minimal or set(found.members) in conflicts
        return found.is_minimal

    proved = [run(random.Random(seed)) for seed in range(50)]
    assert any(proved) == (share_unknown < 1)
    assert all(proved) == (share_unknown == 0)


def test_a_set_that_takes_too_long_is_asked_again_with_more_time():
    clock = Clock(1e9)

    def decide(members):
        return truth(members, [{2, 7}]) if clock.left > 100 else Feasibility.UNKNOWN

    assert minimise(MEMBERS, decide, clock) == ([2, 7], True)
