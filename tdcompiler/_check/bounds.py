"""Reads the LB and UB of a row, and those of the stimulus table."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Constraint, Requirement, Shape, whole
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check.row_types import ROW_TYPES, Bounds, TypeDefinition
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, error, warning
from tdcompiler._diagnostics.wording import number, quoted
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.bank import Bank, required_column_faults
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean, is_blank, is_missing, may_be_thousands, to_number

BAD_BOUND = error(
    "bad-bound",
    "{field} must be a number, but it is {text}",
    "write a number, Inf or -Inf",
    doc="A bound is one number, in digits. It is a count for Number, and never a percentage.",
)
MISSING_BOUNDS = error(
    "missing-bounds",
    "a {type} row needs bounds, but LB and UB are both blank",
    "put the least that is allowed in LB and the most in UB",
    doc="Number, Sum and Mean rows hold something between LB and UB.",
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
    doc="Only Number, Sum and Mean have bounds. An Enemy row always allows one, whatever UB says.",
)

# Solvers take anything larger for infinite.
_INFINITE = 1e20
Faults = Iterator[tuple[str, Finding]]


def read_bound(cell: str, field: str, table: Table) -> float | None:
    """The number in a cell, or None if it is blank. Raises Refusal."""
    if is_blank(cell):
        return None
    text = clean(cell)
    if len(text) < 10 and text.isascii() and text.isdigit():
        return float(text)
    if may_be_thousands(text, "." if table.uses_decimal_commas else ","):
        raise Refusal(ambiguous_number(text, field))
    if (value := to_number(text, table.separator != ",")) is not None:
        return math.copysign(math.inf, value) if abs(value) >= _INFINITE else value
    if to_number(text, True) is not None:
        edit = Edit(0, len(cell), text.replace(",", "."))
        raise Refusal(BAD_BOUND(field=field, text=quoted(text), help=f"write {edit.text}", edit=edit))
    advice = "a bound is a count or a total, so work out the percentage" if text.endswith("%") else None
    raise Refusal(BAD_BOUND(field=field, text=quoted(text), help=advice))


def of_row(
    row_type: TypeDefinition | None, low: str, high: str, table: Table, faults: list[tuple[str, Finding]]
) -> tuple[float, float]:
    """The row's bounds. They are open if it has none or they are faulty."""
    if row_type is None or row_type.bounds is Bounds.NONE:
        if row_type and (low or high) and not (is_blank(low) and is_blank(high)):
            finding = IGNORED_BOUNDS(subject=row_type.subject)
            faults.append(("LB" if is_blank(high) else "UB", finding))
        return -math.inf, math.inf
    ends: list[float | None] = []
    for field, cell in (("LB", low), ("UB", high)):
        try:
            ends.append(read_bound(cell, field, table))
        except Refusal as refusal:
            faults.append((field, refusal.finding))
    if len(ends) < 2:
        return -math.inf, math.inf
    lower, upper = ends
    faults += (new := list(_bound_faults(row_type.name, lower, upper, row_type.bounds is Bounds.COUNT)))
    if any(finding.is_error for _, finding in new):
        return -math.inf, math.inf
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def of_stimulus_table(bank: Bank, found: list[Diagnostic]) -> list[Constraint]:
    """The LB and UB columns of the stimulus table, as one more constraint."""
    table = bank.stimuli.table if bank.stimuli is not None else None
    if table is None or not (columns := {key: at for key, at in table.index.items() if key in ("LB", "UB")}):
        return []
    found += (fault for at in columns.values() for fault in required_column_faults(table, at))
    stimuli_with: dict[tuple[float, float], list[int]] = {}
    for record in range(len(table)):
        ends: dict[str, float] = {"LB": -math.inf, "UB": math.inf}
        faults: list[tuple[str, Finding]] = []
        for field, at in columns.items():
            try:
                if not is_missing(clean(cell := table.cell(record, at))):
                    ends[field] = read_bound(cell, field, table) or 0.0
            except Refusal as refusal:
                faults.append((field, refusal.finding))
        faults = faults or list(_impossible(ends["LB"], ends["UB"], is_count=True))
        found += (table.report(finding, record, columns.get(field)) for field, finding in faults)
        if not faults:
            stimuli_with.setdefault(whole(ends["LB"], ends["UB"]), []).append(record)
    requirements = [
        Requirement(Shape.PER_STIMULUS, Noun.STIMULUS, np.array(units, np.int32), *ends)
        for ends, units in stimuli_with.items()
    ]
    text = "Per Stimulus, by LB and UB in the stimulus table"
    number = ROW_TYPES[RowType.NUMBER].name
    return [
        Constraint(
            "stimulus_bounds", None, number, Noun.ITEM, text, None, -math.inf, math.inf, requirements, len(table)
        )
    ]


def _bound_faults(type_name: str, lower: float | None, upper: float | None, is_count: bool) -> Faults:
    """What is wrong with the bounds of a row that needs them, and in which cell."""
    if lower is None and upper is None:
        yield "LB", MISSING_BOUNDS(type=type_name)
        return
    if lower is None:
        infinite = "0" if is_count else "-Inf"
        yield "LB", OPEN_BOUND(field="LB", side="lower", infinite=infinite)
    if upper is None:
        yield "UB", OPEN_BOUND(field="UB", side="upper", infinite="Inf")
    yield from _impossible(-math.inf if lower is None else lower, math.inf if upper is None else upper, is_count)


def _impossible(lower: float, upper: float, is_count: bool) -> Faults:
    low, high = number(lower), number(upper)
    if lower > upper:
        problem = f"LB ({low}) is greater than UB ({high})"
        yield (
            "LB",
            IMPOSSIBLE_BOUNDS(problem=problem, help="LB is the least that is allowed and UB the most: swap them"),
        )
    elif lower == math.inf:
        yield "LB", IMPOSSIBLE_BOUNDS(problem="nothing reaches an LB of Inf", help="for no lower limit, write -Inf")
    elif upper == -math.inf:
        yield "UB", IMPOSSIBLE_BOUNDS(problem="nothing stays under a UB of -Inf", help="for no upper limit, write Inf")
    elif is_count and upper < 0:
        yield "UB", IMPOSSIBLE_BOUNDS(problem=f"UB is {high}, but a count is never below 0")
    elif is_count and whole(lower, upper)[0] > whole(lower, upper)[1]:
        problem = f"no whole number lies between LB ({low}) and UB ({high})"
        yield "LB", IMPOSSIBLE_BOUNDS(problem=problem, help="the bounds of a Number row are counts, not shares")
