"""Reads the LB and UB columns of the stimulus table, which bound the items that each stimulus gives."""

import math
from itertools import islice

import numpy as np

from tdcompiler._blueprint.blueprint import Constraint, Paths, integer_bounds
from tdcompiler._blueprint.requirements import PerStimulus
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check.bounds import Fault, Range, range_faults, read_bound
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table
from tdcompiler._read.table_faults import required_column_faults
from tdcompiler._read.text import clean, is_missing


def stimulus_table_bounds(bank: Bank, paths: Paths, found: list[Diagnostic]) -> Constraint | None:
    """The bounds as one more constraint, if the table has such columns."""
    if bank.stimuli is None or bank.stimuli.table is None:
        return None
    table = bank.stimuli.table
    columns: dict[str, int] = {field: table.index[field] for field in ("LB", "UB") if field in table.index}
    if not columns:
        return None
    for column in columns.values():
        found += required_column_faults(table, column)
    stimuli_with: dict[tuple[float, float], list[int]] = {}
    for record in range(len(table)):
        bounds, faults = _read_record(table, record, columns)
        found += (table.report(finding, record, columns.get(field)) for field, finding in faults)
        if not any(finding.is_error for _, finding in faults):
            stimuli_with.setdefault(integer_bounds(bounds.lower, bounds.upper), []).append(record)
    requirements = [
        PerStimulus(Noun.STIMULUS, np.array(stimuli, np.int32), lower, upper)
        for (lower, upper), stimuli in stimuli_with.items()
    ]
    return Constraint(
        id="stimulus_bounds",
        record=None,
        type=RowType.NUMBER,
        noun=Noun.ITEM,
        text="Per Stimulus, by LB and UB in the stimulus table",
        tree=None,
        lower=-math.inf,
        upper=math.inf,
        requirements=requirements,
        matches=len(table),
        paths=paths,
    )


def _read_record(table: Table, record: int, columns: dict[str, int]) -> tuple[Range, list[Fault]]:
    cells = {field: table.cell(record, column) for field, column in columns.items()}
    ends = {"LB": -math.inf, "UB": math.inf}
    faults: list[Fault] = []
    for field, cell in cells.items():
        if is_missing(clean(cell)):
            continue
        try:
            ends[field] = read_bound(cell, field, table) or 0.0
        except Refusal as refusal:
            faults.append((field, refusal.finding))
    bounds = Range(ends["LB"], ends["UB"], ("%" in cells.get("LB", ""), "%" in cells.get("UB", "")))
    if not faults:
        faults += islice(range_faults(bounds, "the stimulus table", is_count=True, takes_shares=False), 1)
    return bounds, faults
