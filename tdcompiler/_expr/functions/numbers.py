"""Functions of numbers."""

import math

import numpy as np

from tdcompiler._expr.functions.declaration import (
    NUMBER_X,
    Parameter,
    function,
)
from tdcompiler._expr.values import Array, Value, combine, single
from tdcompiler._read.column import Kind


@function("abs", Kind.NUMBER, NUMBER_X)
def _abs(x: Value) -> Value:
    """The number without its sign."""
    return combine(Kind.NUMBER, np.abs, x)


@function("floor", Kind.NUMBER, NUMBER_X)
def _floor(x: Value) -> Value:
    """The number rounded down."""
    return combine(Kind.NUMBER, np.floor, x)


@function("ceiling", Kind.NUMBER, NUMBER_X)
def _ceiling(x: Value) -> Value:
    """The number rounded up."""
    return combine(Kind.NUMBER, np.ceil, x)


@function("sqrt", Kind.NUMBER, NUMBER_X)
def _sqrt(x: Value) -> Value:
    """The square root."""
    return combine(Kind.NUMBER, np.sqrt, x)


@function("exp", Kind.NUMBER, NUMBER_X)
def _exp(x: Value) -> Value:
    """The exponential."""
    return combine(Kind.NUMBER, np.exp, x)


@function("log", Kind.NUMBER, NUMBER_X, Parameter("base", Kind.NUMBER, single(math.e)))
def _log(x: Value, base: Value) -> Value:
    """The logarithm; natural unless a base is given."""

    def log(a: Array, b: Array) -> Array:
        return np.select([b == 10, b == 2], [np.log10(a), np.log2(a)], np.log(a) / np.log(b))

    return combine(Kind.NUMBER, log, x, base)


@function("round", Kind.NUMBER, NUMBER_X, Parameter("digits", Kind.NUMBER, single(0.0)))
def _round(x: Value, digits: Value) -> Value:
    """The nearest number with so many decimals; a half goes to the even neighbour."""

    def nearest(a: Array, places: Array) -> Array:
        size = np.abs(a)
        scale = 10.0 ** np.clip(np.floor(places + 0.5), -308, 308)
        steps = np.floor(size * scale)
        below = steps / scale
        above = np.ceil(size * scale) / scale
        is_half = size - below == above - size
        down = (size - below < above - size) | (is_half & (steps % 2 == 0))
        return np.where(steps >= 1e15, a, np.copysign(np.where(down, below, above), a))

    return combine(Kind.NUMBER, nearest, x, digits)
