"""Functions of an item's IRT parameters. They give NA for an item that has none."""

from typing import Protocol

import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.functions.declaration import BAD_ARGUMENTS, Parameter, ResultKind, function
from tdcompiler._expr.values import Value
from tdcompiler._read.column import Kind

_THETA = Parameter("theta", Kind.NUMBER, single=True)


class ItemCurves(Protocol):
    """What an expression asks of a bank's IRT parameters. The curves have a row for each ability, and raise Refusal."""

    @property
    def is_readable(self) -> bool: ...

    @property
    def lacking(self) -> Mask: ...

    def information(self, thetas: Floats) -> Floats: ...

    def expected_score(self, thetas: Floats) -> Floats: ...


@function("info", Kind.NUMBER, _THETA, result=ResultKind.FROM_POOL)
def _info(theta: Value, pool: ItemCurves) -> Value:
    """The item's Fisher information at one ability."""
    return Value(Kind.NUMBER, pool.information(_ability(theta))[0], per_unit=True)


@function("score", Kind.NUMBER, _THETA, result=ResultKind.FROM_POOL)
def _score(theta: Value, pool: ItemCurves) -> Value:
    """The item's expected score at one ability."""
    return Value(Kind.NUMBER, pool.expected_score(_ability(theta))[0], per_unit=True)


def _ability(theta: Value) -> Floats:
    if not np.isfinite(theta.data).all():
        advice = "give one ability, as in info(0) or score(-1.5)"
        raise Refusal(BAD_ARGUMENTS(problem="theta must be a known, finite number", help=advice))
    return theta.data
