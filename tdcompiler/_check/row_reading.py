"""What one row means by itself, wherever it stands and whatever the other rows say."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from tdcompiler._arrays import NO_UNITS
from tdcompiler._blueprint.blueprint import Constraint, Paths
from tdcompiler._blueprint.requirements import Requirement, units_of
from tdcompiler._blueprint.row_type import OBJECTIVE_TYPES, RowType
from tdcompiler._check import keywords
from tdcompiler._check.bounds import OPEN, Bounds, Fault, Range, ignored_bounds, read_range
from tdcompiler._check.condition import ConditionCell, UnknowableError
from tdcompiler._check.gaps import Gap
from tdcompiler._check.position_bounds import read_position_range
from tdcompiler._check.position_rows import POSITION_OF_STIMULUS
from tdcompiler._check.row_types import CANNOT_BE_SOFT, CANNOT_TAKE_PATH, TypeDefinition, counts_all, is_per_stimulus
from tdcompiler._check.statement import Statement
from tdcompiler._check.written_rows import Cells, WrittenRow
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._expr.headers import parse_in_scope
from tdcompiler._expr.names import Scope
from tdcompiler._expr.ordering import UNREADABLE_VALUE
from tdcompiler._expr.type_faults import COMPARED_AS_TEXT, NOT_A_CONDITION, NOT_A_NUMBER, STRAY_TEXT
from tdcompiler._irt.lazy_pool import LazyPool
from tdcompiler._parse.nodes import Name, Node
from tdcompiler._read.bank import Bank
from tdcompiler._read.column import Column
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_blank

NO_STID = error(
    "no-stid",
    "this row is about stimuli, but the item table has no STID column",
    "name the column of each item's stimulus with --column STID=NAME, or add a column STID",
    doc="Rows about stimuli, and Per Stimulus, need to know which items belong to which stimulus.",
)

_PER_STIMULUS = "a Per Stimulus row"
_ABOUT_TEXT = (STRAY_TEXT, NOT_A_NUMBER, NOT_A_CONDITION, UNREADABLE_VALUE)


class RowText(NamedTuple):
    """All that the meaning of a row depends on, besides the bank and the way its table writes numbers."""

    cells: Cells
    is_soft: bool
    has_path: bool


class Reading(NamedTuple):
    """The meaning of a row, as far as it has one. It has no `type` if it has an error."""

    faults: Sequence[Fault]
    noun: Noun = Noun.ITEM
    tree: Node | None = None
    type: RowType | None = None
    bounds: Range = OPEN
    requirements: Sequence[Requirement] = ()
    matches: int | None = None
    columns: frozenset[Column] = frozenset()
    gaps: Sequence[Gap] = ()

    @property
    def may_suffer_from_placeholders(self) -> bool:
        """Whether a word among a column's numbers or dates may be why the row fails, or has a group too many."""
        if self.type is None:
            return any(finding.rule in _ABOUT_TEXT for _, finding in self.faults)
        if not self.faults and type(self.tree) is not Name:
            return False
        if self.type in (RowType.EXCLUDE, RowType.INCLUDE):  # these may seek the very word
            return False
        is_by_column = type(self.tree) is Name and any(column.stray for column in self.columns)
        return is_by_column or any(finding.rule is COMPARED_AS_TEXT for _, finding in self.faults)

    def copy(self) -> "Reading":
        """For another row that says the same. Later stages tell requirements apart by their identity."""
        return self._replace(requirements=[attrs.evolve(need) for need in self.requirements])

    def constraint(self, row: WrittenRow, paths: Paths) -> Constraint:
        assert self.type
        assert row.switch
        return Constraint(
            id=row.id,
            record=row.record,
            type=self.type,
            noun=self.noun,
            text="" if self.tree is None else row.cells.condition.strip(),
            tree=self.tree,
            lower=self.bounds.lower,
            upper=self.bounds.upper,
            requirements=self.requirements,
            matches=self.matches,
            columns=self.columns,
            paths=paths,
            price=row.switch.price,
            shares=self.bounds.shares,
        )


def read_row(text: RowText, table: Table, bank: Bank | None, pool: LazyPool | None) -> Reading:
    cells = text.cells
    faults: list[Fault] = []
    definition = None
    noun = None
    tree = None
    try:
        definition = keywords.read_type(cells.type)
    except Refusal as refusal:
        faults.append(("TYPE", refusal.finding))
    try:
        noun = keywords.read_what(cells.what)
    except Refusal as refusal:
        faults.append(("WHAT", refusal.finding))
    if definition is None and noun is None and (finding := keywords.not_a_row(cells)):
        return Reading([("TYPE", finding)])
    if definition and definition.bounds is Bounds.POSITIONS and noun == Noun.STIMULUS:
        return Reading([("WHAT", POSITION_OF_STIMULUS(subject=definition.subject, what=cells.what.strip()))])
    scope = Scope.of(bank, noun or Noun.ITEM, pool)
    is_parsed = True
    try:
        tree = None if is_blank(cells.condition) else parse_in_scope(cells.condition, scope)
    except Refusal as refusal:
        faults.append(("CONDITION", refusal.finding))
        is_parsed = False
    if definition is None:
        return Reading(faults, noun or Noun.ITEM, tree)

    bounds, bound_faults = _read_bounds(definition, cells, tree, is_parsed, table)
    faults += bound_faults
    faults += _misuses(definition, tree, text)
    if noun is None or not is_parsed:
        return Reading(faults, noun or Noun.ITEM, tree)
    if bank and bank.stimuli is None:
        if noun == Noun.STIMULUS:
            return Reading([*faults, ("WHAT", NO_STID())])
        if is_per_stimulus(tree):
            return Reading([*faults, ("CONDITION", NO_STID())])

    cell = ConditionCell(scope, definition.subject)
    all_stimuli = bank.stimuli.everything if bank and bank.stimuli is not None else NO_UNITS
    statement = Statement(cell, tree, noun, bounds, all_stimuli, text.is_soft, text.has_path)
    return _apply(definition, statement, faults)


def _apply(definition: TypeDefinition, statement: Statement, faults: list[Fault]) -> Reading:
    cell, tree, noun, bounds, *_ = statement
    requirements: list[Requirement] = []
    matches = None
    try:
        requirements = definition.meaning(statement)
        matches = len(units_of(requirements))
    except Refusal as refusal:
        cell.report(refusal.finding)
    except UnknowableError:
        pass
    faults += [("CONDITION", finding) for finding in cell.findings]
    if any(finding.is_error for _, finding in faults):
        return Reading(faults, noun, tree)
    columns = frozenset(cell.columns)
    return Reading(faults, noun, tree, definition.name, bounds, requirements, matches, columns, cell.gaps)


def _read_bounds(
    definition: TypeDefinition, cells: Cells, tree: Node | None, is_parsed: bool, table: Table
) -> tuple[Range, list[Fault]]:
    subject = definition.subject
    if definition.bounds is Bounds.NONE:
        advice = "clear them; to keep this total within limits, add a Sum row"
        return OPEN, ignored_bounds(cells.lb, cells.ub, subject, advice if definition.name in OBJECTIVE_TYPES else None)
    if definition.bounds is Bounds.POSITIONS:
        return read_position_range(definition.name, cells.lb, cells.ub, table, subject)
    takes_shares = definition.name == RowType.NUMBER
    if takes_shares and is_parsed and (counts_all(tree) or is_per_stimulus(tree)):
        takes_shares = False
        if "%" in cells.lb + cells.ub:
            subject = _PER_STIMULUS if is_per_stimulus(tree) else "a row that counts the whole form"
    is_count = definition.bounds is Bounds.COUNT
    return read_range(cells.lb, cells.ub, table, subject=subject, is_count=is_count, takes_shares=takes_shares)


def _misuses(definition: TypeDefinition, tree: Node | None, text: RowText) -> Iterator[Fault]:
    """SOFT or + in a row that cannot have it."""
    per_stimulus = definition.name == RowType.NUMBER and is_per_stimulus(tree)
    subject = _PER_STIMULUS if per_stimulus else definition.subject
    if text.is_soft and (per_stimulus or not definition.can_be_soft):
        advice = None
        if definition.name == RowType.ENEMY:
            advice = "for enemies that may give way, use a soft Number row with LB 0 and UB 1"
        yield "ONOFF", CANNOT_BE_SOFT(subject=subject, help=advice)
    if text.has_path and (per_stimulus or not definition.takes_paths):
        yield "FORM", CANNOT_TAKE_PATH(subject=subject)
