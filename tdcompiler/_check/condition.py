"""One CONDITION cell in the course of being checked, and what a row TYPE can ask of it."""

import re

import numpy as np

from tdcompiler import _limits
from tdcompiler._arrays import Floats, Indexes
from tdcompiler._check.gaps import Gap
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, error
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._expr import evaluate, irt
from tdcompiler._expr.names import Scope
from tdcompiler._expr.typecheck import Checker
from tdcompiler._parse.nodes import Binary, Call, Name, Node, Number, Per, Restricted, Text, walk
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column

WRONG_CONDITION = error(
    "wrong-condition",
    "{subject} needs {needs}",
    doc="Each TYPE takes its own kind of CONDITION: a condition, a column, a value to add up, or Per Stimulus.",
)
MISSING_VALUES = error(
    "missing-values",
    "{text} is {state} for {units} ({names}), so {purpose}",
    doc="""What a row adds up or orders by must be known for every unit that it covers, unless an Exclude row
    removes the unit. So must an objective.""",
)


class UnknowableError(Exception):
    """The cell has an error, which is reported, or there is no bank to evaluate it on."""


class ConditionCell(Checker):
    """Checks and evaluates one cell. What it finds is in `findings`, but for the `gaps`."""

    def __init__(self, scope: Scope, subject: str) -> None:
        super().__init__(scope)
        self.subject = subject  # what the cell belongs to, such as "a Sum row"
        self.gaps: list[Gap] = []

    @property
    def units(self) -> Units:
        """The table that the cell is about. Raises UnknowableError."""
        if self.failed or self.scope.units is None:
            raise UnknowableError
        return self.scope.units

    def wrong(self, node: Node | None, needs: str, help: str | None = None) -> Refusal:
        return Refusal(WRONG_CONDITION(node.span if node else None, subject=self.subject, needs=needs, help=help))

    def expression(self, node: Node | None, needs: str) -> Node:
        """The node, if it is an ordinary expression."""
        if type(node) is Restricted:
            raise self._comma(node, needs)
        if node is None or type(node) is Per:
            raise self.wrong(node, needs)
        return node

    def _comma(self, node: Restricted, needs: str) -> Refusal:
        """The error for a comma in a row that takes none. It may be meant as part of a number."""
        before = str(node.value)
        after = next(part for part in walk(node.condition) if not part.children)
        comma = node.value.span[1], after.span[0]
        if type(after) is not Number or comma[1] != comma[0] + 1 or not before[-1].isdigit():
            advice = "join two conditions with & or |; only a total takes a comma or [...], as in WORDS[LEVEL == 3]"
            return self.wrong(node, needs, advice)
        three_digits_follow = after.span[1] - after.span[0] == 3
        if three_digits_follow and not re.search(r"\b0$|\.\d+$", before):
            shown = re.findall(r"\d+$", before)[0] + f",{after.value:03.0f}"
            return Refusal(ambiguous_number(shown, "this condition", comma))
        advice = "in a condition, write decimals with a point, as in 0.5, and lists as %in% c(3, 4)"
        needs = "one condition, but this comma splits it in two"
        return Refusal(WRONG_CONDITION(comma, subject=self.subject, needs=needs, help=advice, edit=Edit(*comma, ".")))

    def select(self, node: Node | None) -> Indexes:
        """The units that match a condition."""
        if (listed := self._known_ids(node)) is not None:
            return listed
        condition = self.expression(node, 'a condition, such as ID %in% c("Q1", "Q2")')
        self.condition(condition)
        matching = evaluate.select(condition, self.sound_scope())
        if self.uses_irt and irt.uses_pool(condition):
            self._lack_parameters(condition, irt.undecided_items(condition, self.scope))
        return matching

    def _known_ids(self, node: Node | None) -> Indexes | None:
        """Most rows of a large blueprint are `ID %in% c("a", "b")`. If the bank has each ID, nothing can be amiss."""
        units = self.scope.units
        if units is None or self.failed or type(node) is not Binary or node.operator != "%in%":
            return None
        key, members = node.left, node.right
        if type(key) is not Name or key.name != units.key or type(members) is not Call or members.function != "c":
            return None
        found = {units.position.get(member.value, -1) if type(member) is Text else -1 for member in members.arguments}
        return None if -1 in found else np.array(sorted(found), np.int32)

    def bare_column(self, node: Node | None) -> Column | None:
        """The column, if the cell is no more than a name."""
        if type(node) is not Name or (node.name in evaluate.SHORT_LOGICALS and not self.scope.column(node)):
            return None
        self.infer(node)
        return self.units.column(node.name)

    def amounts(self, value: Node, among: Indexes, purpose: str, advice: str | None = None) -> Floats:
        """The numbers that a checked expression gives for these units. A unit without one is a gap, and gets 0."""
        amounts = evaluate.numbers(value, self.sound_scope(), among)
        missing = np.isnan(amounts)
        too_large = np.abs(amounts) >= _limits.COEFFICIENT
        if not missing.any() and not too_large.any():
            return amounts
        if irt.uses_pool(value):
            self._lack_parameters(value, np.intersect1d(among[missing], irt.lacking(self.scope)))
        self.lack(value, among[missing], "missing", purpose, advice)
        self.lack(value, among[too_large], "too large", purpose, "check for a division by zero, or use a larger unit")
        return np.where(missing | too_large, 0.0, amounts)

    def lack(self, node: Node, units: Indexes, state: str, purpose: str, advice: str | None = None) -> None:
        """Record that these units have no usable value of `node`."""
        table = self.units

        def describe(lacking: Indexes) -> Finding:
            return MISSING_VALUES(
                node.span,
                text=clip(str(node)),
                state=state,
                units=count(len(lacking), table.noun),
                names=table.names(lacking),
                purpose=purpose,
                help=advice or f"fill in the {'cell' if len(lacking) == 1 else 'cells'}",
            )

        if len(units):
            self.gaps.append(Gap(units, describe))

    def _lack_parameters(self, node: Node, items: Indexes) -> None:
        if len(items):
            self.gaps.append(Gap(items, lambda lacking: irt.no_parameters(node, self.scope, lacking)))

    def sound_scope(self) -> Scope:
        """The scope in which to evaluate what has been checked. Raises UnknowableError."""
        if self.failed or self.scope.units is None:
            raise UnknowableError
        return self.scope
