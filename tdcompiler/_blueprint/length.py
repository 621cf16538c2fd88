"""How many items a form can have, as far as its counts show."""

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, PartOf
from tdcompiler._blueprint.requirements import Count, PerStimulus
from tdcompiler._read.noun import Noun


@attrs.frozen
class LengthBound:
    """A number of items, and the rows that it follows from."""

    items: int
    rows: tuple[Constraint, ...] = ()


def longest_form(blueprint: Blueprint) -> LengthBound:
    """No form has more items. `blueprint` is that of `Blueprint.for_kind`."""
    return min(_by_counts(blueprint, Noun.ITEM), _by_stimuli(blueprint), key=lambda bound: bound.items)


def shortest_form(blueprint: Blueprint) -> LengthBound:
    """No form has fewer items: the sum of the minimums of some counts that share no item."""
    is_counted = np.zeros(len(blueprint.units(Noun.ITEM)), bool)
    total = 0
    rows: dict[Constraint, None] = {}
    for row, need in sorted(_counts(blueprint, Noun.ITEM), key=lambda part: -part[1].lower):
        if need.lower > 0 and not is_counted[need.units].any():
            is_counted[need.units] = True
            total += int(need.lower)
            rows[row] = None
    return LengthBound(total, tuple(rows))


def _by_counts(blueprint: Blueprint, noun: Noun) -> LengthBound:
    """The sum of the maximums of some counts, and of the units that none of these covers."""
    is_covered = np.zeros(len(blueprint.units(noun)), bool)
    total = 0
    rows: dict[Constraint, None] = {}
    for row, need in sorted(_counts(blueprint, noun), key=lambda part: part[1].upper - len(part[1].units)):
        if need.upper < np.count_nonzero(~is_covered[need.units]):
            is_covered[need.units] = True
            total += int(need.upper)
            rows[row] = None
    return LengthBound(total + int(np.count_nonzero(~is_covered)), tuple(rows))


def _by_stimuli(blueprint: Blueprint) -> LengthBound:
    """The discrete items, and all that the largest stimuli can give."""
    bank = blueprint.bank
    assert bank
    if not blueprint.set_based:
        return LengthBound(len(bank.items))
    stimuli = _by_counts(blueprint, Noun.STIMULUS)
    sizes = np.array([len(items) for items in bank.items_of], float)
    for _, need in blueprint.parts(PerStimulus):
        sizes[need.units] = np.minimum(sizes[need.units], need.upper)
    of_stimuli = np.sort(sizes)[::-1][: stimuli.items].sum()
    rows = dict.fromkeys([*stimuli.rows, *(row for row, _ in blueprint.parts(PerStimulus))])
    return LengthBound(int(of_stimuli + np.count_nonzero(bank.stimulus_of < 0)), tuple(rows))


def _counts(blueprint: Blueprint, noun: Noun) -> list[PartOf[Count]]:
    return [(row, need) for row, need in blueprint.parts(Count) if need.noun == noun]
