"""Checks a blueprint table row by row, and gives the typed blueprint."""

from collections.abc import Callable, Collection

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._check import layout
from tdcompiler._check.draft import Draft
from tdcompiler._check.kinds import Kinds, is_about_forms
from tdcompiler._check.row_reading import Reading, RowText, read_row
from tdcompiler._check.written_rows import Sheet
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._irt.lazy_pool import LazyPool
from tdcompiler._read.bank import Bank
from tdcompiler._read.table import Table


class RowChecker:
    """Checks blueprints against one bank. Rows that the last blueprint also had cost nothing, which an editor needs."""

    def __init__(self, bank: Bank | None, pool: LazyPool | None = None) -> None:
        self.bank = bank
        self._pool = pool
        self._readings: dict[tuple[object, ...], Reading] = {}

    def check(
        self, table: Table, found: list[Diagnostic], on: Collection[str] = (), off: Collection[str] = ()
    ) -> Blueprint | None:
        """The rows that are on and sound. What is wrong with the others is added to `found`."""
        columns = layout.find_columns(table, found)
        if columns is None:
            return None
        sheet = Sheet(table, columns, found)
        rows = list(sheet.rows(on, off))
        kinds = Kinds(sheet, [row for row in rows if is_about_forms(row)])
        kinds.warn_if_ignored(rows)
        sheet.warn_of_duplicate_ids(rows)
        draft = Draft(sheet, kinds, self.bank, self._reader(table))
        for row in rows:
            if not is_about_forms(row):
                draft.add(row)
        return draft.finish()

    def _reader(self, table: Table) -> Callable[[RowText], Reading]:
        """Reads the rows of one table. Only their readings are kept for the next."""
        earlier = self._readings
        readings = self._readings = {}
        dialect = table.separator, table.uses_decimal_commas

        def read(text: RowText) -> Reading:
            key = text, dialect
            if key in readings:
                return readings[key].copy()
            readings[key] = earlier.get(key) or read_row(text, table, self.bank, self._pool)
            return readings[key]

        return read
