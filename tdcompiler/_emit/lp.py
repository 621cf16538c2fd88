"""The CPLEX LP format. One term stands on each line, so no line is too long for any reader."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from tdcompiler._emit.text import beside, comments, distinct, exact, rows_of, sides, spelled, words
from tdcompiler._lower.linear import LinearModel
from tdcompiler._read.column import Floats, Indexes

_FEW = 64


def lp_text(model: LinearModel) -> Iterator[bytes]:
    names = model.variable_names()
    terms = _Terms(names)
    yield comments(model, "\\")
    # Every variable stands in the objective, if only with 0, which gives them the same order in every reader.
    yield b"Maximize\n objective:\n" if model.maximize else b"Minimize\n objective:\n"
    yield terms(np.arange(model.size, dtype=np.int32), np.zeros(model.size) if model.costs is None else model.costs)
    yield b"Subject To\n"
    for row in rows_of(model):
        body = terms(row.columns, row.coefficients)
        for suffix, sense, bound in sides(row):
            yield from (f" {row.name}{suffix}:\n".encode(), body, f" {sense} {exact(bound)}\n".encode())
    ending = ["Bounds\n"] if model.continuous else []
    for name, lower, upper in model.continuous:
        if upper < math.inf:
            ending.append(f" {exact(lower)} <= {name} <= {exact(upper)}\n")
        else:
            ending.append(f" {name} >= {exact(lower)}\n" if lower > -math.inf else f" {name} free\n")
    yield "".join([*ending, "Binaries\n ", "\n ".join(names[: model.binaries]), "\nEnd\n"]).encode()


class _Terms:
    def __init__(self, names: list[str]) -> None:
        self._names = beside(words(names), words(["\n"]).repeat(len(names)))
        self._added = beside(words([" + "]).repeat(len(names)), self._names)

    def __call__(self, columns: Indexes, coefficients: Floats | None) -> bytes:
        if not len(columns):
            return b" + 0 " + spelled(self._names[:1])
        if coefficients is None:
            return spelled(self._added.take(columns))
        if len(columns) < _FEW:
            names = tuple(self._names.take(columns).tolist())
            return (_pattern(coefficients.tobytes()) % names).replace(b"\0", b"")
        levels, codes = distinct(coefficients)
        return spelled(words(map(_factor, levels)).take(codes), self._names.take(columns))


@lru_cache(maxsize=256)
def _pattern(coefficients: bytes) -> bytes:
    """A short row with a slot for each name. Thousands of rows about stimuli share a few."""
    return "".join(f"{_factor(value)}%b" for value in np.frombuffer(coefficients).tolist()).encode()


@lru_cache(maxsize=4096)
def _factor(value: float) -> str:
    return f" {'-' if value < 0 else '+'} " + ("" if abs(value) == 1 else f"{exact(abs(value))} ")
