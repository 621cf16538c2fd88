"""One CONDITION cell in the course of being checked, and what a row TYPE can ask of it."""

import re

import numpy as np

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Edit, Refusal, error
from tdcompiler._diagnostics.wording import agree, clip, count
from tdcompiler._expr import evaluate
from tdcompiler._expr.names import Scope
from tdcompiler._expr.typecheck import Checker
from tdcompiler._parse.nodes import Binary, Call, Name, Node, Number, Per, Restricted, Text, walk
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Floats, Indexes

WRONG_CONDITION = error(
    "wrong-condition",
    "{subject} needs {needs}",
    doc="Each TYPE takes its own kind of CONDITION: a condition, a column, a value to add up, or Per Stimulus.",
)
MISSING_VALUES = error(
    "missing-values",
    "{text} is {state} for {units} ({names}), so {purpose}",
    doc="What a row adds up or orders by must be known for every unit that it covers. So must an objective.",
)


class UnknowableError(Exception):
    """The cell has an error, which is reported, or there is no bank to evaluate it on."""


class Cell(Checker):
    def __init__(self, scope: Scope, subject: str) -> None:
        super().__init__(scope)
        self.subject = subject  # what the cell belongs to, such as "a Sum row"

    @property
    def units(self) -> Units:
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
        first = next(n for n in walk(node.condition) if not n.children)
        if type(first) is Number and first.span[0] == node.value.span[1] + 1 and str(node.value)[-1].isdigit():
            where = node.value.span[1], first.span[0]
            if first.span[1] - first.span[0] == 3 and not re.search(r"\b0$|\.\d+$", str(node.value)):
                shown = re.findall(r"\d+$", str(node.value))[0] + f",{first.value:03.0f}"
                return Refusal(ambiguous_number(shown, "this condition", where))
            advice = "in a condition, write decimals with a point, as in 0.5, and lists as %in% c(3, 4)"
            needs = "one condition, but this comma splits it in two"
            return Refusal(
                WRONG_CONDITION(where, subject=self.subject, needs=needs, help=advice, edit=Edit(*where, "."))
            )
        return self.wrong(
            node,
            needs,
            "join two conditions with & or |; only Sum and Mean take a comma or [...], as in WORDS[LEVEL == 3]",
        )

    def select(self, node: Node | None) -> Indexes:
        if (listed := self._known_ids(node)) is not None:
            return listed
        node = self.expression(node, 'a condition, such as ID %in% c("Q1", "Q2")')
        self.condition(node)
        return evaluate.select(node, self.units)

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
        """The numbers that a checked expression gives for these units. All must be known."""
        amounts = evaluate.numbers(value, self.units, among)
        for state, faulty in (("missing", np.isnan(amounts)), ("too large", np.abs(amounts) >= _limits.COEFFICIENT)):
            if faulty.any():
                units = among[faulty]
                advice = advice if state == "missing" else "check for a division by zero, or use a larger unit"
                raise self.missing(value, units, state, purpose, advice)
        return amounts

    def missing(self, node: Node, units: Indexes, state: str, purpose: str, advice: str | None) -> Refusal:
        advice = advice or f"fill in the {agree(units.tolist()[:2], 'cell', 'cells')}"
        facts = {"units": count(len(units), self.units.noun), "names": self.units.names(units), "purpose": purpose}
        return Refusal(MISSING_VALUES(node.span, text=clip(str(node)), state=state, help=advice, edit=None, **facts))
