"""Conditions, read through Python's own parser. That covers the part of the language that the random cases use."""

import ast
import functools
import math
import operator
import re
from fractions import Fraction

_OPERATORS = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
}


def value_of(text, values):
    """The value of an expression for one unit, which has `values` by column."""
    return _evaluate(_parse(text), values)


@functools.cache
def _parse(text):
    for ours, pythons in {"%in%": "in", "&": "and", "|": "or", "is.na": "is_na", "TRUE": "True"}.items():
        text = text.replace(ours, pythons)
    return ast.parse(re.sub("!(?!=)", "not ", text).strip(), mode="eval").body


def _evaluate(node, values):
    """R's three-valued logic, with None for NA."""

    def of(*nodes):
        return [_evaluate(child, values) for child in nodes]

    match node:
        case ast.Constant(value):
            return Fraction(str(value)) if isinstance(value, float) else value
        case ast.Name(name):
            return values[name]
        case ast.Call(ast.Name("c"), arguments):
            return of(*arguments)
        case ast.Call(ast.Name("is_na"), arguments):
            return of(*arguments)[0] in (None, "")
        case ast.Call(ast.Name("info" | "score" as function), [theta]):
            if values.get("unscored"):
                return 0
            return _curve(function, _evaluate(theta, values), values["IRT_A"], values["IRT_B"])
        case ast.Call(ast.Name("in_reference" | "reference_position" as function), []):
            return values[function]
        case ast.Call(ast.Name("stimulus"), [inner]):
            return values["stimulus"] and _evaluate(inner, values["stimulus"])
        case ast.Call(ast.Name("outline"), arguments):
            code, depth = of(*arguments)
            return ".".join(code.split(".")[:depth])
        case ast.Call(ast.Name("has"), arguments):
            return operator.contains(*of(*arguments))
        case ast.UnaryOp(op, operand):
            [value] = of(operand)
            return None if value is None else not value if isinstance(op, ast.Not) else -value
        case ast.BoolOp(op, operands):
            decisive, results = isinstance(op, ast.Or), of(*operands)
            return decisive if decisive in results else None if None in results else not decisive
        case ast.Compare(left, [ast.In()], [right]):
            return operator.contains(*of(right, left))
        case ast.Compare(left, [op], [right]) | ast.BinOp(left, op, right):
            return None if None in (pair := of(left, right)) else _OPERATORS[type(op)](*pair)
    raise ValueError(f"the oracle cannot read {ast.unparse(node)}")


def _curve(function, theta, slope, difficulty):
    """The information or the expected score of a 2PL item."""
    if slope is None:
        return None
    right = 1 / (1 + math.exp(-slope * (theta - difficulty)))
    return Fraction(right if function == "score" else slope**2 * right * (1 - right))
