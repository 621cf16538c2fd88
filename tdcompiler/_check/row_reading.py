"""What one row means by itself, wherever it stands and whatever the other rows say."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from tdcompiler._arrays import NO_UNITS
from tdcompiler._blueprint.blueprint import Constraint, Paths
from tdcompiler._blueprint.requirements import Requirement, allowed_range, units_of
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import What
from tdcompiler._check import keywords
from tdcompiler._check.bounds import OPEN, Bounds, Fault, Range
from tdcompiler._check.condition import ConditionCell, UnknowableError
from tdcompiler._check.gaps import Gap
from tdcompiler._check.position_rows import POSITION_OF_STIMULUS
from tdcompiler._check.ref_bounds import with_ref_bounds
from tdcompiler._check.ref_formulas import NO_FORMULAS, RefFormulas
from tdcompiler._check.row_bounds import PER_STIMULUS, percent_in_sum, row_bounds
from tdcompiler._check.row_types import CANNOT_BE_SOFT, CANNOT_TAKE_PATH, TypeDefinition, is_per_stimulus
from tdcompiler._check.statement import Statement
from tdcompiler._check.written_rows import Cells, WrittenRow
from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import quoted
from tdcompiler._expr.functions.curves import ItemCurves
from tdcompiler._expr.headers import parse_in_scope
from tdcompiler._expr.names import NO_STID, Scope
from tdcompiler._expr.ordering import UNREADABLE_VALUE
from tdcompiler._expr.type_faults import COMPARED_AS_TEXT, NOT_A_CONDITION, NOT_A_NUMBER, STRAY_TEXT
from tdcompiler._parse.nodes import Name, Node
from tdcompiler._read.bank import Bank
from tdcompiler._read.column import Column
from tdcompiler._read.noun import Noun
from tdcompiler._read.reference import NO_REFERENCE
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean, is_blank

_ITEMS = What()
_ABOUT_TEXT = (STRAY_TEXT, NOT_A_NUMBER, NOT_A_CONDITION, UNREADABLE_VALUE)


class RowText(NamedTuple):
    """All that the meaning of a row depends on, besides the bank and the way its table writes numbers."""

    cells: Cells
    is_soft: bool
    has_path: bool


class RowMeaning(NamedTuple):
    """The meaning of a row, as far as it has one. It has no `type` if it has an error."""

    faults: Sequence[Fault]
    what: What = _ITEMS
    tree: Node | None = None
    type: RowType | None = None
    bounds: Range = OPEN
    requirements: Sequence[Requirement] = ()
    matches: int | None = None
    columns: frozenset[Column] = frozenset()
    gaps: Sequence[Gap] = ()
    stimulus_gaps: Sequence[Gap] = ()  # of an `Item + Stimulus` row
    formulas: RefFormulas = NO_FORMULAS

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

    def copy(self) -> "RowMeaning":
        """For another row that says the same. Later stages tell requirements apart by their identity."""
        return self._replace(requirements=[attrs.evolve(need) for need in self.requirements])

    def constraint(self, row: WrittenRow, paths: Paths) -> Constraint:
        assert self.type
        assert row.switch
        lower, upper = self.formulas
        return Constraint(
            id=row.id,
            record=row.record,
            type=self.type,
            noun=self.what.noun,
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
            among=self.what.among,
            with_stimuli=self.what.with_stimuli,
            formulas=(lower.text if lower else "", upper.text if upper else ""),
        )


def read_row(text: RowText, table: Table, bank: Bank | None, pool: ItemCurves | None) -> RowMeaning:
    cells = text.cells
    faults: list[Fault] = []
    definition = None
    what = None
    tree = None
    try:
        definition = keywords.read_type(cells.type)
    except Refusal as refusal:
        faults.append(("TYPE", refusal.finding))
    try:
        what = keywords.read_what(cells.what)
    except Refusal as refusal:
        faults.append(("WHAT", refusal.finding))
    if definition is None and what is None and (finding := keywords.not_a_row(cells)):
        return RowMeaning([("TYPE", finding)])
    if definition and what and (finding := _wrong_what(definition, what, clean(cells.what))):
        return RowMeaning([("WHAT", finding)])
    scope = Scope.of(bank, (what or _ITEMS).noun, pool)
    is_parsed = True
    try:
        tree = None if is_blank(cells.condition) else parse_in_scope(cells.condition, scope)
    except Refusal as refusal:
        faults.append(("CONDITION", refusal.finding))
        is_parsed = False
    if definition is None:
        return RowMeaning(faults, what or _ITEMS, tree)

    bounds, formulas, bound_faults = row_bounds(definition, cells, tree, is_parsed, table)
    faults += bound_faults
    faults += percent_in_sum(definition, cells, tree, scope)
    faults += _misuses(definition, tree, text)
    if what is None or not is_parsed:
        return RowMeaning(faults, what or _ITEMS, tree)
    if bank and (fault := _lacking(bank, what, tree, formulas)):
        return RowMeaning([*faults, fault])

    statement = Statement(
        cell=ConditionCell(scope, definition.subject),
        tree=tree,
        what=what,
        bounds=bounds,
        all_stimuli=bank.stimuli.everything if bank and bank.stimuli is not None else NO_UNITS,
        is_soft=text.is_soft,
        has_path=text.has_path,
        looked_at=what.among.mask(bank) if bank else None,
    )
    if what.with_stimuli:
        of_stimuli = ConditionCell(Scope.of(bank, Noun.STIMULUS, pool), definition.subject)
        statement = statement._replace(stimulus_cell=of_stimuli)
    return _apply(definition, statement, formulas, faults)


def _apply(definition: TypeDefinition, statement: Statement, formulas: RefFormulas, faults: list[Fault]) -> RowMeaning:
    cell = statement.cell
    of_stimuli = statement.stimulus_cell
    bounds = statement.bounds
    requirements: list[Requirement] = []
    matches = None
    try:
        requirements = definition.meaning(statement)
        matches = len(units_of(requirements))
        cell.gaps = [gap._replace(units=statement.within(gap.units)) for gap in cell.gaps]
        if any(formulas) and requirements:
            requirements = with_ref_bounds(requirements, formulas, statement)
            lowers, uppers = zip(*map(allowed_range, requirements), strict=True)
            bounds = bounds._replace(lower=min(lowers), upper=max(uppers))
    except Refusal as refusal:
        if "field" in refusal.place:
            faults.append((refusal.place["field"], refusal.finding))
        else:
            cell.report(refusal.finding)
    except UnknowableError:
        pass
    for finding in of_stimuli.findings if of_stimuli else ():
        cell.report(finding)
    faults += [("CONDITION", finding) for finding in cell.findings]
    if any(finding.is_error for _, finding in faults):
        return RowMeaning(faults, statement.what, statement.tree)
    return RowMeaning(
        faults,
        statement.what,
        statement.tree,
        definition.name,
        bounds,
        requirements,
        matches,
        columns=frozenset(cell.columns),
        gaps=cell.gaps,
        stimulus_gaps=of_stimuli.gaps if of_stimuli else (),
        formulas=formulas,
    )


def _wrong_what(definition: TypeDefinition, what: What, text: str) -> Finding | None:
    """The error for a WHAT that the row's TYPE does not take."""
    if definition.bounds is Bounds.POSITIONS and (what.noun == Noun.STIMULUS or what.with_stimuli):
        return POSITION_OF_STIMULUS(subject=definition.subject, what=text)
    if what.with_stimuli and definition.name != RowType.SUM:
        advice = "only a Sum row adds up over items and stimuli together; write Item or Stimulus"
    elif definition.name == RowType.UNSCORED and what != _ITEMS:
        advice = 'write Item; for the items of some stimuli, use a condition such as stimulus(STATUS) == "New"'
    else:
        return None
    return keywords.UNKNOWN_KEYWORD(field="WHAT", text=f"{quoted(text)} in {definition.subject}", help=advice)


def _lacking(bank: Bank, what: What, tree: Node | None, formulas: RefFormulas) -> Fault | None:
    """The error for a row that needs stimuli or a reference form, where there are none."""
    if bank.stimuli is None and (what.noun == Noun.STIMULUS or what.with_stimuli):
        return "WHAT", NO_STID()
    if bank.stimuli is None and is_per_stimulus(tree):
        return "CONDITION", NO_STID()
    if bank.reference is None and any(formulas):
        return "LB" if formulas[0] else "UB", NO_REFERENCE(need="ref")
    return None


def _misuses(definition: TypeDefinition, tree: Node | None, text: RowText) -> Iterator[Fault]:
    """SOFT or + in a row that cannot have it."""
    per_stimulus = definition.name == RowType.NUMBER and is_per_stimulus(tree)
    subject = PER_STIMULUS if per_stimulus else definition.subject
    if text.is_soft and (per_stimulus or not definition.can_be_soft):
        advice = None
        if definition.name == RowType.ENEMY:
            advice = "for enemies that may give way, use a soft Number row with LB 0 and UB 1"
        yield "ONOFF", CANNOT_BE_SOFT(subject=subject, help=advice)
    if text.has_path and (per_stimulus or not definition.takes_paths):
        yield "FORM", CANNOT_TAKE_PATH(subject=subject)
