"""Reduces a set of constraints that is known to be infeasible to a minimal one (an irreducible infeasible subset).

A large set can be far harder to decide than the small one that is sought. So small sets are tried first, each for a
short time, and the passes are repeated with more time until every answer that matters is known.
"""

import bisect
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

from tdcompiler._solve.clock import Clock
from tdcompiler._solve.feasibility import Feasibility

_FIRST_SECONDS = 1.0  # for one question
_GROWTH = 3

Member = TypeVar("Member", bound=Hashable)


class Conflict(NamedTuple, Generic[Member]):
    """Members that were proved not to hold together."""

    members: list[Member]
    is_minimal: bool  # whether a solution was found without each of them


def minimise(
    members: Sequence[Member], decide: Callable[[list[Member]], Feasibility], clock: Clock
) -> Conflict[Member]:
    """Reduce infeasible members, keeping earlier ones in preference to later ones.

    `decide` must heed the clock. The empty set is taken to be feasible.
    """
    answers = _Decisions(members, decide, clock)
    while len(answers.smallest) > 1 and clock.left > 0:
        # Guess that undecided sets are infeasible. A solution was then found without each suspect, which is a fact.
        suspects = progression(answers.smallest, lambda tried: answers.of(tried) is not Feasibility.FEASIBLE, clock)
        answers.seconds *= _GROWTH
        if suspects is not None and answers.of(suspects) is Feasibility.INFEASIBLE:
            return Conflict(suspects, is_minimal=True)
    return Conflict(answers.smallest, is_minimal=len(answers.smallest) == 1)


class _Decisions(Generic[Member]):
    """Remembers decisions. A subset of a feasible set is feasible, and a superset of an infeasible one is not."""

    def __init__(self, conflict: Sequence[Member], decide: Callable[[list[Member]], Feasibility], clock: Clock) -> None:
        self._decide = decide
        self._clock = clock
        self._feasible: list[set[Member]] = []
        self._infeasible = [set(conflict)]
        self.smallest = list(conflict)  # of the infeasible sets
        self.seconds = _FIRST_SECONDS

    def of(self, members: list[Member]) -> Feasibility:
        if any(known.issuperset(members) for known in self._feasible):
            return Feasibility.FEASIBLE
        if any(known.issubset(members) for known in self._infeasible):
            return Feasibility.INFEASIBLE
        with self._clock.at_most(self.seconds):
            answer = self._decide(members)
        if answer is Feasibility.FEASIBLE:
            self._feasible.append(set(members))
        elif answer is Feasibility.INFEASIBLE:
            self._infeasible.append(set(members))
            self.smallest = min(self.smallest, members, key=len)
        return answer


def progression(members: list[Member], fails: Callable[[list[Member]], bool], clock: Clock) -> list[Member] | None:
    """A subset that fails, as all the members do, and would not without any one. None if the time ran out.

    It finds the last member that is needed, then the one before it, and so on (Marques-Silva and others).
    """
    needed: list[Member] = []
    candidates = members
    while candidates and not (needed and fails(needed)):
        *candidates, last = _shortest_prefix(candidates, needed, fails)
        needed.insert(0, last)
        if clock.left <= 0:
            return None
    return None if clock.left <= 0 else needed


def _shortest_prefix(
    candidates: list[Member], needed: list[Member], fails: Callable[[list[Member]], bool]
) -> list[Member]:
    """The fewest of the first candidates that fail together with the needed ones. All of them do, and none do not."""

    def is_enough(count: int) -> bool:
        return fails(candidates[:count] + needed)

    most = 1
    while most < len(candidates) and not is_enough(most):
        most *= 2
    counts = range(min(most, len(candidates)))
    return candidates[: bisect.bisect_left(counts, True, lo=most // 2 + 1, key=is_enough)]
