"""Checks a blueprint table row by row, and gives the typed blueprint."""

from collections.abc import Collection

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._check import bounds, keywords, layout
from tdcompiler._check.row_reading import NO_STID, Reading, read_row
from tdcompiler._check.row_types import is_per_stimulus
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, Refusal, error, note
from tdcompiler._diagnostics.wording import clip, closest
from tdcompiler._expr.names import NO_STIMULUS_TABLE
from tdcompiler._read.bank import Bank
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean, is_blank

BROKEN_OFF_ROW = note(
    "broken-off-row",
    "this row is off, and would not work if it were on: {problem}",
    doc="A row that is OFF has no effect, whatever it holds.",
)
UNKNOWN_CONSTRAINT = error(
    "unknown-constraint",
    "the blueprint has no constraint {id} to switch {state}",
    doc="`--on` and `--off` take the IDs of rows. Letter case counts.",
)

_FIELDS = ("TYPE", "WHAT", "CONDITION", "LB", "UB")


class RowChecker:
    """Checks blueprints against one bank. Rows that the last blueprint also had cost nothing, which an editor needs."""

    def __init__(self, bank: Bank | None) -> None:
        self.bank = bank
        self._readings: dict[tuple[object, ...], Reading] = {}

    def check(
        self, table: Table, found: list[Diagnostic], on: Collection[str] = (), off: Collection[str] = ()
    ) -> Blueprint | None:
        """The rows that are on and sound. What is wrong with the others is added to `found`."""
        if (columns := layout.find_columns(table, found)) is None:
            return None
        ids = layout.constraint_ids(table, columns)
        switched = _switches(table, ids, on, off, found)
        earlier, self._readings = self._readings, {}
        dialect = table.separator, table.uses_decimal_commas
        switch_cells = table.cells(columns["ONOFF"]) if "ONOFF" in columns else [""] * len(table)
        constraints: list[Constraint] = []
        first_record: dict[str, int] = {}
        said: set[str] = set()
        about_stimuli = per_stimulus = mentions_stimuli = False

        def report(record: int, field: str, finding: Finding) -> None:
            found.append(table.report(finding, record, columns[field], field=field, constraints=(ids[record],)))

        for record, cells in enumerate(zip(*(table.cells(columns[field]) for field in _FIELDS), strict=True)):
            name = ids[record]
            if not cells[0].isalpha() and all(map(is_blank, cells)):
                found += layout.heading_faults(table, record)
                continue
            if split := layout.split_row(table, columns, record, name):
                says_on = "OFF" not in (clean(cell).upper() for cell in table.records[record][-2:])
                found.append(split if switched.get(name, says_on) else _as_note(split))
                continue
            switch = switch_cells[record]
            is_header = switch.upper() == "ONOFF" and keywords.repeats_header(cells)  # reported once, at its TYPE
            try:
                is_on = switched[name] if name in switched else is_header or keywords.read_onoff(switch)
            except Refusal as refusal:
                report(record, "ONOFF", refusal.finding)
                continue
            key = (cells, dialect)
            reading = self._readings[key] = (
                self._readings.get(key) or earlier.get(key) or read_row(cells, table, self.bank)
            )
            mentions_stimuli = mentions_stimuli or reading.noun == "stimulus"
            if not is_on:
                for field, finding in [fault for fault in reading.faults if fault[1].is_error][:1]:
                    report(record, field, BROKEN_OFF_ROW(finding.where, problem=finding.message, help=finding.help))
                continue
            if (first := first_record.setdefault(name, record)) != record and "CONSTRAINT_ID" in columns:
                report(
                    record, "CONSTRAINT_ID", layout.DUPLICATE_CONSTRAINT(id=clip(name), first=table.grid_row(first) + 1)
                )
            for field, finding in reading.faults:
                # A table that is absent is one mistake, however many rows need it.
                if finding.rule not in (NO_STID, NO_STIMULUS_TABLE) or finding.rule.code not in said:
                    said.add(finding.rule.code)
                    report(record, field, finding)
            about_stimuli = about_stimuli or reading.noun == "stimulus"
            per_stimulus = per_stimulus or is_per_stimulus(reading.tree)
            if reading.type:
                constraints.append(reading.constraint(name, record))
        # As in TestDesign, even a stimulus row that is off makes the stimulus table's bounds apply.
        if mentions_stimuli and not per_stimulus and self.bank:
            constraints += (table_bounds := bounds.of_stimulus_table(self.bank, found))
            per_stimulus = bool(table_bounds)
        has_stimuli = self.bank is None or self.bank.stimuli is not None
        return Blueprint(table, columns, self.bank, constraints, (about_stimuli or per_stimulus) and has_stimuli)


def _as_note(diagnostic: Diagnostic) -> Diagnostic:
    rule, message = BROKEN_OFF_ROW, BROKEN_OFF_ROW(problem=diagnostic.message).message
    return attrs.evolve(diagnostic, code=rule.code, severity=rule.severity, message=message, fix=None)


def _switches(
    table: Table, ids: list[str], on: Collection[str], off: Collection[str], found: list[Diagnostic]
) -> dict[str, bool]:
    switched = dict.fromkeys(on, True) | dict.fromkeys(off, False)
    for name in sorted(switched.keys() - set(ids)):
        near = closest(name, ids[:2000])
        state = "on" if switched[name] else "off"
        found.append(
            table.report(UNKNOWN_CONSTRAINT(id=clip(name), state=state, help=near and f"did you mean {near}?"))
        )
    return switched
