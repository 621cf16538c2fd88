"""The blueprint as the page's grid: its cells, their faults, and what each row matches.

The page asks for the rows that are in view, so a long blueprint is as quick as a short one.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from pathlib import PurePath

from tdcompiler._blueprint.blueprint import FormKind
from tdcompiler._blueprint.requirements import Requirement
from tdcompiler._check.layout import constraint_ids
from tdcompiler._check.switches import says_off
from tdcompiler._diagnostics.record import Diagnostic, Severity
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.corrections import CellPlace, corrected_cells
from tdcompiler._editors.page.bank import bank_summary, unit_table
from tdcompiler._editors.page.messages import Json, lies_in, message, rows_together, shortened
from tdcompiler._editors.page.saves import Save
from tdcompiler._editors.row_matches import Matches, RowMatcher, needs_differ
from tdcompiler._forms import words
from tdcompiler._options.forms import MOST
from tdcompiler._read.bank import Units
from tdcompiler._read.delimited import cell_name
from tdcompiler._read.reader import split_sheet

_MOST_MESSAGES = 100  # in the list; the others come with their rows
_MOST_ROWS = 500  # in one answer
_MOST_COLUMNS = 100
_MOST_GROUPS = 40
_MEASURED_ROWS = 1000  # a column is as wide as the widest of the longest texts in these
_MEASURED_TEXTS = 8
_LONGEST_CELL = 1000


class BlueprintGrid:
    """One save with its diagnostics, to which a solver may have added. Rows count from 1, as in a spreadsheet."""

    def __init__(self, save: Save, diagnostics: Sequence[Diagnostic], revision: int) -> None:
        self.save = save
        self.revision = revision
        self._table = save.analysis.table
        self._blueprint = save.analysis.blueprint
        self._matcher = RowMatcher(save.analysis)
        self.grid = None if self._table is None else self._table.grid
        self._cells = [] if self.grid is None else self.grid.rows
        self._diagnostics = sorted(diagnostics, key=lambda found: list(Severity).index(found.severity))

    def summary(self) -> Json:
        """All but the rows."""
        analysis = self.save.analysis
        listed = range(min(len(self._diagnostics), _MOST_MESSAGES))
        return {
            "file": PurePath(split_sheet(self.save.blueprint)[0]).name,
            "sheet": self.grid.sheet if self.grid else None,
            "time": self.save.time,
            "height": len(self._cells),
            "headerRow": 0 if self._table is None else self._table.header_row + 1,
            "columns": [self._column(column) for column in range(self._width)],
            "counts": Counter(found.severity for found in self._diagnostics),
            "messages": [self._message(number) for number in listed],
            "bank": bank_summary(self.save),
            "forms": 1 if analysis.options.forms.forms == MOST else analysis.plan.forms,  # that the verdict is about
        }

    def rows(self, first: int, last: int) -> Json:
        """The rows from `first` to `last`, and the messages that they refer to."""
        numbers = range(max(first, 1), min(last, len(self._cells)) + 1)[:_MOST_ROWS]
        referred = {number for row in numbers for number in self._messages_of.get(row, ())}
        return {
            "revision": self.revision,
            "rows": [self._row(row) for row in numbers],
            "messages": [self._message(number) for number in sorted(referred)],
        }

    def units(self, row: int, start: int) -> Json:
        """The units that a row matches, from the one at `start` on."""
        answer: Json = {"condition": shortened(self._field(row, "CONDITION"), _LONGEST_CELL), "units": None}
        matches = self._matches(row)
        if matches is None:
            return answer
        constraint = self._matcher.constraints.get(row - 1)
        named = {column.name for column in constraint.columns} if constraint else set()
        answer["units"] = unit_table(matches.units, matches.matched, start, named)
        answer["needs"] = matches.needs
        if constraint and matches.groups:
            shape = type(constraint.requirements[0])  # bounds such as 2 to 25% give each group twice
            groups = [part for part in constraint.requirements if type(part) is shape][:_MOST_GROUPS]
            with_bounds = needs_differ(constraint)
            answer["groups"] = [_group(part, matches.units, with_bounds) for part in groups]
            answer["moreGroups"] = matches.groups - len(groups)
        return answer

    def _column(self, column: int) -> Json:
        assert self._table is not None
        header = self._cells[max(0, self._table.header_row)]
        below = self._cells[self._table.header_row + 1 : _MEASURED_ROWS]
        texts = dict.fromkeys(row[column] for row in below if column < len(row))
        return {
            "letter": cell_name(0, column).removesuffix("1"),
            "name": shortened(header[column], 40) if column < len(header) else "",
            "longest": [shortened(text, 100) for text in heapq.nlargest(_MEASURED_TEXTS, texts, key=len)],
            "isCondition": column == self._fields.get("CONDITION"),
        }

    def _row(self, row: int) -> Json:
        answer: Json = {
            "number": row,
            "cells": [shortened(cell, _LONGEST_CELL) for cell in self._cells[row - 1][: self._width]],
            "messages": self._messages_of.get(row, []),
            "isOff": self._is_off(row),
        }
        if kind := self._kinds.get(row):
            answer["needs"] = count(kind.forms, "form")
        elif matches := self._matches(row):
            answer["matches"] = count(len(matches.matched), matches.units.noun)
            answer["needs"] = matches.needs
            answer["isShort"] = len(matches.matched) < matches.fewest
        return answer

    @cached_property
    def _corrected(self) -> dict[CellPlace, str]:
        return corrected_cells(self.save.analysis)

    def _message(self, number: int) -> Json:
        diagnostic = self._diagnostics[number]
        shown = message(diagnostic, self.save.analysis) | {"id": number}
        if diagnostic._edit and lies_in(diagnostic, self.grid):  # its cell may have further mistakes
            place = diagnostic.row or 0, diagnostic._column or 0
            shown["corrected"] = self._corrected.get(place, shown["corrected"])
        return shown

    def _matches(self, row: int) -> Matches | None:
        if self._blueprint is None or row in self._kinds:
            return None
        return self._matcher.matches(
            row - 1, self._field(row, "WHAT"), self._field(row, "CONDITION"), self._is_off(row)
        )

    def _is_off(self, row: int) -> bool:
        if row - 1 in self._matcher.constraints or row in self._kinds:
            return False
        return row in self._switched_off or says_off(self._field(row, "ONOFF"))

    def _field(self, row: int, name: str) -> str:
        """A cell by its column's name. Blank in and above the header."""
        if self._table is None or name not in self._fields or not self._table.header_row < row - 1 < len(self._cells):
            return ""
        cells = self._cells[row - 1]
        column = self._fields[name]
        return cells[column] if column < len(cells) else ""

    @property
    def _fields(self) -> dict[str, int]:
        return self._blueprint.columns if self._blueprint else {}

    @cached_property
    def _width(self) -> int:
        return min(max(map(len, self._cells), default=0), _MOST_COLUMNS)

    @cached_property
    def _switched_off(self) -> set[int]:
        """The rows that an option switches off."""
        if self._table is None or self._blueprint is None:
            return set()
        ids = constraint_ids(self._table, self._fields)
        return {
            self._table.grid_row(record) + 1
            for record, name in enumerate(ids)
            if name in self.save.bank.sources.options.rows.off
        }

    @cached_property
    def _kinds(self) -> dict[int, FormKind]:
        """The rows that declare forms."""
        if self._blueprint is None:
            return {}
        return {
            self._blueprint.table.grid_row(kind.row.record) + 1: kind
            for kind in self._blueprint.kinds
            if kind.row and kind.row.record is not None
        }

    @cached_property
    def _messages_of(self) -> dict[int, list[int]]:
        """For each row, the places in `_diagnostics` of those that are about it."""
        about = defaultdict(list)
        for number, found in enumerate(self._diagnostics):
            rows = set(rows_together(found, self.grid))
            if found.row and lies_in(found, self.grid):
                rows.add(found.row)
            for row in rows:
                about[row].append(number)
        return dict(about)


def _group(part: Requirement, units: Units, with_bounds: bool) -> tuple[str, str]:
    """The name of one group of a row, and how many units it has."""
    size = f"{len(part.units)}; needs {words.allowed(words.shortened(part))}" if with_bounds else str(len(part.units))
    return part.group or units.names(part.units), size
