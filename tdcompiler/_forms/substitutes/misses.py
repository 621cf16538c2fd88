"""By how much a row is missed, with each item of the bank in an open place."""

from collections.abc import Iterator
from typing import assert_never

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._blueprint.blueprint import TOLERANCE, Constraint
from tdcompiler._blueprint.requirements import (
    Apart,
    Bounded,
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
    Positional,
    Requirement,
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
from tdcompiler._forms.meter import distance_from, share_and_miss
from tdcompiler._forms.positions import among, observe, positions_of
from tdcompiler._forms.substitutes.vacancy import Vacancy
from tdcompiler._read.noun import Noun

# Some items, and an amount that is added to the miss of each.
_Addend = tuple[Places | slice, Floats | float]
_ALL = slice(None)


def misses_of(row: Constraint, vacancy: Vacancy) -> Floats | None:
    """For each item, the amount for which a soft row is priced. None where the row holds whichever item comes in."""
    misses = None
    for need in row.requirements:
        for items, amount in _addends(need, vacancy):
            if misses is None:
                misses = np.zeros(len(vacancy.bank.items))
            misses[items] += amount
    return misses


def _addends(need: Requirement, vacancy: Vacancy) -> Iterator[_Addend]:
    noun = need.noun
    match need:
        case Count() | Apart() | Together():
            yield from _of_count(need, vacancy)
        case Share():
            yield _ALL, _of_share(need, vacancy)
        case Sum():
            yield _ALL, _of_total(need, vacancy.totals(noun, need.units, need.weights))
        case SumWithStimuli():
            of_stimuli = vacancy.totals(Noun.STIMULUS, need.stimuli, need.stimulus_weights)
            yield _ALL, _of_total(need, vacancy.totals(noun, need.units, need.weights) + of_stimuli)
        case Mean():
            divisors = vacancy.totals(noun, need.base)
            yield _ALL, _of_total(need, vacancy.totals(noun, need.units, need.weights), divisors)
        case WeightedShare():
            divisors = vacancy.totals(noun, need.base, need.base_weights)
            yield _ALL, _of_total(need, vacancy.totals(noun, need.units, need.weights), divisors)
        case Spread():
            yield from _of_spread(need, vacancy)
        case PerStimulus():
            yield from _of_stimulus_sizes(need, vacancy)
        case Position() | Shift() | Run() | Distance():
            if vacancy.audit.ordered:
                yield from _of_positions(need, vacancy)
        case Order():
            return  # All the Order rows make one order, which `order_breakers` takes.
        case Use() | Overlap() | Common():
            return  # These are limits of the plan, which `limit_breakers` takes.
        case Maximize() | Minimize() | Unscored():
            return
        case _:
            assert_never(need)


def _of_count(need: Count | Apart | Together, vacancy: Vacancy) -> Iterator[_Addend]:
    """A row may have thousands of these, so only the items that make a difference are visited."""
    held = vacancy.count(need.noun, need.units)
    as_it_is = _count_miss(need, held)
    with_one_more = _count_miss(need, held + 1)
    if as_it_is:
        yield _ALL, as_it_is
    if with_one_more != as_it_is:
        yield vacancy.bringing(need.noun, need.units), with_one_more - as_it_is


def _count_miss(need: Count | Apart | Together, held: int) -> float:
    if isinstance(need, Together):
        return min(held, len(need.units) - held)
    return distance_from(held, need.lower, need.upper)


def _of_share(need: Share, vacancy: Vacancy) -> Floats:
    """An item matches, or only adds to the base, or does neither."""
    matching = vacancy.count(need.noun, need.units)
    all_held = vacancy.count(need.noun, need.base)
    misses = np.full(len(vacancy.bank.items), share_and_miss(need, matching, all_held)[1], float)
    misses[vacancy.bringing(need.noun, need.base)] = share_and_miss(need, matching, all_held + 1)[1]
    misses[vacancy.bringing(need.noun, need.units)] = share_and_miss(need, matching + 1, all_held + 1)[1]
    return misses


def _of_total(need: Bounded, totals: Floats, divisors: Floats | float = 1) -> Floats:
    """A mean or a share of nothing meets any bounds."""
    is_of_nothing = np.equal(divisors, 0)
    divisors = np.where(is_of_nothing, 1, divisors)
    misses = np.maximum(need.lower * divisors - totals, totals - need.upper * divisors)
    return np.where(is_of_nothing | (misses <= TOLERANCE), 0, misses)


def _of_spread(need: Spread, vacancy: Vacancy) -> Iterator[_Addend]:
    """How much too far the form's total is from that of another form."""
    for spread in vacancy.audit.spreads:
        others = [total for form, total in spread.totals.items() if form != vacancy.form]
        if spread.need is need and others:
            totals = vacancy.totals(need.noun, need.units, need.weights)
            misses = np.maximum(totals - min(others), max(others) - totals) - need.upper
            yield _ALL, np.where(misses <= TOLERANCE, 0, misses)


def _of_stimulus_sizes(need: PerStimulus, vacancy: Vacancy) -> Iterator[_Addend]:
    """Each form that holds a stimulus is charged for the number of its items in all the forms of the group."""
    stimulus_of = vacancy.bank.stimulus_of
    holders = vacancy.held[Noun.STIMULUS][need.units]
    for stimulus, times in zip(need.units[holders > 0].tolist(), holders[holders > 0].tolist(), strict=True):
        items = np.flatnonzero(stimulus_of == stimulus)
        size = int(vacancy.held[Noun.ITEM][items].sum())
        as_it_is = times * distance_from(size, need.lower, need.upper)
        times_after = times + bool(vacancy.new_stimulus[items[0]] >= 0)
        yield _ALL, as_it_is
        yield items, times_after * distance_from(size + 1, need.lower, need.upper) - as_it_is
    if alone := distance_from(1, need.lower, need.upper):
        yield vacancy.bringing(Noun.STIMULUS, need.units[holders == 0]), alone


def _of_positions(need: Positional, vacancy: Vacancy) -> Iterator[_Addend]:
    """Items of the requirement are alike, unless a Shift gives them different values. So are all other items."""
    is_free = vacancy.held[Noun.ITEM][need.units] == 0
    own = need.units[is_free]
    if is_free.all() and isinstance(need, Distance):
        return  # A row may have thousands of these, and one item has no distance.
    as_it_is = _position_miss(need, vacancy.filled_by(-1))
    if as_it_is:
        yield _ALL, as_it_is
    values = need.values[is_free] if isinstance(need, Shift) else np.zeros(len(own))
    _, firsts, alike = np.unique(values, return_index=True, return_inverse=True)
    misses = np.array([_position_miss(need, vacancy.filled_by(item)) for item in own[firsts].tolist()])
    yield own, misses[alike] - as_it_is


def _position_miss(need: Positional, items: list[int]) -> float:
    position_of = positions_of(items)
    observations = observe(need, among(need, position_of), position_of)
    return max((-observation.margin for observation in observations if observation.margin < 0), default=0)
