"""What one row states, and the ways in which several TYPEs find their units in it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._check.bounds import Range
from tdcompiler._check.condition import ConditionCell
from tdcompiler._diagnostics.rule import Edit, Refusal, error, warning
from tdcompiler._diagnostics.wording import clip, count, plural
from tdcompiler._expr import doubts, slips
from tdcompiler._expr.spelling import UNKNOWN_VALUE
from tdcompiler._parse.nodes import Node, Restricted
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.noun import Noun

NO_MATCH = error(
    "no-match",
    "no {noun} matches this condition, but the row needs {needed}",
    doc="The row demands units, and the bank has none that fit. Look for a misspelt value, or & in place of |.",
)
IDLE_ROW = warning(
    "idle-row",
    "{matches}, so this row has no effect",
    doc="The row matches nothing, or it relates several units and matches just one. It may be out of date.",
)
ALWAYS_MISSED = warning(
    "always-missed",
    "no {noun} matches this condition, so every form misses this soft row",
    "check the values in the condition",
    doc="The row wishes for units, and the bank has none that fit. Its price is added to every form's penalty.",
)

LOGICAL_BY_VALUE = warning(
    "logical-by-value",
    "these bounds apply both to the {units} where {column} is TRUE and to those where it is FALSE",
    "to count only the first, write {column} == TRUE",
    doc="In a Number or Run row, a column alone sets the bounds for each value, also when it holds TRUE and FALSE.",
)


class Statement(NamedTuple):
    """A row whose cells have been read. Its TYPE turns it into requirements."""

    cell: ConditionCell
    tree: Node | None  # of its CONDITION
    noun: Noun
    bounds: Range
    all_stimuli: Indexes
    is_soft: bool
    has_path: bool  # whether its FORM cell has a +

    def matching(self, condition: Node | None, needed: float) -> Indexes:
        """The units that match. It is a mistake if there are none, and an error if a hard row needs some."""
        cell = self.cell
        units = cell.select(condition)
        assert condition
        if len(units):
            return units
        if needed > 0 and not self.is_soft:
            raise self._no_match(condition, needed)
        if cell.findings:
            return units
        if needed > 0:
            cell.report(ALWAYS_MISSED(condition.span, noun=self.noun))
        else:
            cell.report(IDLE_ROW(condition.span, matches=f"no {self.noun} matches this condition"))
        return units

    def _no_match(self, condition: Node, needed: float) -> Refusal:
        """A value that the bank lacks is the likely cause, so its warning becomes the advice."""
        amount = f"at least {count(needed, self.noun)}"
        cause = next((finding for finding in self.cell.findings if finding.rule is UNKNOWN_VALUE), None)
        if cause is None:
            advice = "check the values, and whether & (both) should be | (either)" if "&" in str(condition) else None
            return Refusal(NO_MATCH(condition.span, noun=self.noun, needed=amount, help=advice))
        self.cell.findings.remove(cause)
        advice = f"{cause.message}; {cause.help}"
        return Refusal(NO_MATCH(cause.where, noun=self.noun, needed=amount, help=advice, edit=cause.edit))

    def groups(self, column: Column) -> Iterator[tuple[str, Indexes]]:
        """The units of each value, with a label. 3 and 3.0 are one value; a missing value is none."""
        assert self.tree
        for finding in doubts.grouping_doubts(column, self.noun, self.tree.span):
            self.cell.report(finding)
        levels_of: dict[float | str, list[int]] = {}
        for level, value in enumerate(column.values.tolist()):
            is_nan = isinstance(value, float) and np.isnan(value)
            if value not in (None, "") and not is_nan:
                levels_of.setdefault(value, []).append(level)
        for value in sorted(levels_of):
            levels = levels_of[value]
            yield f"{column.name} {column.levels[levels[0]]}", column.units(levels)

    def warn_if_logical(self, column: Column) -> None:
        """For a row that goes by the values of a column alone, and so also by FALSE."""
        assert self.tree
        if column.kind is Kind.LOGICAL:
            edit = Edit(*self.tree.span, f"{self.tree} == TRUE")
            self.cell.report(LOGICAL_BY_VALUE(self.tree.span, units=plural(self.noun), column=self.tree, edit=edit))

    def addends(self, *, needs_units: bool = False) -> tuple[Indexes, Floats]:
        """The units and their values, for a row that adds up a value, perhaps only where a condition holds."""
        value, units = self.value_and_units(needs_units=needs_units)
        shown = clip(str(value))
        advice = f"fill in the cells, or count them as 0 with ifelse(is.na({shown}), 0, {shown})"
        return units, self.cell.amounts(value, units, "it cannot be added up", advice)

    def value_and_units(self, *, needs_units: bool = False) -> tuple[Node, Indexes]:
        """The checked VALUE of a cell such as `VALUE, condition`, and the units that it is taken of."""
        cell = self.cell
        tree = self.tree
        if type(tree) is Restricted:
            if swapped := slips.swapped_parts(tree, cell.scope):
                refusal = cell.wrong(tree, "the value first and the condition after it", f"write {clip(swapped.text)}")
                raise Refusal(refusal.finding._replace(edit=swapped))
            value = tree.value
            cell.quantity(value)
            units = self.matching(tree.condition, 1 if needs_units else 0)
        else:
            value = cell.expression(tree, "a column of numbers, such as WORDS")
            cell.quantity(value)
            units = cell.units.everything
        return value, units
