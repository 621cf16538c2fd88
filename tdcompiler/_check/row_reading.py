"""What the five cells of one row mean."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Constraint, Requirement, units_of
from tdcompiler._check import bounds, keywords
from tdcompiler._check.condition import Cell, UnknowableError
from tdcompiler._check.row_types import Row, is_per_stimulus
from tdcompiler._diagnostics.rule import Finding, Refusal, error
from tdcompiler._expr.names import Scope
from tdcompiler._parse.nodes import Node
from tdcompiler._parse.parser import parse
from tdcompiler._read.bank import Bank
from tdcompiler._read.column import NO_UNITS, Column
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_blank

NO_STID = error(
    "no-stid",
    "this row is about stimuli, but the item table has no STID column",
    "add a column STID that names each item's stimulus",
    doc="Rows about stimuli, and Per Stimulus, need to know which items belong to which stimulus.",
)


class Reading(NamedTuple):
    """It does not depend on where the row stands. `type` is None if the row has an error."""

    faults: Sequence[tuple[str, Finding]]
    noun: Noun = Noun.ITEM
    tree: Node | None = None
    type: str | None = None
    text: str = ""
    lower: float = -math.inf
    upper: float = math.inf
    requirements: Sequence[Requirement] = ()
    matches: int | None = None
    columns: frozenset[Column] = frozenset()

    def constraint(self, name: str, record: int) -> Constraint:
        _, noun, tree, type_name, text, *rest = self
        assert type_name
        return Constraint(name, record, type_name, noun, text, tree, *rest)  # type: ignore[arg-type]


def read_row(cells: Sequence[str], table: Table, bank: Bank | None) -> Reading:
    """`cells` are TYPE, WHAT, CONDITION, LB and UB."""
    faults: list[tuple[str, Finding]] = []
    row_type = noun = tree = None
    try:
        row_type = keywords.read_type(cells[0])
    except Refusal as refusal:
        faults.append(("TYPE", refusal.finding))
    try:
        noun = Noun(keywords.read_what(cells[1]))
    except Refusal as refusal:
        faults.append(("WHAT", refusal.finding))
    if row_type is None and noun is None and (finding := keywords.not_a_row(cells)):
        return Reading([("TYPE", finding)])
    try:
        tree = None if is_blank(cells[2]) else parse(cells[2])
    except Refusal as refusal:
        faults.append(("CONDITION", refusal.finding))
    understood = not faults
    lower, upper = bounds.of_row(row_type, cells[3], cells[4], table, faults)
    if not understood or row_type is None or noun is None:
        return Reading(faults, noun or Noun.ITEM, tree)
    if bank and bank.stimuli is None and (noun == "stimulus" or is_per_stimulus(tree)):
        return Reading([*faults, ("WHAT" if noun == "stimulus" else "CONDITION", NO_STID())])
    cell = Cell(Scope.of(bank, noun), row_type.subject)
    stimuli = bank.stimuli.everything if bank and bank.stimuli is not None else NO_UNITS
    requirements, matches = [], None
    try:
        requirements = row_type.meaning(Row(cell, tree, noun, lower, upper, stimuli))
        matches = len(units_of(requirements))
    except Refusal as refusal:
        cell.report(refusal.finding)
    except UnknowableError:
        pass
    if cell.findings or faults:
        faults += [("CONDITION", finding) for finding in cell.findings]
        if any(finding.is_error for _, finding in faults):
            return Reading(faults, noun, tree)
    text = "" if tree is None else cells[2].strip()
    return Reading(
        faults, noun, tree, row_type.name, text, lower, upper, requirements, matches, frozenset(cell.columns)
    )
