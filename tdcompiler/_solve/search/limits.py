"""The limits on what forms share, over the search's columns."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask, Places, mask_of
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import Overlap, Use
from tdcompiler._lower.programme import ColumnLimit
from tdcompiler._solve.search.columns import Columns


class UseLimits(NamedTuple):
    """In how many of some forms each column may be, under all the limits about just these forms."""

    covers: Mask  # for each form
    lower: Floats  # for each column, and for no column
    upper: Floats
    limits: list[tuple[ColumnLimit, Mask]]  # each with the columns that it is about

    def limit_on(self, column: int, is_over: bool) -> ColumnLimit:
        """The limit that sets a column's upper bound, or its lower one."""
        limits = [limit for limit, is_about in self.limits if is_about[column]]
        if is_over:
            return min(limits, key=_most_uses)
        return max(limits, key=lambda limit: limit.lower)


class SharedUnits(NamedTuple):
    """An Overlap limit, on what any two of some forms both hold, or a Common limit, on what all of them hold."""

    limit: ColumnLimit
    covers: Mask  # for each form
    units: Floats  # how many of the limit's units each column is


class JointRow(NamedTuple):
    """An upper bound on one total over all forms. Each form has its own coefficients, and so needs its own kind."""

    coefficients: list[Floats]  # for each form
    upper: float

    def merged(self, columns: Columns) -> "JointRow":
        """The row over the search's columns, from one over the programme's items."""
        merged = [columns.merged(np.arange(len(values), dtype=np.int32), values) for values in self.coefficients]
        return JointRow(merged, self.upper)

    def room_for(self, free: Collection[int], forms: Sequence[Places | None]) -> float:
        """The most that the `free` forms may total, beside the others. A missing form takes the least that it could."""
        room = self.upper
        for form, (values, held) in enumerate(zip(self.coefficients, forms, strict=True)):
            if form not in free:
                room -= float(values[values < 0].sum() if held is None else values[held].sum())
        return room


def uses_of(limits: Sequence[ColumnLimit], columns: Columns, forms: int) -> list[UseLimits]:
    uses: dict[FormGroup, UseLimits] = {}
    for limit in filter(_is_about_use, limits):
        if limit.forms not in uses:
            unlimited = np.full(columns.width + 1, float(len(limit.forms)))
            uses[limit.forms] = UseLimits(_covers(limit, forms), np.zeros(columns.width + 1), unlimited, [])
        use = uses[limit.forms]
        is_about = columns.merged(limit.columns) > 0
        use.lower[is_about] = np.maximum(use.lower[is_about], limit.lower)
        use.upper[is_about] = np.minimum(use.upper[is_about], _most_uses(limit))
        use.limits.append((limit, is_about))
    return list(uses.values())


def shared_of(limits: Sequence[ColumnLimit], columns: Columns, forms: int) -> Iterator[SharedUnits]:
    for limit in limits:
        asks_nothing = limit.lower <= 0 and limit.upper >= len(limit.columns)
        has_no_pair = limit.shape is Overlap and len(limit.forms) < 2
        if not (_is_about_use(limit) or asks_nothing or has_no_pair):
            if limit.lower <= 0:
                limit = attrs.evolve(limit, lower=-math.inf)
            yield SharedUnits(limit, _covers(limit, forms), columns.merged(limit.columns))


def _is_about_use(limit: ColumnLimit) -> bool:
    """Forms that may not overlap at all use each unit at most once."""
    return limit.shape is Use or (limit.shape is Overlap and limit.lower <= 0 == limit.upper)


def _most_uses(limit: ColumnLimit) -> float:
    return limit.upper if limit.shape is Use else 1


def _covers(limit: ColumnLimit, forms: int) -> Mask:
    return mask_of(list(limit.forms), forms)
