"""How many units a form takes from a group. Number, Include, Exclude and Enemy rows all come down to this."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import attrs

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint, PartOf
from tdcompiler._blueprint.requirements import Apart, Count, Share
from tdcompiler._blueprint.shares import least_count, most_count
from tdcompiler._blueprint.what import Among
from tdcompiler._check.row_types import is_length_row
from tdcompiler._diagnostics.wording import clip, number
from tdcompiler._lint.proofs.suggestions import Suggestion, lower_lb, raise_ub

_MOST_FAMILIES = 12


class CountRange(NamedTuple):
    """The fewest and the most of something, and the rows that set each."""

    lower: float = 0
    upper: float = math.inf
    lower_rows: tuple[Constraint, ...] = ()
    upper_rows: tuple[Constraint, ...] = ()

    @classmethod
    def of_row(cls, row: Constraint, lower: float, upper: float) -> "CountRange":
        return cls().within(cls(lower, upper, (row,), (row,)))

    def within(self, other: "CountRange") -> "CountRange":
        """What is known where both hold. Of two equal bounds, this one's is kept."""
        floor = other if other.lower > self.lower else self
        ceiling = other if other.upper < self.upper else self
        return CountRange(floor.lower, ceiling.upper, floor.lower_rows, ceiling.upper_rows)

    def plus(self, other: "CountRange") -> "CountRange":
        """The limits of the sum of two things."""
        return CountRange(
            self.lower + other.lower,
            self.upper + other.upper,
            self.lower_rows + other.lower_rows,
            self.upper_rows + other.upper_rows,
        )

    def less(self, part: "CountRange") -> "CountRange":
        """The limits of what is left without a part."""
        return CountRange(
            self.lower - part.upper,
            max(0, self.upper - part.lower),
            self.lower_rows + part.upper_rows,
            self.upper_rows + part.lower_rows,
        )

    def without_lower(self) -> "CountRange":
        return self._replace(lower=0, lower_rows=())

    def without_upper(self) -> "CountRange":
        return self._replace(upper=math.inf, upper_rows=())


@attrs.define(eq=False)
class Quota:
    """A form takes from `lower` to `upper` of `units`. On a path, a unit counts once for each form that holds it."""

    row: Constraint
    need: Count | Share | Apart
    units: Indexes
    lower: float
    upper: float
    length: CountRange | None = (
        None  # for a share: the number of units that it is a share of, from which its bounds follow
    )

    @classmethod
    def of_count(cls, row: Constraint, need: Count | Apart) -> "Quota":
        return cls(row, need, need.units, max(need.lower, 0), need.upper)

    @classmethod
    def of_share(cls, row: Constraint, need: Share, length: CountRange) -> "Quota":
        """The counts that a share allows at any length within these limits."""
        lower = least_count(need.lower, length.lower)
        upper = most_count(need.upper, length.upper)
        return cls(row, need, need.units, lower, upper, length)

    @property
    def is_share(self) -> bool:
        return self.length is not None

    @property
    def lower_rows(self) -> tuple[Constraint, ...]:
        return (self.row, *self.length.lower_rows) if self.length else (self.row,)

    @property
    def upper_rows(self) -> tuple[Constraint, ...]:
        return (self.row, *self.length.upper_rows) if self.length and self.need.upper else (self.row,)

    @property
    def limits(self) -> CountRange:
        return CountRange().within(CountRange(self.lower, self.upper, self.lower_rows, self.upper_rows))

    @property
    def label(self) -> str:
        """The row's ID, with the value that is meant where the row counts each value of a column."""
        if self.need.group:
            return f"{clip(self.row.id)} (for {clip(self.need.group)})"
        return clip(self.row.id)

    @property
    def lower_origin(self) -> str:
        """For a share, words such as " (25% of 20)" to follow its lower bound."""
        return _origin(self.need.lower, self.length.lower) if self.length else ""

    @property
    def upper_origin(self) -> str:
        return _origin(self.need.upper, self.length.upper) if self.length and self.need.upper else ""

    def lb_for(self, units: float) -> float:
        """The row's largest LB that needs no more than so many units. A share is a whole percentage."""
        if not self.length:
            return self.row.bound_giving(self.need, "LB", units)
        return math.floor(100 * units / self.length.lower) / 100

    def ub_for(self, units: float) -> float:
        """The row's least UB that allows so many units. A share is a whole percentage."""
        if not self.length:
            return self.row.bound_giving(self.need, "UB", units)
        longest = self.length.upper if math.isfinite(self.length.upper) else self.length.lower
        return min(1, math.ceil(100 * units / max(longest, 1)) / 100)

    def needing(self, units: float) -> Suggestion:
        return lower_lb(self.row, self.lb_for(units))

    def allowing(self, units: float) -> Suggestion:
        return raise_ub(self.row, self.ub_for(units))


def _origin(share: float, length: float) -> str:
    return f" ({percent(share)} of {number(length)})"


def percent(share: float) -> str:
    return f"{100 * share + 0:.14g}%"


# How many units a form has: in all, and of the scored and of the unscored items.
Lengths = dict[Among, CountRange]


def lengths_of(counts: list[Quota], bank_size: int) -> Lengths:
    """The lengths that some counts give a form.

    Any row's minimum counts for the whole length, but one about all units comes first.
    """
    stated = dict.fromkeys(Among, CountRange())
    for quota in counts:
        row = quota.row
        if len(quota.units) == bank_size:
            stated[Among.ALL] = stated[Among.ALL].within(quota.limits)
        if row.among is not Among.ALL and is_length_row(row):
            stated[row.among] = stated[row.among].within(quota.limits)
    scored = stated[Among.SCORED]
    unscored = stated[Among.UNSCORED]
    length = stated[Among.ALL].within(scored.plus(unscored))
    if length.lower == 0:
        for quota in counts:
            if quota.lower > length.lower:
                length = length.within(quota.limits.without_upper())
    return {
        Among.ALL: length,
        Among.SCORED: scored.within(length.less(unscored)),
        Among.UNSCORED: unscored.within(length.less(scored)),
    }


def quotas_of(parts: Iterable[PartOf[Count | Share | Apart]], lengths: Lengths, bank_size: int) -> list[Quota]:
    """The quotas of counts, shares and enemy groups, in forms of these lengths. A share is of its row's own units."""
    quotas = []
    for row, need in parts:
        if isinstance(need, Share):
            among = Among.ALL if len(need.base) == bank_size else row.among
            quotas.append(Quota.of_share(row, need, lengths[among]))
        else:
            quotas.append(Quota.of_count(row, need))
    return quotas


def families(quotas: Iterable[Quota]) -> list[list[Quota]]:
    """Rows that name the same columns tend to divide the bank between them. The largest families come first."""
    by_columns: defaultdict[object, list[Quota]] = defaultdict(list)
    for quota in quotas:
        columns = None if isinstance(quota.need, Apart) else quota.row.columns
        by_columns[columns].append(quota)
    return sorted(by_columns.values(), key=len, reverse=True)[:_MOST_FAMILIES]
