"""The CPLEX LP format. One term stands on each line, so no line is too long for any reader."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._emit.text import comments, distinct, exact, rows_of, sides
from tdcompiler._lower.linear import LinearModel
from tdcompiler._read.column import Floats, Indexes

_FEW = 64


def lp_text(model: LinearModel) -> Iterator[str]:
    names = model.variable_names()
    terms = _Terms(names)
    yield from comments(model, "\\")
    # Every variable stands in the objective, if only with 0, which gives them the same order in every reader.
    yield f"{'Maximize' if model.maximize else 'Minimize'}\n objective:\n"
    yield (
        " + 0 " + "\n + 0 ".join(names) + "\n"
        if model.costs is None
        else terms(np.arange(model.size, dtype=np.int32), model.costs)
    )
    yield "Subject To\n"
    for row in rows_of(model):
        body = terms(row.columns, row.coefficients)
        for suffix, sense, bound in sides(row):
            yield f" {row.name}{suffix}:\n{body} {sense} {exact(bound)}\n"
    if model.continuous:
        yield "Bounds\n"
    for name, lower, upper in model.continuous:
        if upper < math.inf:
            yield f" {exact(lower)} <= {name} <= {exact(upper)}\n"
        else:
            yield f" {name} >= {exact(lower)}\n" if lower > -math.inf else f" {name} free\n"
    yield "Binaries\n " + "\n ".join(names[: model.binaries]) + "\nEnd\n"


class _Terms:
    def __init__(self, names: list[str]) -> None:
        self._names = np.array(names, dtype=object)
        self._factors: dict[float, str] = {1.0: " + ", -1.0: " - "}

    def __call__(self, columns: Indexes, coefficients: Floats | None) -> str:
        if not len(columns):
            return f" + 0 {self._names[0]}\n"
        names = self._names.take(columns).tolist()
        if coefficients is None:
            return " + " + "\n + ".join(names) + "\n"
        pieces = ["\n"] * (3 * len(names))
        pieces[1::3] = names
        if len(names) < _FEW:
            pieces[::3] = [self._factors.get(value) or self._factor(value) for value in coefficients.tolist()]
        else:
            levels, codes = distinct(coefficients)
            pieces[::3] = np.array(list(map(self._factor, levels)), dtype=object).take(codes).tolist()
        return "".join(pieces)

    def _factor(self, value: float) -> str:
        return self._factors.get(value) or f" {'-' if value < 0 else '+'} {exact(abs(value))} "
