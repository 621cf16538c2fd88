"""The rows that make one form, or several forms taken together, obey a blueprint."""

import math
from collections.abc import Iterator, Sequence
from typing import assert_never

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Part
from tdcompiler._blueprint.requirements import (
    Apart,
    Common,
    Count,
    Distance,
    Maximize,
    Mean,
    Minimize,
    Order,
    Overlap,
    PerStimulus,
    Position,
    Run,
    Share,
    Shift,
    Spread,
    Sum,
    SumWithStimuli,
    Together,
    Unscored,
    Use,
    WeightedShare,
)
from tdcompiler._graphs.enemies import cliques
from tdcompiler._graphs.friends import Friends
from tdcompiler._lower.linear import FIRST_LESS_SECOND, Row, significant
from tdcompiler._lower.shares import over_base, share_rows, weighted_share_rows
from tdcompiler._lower.stimuli import StimulusRows
from tdcompiler._read.noun import Noun


def first_column(blueprint: Blueprint, noun: Noun) -> int:
    """Where the units of this noun start among the columns of a form."""
    return 0 if noun == Noun.ITEM else len(blueprint.units(Noun.ITEM))


def lower_rows(blueprint: Blueprint, stimulus_rows: StimulusRows, forms_together: int, is_elastic: bool) -> list[Row]:
    """The rows, as yet without names, of a blueprint whose constraints all have the same paths.

    `forms_together` is the number of forms on the longest path: a column's sum over them can be that large.
    """
    rows: list[Row] = []
    for constraint, need in blueprint.all_parts:
        first = first_column(blueprint, need.noun)
        has_slack = is_elastic or constraint.price is not None
        match need:
            case Apart() | Together():
                pass  # The groups of all rows are merged, below.
            case Count():
                rows.append(_count_row(constraint, need, first))
            case Sum():
                rows += _sum_rows(constraint, need, first)
            case Share():
                rows += share_rows(constraint, need, first, forms_together, has_slack)
            case WeightedShare():
                rows += weighted_share_rows(constraint, need, first)
            case SumWithStimuli():
                rows += _sum_with_stimuli_rows(constraint, need, first_column(blueprint, Noun.STIMULUS))
            case Unscored():
                pass  # It has changed the weights of other rows.
            case Mean():
                rows += _mean_rows(constraint, need, first, has_slack)
            case PerStimulus():
                rows += stimulus_rows.sizes(constraint, need, has_slack)
            case Position() | Shift() | Run() | Distance():
                pass  # These are the `PositionRules` of each kind of form, which also depend on its other rows.
            case Order():
                pass  # Any selection can be sorted. With position rows, this is among the `PositionRules`.
            case Maximize() | Minimize():
                pass  # These are the terms of the `Objective`.
            case Use() | Overlap() | Common():
                pass  # These are the limits of the `Plan`.
            case Spread():
                pass  # These are the `spreads` of the `Programme`.
            case _:
                assert_never(need)
    for noun in (Noun.ITEM, Noun.STIMULUS):
        first = first_column(blueprint, noun)
        enemies = [(row, need) for row, need in blueprint.parts(Apart) if need.noun == noun]
        friends = [(row, need) for row, need in blueprint.parts(Together) if need.noun == noun]
        rows += _enemy_rows(enemies, first)
        if forms_together > 1:
            rows += _lone_enemy_rows(enemies, first)
        rows += _all_or_none_rows(friends, first)
    return rows


def _count_row(constraint: Constraint, need: Count, first: int) -> Row:
    columns = need.units + first if first else need.units
    # A count with no bounds keeps its row, so that an embedding program can give it some.
    lower = 0 if need.lower <= 0 and need.upper == math.inf else need.lower
    return Row.of(constraint, need, columns, None, lower, need.upper)


def _sum_rows(constraint: Constraint, need: Sum, first: int) -> Iterator[Row]:
    if math.isfinite(need.lower) or math.isfinite(need.upper):
        used = significant(need.weights)
        yield Row.of(constraint, need, need.units[used] + first, need.weights[used], need.lower, need.upper)


def _sum_with_stimuli_rows(constraint: Constraint, need: SumWithStimuli, first_stimulus: int) -> Iterator[Row]:
    columns = np.append(need.units, need.stimuli + first_stimulus)
    weights = np.append(need.weights, need.stimulus_weights)
    as_one_sum = Sum(need.noun, columns, need.lower, need.upper, weights)
    return (row._replace(need=need) for row in _sum_rows(constraint, as_one_sum, first=0))


def _mean_rows(constraint: Constraint, need: Mean, first: int, has_slack: bool) -> Iterator[Row]:
    """The mean is at least L exactly when the total of (value - L) is at least 0, whatever the form's length.

    That total misses 0 by the mean's miss times the number of units, which is what a soft row pays for.
    """
    values = over_base(need, need.weights)
    for bound, sign in ((need.lower, 1), (need.upper, -1)):
        if math.isinf(bound):
            continue
        excess = values - bound
        # 0.1 + 0.2 meets a bound of 0.3.
        excess[np.abs(excess) <= 4 * math.ulp(bound)] = 0
        within = sign * excess >= 0
        if within.all():
            continue
        if not has_slack and not within.any() and (np.abs(excess) > 1).all():
            # A bound far beyond every value allows only the empty form. This says so in numbers that solvers take.
            excess = np.sign(excess)
        used = significant(excess)
        lower, upper = (0, math.inf) if sign > 0 else (-math.inf, 0)
        yield Row.of(constraint, need, need.base[used] + first, excess[used], lower, upper)


def _enemy_rows(groups: Sequence[Part], first: int) -> Iterator[Row]:
    for clique in cliques(groups):
        yield Row("", np.array(clique.units, np.int32) + first, None, -math.inf, 1, clique.sources)


def _lone_enemy_rows(groups: Sequence[Part], first: int) -> Iterator[Row]:
    """A group of one unit asks nothing of one form. On a path, it keeps the unit from coming twice."""
    for constraint, need in groups:
        if len(need.units) == 1:
            yield Row.of(constraint, need, need.units + first, None, -math.inf, 1)


def _all_or_none_rows(groups: Sequence[Part], first: int) -> Iterator[Row]:
    for tree in Friends(groups).trees:
        for link in tree:
            pair = np.array([link.first, link.second], np.int32)
            yield Row("", pair + first, FIRST_LESS_SECOND, 0, 0, (link.source,), link.source.price)
