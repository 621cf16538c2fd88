"""The typed blueprint. Every TYPE of row comes down to a few shapes of requirement, which later stages share."""

import math
from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.record import Diagnostic, Related
from tdcompiler._diagnostics.rule import Finding
from tdcompiler._diagnostics.wording import clip, number
from tdcompiler._parse.nodes import Node
from tdcompiler._read.bank import Bank, Units
from tdcompiler._read.column import NO_UNITS, Column, Floats, Indexes
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table

# How far a total may miss its bound. Solvers allow as much.
TOLERANCE = 1e-6


class Shape(StrEnum):
    COUNT = "lower <= the selected among `units` <= upper"
    SHARE = "lower <= the selected among `units`, divided by the number of all selected units <= upper"
    SUM = "lower <= the total of their `weights` <= upper"
    MEAN = "lower <= that total, divided by the number of all selected units <= upper"
    APART = "at most one of `units` is selected"
    TOGETHER = "all of `units` are selected, or none"
    PER_STIMULUS = "each selected stimulus among `units` gives lower to upper items"
    ORDER = "units are presented by ascending `weights`"
    MAXIMIZE = "the total of the `weights` of the selected among `units` should be large"
    MINIMIZE = "that total should be small"
    USE = "each of `units` is in lower to upper of the row's forms"
    OVERLAP = "any two of the row's forms share lower to upper of `units`"
    COMMON = "lower to upper of `units` are in all of the row's forms"


SHARING = (Shape.USE, Shape.OVERLAP, Shape.COMMON)
OBJECTIVES = (Shape.MAXIMIZE, Shape.MINIMIZE)

_NOT_ABOUT_ONE_FORM = (RowType.MAXIMIZE, RowType.MINIMIZE, RowType.USE, RowType.OVERLAP, RowType.COMMON)

# A FORM cell. Each path lists kinds whose forms are taken together, by their places in `Blueprint.kinds`:
# `Router + Easy, Hard` may be ((0, 1), (2,)). With no path, the row holds for each form.
Paths = tuple[tuple[int, ...], ...]


@attrs.frozen(eq=False)
class Requirement:
    """`units` are in the bank's order. A count's bounds are whole numbers or infinite."""

    shape: Shape
    noun: Noun
    units: Indexes = NO_UNITS
    lower: float = -math.inf
    upper: float = math.inf
    weights: Floats | None = None
    group: str | None = None  # which part of its row this is, where a row has several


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

    def holds_for(self, kind: int) -> bool:
        """Whether each form of this kind must meet the row by itself."""
        return not self.paths or (kind,) in self.paths

    @property
    def summary(self) -> tuple[str, str, str]:
        """The row in three cells, for a list of rows."""
        ends = ["" if math.isinf(bound) else number(bound) for bound in (self.lower, self.upper)]
        subject = self.text or f"(all {'items' if self.noun == 'item' else 'stimuli'})"
        what = " (stimuli)" * (self.noun == "stimulus" and bool(self.text))
        return self.type, clip(subject) + what, "..".join(ends) if any(ends) else ""


Part = tuple[Constraint, Requirement]


class FormKind(NamedTuple):
    """What a `Number, Form` row declares."""

    name: str  # blank for a lone row that names no kind
    forms: int
    row: Constraint | None = None  # it has no requirements, and is not among the blueprint's constraints


@attrs.frozen(eq=False, slots=False)
class Blueprint:
    table: Table
    columns: dict[str, int]  # by canonical name
    bank: Bank | None
    constraints: Sequence[Constraint]
    set_based: bool  # whether stimuli have variables of their own
    kinds: Sequence[FormKind] = ()  # none unless the blueprint declares its forms

    def units(self, noun: str) -> Units:
        assert self.bank
        units = self.bank.items if noun == "item" else self.bank.stimuli
        assert units is not None
        return units

    def parts(self, *shapes: Shape) -> Sequence[Part]:
        """The requirements of these shapes, each with its row, in the order of the rows."""
        if shapes not in self._parts:
            self._parts[shapes] = [(c, r) for c in self.constraints for r in c.requirements if r.shape in shapes]
        return self._parts[shapes]

    @cached_property
    def _parts(self) -> dict[tuple[Shape, ...], list[Part]]:
        return {}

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
    def anchors(self) -> list[Part]:
        """What the Include rows demand."""
        return [(c, r) for c, r in self.parts(Shape.COUNT) if c.type == RowType.INCLUDE]

    def report(
        self, finding: Finding, at: Constraint, field: str = "CONDITION", among: Sequence[Constraint] = ()
    ) -> Diagnostic:
        """Place a finding at a cell of one row. `among` lists all the rows involved, where there are several."""
        rows = in_file_order(among or [at])
        ids = tuple(dict.fromkeys(row.id for row in rows if row.record is not None))
        related = tuple(map(self._related, rows)) if len(rows) > 1 else ()
        record = at.record if at.record is not None else next((r.record for r in rows if r.record is not None), None)
        if record is None:
            table = self._table_of(at)
            return table.report(finding, column=table.index.get("LB", table.index.get("UB")))
        column = self.columns[field]
        if not self.table.cell(record, column).strip():
            field, column = "TYPE", self.columns["TYPE"]
        return self.table.report(finding, record, column, field=field, constraints=ids, related=related)

    def _table_of(self, constraint: Constraint) -> Table:
        table = self.table if constraint.record is not None else self.units("stimulus").table
        assert table is not None
        return table

    def _related(self, constraint: Constraint) -> Related:
        table, record = self._table_of(constraint), constraint.record
        span = None if record is None else table.span(record, self.columns.get("CONSTRAINT_ID", self.columns["TYPE"]))
        row = table.header_row if record is None else table.grid_row(record)
        return Related(constraint.id, row + 1, constraint.summary, table.grid.path, span)


def units_of(requirements: Sequence[Requirement]) -> Indexes:
    """The units that any of them is about."""
    if len(requirements) == 1:
        return requirements[0].units
    return np.unique(np.concatenate([NO_UNITS, *(requirement.units for requirement in requirements)]))


def in_file_order(constraints: Iterable[Constraint]) -> list[Constraint]:
    return sorted(set(constraints), key=lambda c: math.inf if c.record is None else c.record)


def ids_of(constraints: Iterable[Constraint]) -> list[str]:
    return [constraint.id for constraint in in_file_order(constraints)]


def whole(lower: float, upper: float) -> tuple[float, float]:
    """The bounds of a count, rounded inward."""
    return (
        float(math.ceil(lower - 1e-9)) if math.isfinite(lower) else lower,
        float(math.floor(upper + 1e-9)) if math.isfinite(upper) else upper,
    )
