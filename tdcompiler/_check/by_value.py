"""Conditions that give each unit a value to be grouped or ordered by: a column, a text expression or `each(COLUMN)`."""

from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._check.condition import ConditionCell
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, warning
from tdcompiler._diagnostics.wording import clip, quoted
from tdcompiler._expr import column_warnings, evaluate, ordering, outlines
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.type_faults import STRAY_TEXT
from tdcompiler._expr.typecheck import Checker
from tdcompiler._expr.types import UNKNOWN, Extent
from tdcompiler._expr.values import Value, as_text, objects, of_column
from tdcompiler._parse.nodes import Call, Name, Node, bare
from tdcompiler._read.borrowed_column import BorrowedColumn
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.spellings import is_single_value, lists_by_value

LIST_AS_GROUP = warning(
    "list-as-group",
    "{place} holds {cell}, which is taken as one value, and so as a group of its own",
    "{purpose}, write {meant}",
    doc="A column alone makes a group of the units whose whole cells are equal. `each` looks inside the cells.",
)

# The units that have one value, with a label that names it, such as "LEVEL 3".
LabelledUnits = tuple[str, Indexes]


@attrs.frozen(eq=False)
class ByValue:
    """A cell that gives each unit a value, or with `each`, a list of values."""

    cell: ConditionCell
    node: Node
    value: Value
    is_each: bool = False

    @classmethod
    def of(cls, cell: ConditionCell, node: Node | None) -> "ByValue | None":
        """Read a cell that gives each unit a value. None for any other cell. Raises Refusal or UnknowableError."""
        if node is None:
            return None
        call = bare(node)
        if type(call) is not Call or call.function != "each":
            value = _value_of(cell, node)
            return None if value is None else cls(cell, node, value)
        listed = _value_of(cell, call.arguments[0]) if len(call.arguments) == 1 else None
        if listed is None:
            raise cell.wrong(call, "one column in each, as in each(TAGS)")
        return cls(cell, call.arguments[0], listed, is_each=True)

    @property
    def column(self) -> Column | None:
        """The column, where the values are its whole cells."""
        return None if self.is_each else self.value.column

    @property
    def name(self) -> str:
        return self.value.column.name if self.value.column else clip(str(self.node))

    def groups(self) -> Iterator[LabelledUnits]:
        """The units of each value. 3 and 3.0 are one value, and a missing value is none. With `each`, they overlap."""
        column = self.value.column
        if column:
            self.cell.warn(self._twin_codes(column))
            for finding in column_warnings.grouping_warnings(column, self.cell.units.noun, self.node.span):
                self.cell.report(finding)
        if column and not (self.is_each and column.lists_by_value):
            yield from _groups_of_column(column)
            return
        units_with = self._units_by_text()
        for text in sorted(units_with, key=outlines.outline_key if self.value.is_outline else None):
            yield f"{self.name} {text}", np.array(sorted(units_with[text]), np.int32)

    def ranks(self) -> Floats:
        """For each unit, a number that sorts as its value does, or NaN if it has none. Raises Refusal."""
        column = self.column
        if column is None:
            try:
                return ordering.text_ranks(self.value)
            except Refusal as refusal:
                raise Refusal(attrs.evolve(refusal.finding, where=self.node.span)) from None
        where = self.node.span
        try:
            ranks = ordering.ranks(column, where)
        except Refusal as refusal:
            if refusal.finding.rule is not STRAY_TEXT:
                raise
            raise Refusal(outlines.with_outline_advice(refusal.finding, column, self.node)) from None
        self.cell.warn(
            self._twin_codes(column)
            or column_warnings.ordering_warning(column, where)
            or outlines.misordered_codes(column, ranks, self.node)
        )
        return ranks

    def warn_of_lists(self, takes_listed_in: bool) -> None:
        """Warn where a column alone has a cell such as `E1;E2`, and another cell has one of those values too."""
        column = self.column
        if column is None or column.kind is not Kind.TEXT or column.reading:
            return
        listed = {value: levels for value, levels in column.lists_by_value.items() if is_single_value(value)}
        if takes_listed_in and isinstance(column, BorrowedColumn):  # in a table of pairs, one ID is a list too
            present = np.unique(np.delete(column.codes, column.missing)).tolist()
            listed |= {column.levels[level]: [level] for level in present if is_single_value(column.levels[level])}
        if takes_listed_in and listed and all(value in self.cell.units.position for value in listed):
            level = next(iter(listed.values()))[0]
            self.cell.report(
                self._list_as_group(column, level, "listed_in", "to make enemies of the IDs that it lists")
            )
            return
        for value, levels in listed.items():
            if len(levels) > 1 or value in column.level_of:
                purpose = "for a group for each value that the cells list"
                self.cell.report(self._list_as_group(column, levels[0], "each", purpose))
                return

    def _list_as_group(self, column: Column, level: int, function: str, purpose: str) -> Finding:
        edit = Edit(*self.node.span, f"{function}({self.node})")
        cell = quoted(column.levels[level])
        place = column.place(level)
        return LIST_AS_GROUP(self.node.span, place=place, cell=cell, purpose=purpose, meant=clip(edit.text), edit=edit)

    def _twin_codes(self, column: Column) -> Finding | None:
        edit = outlines.as_outline(self.node)
        advice = f"if these are dotted codes, write {clip(edit.text)}"
        finding = column_warnings.twin_warning(column, self.node.span, advice)
        return finding and attrs.evolve(finding, edit=edit)

    def _units_by_text(self) -> dict[str, list[int]]:
        """For each text that is a value, or that `each` finds in one, the units that have it."""
        units_with: defaultdict[str, list[int]] = defaultdict(list)
        for unit, text in enumerate(self._texts()):
            if text:
                units_with[text].append(unit)
        if not self.is_each:
            return units_with
        cells = list(units_with)
        lists = lists_by_value(cells)
        for value, places in lists.items():
            if is_single_value(value):
                units_with[value] += [unit for place in places for unit in units_with[cells[place]]]
        listing_cells = {cells[place] for places in lists.values() for place in places}
        return {text: units for text, units in units_with.items() if text not in listing_cells and text.strip("[]{};,")}

    def _texts(self) -> list[str | None]:
        """The value of each unit. That of a column is its cell as it is spelled."""
        column = self.value.column
        if column is None:
            return list(as_text(self.value).expanded)
        cells = objects(column.levels)
        cells[column.na_levels] = None
        return list(cells[column.codes])


def may_go_by_value(node: Node | None) -> bool:
    """Whether some bank would make the cell a `ByValue`. No operator gives text."""
    node = node and bare(node)
    if type(node) is not Call:
        return type(node) is Name
    function = FUNCTIONS.get(node.function)
    return function is None or function.kind in (None, Kind.TEXT)


def _value_of(cell: ConditionCell, node: Node) -> Value | None:
    """The value of a column alone, of the same from the stimulus table, or of an expression that gives text."""
    if column := cell.bare_column(node):
        return of_column(column)
    if not may_go_by_value(node):
        return None
    found = Checker(cell.scope).infer(node)  # on trial: a condition is checked as one, by its row
    is_of_stimulus = type(node) is Call and node.function == "stimulus" and not found.serves_as_logical
    may_be_text = found.kind is Kind.TEXT or (found.kind is Kind.ANY and cell.scope.units is None)
    is_value = found.extent is Extent.UNITS and (may_be_text or (is_of_stimulus and found.column is not None))
    if not is_value and found is not UNKNOWN:
        return None
    cell.infer(node)
    return evaluate.evaluate(node, cell.sound_scope())


def _groups_of_column(column: Column) -> Iterator[LabelledUnits]:
    levels_of: dict[float | str, list[int]] = {}
    for level, value in enumerate(column.values.tolist()):
        is_nan = isinstance(value, float) and np.isnan(value)
        if value not in (None, "") and not is_nan:
            levels_of.setdefault(value, []).append(level)
    for value in sorted(levels_of):
        levels = levels_of[value]
        yield f"{column.name} {column.levels[levels[0]]}", column.units(levels)
