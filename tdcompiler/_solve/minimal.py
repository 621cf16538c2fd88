"""Narrows a set of rows that cannot hold together down to a minimal one, by halving (Junker's QuickXplain)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from tdcompiler._check.blueprint import Constraint
from tdcompiler._solve.solver import OutOfTimeError


class Conflict(NamedTuple):
    rows: list[Constraint]
    minimal: bool  # False when the search was cut short


def narrow(rows: Sequence[Constraint], can_hold: Callable[[list[Constraint]], bool]) -> Conflict:
    """`rows` are known not to hold together. Earlier rows are kept in preference to later ones."""
    smallest = list(rows)

    def fails(tried: list[Constraint]) -> bool:
        nonlocal smallest
        if can_hold(tried):
            return False
        smallest = min(smallest, tried, key=len)
        return True

    def needed(kept: list[Constraint], is_new: bool, candidates: list[Constraint]) -> list[Constraint]:
        if is_new and fails(kept):
            return []
        if len(candidates) <= 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_second = needed(kept + first, True, second)
        return needed(kept + from_second, bool(from_second), first) + from_second

    try:
        return Conflict(needed([], False, list(rows)), True)
    except OutOfTimeError:
        return Conflict(smallest, False)
