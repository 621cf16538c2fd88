"""Reads the LB and UB of a row."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from enum import Enum
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import bound_text, integer_bounds
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, error, warning
from tdcompiler._diagnostics.wording import number, quoted
from tdcompiler._expr.column_warnings import PERCENT_SCALE
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean, is_blank, may_be_thousands, to_number

BAD_BOUND = error(
    "bad-bound",
    "{field} must be a number, but it is {text}",
    "write a number, Inf or -Inf",
    doc="""A bound is one number, in digits. A Use row, and a Number row with a condition or a column, also take a
    share, such as 25%. Number, Sum, Mean and Share rows also take `ref`, alone or in arithmetic with numbers.""",
)
BAD_SHARE = error(
    "bad-share",
    "{problem}",
    doc="A share, from 0% to 100%, can bound a Share or a Use row, or a Number row that has a condition or a column.",
)
BAD_SPREAD = error(
    "bad-spread",
    "{problem}",
    doc="The UB of a Spread row is the most by which the totals of two forms may differ. Its LB is 0 or blank.",
)
MISSING_BOUNDS = error(
    "missing-bounds",
    "{subject} needs bounds, but LB and UB are both blank",
    "put the least that is allowed in LB and the most in UB",
    doc="Every TYPE that has bounds holds something between LB and UB.",
)
OPEN_BOUND = warning(
    "open-bound",
    "{field} is blank, so there is no {side} limit",
    "if you mean that, write {infinite}",
    doc="One blank bound leaves that side open. It may have been forgotten, and TestDesign refuses it.",
)
IMPOSSIBLE_BOUNDS = error(
    "impossible-bounds",
    "{problem}",
    doc="No value lies between LB and UB, or for a count no whole number from 0 up.",
)
IGNORED_BOUNDS = warning(
    "ignored-bounds",
    "LB and UB have no effect on {subject}",
    "clear them; to set limits on how many are selected, use a Number row",
    doc="Not every TYPE has bounds. An Enemy row always allows one, whatever UB says.",
)
FRACTIONAL_COUNT = warning(
    "fractional-count",
    "{field} is {value}, but it bounds a count, so it means {meaning}",
    doc="A spreadsheet stores 50% as 0.5. As a count, an LB of 0.5 asks for one unit, and a UB of 0.5 allows none.",
)

# Solvers take anything larger for infinite.
_INFINITE = 1e20
_TWO_BOUNDS = re.compile(r"[0-9]+(\.[0-9]+)? ?%? ?(-|\u2013|\.\.|to) ?[0-9]+(\.[0-9]+)? ?%?")

# A finding, after the name of the column that it is about.
Fault = tuple[str, Finding]


class Bounds(Enum):
    """What the LB and UB of a TYPE are."""

    NONE = "ignored"
    COUNT = "whole numbers"
    AMOUNT = "any numbers"
    SHARE = "shares of 1"
    DIFFERENCE = "a UB from 0 up"
    POSITIONS = "whole numbers of positions"


class Range(NamedTuple):
    """A row's LB and UB. A share is a fraction: 25% is 0.25."""

    lower: float = -math.inf
    upper: float = math.inf
    shares: tuple[bool, bool] = (False, False)

    @property
    def of_counts(self) -> tuple[float, float]:
        """The bounds that are no shares. The others are left open."""
        return -math.inf if self.shares[0] else self.lower, math.inf if self.shares[1] else self.upper

    @property
    def of_shares(self) -> tuple[float, float]:
        return self.lower if self.shares[0] else -math.inf, self.upper if self.shares[1] else math.inf


OPEN = Range()


def read_bound(cell: str, field: str, table: Table) -> float | None:
    """The number in a cell, or None if it is blank. 25% is 0.25. Raises Refusal."""
    if is_blank(cell):
        return None
    text = clean(cell)
    if len(text) < 10 and text.isascii() and text.isdigit():
        return float(text)
    digits = text.removesuffix("%").rstrip()
    if may_be_thousands(digits, "." if table.uses_decimal_commas else ","):
        raise Refusal(ambiguous_number(digits, field))
    value = None if digits.endswith("%") else to_number(digits, table.separator != ",")
    if value is not None:
        if digits != text:
            value = float(Decimal(repr(value)) / 100)  # in floating point, 7 / 100 is not the nearest to 0.07
        return math.copysign(math.inf, value) if abs(value) >= _INFINITE else value
    if "," in digits and to_number(digits, decimal_comma=True) is not None:
        edit = Edit(0, len(cell), text.replace(",", "."))
        raise Refusal(BAD_BOUND(field=field, text=quoted(text), help=f"write {edit.text}", edit=edit))
    advice = "put the least in LB and the most in UB" if _TWO_BOUNDS.fullmatch(text) else None
    raise Refusal(BAD_BOUND(field=field, text=quoted(text), help=advice))


def read_range(
    lb: str, ub: str, table: Table, *, subject: str, is_count: bool, takes_shares: bool
) -> tuple[Range, list[Fault]]:
    """The bounds of a row that needs them, and their faults. After an error they are open."""
    faults: list[Fault] = []
    ends = []
    for field, cell in (("LB", lb), ("UB", ub)):
        try:
            ends.append(read_bound(cell, field, table))
        except Refusal as refusal:
            faults.append((field, refusal.finding))
    if faults:
        return OPEN, faults
    lower, upper = ends
    if lower is None and upper is None:
        return OPEN, [("LB", MISSING_BOUNDS(subject=subject))]
    if lower is None:
        lower = -math.inf
        faults.append(("LB", OPEN_BOUND(field="LB", side="lower", infinite="0" if is_count else "-Inf")))
    if upper is None:
        upper = math.inf
        faults.append(("UB", OPEN_BOUND(field="UB", side="upper", infinite="Inf")))
    bounds = Range(lower, upper, (is_count and "%" in lb, is_count and "%" in ub))
    fault = next(range_faults(bounds, subject, is_count=is_count, takes_shares=takes_shares), None)
    if fault is None:
        return bounds, faults
    return OPEN if fault[1].is_error else bounds, [*faults, fault]


def as_shares(bounds: Range) -> tuple[Range, list[Fault]]:
    """The bounds of a Share row, in which 0.35 is 35%, and their faults. After an error they are open."""
    for field, value in (("LB", bounds.lower), ("UB", bounds.upper)):
        if math.isfinite(value) and not 0 <= value <= 1:
            problem = f"a share lies between 0% and 100%, but {field} is {number(100 * value)}%"
            advice = f"if {number(value)}% is meant, write that" if 1 < value <= 100 else "write 35% or 0.35, say"
            return OPEN, [(field, BAD_SHARE(problem=problem, help=advice))]
    return bounds._replace(shares=(True, True)), []


def read_difference(lb: str, ub: str, table: Table, subject: str) -> tuple[Range, list[Fault]]:
    """The bounds of a row that only limits a difference, and their faults. After an error they are open."""
    if is_blank(ub):
        advice = "put the largest difference that is allowed in UB"
        return OPEN, [("UB", BAD_SPREAD(problem=f"{subject} needs a UB", help=advice))]
    lb = "-Inf" if is_blank(lb) else lb
    lower, faults = read_range(lb, "Inf", table, subject=subject, is_count=False, takes_shares=False)
    bounds, upper_faults = read_range("-Inf", ub, table, subject=subject, is_count=False, takes_shares=False)
    faults += upper_faults
    if lower.lower > 0:
        problem = f"LB is {number(lower.lower)}, but {subject} only limits how far apart the totals may be"
        faults.append(
            ("LB", BAD_SPREAD(problem=problem, help="write 0; to bound the totals themselves, add a Sum row"))
        )
    if bounds.upper < 0:
        faults.append(("UB", IMPOSSIBLE_BOUNDS(problem=f"UB is {number(bounds.upper)}, but a spread is never below 0")))
    if "%" in ub and not faults:
        problem = f"a spread is in the units of its value, so {clean(ub)} is {number(bounds.upper)} of those"
        advice = f"write the difference as a number; {number(bounds.upper)} keeps the meaning"
        return bounds, [("UB", PERCENT_SCALE(problem=problem, help=advice))]
    return OPEN if faults else bounds, faults


def ignored_bounds(lb: str, ub: str, subject: str, advice: str | None) -> list[Fault]:
    """The warning for a row that takes no bounds, if it has any."""
    if not (lb or ub) or (is_blank(lb) and is_blank(ub)):
        return []
    return [("LB" if is_blank(ub) else "UB", IGNORED_BOUNDS(subject=subject, help=advice))]


def range_faults(bounds: Range, subject: str, *, is_count: bool, takes_shares: bool) -> Iterator[Fault]:
    """What is wrong with a pair of bounds, the gravest first. Only the first is worth reporting."""
    yield from _share_faults(bounds, subject, takes_shares)
    yield from _empty_range(bounds)
    if is_count:
        yield from _count_faults(*bounds.of_counts, takes_shares)


def _share_faults(bounds: Range, subject: str, takes_shares: bool) -> Iterator[Fault]:
    for field, value, is_share in zip(("LB", "UB"), (bounds.lower, bounds.upper), bounds.shares, strict=True):
        if is_share and not takes_shares:
            advice = "write a count; a share needs a Use row, or a Number row with a condition or a column"
            yield field, BAD_SHARE(problem=f"{field} cannot be a share in {subject}", help=advice)
        elif is_share and not 0 <= value <= 1:
            problem = f"a share lies between 0% and 100%, but {field} is {number(100 * value)}%"
            yield field, BAD_SHARE(problem=problem, help="for a count, leave out the %")


def _empty_range(bounds: Range) -> Iterator[Fault]:
    lower, upper, (lower_is_share, upper_is_share) = bounds
    if lower > upper and lower_is_share == upper_is_share:
        low = bound_text(lower, lower_is_share) or number(lower)
        high = bound_text(upper, upper_is_share) or number(upper)
        advice = "LB is the least that is allowed and UB the most"
        yield "LB", IMPOSSIBLE_BOUNDS(problem=f"LB ({low}) is greater than UB ({high})", help=advice)
    if lower == math.inf:
        yield "LB", IMPOSSIBLE_BOUNDS(problem="nothing reaches an LB of Inf", help="for no lower limit, write -Inf")
    if upper == -math.inf:
        yield "UB", IMPOSSIBLE_BOUNDS(problem="nothing stays under a UB of -Inf", help="for no upper limit, write Inf")


def _count_faults(lower: float, upper: float, takes_shares: bool) -> Iterator[Fault]:
    fewest, most = integer_bounds(lower, upper)
    if upper < 0:
        yield "UB", IMPOSSIBLE_BOUNDS(problem=f"UB is {number(upper)}, but a count is never below 0")
    if fewest > most:
        problem = f"no whole number lies between LB ({number(lower)}) and UB ({number(upper)})"
        advice = "these bounds are counts, not shares"
        if takes_shares and upper < 1:
            advice = f"for shares, write {bound_text(lower, True)} and {bound_text(upper, True)}"
        yield "LB", IMPOSSIBLE_BOUNDS(problem=problem, help=advice)
    for field, value, meaning in (("UB", upper, "none at all"), ("LB", lower, "at least 1")):
        if 0 < value < 1:
            advice = "write a whole number"
            if takes_shares:
                advice = f"for a share, write {bound_text(value, True)}; else write a whole number"
            yield field, FRACTIONAL_COUNT(field=field, value=number(value), meaning=meaning, help=advice)
