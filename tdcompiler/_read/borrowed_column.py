"""Columns that the items take from another table: that of their stimuli, or one that is joined to them."""

from collections.abc import Iterable

from tdcompiler._read.column import Column

# What stands between the values of an item that has several rows in a joined table.
LIST_SEPARATOR = "; "


class BorrowedColumn(Column):
    """A column whose cells are those of `source`, or lists of them. Messages point to the cells of the source."""

    def __init__(self, source: Column, cells: Iterable[str]) -> None:
        self.source = source
        super().__init__(source.name, cells, source.origin, is_id=source.is_id)

    def record(self, level: int) -> int:
        cell = self.levels[level]
        level_of = self.source.level_of
        first_listed = cell.partition(LIST_SEPARATOR)[0]
        return self.source.record(level_of.get(cell, level_of.get(first_listed, 0)))

    def place(self, level: int) -> str:
        is_one_cell = self.levels[level] in self.source.level_of
        return super().place(level) + ("" if is_one_cell else " (with the item's other rows)")
