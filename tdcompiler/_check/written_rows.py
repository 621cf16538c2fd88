"""The rows of a blueprint table as they are written: their cells, and whether they are on."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import attrs

from tdcompiler._check import keywords, layout, switches
from tdcompiler._check.bounds import Fault
from tdcompiler._check.split_rows import Split, split_condition
from tdcompiler._check.switches import Switch
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, Refusal, note
from tdcompiler._diagnostics.wording import clip
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_blank

BROKEN_OFF_ROW = note(
    "broken-off-row",
    "this row is off, and would not work if it were on: {problem}",
    doc="A row that is OFF has no effect, whatever it holds.",
)


class Cells(NamedTuple):
    """The five cells that every row has."""

    type: str
    what: str
    condition: str
    lb: str
    ub: str


class WrittenRow(NamedTuple):
    """A row that is no heading. It has no `switch` if it was split or its ONOFF cell is faulty."""

    record: int
    id: str
    cells: Cells
    form: str  # its FORM cell
    switch: Switch | None
    split: Split | None = None

    @property
    def is_off(self) -> bool:
        return self.split.is_off if self.split else self.switch == switches.OFF


class BlueprintSheet:
    """A blueprint table whose columns have been found, and the list that takes its diagnostics."""

    def __init__(self, table: Table, columns: dict[str, int], found: list[Diagnostic]) -> None:
        self.table = table
        self.columns = columns
        self.found = found

    def rows(self, on: Collection[str], off: Collection[str]) -> Iterator[WrittenRow]:
        ids = layout.constraint_ids(self.table, self.columns)
        overrides = switches.overrides(self.table, ids, on, off, self.found)
        all_cells = map(Cells, *(self._column(name.upper()) for name in Cells._fields))
        rows = zip(ids, all_cells, self._column("ONOFF"), self._column("FORM"), strict=True)
        for record, (name, cells, onoff, form) in enumerate(rows):
            if cells.type not in keywords.TYPE_WORDS and all(map(is_blank, cells)):
                self.found += layout.heading_faults(self.table, record)
            elif split := split_condition(self.table, self.columns, record, name):
                is_off = not overrides.get(name, not split.is_off)
                yield WrittenRow(record, name, cells, form, None, Split(split.error, is_off))
            else:
                switch = self._switch(record, name, cells, onoff, overrides.get(name))
                yield WrittenRow(record, name, cells, form, switch)

    def report(self, row: WrittenRow, field: str, finding: Finding) -> None:
        """Place a finding at a cell. Without that column, it goes to the row's TYPE."""
        if field not in self.columns:
            field = "TYPE"
        self.found.append(self._diagnostic(row.record, row.id, field, finding))

    def report_off_row(self, row: WrittenRow, faults: Collection[Fault]) -> None:
        """Note the first error of a row that is off."""
        for field, finding in faults:
            if finding.is_error:
                self.report(row, field, BROKEN_OFF_ROW(finding.where, problem=finding.message, help=finding.help))
                return

    def report_split(self, split: Split) -> None:
        diagnostic = split.error
        if split.is_off:
            message = BROKEN_OFF_ROW(problem=diagnostic.message).message
            code, severity = BROKEN_OFF_ROW.code, BROKEN_OFF_ROW.severity
            diagnostic = attrs.evolve(diagnostic, code=code, severity=severity, message=message, fix=None)
        self.found.append(diagnostic)

    def warn_of_duplicate_ids(self, rows: Iterable[WrittenRow]) -> None:
        if "CONSTRAINT_ID" not in self.columns:
            return
        first_with: dict[str, WrittenRow] = {}
        for row in rows:
            if not row.switch or not row.switch.is_on:
                continue
            first = first_with.setdefault(row.id, row)
            if first is not row:
                finding = layout.DUPLICATE_CONSTRAINT(id=clip(row.id), first=self.row_number(first))
                self.report(row, "CONSTRAINT_ID", finding)

    def row_number(self, row: WrittenRow) -> int:
        """As a spreadsheet shows it."""
        return self.table.grid_row(row.record) + 1

    def _column(self, name: str) -> list[str]:
        return self.table.cells(self.columns[name]) if name in self.columns else [""] * len(self.table)

    def _switch(self, record: int, name: str, cells: Cells, onoff: str, override: bool | None) -> Switch | None:
        try:
            return switches.read_switch(onoff, self.table, override)
        except Refusal as refusal:
            if onoff.upper() == "ONOFF" and keywords.repeats_header(cells):
                return switches.ON  # so that it is reported once, at its TYPE
            self.found.append(self._diagnostic(record, name, "ONOFF", refusal.finding))
            return None

    def _diagnostic(self, record: int, name: str, field: str, finding: Finding) -> Diagnostic:
        return self.table.report(finding, record, self.columns[field], field=field, constraints=(name,))
