"""The rows that make one form obey a blueprint."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Requirement, Shape
from tdcompiler._graphs.enemies import cliques
from tdcompiler._graphs.friends import Friends
from tdcompiler._lower.linear import Row, significant
from tdcompiler._lower.names import Names, unit_names
from tdcompiler._read.column import Floats, Indexes
from tdcompiler._read.noun import Noun

_EQUAL = np.array([1.0, -1.0])


class _Unnamed(NamedTuple):
    sources: Sequence[Constraint]
    columns: Indexes
    coefficients: Floats | None
    lower: float
    upper: float


def link_rows(blueprint: Blueprint, names: Names) -> list[Row]:
    """The rows that tie each stimulus to its items."""
    bank = blueprint.bank
    assert bank
    if not blueprint.set_based:
        return []
    stimulus_names = unit_names(blueprint.units(Noun.STIMULUS).ids, names)
    return list(_Sets(bank.items_of, len(bank.items)).links(stimulus_names))


def lower_rows(blueprint: Blueprint, names: Names) -> list[Row]:
    """The rows of a blueprint whose constraints all have the same paths."""
    bank = blueprint.bank
    assert bank
    offset = {Noun.ITEM: 0, Noun.STIMULUS: len(bank.items)}
    sets = _Sets(bank.items_of if blueprint.set_based else [], offset[Noun.STIMULUS])
    rows: list[_Unnamed] = []
    for constraint, need in blueprint.parts(Shape.COUNT, Shape.SUM, Shape.MEAN, Shape.PER_STIMULUS):
        if need.shape is Shape.PER_STIMULUS:
            rows += sets.sizes(constraint, need)
        elif need.shape is Shape.MEAN:
            rows += _mean(constraint, need, len(blueprint.units(need.noun)), offset[need.noun])
        else:
            rows += _total(constraint, need, offset[need.noun])
    relations = list(blueprint.parts(Shape.APART, Shape.TOGETHER))
    for noun, first in offset.items():
        for clique in cliques([(c, r) for c, r in relations if r.noun == noun and r.shape is Shape.APART]):
            rows.append(_Unnamed(clique.sources, np.array(clique.units, np.int32) + first, None, -math.inf, 1))
        for tree in Friends([(c, r) for c, r in relations if r.noun == noun and r.shape is Shape.TOGETHER]).trees:
            rows += (_Unnamed([link.source], np.array(link[:2], np.int32) + first, _EQUAL, 0, 0) for link in tree)
    rows.sort(key=lambda row: math.inf if (record := row.sources[0].record) is None else record)
    return list(_named(rows, names))


def _named(rows: list[_Unnamed], names: Names) -> Iterator[Row]:
    total = Counter(row.sources[0].id for row in rows)
    stem = {name: f"c_{names(name)}" for name in total}
    seen = dict.fromkeys(total, 0)
    for sources, columns, coefficients, lower, upper in rows:
        name = sources[0].id
        seen[name] += 1
        yield Row(
            stem[name] if total[name] == 1 else f"{stem[name]}.n{seen[name]}",
            columns,
            coefficients,
            lower,
            upper,
            sources,
            sources[0].price,
        )


def _total(constraint: Constraint, need: Requirement, first: int) -> Iterator[_Unnamed]:
    columns = need.units + first if first else need.units
    if need.weights is None:
        lower = 0 if need.lower <= 0 and need.upper == math.inf else need.lower
        yield _Unnamed([constraint], columns, None, lower, need.upper)
    elif math.isfinite(need.lower) or math.isfinite(need.upper):
        used = significant(need.weights)
        yield _Unnamed([constraint], columns[used], need.weights[used], need.lower, need.upper)


def _mean(constraint: Constraint, need: Requirement, size: int, first: int) -> Iterator[_Unnamed]:
    """The mean is at least L exactly when the total of (value - L) is at least 0, whatever the form's length."""
    values = np.zeros(size)
    values[need.units] = need.weights
    for bound, sign in ((need.lower, 1), (need.upper, -1)):
        if math.isinf(bound):
            continue
        excess = values - bound
        # 0.1 + 0.2 meets a bound of 0.3.
        excess[np.abs(excess) <= 4 * math.ulp(bound)] = 0
        within = sign * excess >= 0
        if within.all():
            continue
        if not within.any() and (np.abs(excess) > 1).all():
            # A bound far beyond every value allows only the empty form. This says so in numbers that solvers take.
            excess = np.sign(excess)
        used = significant(excess)
        yield _Unnamed([constraint], used + first, excess[used], *((0, math.inf) if sign > 0 else (-math.inf, 0)))


class _Sets:
    """Rows of the kind: the items of a stimulus, less a multiple of the stimulus's own variable."""

    def __init__(self, items_of: list[Indexes], first: int) -> None:
        ends = np.arange(first, first + len(items_of), dtype=np.int32).reshape(-1, 1)
        self._columns = [np.concatenate(pair) for pair in zip(items_of, ends, strict=True)]
        self._coefficients: dict[tuple[int, float], Floats] = {}

    def _less(self, size: int, multiple: float) -> Floats:
        if (size, multiple) not in self._coefficients:
            self._coefficients[size, multiple] = np.append(np.ones(size), -multiple)
        return self._coefficients[size, multiple]

    def links(self, names: list[str]) -> Iterator[Row]:
        """A stimulus is selected exactly when one of its items is."""
        for name, columns in zip(names, self._columns, strict=True):
            size = len(columns) - 1
            yield Row(f"link_{name}.some", columns, self._less(size, 1), 0, math.inf, ())
            if size:
                yield Row(f"link_{name}.only", columns, self._less(size, size), -math.inf, 0, ())

    def sizes(self, constraint: Constraint, need: Requirement) -> Iterator[_Unnamed]:
        sources = [constraint]
        for stimulus in need.units.tolist():
            columns = self._columns[stimulus]
            size = len(columns) - 1
            if need.lower > 1:
                yield _Unnamed(sources, columns, self._less(size, min(need.lower, size + 1)), 0, math.inf)
            if need.upper == 0:
                yield _Unnamed(sources, columns[-1:], None, -math.inf, 0)
            elif need.upper < size:
                yield _Unnamed(sources, columns, self._less(size, need.upper), -math.inf, 0)
