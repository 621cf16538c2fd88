"""The requirements of Position, Shift, Run and Distance rows."""

import numpy as np

from tdcompiler import _limits
from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.requirements import Distance, Position, Requirement, Run, Shift
from tdcompiler._blueprint.what import Among
from tdcompiler._check.by_value import ByValue
from tdcompiler._check.listed_enemies import listed_pairs
from tdcompiler._check.statement import IDLE_ROW, Statement
from tdcompiler._diagnostics.rule import error
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr import evaluate
from tdcompiler._parse.nodes import Call

POSITION_OF_STIMULUS = error(
    "position-of-stimulus",
    "{subject} is about items, so WHAT cannot be {what}",
    'write Item; the condition can name the items of a stimulus, as in STID == "S1"',
    doc="Positions count items. The items of a stimulus stand together, so a row about them places the stimulus too.",
)


def position(row: Statement) -> list[Requirement]:
    items = row.everything if row.tree is None else row.matching(row.tree, 0)
    return [Position(row.noun, items, row.bounds.lower, row.bounds.upper)]


def shift(row: Statement) -> list[Requirement]:
    cell = row.cell
    value, items = row.value_and_units()
    values = evaluate.numbers(value, cell.sound_scope(), items)
    is_too_large = np.abs(values) >= _limits.COEFFICIENT
    cell.lack(value, items[is_too_large], "too large", "it is no position", "check for a division by zero")
    is_bound = ~np.isnan(values) & ~is_too_large
    if len(items) and np.isnan(values).all():
        cell.report(IDLE_ROW(value.span, matches=f"{clip(str(value))} is missing for every item"))
    return [Shift(row.noun, items[is_bound], row.bounds.lower, row.bounds.upper, values[is_bound])]


def run(row: Statement) -> list[Requirement]:
    by_value = row.by_value()
    if by_value:
        row.warn_if_logical(by_value)
    return [Run(row.noun, items, 0, row.bounds.upper, group=label) for label, items in _groups(row, by_value, fewest=1)]


def distance(row: Statement) -> list[Requirement]:
    lower, upper = row.bounds.lower, row.bounds.upper
    if type(row.tree) is Call and row.tree.function == "listed_in":
        return [Distance(row.noun, pair, lower, upper) for pair in listed_pairs(row, row.tree)]
    by_value = row.by_value()
    is_condition = by_value and by_value.column and by_value.column.is_zero_one
    groups = _groups(row, None if is_condition else by_value, fewest=2)
    return [Distance(row.noun, items, lower, upper, group=label) for label, items in groups]


def _groups(row: Statement, by_value: ByValue | None, fewest: int) -> list[tuple[str | None, Indexes]]:
    """The items of each value of a column, or those that match a condition. WHAT alone may say which they are."""
    cell = row.cell
    if row.tree is None and row.what.among is not Among.ALL:
        return [(None, row.everything)]
    if by_value is None:
        items = row.matching(cell.expression(row.tree, "a condition or a column, such as KEY"), 0)
        if 0 < len(items) < fewest and not cell.findings:
            cell.report(IDLE_ROW(matches=f"only one item matches this condition ({cell.units.names(items)})"))
        return [(None, items)]
    groups = [(label, items) for label, items in row.groups(by_value) if len(items) >= fewest]
    if not groups:
        lack = "no item has a value in" if fewest == 1 else "no two items have the same"
        cell.report(IDLE_ROW(matches=f"{lack} {by_value.name}"))
    return [*groups]
