"""Which items are unscored. Other rows depend on that, so it is settled before they are read."""

from collections.abc import Iterable, Iterator

import numpy as np

from tdcompiler._arrays import Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.requirements import units_of
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among
from tdcompiler._check import keywords
from tdcompiler._check.row_reading import RowMeaning, RowText, read_row
from tdcompiler._check.written_rows import WrittenRow
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr.functions.curves import ItemCurves
from tdcompiler._expr.irt import uses_pool
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table

UNSCORED_FOR_KIND = error(
    "unscored-for-kind",
    "an item is unscored in all forms or in none, so an Unscored row cannot name a kind of form",
    "clear this cell",
    doc="An Unscored row says which items of the bank have no part in the scores. It takes no FORM.",
)
MIXED_ORDERS = error(
    "mixed-orders",
    "this row orders {units}, and {other} orders {other_units}, but a form has one order",
    "give these rows the same WHAT; to keep unscored items to some places, use a Position row",
    doc="The Order rows about the items of one kind of form are the keys of one sort, so they need the same WHAT.",
)


def is_unscored_row(row: WrittenRow) -> bool:
    """Whether its TYPE is Unscored, or was surely meant to be."""
    return keywords.likely_type(row.cells.type) == RowType.UNSCORED


def unscored_items(rows: Iterable[WrittenRow], table: Table, bank: Bank, pool: ItemCurves | None) -> Mask | None:
    """The items that the Unscored rows match, or None if such a row is faulty. `bank` has none marked yet."""
    unscored = np.zeros(len(bank.items), bool)
    for row in rows:
        if row.is_off or not is_unscored_row(row):
            continue
        reading = read_row(RowText(row.cells, is_soft=False, has_path=False), table, bank, pool)
        if row.switch is None or reading.type is None:
            return None
        unscored[units_of(reading.requirements)] = True
    return unscored


def depends_on_scoring(reading: RowMeaning) -> bool:
    """Whether a row would mean something else with other items unscored."""
    return reading.what.among is not Among.ALL or (reading.tree is not None and uses_pool(reading.tree))


def mixed_orders(blueprint: Blueprint, found: list[Diagnostic]) -> set[Constraint]:
    """Report each Order row that is about other items than an earlier one for the same forms, and give those rows."""
    clashes = dict(_order_clashes(blueprint))
    for row, first in clashes.items():
        finding = MIXED_ORDERS(units=row.what.units, other=clip(first.id), other_units=first.what.units)
        found.append(blueprint.report(finding, row, "WHAT"))
    return set(clashes)


def _order_clashes(blueprint: Blueprint) -> Iterator[tuple[Constraint, Constraint]]:
    orders = [row for row in blueprint.constraints if row.type == RowType.ORDER and row.noun == Noun.ITEM]
    for kind in range(max(1, len(blueprint.kinds)) if orders else 0):
        of_kind = [row for row in orders if row.holds_for(kind)]
        yield from ((row, of_kind[0]) for row in of_kind if row.among is not of_kind[0].among)
