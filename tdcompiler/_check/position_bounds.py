"""Reads the LB and UB of Position, Shift, Run and Distance rows."""

import math
from collections.abc import Iterator

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of, integer_bounds, kinds_on
from tdcompiler._blueprint.length import longest_form
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check.bounds import (
    IMPOSSIBLE_BOUNDS,
    MISSING_BOUNDS,
    OPEN,
    OPEN_BOUND,
    Fault,
    Range,
    range_faults,
    read_bound,
)
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import count, listing, number, quoted
from tdcompiler._read.table import Table

BAD_POSITION = error(
    "bad-position",
    "{problem}",
    doc="""The bounds of Position, Shift, Run and Distance rows are whole numbers. Positions count from 1, or from -1
    at the end of the form. The LB of a Run row is 0, 1 or blank.""",
)

# What to write for no lower limit.
_LOWEST = {RowType.POSITION: "1", RowType.SHIFT: "-Inf", RowType.DISTANCE: "1"}


def read_position_range(row_type: RowType, lb: str, ub: str, table: Table, subject: str) -> tuple[Range, list[Fault]]:
    """The bounds of a position row, and their faults. After an error they are open."""
    ends = []
    for field, cell in (("LB", lb), ("UB", ub)):
        try:
            ends.append(_read_whole(cell, field, table))
        except Refusal as refusal:
            return OPEN, [(field, refusal.finding)]
    lower, upper = ends
    if lower is None and upper is None:
        return OPEN, [("UB" if row_type == RowType.RUN else "LB", MISSING_BOUNDS(subject=subject))]
    bounds = Range(-math.inf if lower is None else lower, math.inf if upper is None else upper)
    if fault := next(_faults(row_type, bounds, subject), None):
        return OPEN, [fault]
    if upper is None:
        return bounds, [("UB", OPEN_BOUND(field="UB", side="upper", infinite="Inf"))]
    if lower is None and row_type != RowType.RUN:
        return bounds, [("LB", OPEN_BOUND(field="LB", side="lower", infinite=_LOWEST[row_type]))]
    return bounds, []


def position_past_the_end(blueprint: Blueprint, row: Constraint) -> Fault | None:
    """The error for a Position row that leaves its items no position, even in the longest of its forms."""
    if blueprint.bank is None:
        return None
    kinds = sorted(kinds_on(row.paths, blueprint.kinds))
    longest = max((longest_form(blueprint.for_kind(kind)) for kind in kinds), key=lambda bound: bound.items)
    reason = f"no form has more than {count(longest.items, 'item')}"
    if longest.rows:
        reason += f" (by {listing(ids_of(longest.rows))})"
    advice = "to keep these items out of the form, use an Exclude row"
    if row.lower > max(longest.items, 1):
        return "LB", BAD_POSITION(problem=f"LB is position {number(row.lower)}, but {reason}", help=advice)
    if -row.upper > max(longest.items, 1):
        problem = f"UB is position {number(-row.upper)} from the end, but {reason}"
        return "UB", BAD_POSITION(problem=problem, help=advice)
    return None


def _read_whole(cell: str, field: str, table: Table) -> float | None:
    """Raises Refusal."""
    value = read_bound(cell, field, table)
    if value is None:
        return None
    rounded_up, rounded_down = integer_bounds(value, value)
    if rounded_up != rounded_down or "%" in cell:
        problem = f"{field} counts positions, so it must be a whole number, but it is {quoted(cell.strip())}"
        raise Refusal(BAD_POSITION(problem=problem, help="write a whole number"))
    return rounded_up


def _faults(row_type: RowType, bounds: Range, subject: str) -> Iterator[Fault]:
    """The gravest first."""
    lower, upper = bounds.lower, bounds.upper
    if row_type == RowType.POSITION:
        for field, bound in (("LB", lower), ("UB", upper)):
            if bound == 0:
                advice = "the first position is 1, and the last is -1"
                yield field, BAD_POSITION(problem="there is no position 0", help=advice)
        if 0 < lower < math.inf and -math.inf < upper < 0:  # from each end, so either may be the larger
            return
    if row_type == RowType.RUN and lower not in (-math.inf, 0, 1):
        problem = f"LB is {number(lower)}, but a Run row only limits how long a run can be"
        yield "LB", BAD_POSITION(problem=problem, help="write 0; to keep items together, use a Distance row with a UB")
    if row_type in (RowType.RUN, RowType.DISTANCE) and upper < 0:
        figure = "a distance" if row_type == RowType.DISTANCE else "the length of a run"
        yield "UB", IMPOSSIBLE_BOUNDS(problem=f"UB is {number(upper)}, but {figure} is never below 0")
    yield from range_faults(bounds, subject, is_count=False, takes_shares=False)
