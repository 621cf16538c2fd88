"""Functions that make lists, choose between values, and convert them."""

from collections.abc import Sequence

import numpy as np

from tdcompiler._expr.functions.declaration import ANY_X, MANY, Parameter, ResultKind, function
from tdcompiler._expr.values import Array, Value, alike, as_number, as_text, combine, is_na
from tdcompiler._read.column import Kind


@function("c", None, Parameter(MANY, Kind.ANY), result=ResultKind.LIST)
def concatenate(values: Sequence[Value]) -> Value:
    """A list of values."""
    if len(values) == 1:
        return values[0]
    kind, values = alike(values)
    return Value(kind, np.concatenate([np.empty(0), *(value.expanded for value in values)]))


@function("is.na", Kind.LOGICAL, ANY_X)
def _is_missing(x: Value) -> Value:
    """Whether the value is missing, or the cell is blank."""
    missing = is_na(x.data)
    if x.column:
        missing[x.column.missing_levels] = True
    return x.holding(Kind.LOGICAL, missing.astype(np.float64))


@function("xor", Kind.LOGICAL, Parameter("x", Kind.LOGICAL), Parameter("y", Kind.LOGICAL))
def _xor(x: Value, y: Value) -> Value:
    """Whether exactly one of two conditions holds."""
    return combine(Kind.LOGICAL, lambda a, b: np.abs(a - b), x, y)


_BRANCHES = Parameter("yes", Kind.ANY), Parameter("no", Kind.ANY)


@function("ifelse", None, Parameter("test", Kind.LOGICAL), *_BRANCHES, result=ResultKind.FIRST)
def _ifelse(test: Value, yes: Value, no: Value) -> Value:
    """One value where the test holds, and another where it does not."""
    kind, branches = alike([yes, no])

    def choose(holds: Array, first: Array, second: Array) -> Array:
        chosen: Array = np.where(holds == 1, first, second)
        chosen[np.isnan(holds)] = None
        return chosen

    return combine(kind, choose, test, *branches)


@function("as.numeric", Kind.NUMBER, ANY_X)
def _as_numeric(x: Value) -> Value:
    """The number that a text spells, or NA."""
    return as_number(x)


@function("as.character", Kind.TEXT, ANY_X)
def _as_character(x: Value) -> Value:
    """The value as text."""
    text = as_text(x)
    return text.holding(Kind.TEXT, text.data)
