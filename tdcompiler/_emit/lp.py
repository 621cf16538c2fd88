"""The CPLEX LP format. One term stands on each line, so no line is too long for any reader."""

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._emit.text import comments, rows_of, sides
from tdcompiler._emit.words import beside, distinct, exact, join, words
from tdcompiler._lower.linear import FIRST_LESS_SECOND, Auxiliary, LinearModel, Row

# For fewer terms than this, filling in a pattern is faster than numpy.
_FEW = 64


def lp_text(model: LinearModel) -> Iterator[bytes]:
    names = model.variable_names()
    terms = _Terms(names)
    yield comments(model, "\\")

    yield b"Maximize\n" if model.maximize else b"Minimize\n"
    yield b" objective:\n"
    # Every variable stands in the objective, if only with 0, which gives them the same order in every reader.
    costs = np.zeros(model.size) if model.costs is None else model.costs
    yield terms.of(np.arange(model.size, dtype=np.int32), costs)

    yield b"Subject To\n"
    for is_difference, rows in itertools.groupby(rows_of(model), _is_difference):
        if is_difference:
            yield _differences(rows, names)
        else:
            yield from _any_rows(rows, terms)

    continuous = [variable for variable in model.auxiliary if not variable.is_binary]
    if continuous:
        yield b"Bounds\n"
        yield "".join(map(_bounds_line, continuous)).encode()
    yield b"Binaries\n "
    yield "\n ".join(itertools.compress(names, model.integer().tolist())).encode()
    yield b"\nEnd\n"


def _any_rows(rows: Iterable[Row], terms: "_Terms") -> Iterator[bytes]:
    for row in rows:
        total = terms.of(row.columns, row.coefficients)
        for suffix, sense, bound in sides(row):
            yield f" {row.name}{suffix}:\n".encode()
            yield total
            yield f" {sense} {exact(bound)}\n".encode()


def _is_difference(row: Row) -> bool:
    """Whether it says that one variable is at most another. Every item with a stimulus has such a row."""
    return row.coefficients is FIRST_LESS_SECOND and row.upper == 0 and row.lower == -math.inf


def _differences(rows: Iterable[Row], names: list[str]) -> bytes:
    """The same text as `_any_rows` gives, in a fifth of the time."""
    texts = []
    for row in rows:
        first, second = row.columns.tolist()
        texts.append(f" {row.name}:\n + {names[first]}\n - {names[second]}\n <= 0\n")
    return "".join(texts).encode()


def _bounds_line(variable: Auxiliary) -> str:
    name, lower, upper, _ = variable
    if upper < math.inf:
        return f" {exact(lower)} <= {name} <= {exact(upper)}\n"
    if lower > -math.inf:
        return f" {name} >= {exact(lower)}\n"
    return f" {name} free\n"


class _Terms:
    """Writes totals of one model's variables."""

    def __init__(self, names: list[str]) -> None:
        self._names = beside(words(names), words(["\n"]).repeat(len(names)))
        self._plus_names = beside(words([" + "]).repeat(len(names)), self._names)
        # Thousands of rows share a few coefficients, and those about stimuli a few whole patterns.
        self._factor = lru_cache(maxsize=4096)(_factor)
        self._pattern = lru_cache(maxsize=256)(self._new_pattern)

    def of(self, columns: Indexes, coefficients: Floats | None) -> bytes:
        if len(columns) == 0:
            return b" + 0 " + join(self._names[:1])
        if coefficients is None:
            return join(self._plus_names.take(columns))
        names = self._names.take(columns)
        if len(columns) < _FEW:
            padded = self._pattern(coefficients.tobytes()) % tuple(names.tolist())
            return padded.replace(b"\0", b"")
        levels, places = distinct(coefficients)
        return join(words(map(self._factor, levels)).take(places), names)

    def _new_pattern(self, coefficients: bytes) -> bytes:
        """A short row with a slot for each name."""
        return "".join(f"{self._factor(value)}%b" for value in np.frombuffer(coefficients).tolist()).encode()


def _factor(value: float) -> str:
    """What stands before a variable's name."""
    sign = "-" if value < 0 else "+"
    if abs(value) == 1:
        return f" {sign} "
    return f" {sign} {exact(abs(value))} "
