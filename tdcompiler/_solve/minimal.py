"""Narrows a set of rows that cannot hold together down to a minimal one, by halving (Junker's QuickXplain).

A large set can be far harder to decide than the small one that is sought. So the first pass allows fractions of
items, which is always quick, and later passes skip what takes too long, with more patience each time.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._lower.linear import LinearModel
from tdcompiler._solve.clock import OutOfTimeError
from tdcompiler._solve.joint import solve_joint
from tdcompiler._solve.solvers.solver import Solver

_FIRST_PATIENCE = 0.3  # seconds
_MOST_PASSES = 12


class Conflict(NamedTuple):
    rows: list[Constraint]
    minimal: bool  # False when the search was cut short


def narrow(rows: Sequence[Constraint], model_of: Callable[[list[Constraint]], LinearModel], solver: Solver) -> Conflict:
    """The model of `rows` is known to have no solution. Earlier rows are kept in preference to later ones."""
    patience, fractions, skipped = _FIRST_PATIENCE, True, False
    smallest = list(rows)

    def fails(tried: list[Constraint]) -> bool:
        nonlocal skipped, smallest
        if (left := solver.clock.left) <= 0:
            raise OutOfTimeError
        try:
            share = 1.0 if fractions else min(1.0, patience / left)
            if solve_joint(model_of(tried), solver, share=share, fractions=fractions):
                return False
        except OutOfTimeError:
            skipped = True  # which can only keep a row that is not needed
            return False
        smallest = min(smallest, tried, key=len)
        return True

    try:
        if fails(smallest):
            smallest = _needed([], False, smallest, fails)
        fractions = False
        for _ in range(_MOST_PASSES):
            skipped = False
            smallest = _needed([], False, smallest, fails)
            if not skipped:
                return Conflict(smallest, True)
            patience *= 4
    except OutOfTimeError:
        pass
    return Conflict(smallest, False)


def _needed(
    kept: list[Constraint], is_new: bool, candidates: list[Constraint], fails: Callable[[list[Constraint]], bool]
) -> list[Constraint]:
    """Those of the candidates that `kept` needs in order to fail, given that it fails with all of them."""
    if is_new and fails(kept):
        return []
    if len(candidates) <= 1:
        return candidates
    first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    from_second = _needed(kept + first, True, second, fails)
    return _needed(kept + from_second, bool(from_second), first, fails) + from_second
