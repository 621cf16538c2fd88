"""What one row states, and the ways in which several TYPEs find their units in it."""

from collections.abc import Iterator
from typing import NamedTuple

import attrs

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._blueprint.what import What
from tdcompiler._check.bounds import Range
from tdcompiler._check.by_value import ByValue, LabelledUnits
from tdcompiler._check.condition import ConditionCell
from tdcompiler._diagnostics.rule import Edit, Refusal, error, warning
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._expr import typos
from tdcompiler._expr.spelling import UNKNOWN_VALUE
from tdcompiler._parse.nodes import Node, Restricted
from tdcompiler._read.column import Kind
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
    what: What
    bounds: Range
    all_stimuli: Indexes
    is_soft: bool
    has_path: bool  # whether its FORM cell has a +
    looked_at: Mask | None = None  # the scored or the unscored items, where WHAT names those
    stimulus_cell: ConditionCell | None = None  # for `Item + Stimulus`: the same CONDITION, read in the stimulus table

    @property
    def noun(self) -> Noun:
        return self.what.noun

    @property
    def everything(self) -> Indexes:
        """All the units that the row looks at. Raises UnknowableError."""
        return self.within(self.cell.units.everything)

    def within(self, units: Indexes) -> Indexes:
        """The given units, without those that the row does not look at."""
        return units if self.looked_at is None else units[self.looked_at[units]]

    def matching(self, condition: Node | None, needed: float) -> Indexes:
        """The units that match. It is a mistake if there are none, and an error if a hard row needs some."""
        cell = self.cell
        of_bank = cell.select(condition)
        units = self.within(of_bank)
        assert condition
        if len(units):
            return units
        is_demand = needed > 0 and not self.is_soft
        if is_demand and not len(of_bank):
            raise self._no_match(condition, needed)
        if cell.findings or is_demand:  # the condition is sound, and the linter shows that the bank falls short
            return units
        if needed > 0:
            cell.report(ALWAYS_MISSED(condition.span, noun=self.what.unit))
        else:
            cell.report(IDLE_ROW(condition.span, matches=f"no {self.what.unit} matches this condition"))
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

    def by_value(self) -> ByValue | None:
        """The CONDITION, if it is a column alone, an expression that gives text, or `each(COLUMN)`."""
        return ByValue.of(self.cell, self.tree)

    def groups(self, by_value: ByValue) -> Iterator[LabelledUnits]:
        """The units of each value that some unit of the row has. With `each`, a unit may be in several groups."""
        for label, of_bank in by_value.groups():
            units = self.within(of_bank)
            if len(units):
                yield label, units

    def warn_if_logical(self, by_value: ByValue) -> None:
        """Warn where a row by column goes by a column of TRUE and FALSE, and so also bounds the FALSE units."""
        node = by_value.node
        if by_value.column and by_value.column.kind is Kind.LOGICAL:
            edit = Edit(*node.span, f"{node} == TRUE")
            self.cell.report(LOGICAL_BY_VALUE(node.span, units=self.what.units, column=node, edit=edit))

    def addends(self, *, needs_units: bool = False) -> tuple[Indexes, Floats]:
        """The units and their values, for a row that adds up a value, perhaps only where a condition holds."""
        value, units = self.value_and_units(needs_units=needs_units)
        return units, self.amounts(value, units)

    def value_and_units(self, *, needs_units: bool = False) -> tuple[Node, Indexes]:
        """The checked VALUE of a cell such as `VALUE, condition`, and the units that it is taken of."""
        cell = self.cell
        tree = self.tree
        if type(tree) is not Restricted:
            value = cell.expression(tree, "a column of numbers, such as WORDS")
            cell.quantity(value)
            return value, self.everything
        if swapped := typos.swapped_parts(tree, cell.scope):
            refusal = cell.wrong(tree, "the value first and the condition after it", f"write {clip(swapped.text)}")
            raise Refusal(attrs.evolve(refusal.finding, edit=swapped))
        cell.quantity(tree.value)
        return tree.value, self.matching(tree.condition, 1 if needs_units else 0)

    def amounts(self, value: Node, units: Indexes) -> Floats:
        """What each of these units adds. One that has no value is a gap of the cell."""
        shown = clip(str(value))
        advice = f"fill in the cells, or count them as 0 with ifelse(is.na({shown}), 0, {shown})"
        return self.cell.amounts(value, units, "it cannot be added up", advice)
