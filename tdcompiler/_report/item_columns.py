"""Fits the items' attributes on a page: some as columns, and the others in a line under each item."""

from collections.abc import Iterable, Sequence

from tdcompiler._read.bank import Units
from tdcompiler._read.text import clean
from tdcompiler._report.widths import PAGE_WIDTH, column_width

# Widths are in digits.
_POSITION = 4
_WIDEST_COLUMN = 30


def attribute_names(units: Units) -> dict[int, str]:
    """The names of a table's columns but its keys, by their places."""
    table = units.table
    if table is None:
        return {}
    keys = (table.index.get(units.key), table.index.get("STID"))
    return {at: table.names[at] for at, key in enumerate(table.keys) if key and at not in keys}


def attributes(units: Units, unit: int, names: dict[int, str]) -> list[tuple[str, str]]:
    """The name and the text of each of these columns, unless the unit's cell is blank."""
    table = units.table
    if table is None:
        return []
    return [(name, text) for at, name in names.items() if (text := clean(table.cell(unit, at)))]


class ItemColumns:
    """One layout of columns for all forms. `used` are their items, and `tags` all that those are tagged with."""

    def __init__(self, items: Units, used: Sequence[int], tags: Iterable[str]) -> None:
        assert items.table
        self._items = items
        self._table = items.table
        names = attribute_names(items)
        cells = {at: [clean(self._table.cell(item, at)) for item in used] for at in names}
        room = PAGE_WIDTH - _POSITION - column_width(items.ids[item] for item in used)
        fitting = set()
        # A column that is mostly blank is the first to give way, as it adds a line to few items.
        for at in sorted(names, key=lambda at: 2 * cells[at].count("") > len(used)):
            width = column_width([names[at], *cells[at]])
            if width <= min(room, _WIDEST_COLUMN):
                fitting.add(at)
                room -= width
        self._beside = {at: name for at, name in names.items() if at in fitting}
        self._below = {at: name for at, name in names.items() if at not in fitting}
        self.has_room_for_tags = column_width(tags) <= room

    @property
    def headings(self) -> list[str]:
        return list(self._beside.values())

    def cells(self, item: int) -> list[str]:
        return [clean(self._table.cell(item, at)) for at in self._beside]

    def overflow(self, item: int) -> list[tuple[str, str]]:
        """The attributes that have no column."""
        return attributes(self._items, item, self._below)
