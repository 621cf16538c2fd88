"""Reads the LB and UB of a row as its TYPE and its CONDITION allow: as numbers, as shares, or with `ref`."""

from collections.abc import Iterator

import attrs

from tdcompiler._blueprint.row_type import OBJECTIVE_TYPES, RowType
from tdcompiler._check.bounds import OPEN, Bounds, Fault, Range, as_shares, ignored_bounds, read_difference, read_range
from tdcompiler._check.position_bounds import read_position_range
from tdcompiler._check.ref_formulas import BAD_REF, NO_FORMULAS, RefFormula, RefFormulas, is_formula, read_formula
from tdcompiler._check.row_types import TypeDefinition, counts_all, is_per_stimulus
from tdcompiler._check.written_rows import Cells
from tdcompiler._diagnostics.rule import Edit, Refusal, warning
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr.column_warnings import PERCENT_SCALE
from tdcompiler._expr.names import Scope
from tdcompiler._parse.nodes import Node, Restricted
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean

PERCENT_IN_SUM = warning(
    "percent-in-sum",
    "a Sum row bounds the total itself, so {bound} is only a fraction of 1, and no share of the form's {value}",
    "for a share of the total, write Share as the TYPE",
    doc="In a Sum row, 50% is the number 0.5. A Share row divides the matching units' total by that of all units.",
)

PER_STIMULUS = "a Per Stimulus row"
_TAKING_REF = (RowType.NUMBER, RowType.SUM, RowType.MEAN, RowType.SHARE)


def row_bounds(
    definition: TypeDefinition, cells: Cells, tree: Node | None, is_parsed: bool, table: Table
) -> tuple[Range, RefFormulas, list[Fault]]:
    """A bound that is a formula is open in the range. After an error, both are."""
    if definition.bounds is Bounds.NONE:
        is_objective = definition.name in OBJECTIVE_TYPES
        advice = "clear them; to keep this total within limits, add a Sum row" if is_objective else None
        return OPEN, NO_FORMULAS, ignored_bounds(cells.lb, cells.ub, definition.subject, advice)
    try:
        lower = _formula(definition, cells, "LB", tree, table)
        upper = _formula(definition, cells, "UB", tree, table)
    except Refusal as refusal:
        return OPEN, NO_FORMULAS, [(refusal.place["field"], refusal.finding)]
    numbers = cells._replace(lb="-Inf" if lower else cells.lb, ub="Inf" if upper else cells.ub)
    bounds, faults = _range(definition, numbers, tree, is_parsed, table)
    if definition.name in (RowType.SUM, RowType.MEAN):
        faults += _added_percentages((lower, upper))
    return bounds, (lower, upper), faults


def _range(
    definition: TypeDefinition, cells: Cells, tree: Node | None, is_parsed: bool, table: Table
) -> tuple[Range, list[Fault]]:
    subject = definition.subject
    if definition.bounds is Bounds.POSITIONS:
        return read_position_range(definition.name, cells.lb, cells.ub, table, subject)
    if definition.bounds is Bounds.DIFFERENCE:
        return read_difference(cells.lb, cells.ub, table, subject)
    takes_shares = definition.name == RowType.NUMBER
    if takes_shares and is_parsed and (counts_all(tree) or is_per_stimulus(tree)):
        takes_shares = False
        if "%" in cells.lb + cells.ub:
            subject = PER_STIMULUS if is_per_stimulus(tree) else "a row that counts the whole form"
    takes_shares = takes_shares or definition.name == RowType.USE
    is_count = definition.bounds is Bounds.COUNT
    bounds, faults = read_range(
        cells.lb, cells.ub, table, subject=subject, is_count=is_count, takes_shares=takes_shares
    )
    if definition.bounds is Bounds.SHARE:
        bounds, share_faults = as_shares(bounds)
        faults += share_faults
    return bounds, faults


def _formula(
    definition: TypeDefinition, cells: Cells, field: str, tree: Node | None, table: Table
) -> RefFormula | None:
    """The bound, if it uses `ref`. Raises Refusal, with the field at fault."""
    cell = cells.lb if field == "LB" else cells.ub
    if not is_formula(cell):
        return None
    if definition.name not in _TAKING_REF or is_per_stimulus(tree):
        subject = PER_STIMULUS if is_per_stimulus(tree) else definition.subject
        advice = "write a number; ref is for Number, Sum, Mean and Share rows about the whole form"
        raise Refusal(BAD_REF(problem=f"{subject} has no figure for ref to stand for", help=advice), field=field)
    if definition.name == RowType.NUMBER and "%" in cells.lb + cells.ub:
        advice = "write both bounds as counts, as in 0.9 * ref or ref + 2; or give the share a row of its own"
        finding = BAD_REF(problem="in a Number row, ref is a count, and does not mix with %", help=advice)
        raise Refusal(finding, field="LB" if "%" in cells.lb else "UB")
    try:
        return read_formula(cell, field, table)
    except Refusal as refusal:
        raise Refusal(attrs.evolve(refusal.finding, edit=None), field=field) from None


def _added_percentages(formulas: RefFormulas) -> Iterator[Fault]:
    for field, formula in zip(("LB", "UB"), formulas, strict=True):
        if formula and formula.adds_percentage:
            problem = f"in {clip(formula.text)}, the percentage is a fraction of 1, and not of ref"
            yield field, PERCENT_SCALE(problem=problem, help="for 5% more than ref, write 1.05 * ref; or write 0.05")


def percent_in_sum(definition: TypeDefinition, cells: Cells, tree: Node | None, scope: Scope) -> Iterator[Fault]:
    """The warning for a bound such as 50% in a Sum row with a condition, unless the row adds up percentages."""
    if definition.name != RowType.SUM or type(tree) is not Restricted:
        return
    percentages = [cell for cell in (cells.lb, cells.ub) if "%" in cell and not is_formula(cell)]
    column = scope.column(tree.value)
    if percentages and not (column and column.shares is not None):
        edit = Edit(0, len(cells.type), RowType.SHARE.value)
        yield "TYPE", PERCENT_IN_SUM(bound=clip(clean(percentages[0])), value=clip(str(tree.value)), edit=edit)
