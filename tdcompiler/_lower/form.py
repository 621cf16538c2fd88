"""The rows that make one form, or several forms taken together, obey a blueprint."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Part, Requirement, Shape
from tdcompiler._graphs.enemies import cliques
from tdcompiler._graphs.friends import Friends
from tdcompiler._lower.linear import FIRST_LESS_SECOND, Row, significant
from tdcompiler._lower.shares import share_rows
from tdcompiler._lower.stimuli import StimulusRows
from tdcompiler._read.noun import Noun


def first_column(blueprint: Blueprint, noun: Noun) -> int:
    """Where the units of this noun start among the columns of a form."""
    return 0 if noun == Noun.ITEM else len(blueprint.units(Noun.ITEM))


def lower_rows(blueprint: Blueprint, stimulus_rows: StimulusRows, forms_together: int) -> list[Row]:
    """The rows, as yet without names, of a blueprint whose constraints all have the same paths.

    `forms_together` is the number of forms on the longest path: a column's sum over them can be that large.
    """
    rows: list[Row] = []
    for constraint, need in blueprint.parts(Shape.COUNT, Shape.SHARE, Shape.SUM, Shape.MEAN, Shape.PER_STIMULUS):
        first = first_column(blueprint, need.noun)
        size = len(blueprint.units(need.noun))
        if need.shape is Shape.PER_STIMULUS:
            rows += stimulus_rows.sizes(constraint, need)
        elif need.shape is Shape.SHARE:
            rows += share_rows(constraint, need, size, first, forms_together)
        elif need.shape is Shape.MEAN:
            rows += _mean_rows(constraint, need, size, first)
        else:
            rows += _total_rows(constraint, need, first)
    for noun in (Noun.ITEM, Noun.STIMULUS):
        first = first_column(blueprint, noun)
        enemies = [(row, need) for row, need in blueprint.parts(Shape.APART) if need.noun == noun]
        friends = [(row, need) for row, need in blueprint.parts(Shape.TOGETHER) if need.noun == noun]
        rows += _enemy_rows(enemies, first)
        if forms_together > 1:
            rows += _lone_enemy_rows(enemies, first)
        rows += _all_or_none_rows(friends, first)
    return rows


def _total_rows(constraint: Constraint, need: Requirement, first: int) -> Iterator[Row]:
    columns = need.units + first if first else need.units
    if need.weights is None:
        # A count with no bounds keeps its row, so that an embedding program can give it some.
        lower = 0 if need.lower <= 0 and need.upper == math.inf else need.lower
        yield Row.of(constraint, columns, None, lower, need.upper)
    elif math.isfinite(need.lower) or math.isfinite(need.upper):
        used = significant(need.weights)
        yield Row.of(constraint, columns[used], need.weights[used], need.lower, need.upper)


def _mean_rows(constraint: Constraint, need: Requirement, size: int, first: int) -> Iterator[Row]:
    """The mean is at least L exactly when the total of (value - L) is at least 0, whatever the form's length.

    That total misses 0 by the mean's miss times the number of units, which is what a soft row pays for.
    """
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
        if constraint.price is None and not within.any() and (np.abs(excess) > 1).all():
            # A bound far beyond every value allows only the empty form. This says so in numbers that solvers take.
            excess = np.sign(excess)
        used = significant(excess)
        lower, upper = (0, math.inf) if sign > 0 else (-math.inf, 0)
        yield Row.of(constraint, used + first, excess[used], lower, upper)


def _enemy_rows(groups: list[Part], first: int) -> Iterator[Row]:
    for clique in cliques(groups):
        yield Row("", np.array(clique.units, np.int32) + first, None, -math.inf, 1, clique.sources)


def _lone_enemy_rows(groups: list[Part], first: int) -> Iterator[Row]:
    """A group of one unit asks nothing of one form. On a path, it keeps the unit from coming twice."""
    for constraint, need in groups:
        if len(need.units) == 1:
            yield Row.of(constraint, need.units + first, None, -math.inf, 1)


def _all_or_none_rows(groups: list[Part], first: int) -> Iterator[Row]:
    for tree in Friends(groups).trees:
        for link in tree:
            pair = np.array([link.first, link.second], np.int32)
            yield Row.of(link.source, pair + first, FIRST_LESS_SECOND, 0, 0)
