"""Evaluates a checked tree over all units, a column at a time."""

import functools

import attrs
import numpy as np

from tdcompiler._check import operators
from tdcompiler._check.functions import FUNCTIONS, MANY
from tdcompiler._check.operators import Literal
from tdcompiler._check.values import Value, as_text, combine, limit_length, of_column, single
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._parse.nodes import Binary, Call, Chain, Group, Logical, Name, Node, Number, Text, Unary, bare
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Floats, Indexes, Kind

SHORT_LOGICALS = {"T": True, "F": False}
LITERALS = (Number, Text, Logical)


def literal_nodes(node: Node) -> tuple[Number | Text | Logical, ...] | None:
    """The members, if the node is a literal or `c(...)` of literals."""
    members = node.arguments if type(node) is Call and node.function == "c" else (node,)
    return members if all(type(member) in LITERALS for member in members) else None  # type: ignore[return-value]


def select(node: Node, units: Units) -> Indexes:
    """The units for which a condition is TRUE. Looking values up spares a pass over the whole bank."""
    node = bare(node)
    if lookup := _lookup(node, units):
        return lookup[0].units(operators.levels_of(*lookup))
    if type(node) is not Chain:
        return np.flatnonzero(_holds(node, units, None)).astype(np.int32)
    if node.operator == "|":
        found = np.zeros(len(units), bool)
        for operand in node.operands:
            found[select(operand, units)] = True
        return np.flatnonzero(found).astype(np.int32)
    chosen = select(node.operands[0], units)
    for operand in node.operands[1:]:
        chosen = chosen[_holds(operand, units, chosen)]
    return chosen


def numbers(node: Node, units: Units) -> Floats:
    """The value of a numeric or logical expression for each unit."""
    return np.broadcast_to(evaluate(node, units).expanded, len(units))


def _holds(node: Node, units: Units, among: Indexes | None) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    value = evaluate(node, units)
    true = value.data == 1
    if value.codes is not None:
        return true.take(value.codes if among is None else value.codes.take(among))  # type: ignore[no-any-return]
    true = np.broadcast_to(true, len(units))
    return true if among is None else true[among]


def _lookup(node: Node, units: Units) -> tuple[Column, list[Literal]] | None:
    if type(node) is Binary and node.operator in ("==", "%in%") and type(node.left) is Name:
        column, members = units.column(node.left.name), literal_nodes(node.right)
        if column and members is not None and (node.operator == "%in%" or members[0].value is not None):
            return column, [member.value for member in members]
    return None


def evaluate(node: Node, units: Units) -> Value:
    try:
        return _evaluate(node, units)
    except Refusal as refusal:
        raise Refusal(attrs.evolve(refusal.finding, where=refusal.finding.where or node.span)) from None


def _evaluate(node: Node, units: Units) -> Value:
    match node:
        case Name():
            column = units.column(node.name)
            return of_column(column) if column else single(SHORT_LOGICALS[node.name])
        case Number() | Text() | Logical():
            return single(node.value)
        case Binary():
            return _binary(node, units)
        case Group():
            return evaluate(node.inner, units)
        case Chain():
            join = operators.both if node.operator == "&" else operators.either
            return functools.reduce(join, (evaluate(operand, units) for operand in node.operands))
        case Unary():
            operand = evaluate(node.operand, units)
            if node.operator == "!":
                return operators.negate(operand)
            return operand.holding(Kind.NUMBER, -operand.data if node.operator == "-" else operand.data)
    assert isinstance(node, Call)
    return _call(node, units)


def _binary(node: Binary, units: Units) -> Value:
    symbol, left = node.operator, evaluate(node.left, units)
    if symbol == "%in%" and left.column and (members := literal_nodes(node.right)) is not None:
        return operators.among(left, [member.value for member in members])
    right = evaluate(node.right, units)
    if symbol in operators.COMPARISONS:
        return operators.compare(symbol, left, right)
    if symbol in operators.ARITHMETIC:
        return combine(Kind.NUMBER, operators.ARITHMETIC[symbol], left, right)
    return operators.within(left, right) if symbol == "%in%" else operators.sequence(left, right)


def _call(node: Call, units: Units) -> Value:
    function = FUNCTIONS[node.function]
    arguments: list[object] = []
    for parameter, given in zip(function.parameters, function.bind(node), strict=True):
        values, length = [], 0
        for argument in given:
            value = evaluate(argument, units)
            values.append(as_text(value) if parameter.kind is Kind.TEXT else value)
            # The arguments of one call are all held at once. A few whole columns are fine.
            length += len(units) // 10 if value.per_unit else len(value.data)
            limit_length(length)
        arguments.append(values if parameter.name == MANY else values[0] if values else parameter.default)
    return function.work(*arguments)
