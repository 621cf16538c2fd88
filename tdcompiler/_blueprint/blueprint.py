"""The typed blueprint: its rows, each with the requirements that it stands for."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar, overload

import attrs
import numpy as np

from tdcompiler._arrays import Indexes, Mask
from tdcompiler._blueprint.new_bounds import loosened_to_few_digits, shifted_formula
from tdcompiler._blueprint.requirements import Count, Positional, Requirement, Use, allowed_range
from tdcompiler._blueprint.row_type import OBJECTIVE_TYPES, SHARING_TYPES, RowType
from tdcompiler._blueprint.shares import rate_for
from tdcompiler._blueprint.what import Among, What
from tdcompiler._diagnostics.record import Diagnostic, Related
from tdcompiler._diagnostics.remedy import BoundChange, Remedy, help_line
from tdcompiler._diagnostics.rule import Finding
from tdcompiler._diagnostics.wording import clip, number
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.functions.declaration import ResultKind
from tdcompiler._parse.nodes import Call, Node, walk
from tdcompiler._read.bank import Bank, SelectableUnits, Units
from tdcompiler._read.column import Column
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table

# How far a total may miss its bound. Solvers allow as much.
TOLERANCE = 1e-6
# A spreadsheet's formula may give 2.9999999999999996 for 3.
_ALMOST_WHOLE = 1e-9


_NOT_ABOUT_ONE_FORM = (*OBJECTIVE_TYPES, *SHARING_TYPES, RowType.SPREAD)

# A FORM cell. Each path lists kinds whose forms are taken together, by their places in `Blueprint.kinds`:
# `Router + Easy, Hard` may be ((0, 1), (2,)). With no path, the row holds for each form.
Paths = tuple[tuple[int, ...], ...]


@attrs.frozen(eq=False)
class Constraint:
    """A row of the blueprint that is on and has a meaning. Without a bank it has no requirements."""

    id: str
    record: int | None  # None for the bounds in the stimulus table
    type: RowType
    noun: Noun
    text: str
    tree: Node | None
    lower: float
    upper: float
    requirements: Sequence[Requirement]
    matches: int | None
    columns: frozenset[Column] = frozenset()  # those that its condition names
    paths: Paths = ()
    price: float | None = None  # of each unit by which a soft row is missed; None for a hard row
    shares: tuple[bool, bool] = (False, False)  # whether `lower` and `upper` are shares, with 0.25 for 25%
    among: Among = Among.ALL
    with_stimuli: bool = False  # for `Item + Stimulus`
    # LB and UB where they use `ref`, or else blank. Each requirement then has bounds of its own, and `lower` and
    # `upper` are the loosest of those.
    formulas: tuple[str, str] = ("", "")

    @property
    def what(self) -> What:
        return What(self.noun, self.among, self.with_stimuli)

    def subject(self, text: str) -> str:
        """What the row is about, in words. `text` is its condition, or the label of one of its groups."""
        if not text:
            return f"(all {self.what.units})"
        return text if self.what == What() else f"{text} ({self.what.units})"

    def bound_giving(self, need: Requirement, field: str, value: float) -> float:
        """The row's LB or UB that gives one of its requirements this bound. They differ only where `ref` is used."""
        side = ("LB", "UB").index(field)
        if not self.formulas[side]:
            return value
        return (self.lower, self.upper)[side] + value - allowed_range(need)[side]

    @property
    def has_rate(self) -> bool:
        """Whether it is a Use row with a bound such as 15%, which depends on the number of forms."""
        return self.type == RowType.USE and any(self.shares)

    def holds_for(self, kind: int) -> bool:
        """Whether each form of this kind must meet the row by itself."""
        return not self.paths or (kind,) in self.paths

    @property
    def summary(self) -> tuple[str, str, str]:
        """The row in three cells, for a list of rows."""
        numbers = map(bound_text, (self.lower, self.upper), self.shares)
        ends = [clip(formula) or number for formula, number in zip(self.formulas, numbers, strict=True)]
        return str(self.type), self.subject(clip(self.text)), "..".join(ends) if any(ends) else ""


_A = TypeVar("_A", bound=Requirement)
_B = TypeVar("_B", bound=Requirement)
_C = TypeVar("_C", bound=Requirement)

# A requirement, with the row that it comes from. `PartOf[Count]` is one of a known shape.
PartOf = tuple[Constraint, _A]
Part = tuple[Constraint, Requirement]


@attrs.frozen
class FormKind:
    """What a `Number, Form` row declares."""

    name: str  # blank for a lone row that names no kind
    forms: int
    row: Constraint | None = None  # it has no requirements, and is not among the blueprint's constraints


@attrs.frozen(eq=False, slots=False)
class Blueprint:
    """The rows of a table that are on and sound, checked against a bank if there is one."""

    table: Table
    columns: dict[str, int]  # by canonical name
    bank: Bank | None
    constraints: Sequence[Constraint]
    set_based: bool  # whether stimuli have variables of their own
    kinds: Sequence[FormKind] = ()  # none unless the blueprint declares its forms

    def units(self, noun: str) -> Units:
        assert self.bank
        units = self.bank.items if noun == Noun.ITEM else self.bank.stimuli
        assert units is not None
        return units

    @overload
    def parts(self, a: type[_A], /) -> Sequence[PartOf[_A]]: ...
    @overload
    def parts(self, a: type[_A], b: type[_B], /) -> Sequence[PartOf[_A | _B]]: ...
    @overload
    def parts(self, a: type[_A], b: type[_B], c: type[_C], /) -> Sequence[PartOf[_A | _B | _C]]: ...
    def parts(self, *shapes: type) -> Sequence[Part]:
        """The requirements of these shapes, each with its row, in the order of the rows."""
        if shapes not in self._parts:
            places = sorted(place for shape in shapes for place in self._places_of_shape.get(shape, ()))
            self._parts[shapes] = [self.all_parts[place] for place in places]
        return self._parts[shapes]

    @cached_property
    def _parts(self) -> dict[tuple[type, ...], list[Part]]:
        return {}

    @cached_property
    def all_parts(self) -> list[Part]:
        return [(row, need) for row in self.constraints for need in row.requirements]

    @cached_property
    def _places_of_shape(self) -> dict[type, list[int]]:
        """Places in `all_parts`. A dozen stages ask for their shapes, and need not each pass over 10,000 rows."""
        places: dict[type, list[int]] = {}
        for place, (_, need) in enumerate(self.all_parts):
            places.setdefault(type(need), []).append(place)
        return places

    def keeping(self, constraints: Iterable[Constraint]) -> "Blueprint":
        return attrs.evolve(self, constraints=list(constraints))

    def for_kind(self, kind: int) -> "Blueprint":
        """The hard rows that one form of this kind must meet by itself. Proofs about one form see only this view."""
        kept = [
            row
            for row in self.constraints
            if row.price is None and row.holds_for(kind) and row.type not in _NOT_ABOUT_ONE_FORM
        ]
        return self if len(kept) == len(self.constraints) else self.keeping(kept)

    @cached_property
    def position_parts(self) -> list[PartOf[Positional]]:
        """What the Position, Shift, Run and Distance rows demand, in the order of the rows."""
        return [(row, need) for row, need in self.all_parts if isinstance(need, Positional)]

    @cached_property
    def has_rates(self) -> bool:
        return any(row.has_rate for row, _ in self.parts(Use))

    @cached_property
    def anchors(self) -> list[PartOf[Count]]:
        """What the Include rows demand."""
        return [(row, need) for row, need in self.parts(Count) if row.type == RowType.INCLUDE]

    @cached_property
    def excluded(self) -> Mask:
        """The items that hard Exclude rows keep out of every form. They need no parameters and no values."""
        return self.excluded_from(Noun.ITEM, ())

    def picks_from_reference(self, row: Constraint, units: Indexes) -> bool:
        """Whether a row counts these units for being on the reference form, as no new unit can be."""
        nodes = walk(row.tree) if row.tree else ()
        functions = (FUNCTIONS.get(node.function) for node in nodes if type(node) is Call)
        if not any(function and function.result is ResultKind.FROM_REFERENCE for function in functions):
            return False
        assert self.bank
        return bool(self.bank.on_reference(row.noun)[units].all())

    def selectable_bank(self, among: Among = Among.ALL) -> Bank | None:
        """The bank in which words such as TBD are missing values, where only units that a row passes over have them.

        Those are the excluded units, and the items that are not `among` those that it looks at.
        """
        if self.bank is None:
            return None
        if among not in self._selectable_banks:
            looked_at = among.mask(self.bank)
            passed_over = self.excluded if looked_at is None else self.excluded | ~looked_at
            if not passed_over.any():
                return self.bank
            stimuli = self.bank.stimuli
            if stimuli is not None:
                stimuli = SelectableUnits(stimuli, self.excluded_from(Noun.STIMULUS, ()))
            items = SelectableUnits(self.bank.items, passed_over)
            self._selectable_banks[among] = attrs.evolve(self.bank, items=items, stimuli=stimuli)
        return self._selectable_banks[among]

    @cached_property
    def _selectable_banks(self) -> dict[Among, Bank]:
        return {}

    def excluded_from(self, noun: Noun, paths: Paths) -> Mask:
        """The units that hard Exclude rows keep out of all the forms on these paths."""
        excluded = np.ones(len(self.units(noun)), bool)
        for kind in kinds_on(paths, self.kinds):
            excluded &= self._excluded_from_kind(noun, kind)
        return excluded

    def _excluded_from_kind(self, noun: Noun, kind: int) -> Mask:
        """An item goes with its stimulus, and a stimulus with the last of its items."""
        assert self.bank
        stimulus_of = self.bank.stimulus_of
        items = np.zeros(len(self.bank.items), bool)
        for row, need in self.parts(Count):
            if row.type != RowType.EXCLUDE or row.price is not None or not row.holds_for(kind):
                continue
            if need.noun == Noun.ITEM:
                items[need.units] = True
            else:
                items |= np.isin(stimulus_of, need.units)
        if noun == Noun.ITEM:
            return items
        return ~np.isin(self.units(Noun.STIMULUS).everything, stimulus_of[~items])

    def report(
        self,
        finding: Finding,
        at: Constraint,
        field: str = "CONDITION",
        among: Sequence[Constraint] = (),
        remedies: Sequence[Remedy] = (),
    ) -> Diagnostic:
        """Place a finding at a cell of one row. `among` lists all the rows involved, where there are several.

        The remedies come before the finding's own help. The first cell that they change in these rows is marked.
        """
        rows = in_file_order(among or [at])
        shown = in_file_order([*rows, at])  # a row that declares forms can be marked without being among them
        if remedies:
            finding = attrs.evolve(finding, help=help_line(remedies, [finding.help]))
            at, field = next(self._changed_cells(remedies, shown), (at, field))
        ids = tuple(dict.fromkeys(row.id for row in rows if row.record is not None))
        related = tuple(map(self._related, shown)) if len(shown) > 1 else ()
        record = next((row.record for row in (at, *rows) if row.record is not None), None)
        if record is None:  # only the bounds in the stimulus table are involved
            table = self._table_of(at)
            return table.report(finding, column=table.index.get("LB", table.index.get("UB")), remedies=list(remedies))
        if field not in self.columns or not self.table.cell(record, self.columns[field]).strip():
            field = "TYPE"
        column = self.columns[field]
        return self.table.report(
            finding, record, column, field=field, constraints=ids, related=related, remedies=list(remedies)
        )

    def _changed_cells(
        self, remedies: Sequence[Remedy], rows: Sequence[Constraint]
    ) -> Iterator[tuple[Constraint, str]]:
        row_at = {self.table.grid_row(row.record) + 1: row for row in rows if row.record is not None}
        for remedy in remedies:
            yield from ((row_at[change.row], change.field) for change in remedy.changes if change.row in row_at)

    def bound_change(self, row: Constraint, field: str, new: float) -> BoundChange:
        """The change of the LB or UB of a row of the blueprint's table. A share stays a share.

        For a rate of a Use row, `new` is a number of forms.

        A formula with `ref` stays one too. It is shifted so far that the loosest of the bounds that it gives is `new`.
        """
        assert row.record is not None
        side = ("LB", "UB").index(field)
        old = (row.lower, row.upper)[side]
        if row.shares[side] and row.type == RowType.USE:
            [use] = row.requirements
            assert isinstance(use, Use)
            new = rate_for(new, use.forms, field)
        if formula := row.formulas[side]:
            shift = loosened_to_few_digits(round(new - old, 9), field)
            new = old + shift
            text = shifted_formula(formula, shift)
        else:
            text = bound_text(new, row.shares[side]) or number(new)
        if self.table.uses_decimal_commas or "," in formula:
            text = text.replace(".", ",")
        place = self.table.grid_row(row.record) + 1
        return BoundChange(constraint=row.id, field=field, old=float(old), new=float(new), row=place, text=text)

    def table_with(self, changes: Iterable[BoundChange]) -> Table:
        """The table of a user who has made these changes to its rows."""
        cells = {}
        for change in changes:
            assert change.row is not None
            assert change.text is not None
            cells[self.table.record_at(change.row), self.columns[change.field]] = change.text
        return self.table.with_cells(cells)

    def _table_of(self, constraint: Constraint) -> Table:
        table = self.table if constraint.record is not None else self.units(Noun.STIMULUS).table
        assert table is not None
        return table

    def _related(self, constraint: Constraint) -> Related:
        table = self._table_of(constraint)
        if constraint.record is None:
            row = table.header_row
            span = None
        else:
            row = table.grid_row(constraint.record)
            span = table.span(constraint.record, self.columns.get("CONSTRAINT_ID", self.columns["TYPE"]))
        return Related(constraint.id, row + 1, constraint.summary, table.grid.path, span)


def kinds_on(paths: Paths, kinds: Sequence[FormKind]) -> set[int]:
    """The places of the kinds that a FORM cell is about. A blueprint that declares none has one kind."""
    named = {kind for path in paths for kind in path}
    return named or set(range(max(1, len(kinds))))


def in_file_order(constraints: Iterable[Constraint]) -> list[Constraint]:
    return sorted(set(constraints), key=lambda row: math.inf if row.record is None else row.record)


def ids_of(constraints: Iterable[Constraint]) -> list[str]:
    return [constraint.id for constraint in in_file_order(constraints)]


def integer_bounds(lower: float, upper: float) -> tuple[float, float]:
    """The bounds of a count, rounded inward."""
    if math.isfinite(lower):
        lower = float(math.ceil(lower - _ALMOST_WHOLE))
    if math.isfinite(upper):
        upper = float(math.floor(upper + _ALMOST_WHOLE))
    return lower, upper


def bound_text(bound: float, is_share: bool = False) -> str:
    """A bound as a cell would have it. An open one is blank."""
    if math.isinf(bound):
        return ""
    return f"{number(100 * bound)}%" if is_share else number(bound)
