"""Checks a blueprint table row by row, and gives the typed blueprint."""

import math
from collections.abc import Collection, Sequence

import attrs
import numpy as np

from tdcompiler._check import bounds, keywords, layout
from tdcompiler._check.blueprint import Blueprint, Constraint, Requirement, Shape, whole
from tdcompiler._check.cell import Cell, UnknowableError
from tdcompiler._check.names import NO_STIMULUS_TABLE, Scope
from tdcompiler._check.row_types import ROW_TYPES, Bounds, Row, RowType, is_per_stimulus
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, Refusal, error, note
from tdcompiler._diagnostics.wording import clip, closest
from tdcompiler._parse.nodes import Node
from tdcompiler._parse.parser import parse
from tdcompiler._read.bank import Bank, required_column_faults
from tdcompiler._read.column import NO_UNITS
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean, is_missing

NO_STID = error(
    "no-stid",
    "this row is about stimuli, but the item table has no STID column",
    "add a column STID that names each item's stimulus",
    doc="Rows about stimuli, and Per Stimulus, need to know which items belong to which stimulus.",
)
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


@attrs.frozen
class _Reading:
    """What the five cells of a row mean. It does not depend on where the row stands."""

    faults: Sequence[tuple[str, Finding]]
    row_type: RowType | None = None
    noun: str = "item"
    tree: Node | None = None
    lower: float = -math.inf
    upper: float = math.inf
    requirements: Sequence[Requirement] = ()
    matches: int | None = None

    @property
    def is_broken(self) -> bool:
        return any(finding.is_error for _, finding in self.faults)


class RowChecker:
    """Checks blueprints against one bank. Rows that the last blueprint also had cost nothing, which an editor needs."""

    def __init__(self, bank: Bank | None) -> None:
        self.bank = bank
        self._scopes = {noun: Scope.of(bank, noun) for noun in ("item", "stimulus")}
        self._stimuli = bank.stimuli.everything if bank and bank.stimuli is not None else NO_UNITS
        self._readings: dict[tuple[object, ...], _Reading] = {}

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
        about_stimuli = per_stimulus = False

        def report(record: int, field: str, finding: Finding) -> None:
            found.append(table.report(finding, record, columns[field], field=field, constraints=(ids[record],)))

        for record, cells in enumerate(zip(*(table.cells(columns[field]) for field in _FIELDS), strict=True)):
            name = ids[record]
            if not cells[0].isalpha() and all(map(bounds.is_blank, cells)):
                continue  # a heading
            if split := layout.split_row(table, columns, record, name):
                is_off = (
                    switched.get(name, "OFF" not in (clean(c).upper() for c in table.records[record][-2:])) is False
                )
                found.append(_as_note(split) if is_off else split)
                continue
            try:
                is_on = switched[name] if name in switched else keywords.read_onoff(switch_cells[record])
            except Refusal as refusal:
                report(record, "ONOFF", refusal.finding)
                continue
            key = (cells, dialect)
            reading = self._readings[key] = self._readings.get(key) or earlier.get(key) or self._read(cells, table)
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
            if reading.row_type and not (reading.faults and reading.is_broken):
                constraints.append(_constraint(name, record, cells[2], reading.row_type, reading))
        if about_stimuli and not per_stimulus and self.bank:
            constraints += _stimulus_bounds(self.bank, found)
        has_stimuli = self.bank is None or self.bank.stimuli is not None
        return Blueprint(table, columns, self.bank, constraints, (about_stimuli or per_stimulus) and has_stimuli)

    def _read(self, cells: tuple[str, ...], table: Table) -> _Reading:
        faults: list[tuple[str, Finding]] = []
        row_type = noun = tree = None
        try:
            row_type = keywords.read_type(cells[0])
        except Refusal as refusal:
            faults.append(("TYPE", refusal.finding))
        try:
            noun = keywords.read_what(cells[1])
        except Refusal as refusal:
            faults.append(("WHAT", refusal.finding))
        try:
            tree = None if bounds.is_blank(cells[2]) else parse(cells[2])
        except Refusal as refusal:
            faults.append(("CONDITION", refusal.finding))
        understood = not faults
        lower, upper = _bounds(row_type, cells[3], cells[4], table, faults)
        if not understood or row_type is None or noun is None:
            return _Reading(faults, noun=noun or "item", tree=tree)
        if self.bank and self.bank.stimuli is None and (noun == "stimulus" or is_per_stimulus(tree)):
            return _Reading([*faults, ("WHAT" if noun == "stimulus" else "CONDITION", NO_STID())])
        cell = Cell(self._scopes[noun], f"{row_type.article} {row_type.name} row")
        requirements, matches = [], None
        try:
            requirements = row_type.meaning(Row(cell, tree, noun, lower, upper, self._stimuli))
            matches = _matches(requirements)
        except Refusal as refusal:
            cell.report(refusal.finding)
        except UnknowableError:
            pass
        faults += [("CONDITION", finding) for finding in cell.findings]
        return _Reading(faults, row_type, noun, tree, lower, upper, requirements, matches)


def _constraint(name: str, record: int, text: str, row_type: RowType, reading: _Reading) -> Constraint:
    text = "" if reading.tree is None else text.strip()
    lower, upper = reading.lower, reading.upper
    return Constraint(
        name,
        record,
        row_type.name,
        reading.noun,
        text,
        reading.tree,
        lower,
        upper,
        reading.requirements,
        reading.matches,
    )


def _matches(requirements: Sequence[Requirement]) -> int:
    if len(requirements) == 1:
        return len(requirements[0].units)
    return len(np.unique(np.concatenate([NO_UNITS, *(requirement.units for requirement in requirements)])))


def _bounds(
    row_type: RowType | None, low: str, high: str, table: Table, faults: list[tuple[str, Finding]]
) -> tuple[float, float]:
    """The row's bounds. They are open if it has none or they are faulty."""
    if row_type is None or row_type.bounds is Bounds.NONE:
        if row_type and (low or high) and not (bounds.is_blank(low) and bounds.is_blank(high)):
            finding = bounds.IGNORED_BOUNDS(article=row_type.article, type=row_type.name)
            faults.append(("LB" if bounds.is_blank(high) else "UB", finding))
        return -math.inf, math.inf
    ends: list[float | None] = []
    for field, cell in (("LB", low), ("UB", high)):
        try:
            ends.append(bounds.read_bound(cell, field, table))
        except Refusal as refusal:
            faults.append((field, refusal.finding))
    if len(ends) < 2:
        return -math.inf, math.inf
    lower, upper = ends
    faults += (new := list(bounds.bound_faults(row_type.name, lower, upper, row_type.bounds is Bounds.COUNT)))
    if any(finding.is_error for _, finding in new):
        return -math.inf, math.inf
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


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


def _stimulus_bounds(bank: Bank, found: list[Diagnostic]) -> list[Constraint]:
    """The LB and UB columns of the stimulus table, as one more constraint."""
    table = bank.stimuli.table if bank.stimuli is not None else None
    if table is None or not (columns := {f: table.index[f] for f in ("LB", "UB") if f in table.index}):
        return []
    found += (fault for at in columns.values() for fault in required_column_faults(table, at))
    stimuli_with: dict[tuple[float, float], list[int]] = {}
    for record in range(len(table)):
        ends = {"LB": -math.inf, "UB": math.inf}
        faults: list[tuple[str, Finding]] = []
        for field, at in columns.items():
            try:
                if not is_missing(clean(cell := table.cell(record, at))):
                    ends[field] = bounds.read_bound(cell, field, table) or 0.0
            except Refusal as refusal:
                faults.append((field, refusal.finding))
        faults = faults or list(bounds.impossible(ends["LB"], ends["UB"], is_count=True))
        found += (table.report(finding, record, columns.get(field)) for field, finding in faults)
        if not faults:
            stimuli_with.setdefault(whole(ends["LB"], ends["UB"]), []).append(record)
    requirements = [
        Requirement(Shape.PER_STIMULUS, "stimulus", np.array(units, np.int32), *ends)
        for ends, units in stimuli_with.items()
    ]
    text = "Per Stimulus, by LB and UB in the stimulus table"
    number = ROW_TYPES["Number"].name
    return [
        Constraint("stimulus_bounds", None, number, "item", text, None, -math.inf, math.inf, requirements, len(table))
    ]
