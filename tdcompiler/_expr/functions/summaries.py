"""Functions that give one value for a whole column."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr import ordering, statistics
from tdcompiler._expr.functions.declaration import (
    BAD_ARGUMENTS,
    MANY,
    NUMBER_X,
    Parameter,
    ResultKind,
    flag,
    function,
    is_set,
)
from tdcompiler._expr.functions.general import concatenate
from tdcompiler._expr.outlines import outline_key
from tdcompiler._expr.values import Array, Value, as_number, holds_percentages, is_na, objects, single
from tdcompiler._read.column import Kind


@function("min", None, Parameter(MANY, Kind.ANY), flag("na.rm"), result=ResultKind.SINGLE)
def _min(values: Sequence[Value], remove: Value) -> Value:
    """The smallest value in the whole column."""
    return _extreme(min, values, remove, of_nothing=math.inf)


@function("max", None, Parameter(MANY, Kind.ANY), flag("na.rm"), result=ResultKind.SINGLE)
def _max(values: Sequence[Value], remove: Value) -> Value:
    """The largest value in the whole column."""
    return _extreme(max, values, remove, of_nothing=-math.inf)


def _extreme(pick: Callable[..., Any], values: Sequence[Value], remove: Value, of_nothing: float) -> Value:
    x = concatenate([as_number(value) if holds_percentages(value) else value for value in values])
    known = _known(x, remove)
    if x.kind is not Kind.TEXT:
        return single(math.nan if known is None else pick(known.tolist(), default=of_nothing))
    if known is None:
        return Value(Kind.TEXT, objects([None]))
    if x.is_outline:
        return Value(Kind.TEXT, objects([pick(set(known), key=outline_key, default=None)]), is_outline=True)
    reading = ordering.reading_of(x)
    if reading is None:
        return Value(Kind.TEXT, objects([pick(set(known), key=ordering.text_order, default=None)]))
    keys = ordering.sort_keys(x, reading)
    at = [pick(np.flatnonzero(~np.isnan(keys)), key=keys.__getitem__)]
    in_utc = None if reading.in_utc is None else reading.in_utc[at]
    two_parts = None if reading.two_parts is None else 0
    picked = reading._replace(numbers=reading.numbers[at], in_utc=in_utc, two_parts=two_parts)
    return Value(Kind.TEXT, x.data[at], reading=picked)


@function("mean", Kind.NUMBER, NUMBER_X, flag("na.rm"), result=ResultKind.SINGLE)
def _mean(x: Value, remove: Value) -> Value:
    """The mean of the whole column."""
    numbers = _known(x, remove)
    return single(math.nan if numbers is None else statistics.mean(numbers))


@function("median", Kind.NUMBER, NUMBER_X, flag("na.rm", by_name=False), result=ResultKind.SINGLE)
def _median(x: Value, remove: Value) -> Value:
    """The median of the whole column."""
    numbers = _known(x, remove)
    return single(math.nan if numbers is None else statistics.median(numbers))


@function("sd", Kind.NUMBER, NUMBER_X, flag("na.rm", by_name=False), result=ResultKind.SINGLE)
def _sd(x: Value, remove: Value) -> Value:
    """The standard deviation of the whole column."""
    numbers = _known(x, remove)
    return single(math.nan if numbers is None else statistics.sd(numbers))


_PROBS = Parameter("probs", Kind.NUMBER, single=True)


@function("quantile", Kind.NUMBER, NUMBER_X, _PROBS, flag("na.rm", False), flag("names"), result=ResultKind.SINGLE)
def _quantile(x: Value, probs: Value, remove: Value, _names: Value) -> Value:
    """The value below which a given share of the whole column lies."""
    share = float(probs.data[0])
    numbers = _known(x, remove)
    if not 0 <= share <= 1:
        problem = "the share given to quantile must lie between 0 and 1"
        raise Refusal(BAD_ARGUMENTS(problem=problem, help="for the 75th percentile, write 0.75"))
    if numbers is None:
        problem = "quantile cannot be worked out, because some values are missing"
        raise Refusal(BAD_ARGUMENTS(problem=problem, help="add na.rm = TRUE to leave them out"))
    return single(statistics.quantile(numbers, share))


def _known(x: Value, remove: Value) -> Array | None:
    """The values that are not missing, or None if some are and na.rm is not set."""
    missing = is_na(x.expanded)
    return x.expanded[~missing] if is_set(remove) or not missing.any() else None
