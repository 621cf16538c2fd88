"""Checks a blueprint table row by row, and gives the typed blueprint."""

from collections.abc import Callable, Collection, Mapping

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check import keywords, layout
from tdcompiler._check.blueprint_builder import BlueprintBuilder
from tdcompiler._check.kinds import Kinds, is_about_forms
from tdcompiler._check.row_reading import RowMeaning, RowText, read_row
from tdcompiler._check.scoring import unscored_items
from tdcompiler._check.written_rows import BlueprintSheet, WrittenRow
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._irt.lazy_pool import LazyPool
from tdcompiler._read.bank import Bank
from tdcompiler._read.table import Table

_Read = Callable[[RowText], RowMeaning]


class RowChecker:
    """Checks blueprints against one bank. Rows that the last blueprint also had cost nothing, which an editor needs."""

    def __init__(self, bank: Bank | None, pool: LazyPool | None = None) -> None:
        self.bank = bank
        self._pool = pool
        self._scored_bank = bank  # the same, with the unscored items of the last blueprint
        self._readings: dict[RowText, RowMeaning] = {}
        self._dialect: tuple[str | None, bool] | None = None  # how the table of those rows writes numbers

    def check(
        self, table: Table, found: list[Diagnostic], on: Collection[str] = (), off: Collection[str] = ()
    ) -> Blueprint | None:
        """The rows that are on and sound. What is wrong with the others is added to `found`."""
        columns = layout.find_columns(table, found)
        if columns is None:
            return None
        sheet = BlueprintSheet(table, columns, found)
        rows = list(sheet.rows(on, off))
        about_forms = [row for row in rows if is_about_forms(row)]
        kinds = Kinds(sheet, about_forms)
        kinds.warn_if_ignored(rows)
        sheet.warn_of_duplicate_ids(rows)
        if about_forms:
            rows = [row for row in rows if not is_about_forms(row)]
        scoring_is_known = self._settle_scoring(rows, table)

        def drafted(read: _Read) -> Blueprint:
            draft = BlueprintBuilder(sheet, kinds, self._scored_bank, read, scoring_is_known)
            for row in rows:
                draft.add(row)
            return draft.finish()

        before_rows = len(found)
        blueprint = drafted(self._reader(table))
        if mended := self._without_placeholders(blueprint):
            del found[before_rows:]
            blueprint = drafted(self._reader(table, mended))
        return blueprint

    def _settle_scoring(self, rows: list[WrittenRow], table: Table) -> bool:
        """Mark the bank's unscored items, and say whether they are known. If they have changed, no reading is kept."""
        if self.bank is None or self._scored_bank is None:
            return True
        unscored = unscored_items(rows, table, self.bank, self._pool)
        if unscored is not None and not np.array_equal(unscored, self._scored_bank.unscored):
            self._scored_bank = attrs.evolve(self.bank, unscored=unscored)
            self._readings = {}
        return unscored is not None

    def _without_placeholders(self, blueprint: Blueprint) -> dict[RowText, RowMeaning]:
        """Rows that tripped over a word such as TBD, read again now that the units that they pass over are known."""
        mended = {}
        for text, reading in self._readings.items():
            if reading.may_suffer_from_placeholders and not _is_unscored(text):
                bank = blueprint.selectable_bank(reading.what.among)
                if bank is not blueprint.bank:
                    mended[text] = read_row(text, blueprint.table, bank, self._pool)
        return mended

    def _reader(self, table: Table, mended: Mapping[RowText, RowMeaning] | None = None) -> _Read:
        """Reads the rows of one table. Only their readings are kept for the next, and never the `mended` ones."""
        dialect = table.separator, table.uses_decimal_commas
        earlier = self._readings if dialect == self._dialect else {}
        readings: dict[RowText, RowMeaning] = {}
        if mended:
            earlier = {**earlier, **mended}
        else:
            self._readings = readings
            self._dialect = dialect

        def read(text: RowText) -> RowMeaning:
            if text in readings:
                return readings[text].copy()
            bank = self.bank if _is_unscored(text) else self._scored_bank
            reading = readings[text] = earlier.get(text) or read_row(text, table, bank, self._pool)
            return reading

        return read


def _is_unscored(text: RowText) -> bool:
    """Such a row sees the bank as it is: it may seek a word such as TBD, or the items whose `info()` is missing."""
    return keywords.likely_type(text.cells.type) == RowType.UNSCORED
