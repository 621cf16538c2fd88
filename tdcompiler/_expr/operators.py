"""What the operators compute, with R's three-valued logic and R's rounding."""

import math
import operator
from collections.abc import Callable, Iterable

import numpy as np

from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._expr.ordering import by_value, text_order
from tdcompiler._expr.values import Array, Value, alike, combine, each, floats, holds_percentages, is_na, limit_length
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.text import to_number

BAD_RANGE = error(
    "bad-range",
    "{problem}",
    doc="`a:b` counts from a to b in steps of one, so both must be numbers, and neither missing nor infinite.",
)


def _whole_quotient(left: Array, right: Array) -> Array:
    quotient = left / right
    return np.where(np.isinf(quotient), quotient, np.floor_divide(left, right))


ARITHMETIC: dict[str, Callable[..., Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "%%": np.mod,
    "%/%": _whole_quotient,
}
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS = {"==": operator.eq, "!=": operator.ne, **ORDERINGS}
Literal = float | bool | str | None


def negate(value: Value) -> Value:
    return value.holding(Kind.LOGICAL, 1 - value.data)


def both(left: Value, right: Value) -> Value:
    return combine(Kind.LOGICAL, lambda a, b: np.where((a == 0) | (b == 0), 0.0, a * b), left, right)


def either(left: Value, right: Value) -> Value:
    return combine(Kind.LOGICAL, lambda a, b: np.where((a == 1) | (b == 1), 1.0, a + b), left, right)


def sequence(left: Value, right: Value) -> Value:
    start = float(left.data[0])
    end = float(right.data[0])
    if not math.isfinite(start - end):
        raise Refusal(BAD_RANGE(problem="both ends of a range must be known numbers"))
    limit_length(abs(end - start) + 1)
    steps = np.arange(int(abs(end - start) + 1e-7) + 1, dtype=np.float64)
    return Value(Kind.NUMBER, start + steps if end >= start else start - steps)


def compare(symbol: str, left: Value, right: Value) -> Value:
    test = COMPARISONS[symbol]

    def unless_missing(a: Array, b: Array) -> Array:
        return np.where(is_na(a) | is_na(b), np.nan, test(a, b))

    if Kind.TEXT not in (left.kind, right.kind):
        return combine(Kind.LOGICAL, unless_missing, left, right)
    if symbol in ORDERINGS:
        if numbers := by_value(left, right):
            return combine(Kind.LOGICAL, unless_missing, *numbers)
        return each(Kind.LOGICAL, lambda a, b: test(text_order(a), text_order(b)), left, right)
    for side, other in ((left, right), (right, left)):
        if side.column and not other.per_unit and len(other.data) == 1 and not is_na(other.data)[0]:
            equal = among(side, elements(other))
            by_share = other.kind is Kind.NUMBER and holds_percentages(side)
            equal.data[side.column.missing_levels if by_share else side.column.na_levels] = np.nan
            return equal if symbol == "==" else negate(equal)
    return combine(Kind.LOGICAL, unless_missing, *_comparable(left, right))


def within(left: Value, right: Value) -> Value:
    """`left %in% right`, which is never NA."""
    if Kind.TEXT not in (left.kind, right.kind):
        found = np.isin(left.data, right.data) | (np.isnan(left.data) & np.isnan(right.data).any())
        return left.holding(Kind.LOGICAL, found.astype(np.float64))
    if left.column and (left.column.is_id or not right.per_unit):
        return among(left, elements(right))
    left, right = _comparable(left, right)
    members = set(elements(right))
    return left.holding(Kind.LOGICAL, np.array([x in members for x in elements(left)], np.float64))


def _comparable(left: Value, right: Value) -> tuple[Value, Value]:
    """A number equals an ID that reads as that number; against other text it is spelled out."""
    for side, other in ((left, right), (right, left)):
        if side.column and side.column.is_id and other.kind is Kind.NUMBER:
            numbers = floats(None if text is None else to_number(text) for text in side.data)
            mixed = side.holding(Kind.TEXT, np.where(np.isnan(numbers), side.data, numbers))
            return (mixed, right) if side is left else (left, mixed)
    first, second = alike([left, right])[1]
    return first, second


def among(value: Value, members: Iterable[Literal]) -> Value:
    assert value.column
    found = np.zeros(len(value.data))
    found[list(levels_of(value.column, members))] = 1
    return value.holding(Kind.LOGICAL, found)


def levels_of(column: Column, members: Iterable[Literal]) -> set[int]:
    found: set[int] = set()
    for member in members:
        spelled = type(member) is bool and column.kind is Kind.TEXT
        found.update(column.find(str(member).upper() if spelled else member))
    return found


def elements(value: Value) -> list[Literal]:
    plain = value.data.tolist()
    if value.kind is Kind.TEXT:
        return plain  # type: ignore[no-any-return]
    convert = bool if value.kind is Kind.LOGICAL else float
    return [None if x != x else convert(x) for x in plain]
