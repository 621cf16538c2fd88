"""The free MPS format.

GLPK and CBC reject OBJSENSE, so a maximum is written as the minimum of the negated objective.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._emit.text import comments, distinct, exact, rows_of, sides
from tdcompiler._lower.linear import LinearModel, Row

_KINDS = {"=": "E", ">=": "G", "<=": "L"}
_FEW = 64
_COLUMNS_AT_ONCE = 2000


def mps_text(model: LinearModel) -> Iterator[str]:
    names = model.variable_names()
    yield from comments(model, "*")
    if model.maximize:
        yield "* The objective is negated: the maximum that is sought is minus the minimum of this model.\n"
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
    yield "NAME assembly FREE\nROWS\n N objective\n" + "".join(kinds) + "COLUMNS\n"
    costs = np.zeros(model.size) if model.costs is None else -model.costs if model.maximize else model.costs
    columns = _columns(names, [Row("objective", np.arange(model.size, dtype=np.int32), costs, 0, 0, ()), *rows])
    yield " MARKER 'MARKER' 'INTORG'\n"
    yield from itertools.islice(columns, model.binaries)
    yield " MARKER 'MARKER' 'INTEND'\n"
    yield from columns
    yield "RHS\n" + "".join(limits) + ("RANGES\n" if ranges else "") + "".join(ranges)
    yield "BOUNDS\n UP BOUND " + " 1\n UP BOUND ".join(names[: model.binaries]) + " 1\n"
    for name, lower, upper in model.continuous:
        if lower == -math.inf:
            yield f" FR BOUND {name}\n"
        elif upper < math.inf:
            yield f" UP BOUND {name} {exact(upper)}\n"
    yield "ENDATA\n"


def _columns(names: list[str], rows: list[Row]) -> Iterator[str]:
    """The lines of each variable in turn. Each distinct pair of a row and a coefficient is spelled once."""
    sizes = np.zeros(len(names), np.int64)
    for row in rows:
        sizes[row.columns] += 1
    ends = np.cumsum(sizes)
    cursor = ends - sizes
    placed = np.empty(ends[-1], np.int32)
    entries: list[str] = []
    for row in rows:
        columns = row.columns.astype(np.intp)
        at = cursor[columns]
        cursor[columns] = at + 1
        if row.coefficients is None:
            placed[at] = len(entries)
            entries.append(f"{row.name} 1\n")
            continue
        few = len(columns) < _FEW
        levels, codes = (row.coefficients.tolist(), np.arange(len(columns))) if few else distinct(row.coefficients)
        placed[at] = codes + len(entries)
        entries += [f"{row.name} 1\n" if level == 1 else f"{row.name} {exact(level)}\n" for level in levels]
    spelled = np.array(entries, dtype=object)
    starts = [0, *ends.tolist()]
    for first in range(0, len(names), _COLUMNS_AT_ONCE):
        last = min(first + _COLUMNS_AT_ONCE, len(names))
        base = starts[first]
        batch = spelled.take(placed[base : starts[last]]).tolist()
        for n in range(first, last):
            head = f" {names[n]} "
            yield head + head.join(batch[starts[n] - base : starts[n + 1] - base])
