"""Tables whose columns are added to the items by ID: enemy pairs, tags, statistics."""

import itertools
from collections.abc import Iterator, Mapping
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import error, warning
from tdcompiler._diagnostics.wording import clip, count, listing, quoted
from tdcompiler._read.borrowed_column import LIST_SEPARATOR, BorrowedColumn
from tdcompiler._read.column import Column
from tdcompiler._read.key_names import is_unnamed, item_id_columns
from tdcompiler._read.table import HEADER, Table
from tdcompiler._read.table_faults import BLANK_ID, MOST_OF_A_KIND, long_rows, required_column_faults
from tdcompiler._read.text import to_number

CANNOT_JOIN = error(
    "cannot-join",
    "{problem}",
    doc="""A joined table has a header, a column with IDs of the bank's items, and other columns whose names the items
    do not have yet.""",
)
UNJOINED_ROWS = warning(
    "unjoined-rows",
    "the item table lacks {ids} of this table: {names}",
    "their rows are passed over; if an ID is misspelt, correct it",
    doc="A joined table lists IDs that the item table does not. One of the two files may be out of date.",
)

_NO_ITEM = -1


@attrs.frozen(eq=False, slots=False)
class JoinedTable:
    """A table with any number of rows for each item."""

    table: Table
    id_column: int
    item_of: Indexes  # for each record, its item or `_NO_ITEM`
    items: int  # how many the bank has

    @cached_property
    def columns(self) -> dict[str, int]:
        """The place of each column that the items get, by its key."""
        return _added_columns(self.table, self.id_column)

    def column(self, key: str) -> Column:
        """For each item its cell, a list of its different cells, or NA if it has no row."""
        at = self.columns[key]
        source = Column(key, self.table.stream(at), (self.table, at))
        is_known = self.item_of != _NO_ITEM
        pairs = np.unique(self.item_of[is_known].astype(np.int64) * len(source.levels) + source.codes[is_known])
        items, levels = (half.tolist() for half in np.divmod(pairs, len(source.levels)))
        missing = set(source.missing_levels)
        cells = ["NA"] * self.items
        for item, run in itertools.groupby(zip(items, levels, strict=True), key=lambda pair: pair[0]):
            own_levels = [level for _, level in run]
            listed = [level for level in own_levels if level not in missing] or own_levels[:1]
            cells[item] = LIST_SEPARATOR.join(source.levels[level] for level in _distinct(source, listed))
        return BorrowedColumn(source, cells)


def _distinct(column: Column, levels: list[int]) -> list[int]:
    """One level for each value, so that 3 and 3.0 stay one number. Codes such as 1.1 and 1.10 are two."""
    if len(levels) == 1 or column.twins:
        return levels
    return list({column.values[level]: level for level in levels}.values())


def join_table(table: Table, ids: Column, taken: Mapping[str, str], found: list[Diagnostic]) -> JoinedTable | None:
    """Match a table's rows to the items with these `ids`, or add to `found` why that cannot be done.

    `taken` has the keys of the columns that the items have, each with where it comes from.
    """
    at = _id_column(table)
    key = Column("ID", table.stream(at), (table, at), is_id=True)
    item_of_level = np.array([_item_called(name, ids) for name in key.levels], np.int32)
    faults = [*required_column_faults(table, at), *itertools.islice(long_rows(table), MOST_OF_A_KIND)]
    if not errors(faults):
        faults += itertools.islice(_unfit_table(table, key, ids, item_of_level, taken), 1)
    if not errors(faults):
        blanks = key.missing[:MOST_OF_A_KIND].tolist()
        faults += [table.report(BLANK_ID(key="ID"), record, at) for record in blanks]
    if not errors(faults) and len(strangers := np.flatnonzero(item_of_level == _NO_ITEM)):
        names = listing([key.levels[level] for level in strangers.tolist()], 5)
        finding = UNJOINED_ROWS(ids=count(len(strangers), "ID"), names=names)
        faults.append(table.report(finding, key.record(int(strangers[0])), at))
    found += faults
    return None if errors(faults) else JoinedTable(table, at, item_of_level[key.codes], len(ids.levels))


def _id_column(table: Table) -> int:
    """The one called ID, or by another usual name, or else the first. The row numbers of R or pandas are none."""
    if "ID" in table.index:
        return table.index["ID"]
    if usual := item_id_columns(table.names):
        return usual[0][0]
    return 1 if _holds_row_numbers(table, 0) else 0


def _holds_row_numbers(table: Table, at: int) -> bool:
    if at > 0 or not is_unnamed(table.names[0]):
        return False
    cells = list(itertools.islice(table.stream(0), 100))
    return any(cells == [str(first + n) for n in range(len(cells))] for first in (0, 1))


def _added_columns(table: Table, id_column: int) -> dict[str, int]:
    return {key: at for key, at in table.index.items() if at != id_column and not _holds_row_numbers(table, at)}


def _item_called(name: str, ids: Column) -> int:
    """A spreadsheet may have made the ID 007 into the number 7, and a data frame 7 into 7.0."""
    if name in ids.level_of:
        return ids.level_of[name]
    value = to_number(name)
    alike = () if value is None else ids.find(value)
    return alike[0] if len(alike) == 1 else _NO_ITEM


def _unfit_table(
    table: Table, key: Column, ids: Column, item_of_level: Indexes, taken: Mapping[str, str]
) -> Iterator[Diagnostic]:
    """What keeps the table from being joined, the gravest first."""
    assert key.origin
    _, at = key.origin
    heading = table.name_of(at)
    if (item_of_level == _NO_ITEM).all():
        problem = (
            f"no ID in the column {clip(heading)} is in the item table, which has IDs like {quoted(ids.levels[0])}"
        )
        advice = "put the items' IDs in a column called ID, spelled as they are in the item table"
        yield table.report(CANNOT_JOIN(problem=problem, help=advice), 0, at)
    if table.names[at] in ids.level_of and "ID" not in table.index:
        problem = f"this table has no header: {clip(heading)} is an item"
        yield table.report(CANNOT_JOIN(problem=problem, help="add a first row such as ID, ENEMY"), HEADER, at)
    added = _added_columns(table, at)
    if not added:
        problem = "this table has nothing but IDs, so it adds no column to the items"
        yield table.report(CANNOT_JOIN(problem=problem, help="add a column, with a name in its first row"), HEADER, at)
    for name, column in added.items():
        if name in taken:
            problem = f"the items already have a column {clip(name)}, {taken[name]}"
            yield table.report(CANNOT_JOIN(problem=problem, help="rename this column, or delete it"), HEADER, column)
    if "STID" in added:
        problem = "a joined table cannot say which stimulus an item has"
        advice = "move this column to the item table, or rename it"
        yield table.report(CANNOT_JOIN(problem=problem, help=advice), HEADER, added["STID"])
