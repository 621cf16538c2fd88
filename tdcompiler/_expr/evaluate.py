"""Evaluates a checked tree over all units, a column at a time."""

import functools
from collections import deque
from collections.abc import Sequence

import attrs
import numpy as np

from tdcompiler import _limits
from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr import operators
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.functions.declaration import MANY, ResultKind
from tdcompiler._expr.names import Scope
from tdcompiler._expr.operators import Literal
from tdcompiler._expr.values import Value, as_number, as_text, combine, limit_length, of_column, single
from tdcompiler._parse.nodes import Binary, Call, Chain, Group, Logical, Name, Node, Number, Text, Unary, bare
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.noun import Noun
from tdcompiler._read.size import TOO_LARGE

SHORT_LOGICALS = {"T": True, "F": False}
LITERALS = frozenset([Number, Text, Logical])
_CHARACTERS_PER_VALUE = _limits.PASTED_CHARACTERS // _limits.CONDITION_VALUES
_FEW = 1000


def members_of(node: Node) -> tuple[Node, ...]:
    """The arguments of `c(...)`, or else the node alone."""
    node = bare(node)
    return node.arguments if type(node) is Call and node.function == "c" else (node,)


def literal_nodes(node: Node) -> tuple[Number | Text | Logical, ...] | None:
    """The members, if the node is a literal or `c(...)` of literals that stay as they are in one list."""
    members = members_of(node)
    types = set(map(type, members))
    if not types <= LITERALS:
        return None
    if Logical in types and len(types) > 1 and any(type(m) is Logical and m.value is not None for m in members):
        return None
    return members  # type: ignore[return-value]


def select(node: Node, units: Units | Scope) -> Indexes:
    """The units for which a condition is TRUE. Looking values up spares a pass over the whole bank."""
    return _Evaluation(units).select(node)


def evaluate(node: Node, units: Units | Scope) -> Value:
    return _Evaluation(units).value(node)


def numbers(node: Node, units: Units | Scope, among: Indexes) -> Floats:
    """The value of a numeric or logical expression for each of some units."""
    value = as_number(evaluate(node, units))
    if value.codes is not None:
        return value.data.take(value.codes.take(among))
    return value.data[among] if value.per_unit else np.full(len(among), value.data[0])


def undecided(node: Node, units: Units | Scope, among: Indexes) -> Mask:
    """For each of some units, whether a condition is neither TRUE nor FALSE of it."""
    node = bare(node)
    if type(node) is not Chain:
        return np.isnan(numbers(node, units, among))
    deciding = 1 if node.operator == "|" else 0  # one TRUE decides an |, and one FALSE an &
    unknown = np.zeros(len(among), bool)
    decided = np.zeros(len(among), bool)
    for operand in node.operands:
        values = numbers(operand, units, among)
        unknown |= np.isnan(values)
        decided |= values == deciding
    return unknown & ~decided


class _Evaluation:
    """The work on one expression. The lists and texts that it builds share one allowance, which bounds its time."""

    def __init__(self, units: Units | Scope) -> None:
        self.scope = units if isinstance(units, Scope) else Scope(units)
        assert self.scope.units is not None
        self.units = self.scope.units
        self.allowance = _limits.CONDITION_VALUES
        # A long chain tends to repeat one call: toupper(ID) == "A" | toupper(ID) == "B".
        self.recent: deque[tuple[Call, Value]] = deque(maxlen=2)

    def select(self, node: Node) -> Indexes:
        node = bare(node)
        if lookup := self._lookup(node):
            return lookup[0].units(operators.levels_of(*lookup))
        if type(node) is not Chain:
            return np.flatnonzero(self._holds(node, None)).astype(np.int32)
        if node.operator == "|":
            found = np.zeros(len(self.units), bool)
            for operand in node.operands:
                found[self.select(operand)] = True
            return np.flatnonzero(found).astype(np.int32)
        chosen = self.select(node.operands[0])
        for operand in node.operands[1:]:
            chosen = chosen[self._holds(operand, chosen)]
        return chosen

    def _holds(self, node: Node, among: Indexes | None) -> Mask:
        true, codes = self._truth(node)
        if codes is not None:
            return true.take(codes if among is None else codes.take(among))
        true = np.broadcast_to(true, len(self.units))
        return true if among is None else true[among]

    def _truth(self, node: Node) -> tuple[Mask, Indexes | None]:
        """Where a condition is TRUE, by level if it has codes. A clause such as `DOK >= 2` recurs in many rows."""
        if type(node) is Binary and type(node.left) is Name and type(node.right) in (Number, Text):
            column = self.units.column(node.left.name)
            if column and len(column.levels) <= _FEW:
                key = (node.operator, node.right)
                if key not in column.known_truths:
                    if len(column.known_truths) > _FEW:
                        column.known_truths.clear()
                    column.known_truths[key] = self.value(node).data == 1
                return column.known_truths[key], column.codes
        value = self.value(node)
        return value.data == 1, value.codes

    def _lookup(self, node: Node) -> tuple[Column, list[Literal]] | None:
        if type(node) is Binary and node.operator in ("==", "%in%") and type(node.left) is Name:
            column = self.units.column(node.left.name)
            members = literal_nodes(node.right)
            if column and members is not None and (node.operator == "%in%" or members[0].value is not None):
                return column, [member.value for member in members]
        return None

    def value(self, node: Node) -> Value:
        try:
            value = self._value(node)
            if not value.per_unit and len(value.data) > 1 and type(node) is not Group:
                self._spend(len(value.data))
        except Refusal as refusal:
            raise Refusal(attrs.evolve(refusal.finding, where=refusal.finding.where or node.span)) from None
        return value

    def _spend(self, values: int) -> None:
        self.allowance -= values
        if self.allowance < 0:
            limit = f"{_limits.CONDITION_VALUES:,} values"
            raise Refusal(TOO_LARGE(what="the total of the lists and texts in this condition", limit=limit))

    def _value(self, node: Node) -> Value:
        match node:
            case Name():
                column = self.units.column(node.name)
                return of_column(column) if column else single(SHORT_LOGICALS[node.name])
            case Number() | Text() | Logical():
                return single(node.value)
            case Binary():
                return self._binary(node)
            case Group():
                return self.value(node.inner)
            case Chain():
                join = operators.both if node.operator == "&" else operators.either
                return functools.reduce(join, map(self.value, node.operands))
            case Unary():
                operand = self.value(node.operand)
                if node.operator == "!":
                    return operators.negate(operand)
                operand = as_number(operand)
                return operand.holding(Kind.NUMBER, -operand.data) if node.operator == "-" else operand
        assert isinstance(node, Call)
        for call, value in self.recent:
            if call == node:
                return value
        return self._call(node)

    def _binary(self, node: Binary) -> Value:
        symbol = node.operator
        left = self.value(node.left)
        if symbol == "%in%":
            return self._within(left, node.right)
        right = self.value(node.right)
        if symbol in operators.COMPARISONS:
            return operators.compare(symbol, left, right)
        if symbol in operators.ARITHMETIC:
            return combine(Kind.NUMBER, operators.ARITHMETIC[symbol], as_number(left), as_number(right))
        return operators.sequence(as_number(left), as_number(right))

    def _within(self, left: Value, right: Node) -> Value:
        if left.column and (literals := literal_nodes(right)) is not None:
            return operators.among(left, [member.value for member in literals])
        members = members_of(right)
        if len(members) < 2:
            return operators.within(left, self.value(right))
        parts = self._arguments(members, Kind.ANY)
        kinds = {part.kind for part in parts}
        if left.column and Kind.TEXT in kinds and Kind.LOGICAL not in kinds and not any(p.per_unit for p in parts):
            # Numbers stay numbers beside text, so that c(7:9, "Q1") finds the ID 007.
            return operators.among(left, (member for part in parts for member in operators.elements(part)))
        return operators.within(left, FUNCTIONS["c"].work(parts))

    def _call(self, node: Call) -> Value:
        function = FUNCTIONS[node.function]
        if function.result is ResultKind.FROM_STIMULUS:
            [[about_stimuli]] = function.bind(node)
            return function.work(evaluate(about_stimuli, Scope.of(self.scope.bank, Noun.STIMULUS)), self.scope.bank)
        if function.result is ResultKind.FROM_REFERENCE:
            return function.work(self.scope.bank, self.scope.noun)
        arguments: list[object] = []
        for parameter, given in zip(function.parameters, function.bind(node), strict=True):
            values = self._arguments(given, parameter.kind)
            if parameter.name == MANY:
                arguments.append(values)
            else:
                arguments.append(values[0] if values else parameter.default)
        if function.result is ResultKind.FROM_POOL:
            assert self.scope.pool is not None, "only a bank has curves"
            arguments.append(self.scope.pool)
        value = function.work(*arguments)
        if function.result is ResultKind.FROM_POOL and self.scope.bank:
            value = value.holding(value.kind, np.where(self.scope.bank.unscored, 0.0, value.data))
        if value.kind is Kind.TEXT:  # a long text counts as several values
            self._spend(max(0, sum(map(len, filter(None, value.data))) // _CHARACTERS_PER_VALUE - len(value.data)))
        if value.per_unit:
            self.recent.append((node, value))
        return value

    def _arguments(self, nodes: Sequence[Node], kind: Kind) -> list[Value]:
        values = []
        length = 0
        for node in nodes:
            value = self.value(node)
            # The arguments of one call are all held at once. A few whole columns are fine.
            length += len(self.units) // 10 if value.per_unit else len(value.data)
            limit_length(length)
            if kind is Kind.TEXT:
                value = as_text(value)
            elif kind is Kind.NUMBER:
                value = as_number(value)
            values.append(value)
        return values
