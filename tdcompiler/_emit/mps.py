"""The free MPS format.

GLPK and CBC reject OBJSENSE, so a maximum is written as the minimum of the negated objective.
"""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._emit.text import comments, distinct, exact, rows_of, sides, spelled, words
from tdcompiler._lower.linear import LinearModel, Row

_KINDS = {"=": "E", ">=": "G", "<=": "L"}
_LINES_AT_ONCE = 50_000


def mps_text(model: LinearModel) -> Iterator[bytes]:
    names = model.variable_names()
    yield comments(model, "*")
    if model.maximize:
        yield b"* The objective is negated: the maximum that is sought is minus the minimum of this model.\n"
    rows: list[Row] = []
    kinds, limits, ranges = [], [], []
    for row in rows_of(model):
        halves = list(sides(row))
        # A range is stored as a difference, so it serves only where adding it back is exact. It serves only counts,
        # because GLPK 5.0's presolver can lose one end of a range when it rounds the other to a whole number.
        if len(halves) == 2 and row.coefficients is None and row.lower + (row.upper - row.lower) == row.upper:
            ranges.append(f" RANGE {row.name} {exact(row.upper - row.lower)}\n")
            halves = [("", ">=", row.lower)]
        for suffix, sense, bound in halves:
            rows.append(row._replace(name=row.name + suffix) if suffix else row)
            kinds.append(f" {_KINDS[sense]} {rows[-1].name}\n")
            if bound:
                limits.append(f" RHS {rows[-1].name} {exact(bound)}\n")
    yield f"NAME assembly FREE\nROWS\n N objective\n{''.join(kinds)}COLUMNS\n".encode()
    costs = np.zeros(model.size) if model.costs is None else -model.costs if model.maximize else model.costs
    matrix = _Matrix(names, [Row("objective", np.arange(model.size, dtype=np.int32), costs, 0, 0, ()), *rows])
    yield b" MARKER 'MARKER' 'INTORG'\n"
    yield from matrix.lines(0, model.binaries)
    yield b" MARKER 'MARKER' 'INTEND'\n"
    yield from matrix.lines(model.binaries, model.size)
    ending = ["RHS\n", *limits, "RANGES\n" * bool(ranges), *ranges]
    ending += ("BOUNDS\n UP BOUND ", " 1\n UP BOUND ".join(names[: model.binaries]), " 1\n")
    for name, lower, upper in model.continuous:
        if lower == -math.inf:
            ending.append(f" FR BOUND {name}\n")
        elif upper < math.inf:
            ending.append(f" UP BOUND {name} {exact(upper)}\n")
    yield "".join([*ending, "ENDATA\n"]).encode()


class _Matrix:
    """The nonzeros by column. An *entry* is a row with a coefficient; a row of ones needs only one."""

    def __init__(self, names: list[str], rows: list[Row]) -> None:
        coefficients = [np.ones(1) if row.coefficients is None else row.coefficients for row in rows]
        levels, self._value_of = distinct(np.concatenate(coefficients))
        self._row_of = np.arange(len(rows), dtype=np.int32).repeat(list(map(len, coefficients)))
        self._names, self._rows = words(f" {name} " for name in names), words(row.name for row in rows)
        self._values = words(f" {exact(level)}\n" for level in levels)
        uses = np.ones(len(self._row_of), np.int64)
        uses[np.array([row.coefficients is None for row in rows])[self._row_of]] = [
            len(row.columns) for row in rows if row.coefficients is None
        ]
        # Each nonzero is its column in the high half and its entry in the low, so that one sort orders them.
        self._keys = np.concatenate([row.columns for row in rows], dtype=np.int64)
        self._keys <<= 32
        self._keys |= np.arange(len(uses), dtype=np.int32).repeat(uses)
        self._keys.sort()

    def lines(self, first: int, last: int) -> Iterator[bytes]:
        start, end = self._keys.searchsorted([first << 32, last << 32]).tolist()
        for at in range(start, end, _LINES_AT_ONCE):
            keys = self._keys[at : min(at + _LINES_AT_ONCE, end)]
            entries = keys & 0xFFFFFFFF
            rows, values = self._rows.take(self._row_of.take(entries)), self._values.take(self._value_of.take(entries))
            yield spelled(self._names.take(keys >> 32), rows, values)
