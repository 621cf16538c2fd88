"""The values that expressions have, and R's rules for converting them."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdcompiler import _limits
from tdcompiler._arrays import Floats, Indexes
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.measures.reading import Reading
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.text import number_text, to_number, to_percentage

Array = NDArray[Any]
# What R reads as a number, though no table is taken to mean one by it.
_HEXADECIMAL = re.compile(r"[+-]?0[xX][0-9a-fA-F]{1,200}")
_EMPTY_EXPONENT = re.compile(r"(?<=[0-9.])[eE][+-]?$")


class Value(NamedTuple):
    """A single value, a list, or one value for each unit.

    Text is an array of objects with None for NA. All else is floats with NaN for NA, and 0 and 1 for logicals.
    While an expression uses one column only, `data` has an entry for each level and `codes` leads to the units.
    """

    kind: Kind
    data: Array
    per_unit: bool = False
    codes: Indexes | None = None
    column: Column | None = None  # set when this is a column itself
    reading: Reading | None = None  # set for a date or duration that was picked from a column
    is_outline: bool = False  # set for dotted codes, which are ordered part by part

    @property
    def expanded(self) -> Array:
        return self.data if self.codes is None else self.data[self.codes]

    def holding(self, kind: Kind, data: Array) -> "Value":
        return Value(kind, data, self.per_unit, self.codes)


def of_column(column: Column) -> Value:
    return Value(column.kind, column.values, True, column.codes, column)


def single(value: float | bool | str | None) -> Value:
    if isinstance(value, str):
        return Value(Kind.TEXT, objects([value]))
    if value is None:
        return Value(Kind.ANY, floats([None]))
    return Value(Kind.LOGICAL if isinstance(value, bool) else Kind.NUMBER, floats([value]))


def objects(texts: Iterable[str | None]) -> Array:
    return np.array(list(texts), dtype=object)


def floats(numbers: Iterable[float | None]) -> Floats:
    return np.array(list(numbers), np.float64)


def as_text(value: Value) -> Value:
    if value.kind is Kind.TEXT:
        return value
    spell = _logical_text if value.kind is Kind.LOGICAL else number_text
    return value.holding(Kind.TEXT, objects(None if math.isnan(x) else spell(x) for x in value.data.tolist()))


def _logical_text(value: float) -> str:
    return "TRUE" if value else "FALSE"


def as_number(value: Value) -> Value:
    if value.kind is not Kind.TEXT:
        return value.holding(Kind.NUMBER, value.data)
    if value.column and value.column.shares is not None:
        return value.holding(Kind.NUMBER, value.column.shares)
    return value.holding(Kind.NUMBER, floats(None if x is None else _read_number(x.strip()) for x in value.data))


def _read_number(text: str) -> float | None:
    if (number := to_number(text)) is not None:
        return number
    if text.endswith("%"):
        return to_percentage(text)
    return float.fromhex(text) if _HEXADECIMAL.fullmatch(text) else to_number(_EMPTY_EXPONENT.sub("e0", text))


def alike(values: Sequence[Value]) -> tuple[Kind, Sequence[Value]]:
    """The values in the one kind that can hold them all. Beside numbers, a column of percentages is numbers."""
    if any(value.kind is Kind.NUMBER for value in values):
        values = [as_number(value) if holds_percentages(value) else value for value in values]
    kind = widest(value.kind for value in values)
    return kind, [as_text(value) for value in values] if kind is Kind.TEXT else values


def holds_percentages(value: Value) -> bool:
    return value.column is not None and value.column.shares is not None


def widest(kinds: Iterable[Kind]) -> Kind:
    present = set(kinds)
    return next((kind for kind in (Kind.TEXT, Kind.NUMBER, Kind.LOGICAL) if kind in present), Kind.ANY)


def is_na(data: Array) -> NDArray[np.bool_]:
    missing: NDArray[np.bool_] = np.equal(data, np.array(None)) if data.dtype == object else np.isnan(data)
    return missing


def combine(kind: Kind, operation: Callable[..., Array], *values: Value) -> Value:
    """Apply an operation to arrays of one length. Shorter lists repeat, as in R."""
    wide = [value for value in values if value.per_unit]
    shared = all(value.codes is wide[0].codes for value in wide)
    arrays = [value.data if shared else value.expanded for value in values]
    length = max(map(len, arrays)) if all(map(len, arrays)) else 0
    arrays = [a if len(a) == length else np.tile(a, math.ceil(length / len(a)))[:length] for a in arrays]
    with np.errstate(all="ignore"):
        return Value(kind, operation(*arrays), bool(wide), wide[0].codes if wide and shared else None)


def each(kind: Kind, operation: Callable[..., object], *values: Value) -> Value:
    """Apply a Python function to each element. NA in gives NA out."""

    def run(*arrays: Array) -> Array:
        rows = zip(*(array.tolist() for array in arrays), strict=True)
        results: list[Any] = [None if any(x is None or x != x for x in row) else operation(*row) for row in rows]
        return objects(results) if kind is Kind.TEXT else floats(results)

    return combine(kind, run, *values)


def limit_length(length: float) -> None:
    if length > _limits.LIST_LENGTH:
        raise Refusal(TOO_LARGE(what="this list", limit=f"{_limits.LIST_LENGTH:,} values"))
