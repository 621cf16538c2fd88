"""The typed blueprint. Every TYPE of row comes down to a few shapes of requirement, which later stages share."""

import math
from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._diagnostics.record import Diagnostic, Related
from tdcompiler._diagnostics.rule import Finding
from tdcompiler._diagnostics.wording import clip, number
from tdcompiler._parse.nodes import Node
from tdcompiler._read.bank import Bank, Units
from tdcompiler._read.column import NO_UNITS, Column, Floats, Indexes
from tdcompiler._read.table import Table

# How far a total may miss its bound. Solvers allow as much.
TOLERANCE = 1e-6


class Shape(StrEnum):
    COUNT = "lower <= the selected among `units` <= upper"
    SUM = "lower <= the total of their `weights` <= upper"
    MEAN = "lower <= that total, divided by the number of all selected units <= upper"
    APART = "at most one of `units` is selected"
    TOGETHER = "all of `units` are selected, or none"
    PER_STIMULUS = "each selected stimulus among `units` gives lower to upper items"
    ORDER = "units are presented by ascending `weights`"


@attrs.frozen(eq=False)
class Requirement:
    """`units` are in the bank's order. A count's bounds are whole numbers or infinite."""

    shape: Shape
    noun: str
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
    type: str
    noun: str
    text: str
    tree: Node | None
    lower: float
    upper: float
    requirements: Sequence[Requirement]
    matches: int | None
    columns: frozenset[Column] = frozenset()  # those that its condition names

    @property
    def summary(self) -> tuple[str, str, str]:
        """The row in three cells, for a list of rows."""
        ends = ["" if math.isinf(bound) else number(bound) for bound in (self.lower, self.upper)]
        subject = self.text or f"(all {'items' if self.noun == 'item' else 'stimuli'})"
        what = " (stimuli)" * (self.noun == "stimulus" and bool(self.text))
        return self.type, clip(subject) + what, "..".join(ends) if any(ends) else ""


Part = tuple[Constraint, Requirement]


@attrs.frozen(eq=False, slots=False)
class Blueprint:
    table: Table
    columns: dict[str, int]  # by canonical name
    bank: Bank | None
    constraints: Sequence[Constraint]
    set_based: bool  # whether stimuli have variables of their own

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

    @cached_property
    def anchors(self) -> list[Part]:
        """What the Include rows demand."""
        return [(c, r) for c, r in self.parts(Shape.COUNT) if c.type == "Include"]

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
