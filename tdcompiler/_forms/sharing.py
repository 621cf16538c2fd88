"""Measures what forms share, in memory that never grows with their pairs."""

from collections.abc import Iterator, Mapping
from typing import assert_never

import attrs
import numpy as np

from tdcompiler._arrays import NO_UNITS, Indexes, mask_of
from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import FormGroup, SharingLimit
from tdcompiler._blueprint.requirements import Common, Overlap, Use
from tdcompiler._forms.meter import ItemsByForm
from tdcompiler._read.noun import Noun

_MOST_PAIRS = 60
_MOST_TABLE_BYTES = 50_000_000


@attrs.frozen
class Breach:
    """Units that break a limit on sharing, and the forms among which they do."""

    forms: FormGroup
    units: list[int]
    too_many: bool  # else too few


@attrs.frozen
class Sharing:
    """What the forms achieve on one limit: the uses of a unit, the overlap of a pair, or the units in common."""

    limit: SharingLimit
    forms: FormGroup  # those of the limit's forms that there are
    least: int | None  # None where there is nothing to count
    most: int | None
    breaches: list[Breach]
    more_breaches: int = 0  # pairs of forms beyond those that are listed


def measure_sharing(blueprint: Blueprint, limit: SharingLimit, forms: ItemsByForm) -> Sharing:
    """Where some of the limit's forms are missing, a bound that they could still mend is not broken."""
    held = units_held(blueprint, limit.noun, limit.units, {f: forms[f] for f in limit.forms if f in forms})
    if issubclass(limit.shape, Use):
        return _use(limit, held)
    if issubclass(limit.shape, Overlap):
        return _overlap(limit, held)
    if issubclass(limit.shape, Common):
        return _common(limit, held)
    assert_never(limit.shape)


def _use(limit: SharingLimit, held: Mapping[int, Indexes]) -> Sharing:
    present = tuple(held)
    if not present or not len(limit.units):
        return Sharing(limit, present, None, None, [])
    uses = _uses(limit, held)
    overused = limit.units[uses > limit.upper].tolist()
    underused = limit.units[uses < limit.lower].tolist()
    breaches = []
    if overused:
        breaches.append(Breach(present, overused, too_many=True))
    if underused and len(present) == len(limit.forms):
        breaches.append(Breach(present, underused, too_many=False))
    return Sharing(limit, present, int(uses.min()), int(uses.max()), breaches)


def _common(limit: SharingLimit, held: Mapping[int, Indexes]) -> Sharing:
    present = tuple(held)
    if not present:
        return Sharing(limit, present, None, None, [])
    common = limit.units[_uses(limit, held) == len(present)].tolist()
    breaches = []
    if len(common) > limit.upper and len(present) == len(limit.forms):
        breaches.append(Breach(present, common, too_many=True))
    if len(common) < limit.lower:
        breaches.append(Breach(present, common, too_many=False))
    return Sharing(limit, present, len(common), len(common), breaches)


def _uses(limit: SharingLimit, held: Mapping[int, Indexes]) -> Indexes:
    """For each of the limit's units, the number of forms that hold it."""
    size = limit.units.max(initial=-1) + 1
    uses = np.bincount(np.concatenate(list(held.values())), minlength=size)
    return uses[limit.units].astype(np.int32)


def units_held(blueprint: Blueprint, noun: Noun, among: Indexes, forms: ItemsByForm) -> dict[int, Indexes]:
    """For each form, its units that are among these."""
    assert blueprint.bank
    counted = mask_of(among, len(blueprint.units(noun)))
    held = {}
    for form, items in forms.items():
        units = np.array(items, np.int32)
        if noun == Noun.STIMULUS:
            stimuli = blueprint.bank.stimulus_of[units]
            units = np.unique(stimuli[stimuli >= 0])
        held[form] = units[counted[units]]
    return held


def overlaps(held: Mapping[int, Indexes]) -> Iterator[Indexes]:
    """For each form in turn, the number of units that it shares with each form, itself among them."""
    used = np.unique(np.concatenate([NO_UNITS, *held.values()]))
    if len(used) * len(held) > _MOST_TABLE_BYTES:
        yield from _overlaps_by_lists(held)
        return
    # Adding up lines of bytes is many times as fast as counting from lists.
    is_held = np.zeros((len(used), len(held)), np.uint8)
    for place, units in enumerate(held.values()):
        is_held[used.searchsorted(units), place] = 1
    for units in held.values():
        yield is_held[used.searchsorted(units)].sum(axis=0, dtype=np.min_scalar_type(len(units))).astype(np.int32)


def _overlaps_by_lists(held: Mapping[int, Indexes]) -> Iterator[Indexes]:
    holders: dict[int, list[int]] = {}
    for place, units in enumerate(held.values()):
        for unit in units.tolist():
            holders.setdefault(unit, []).append(place)
    arrays = {unit: np.array(places, np.int32) for unit, places in holders.items()}
    for units in held.values():
        others = np.concatenate([NO_UNITS, *(arrays[unit] for unit in units.tolist())])
        yield np.bincount(others, minlength=len(held)).astype(np.int32)


def _overlap(limit: SharingLimit, held: Mapping[int, Indexes]) -> Sharing:
    present = tuple(held)
    extremes: set[int] = set()
    breaches: list[Breach] = []
    wrong_pairs = 0
    for place, shared in enumerate(overlaps(held)):
        with_later = shared[place + 1 :]
        if not len(with_later):
            break
        extremes.update((int(with_later.min()), int(with_later.max())))
        wrong = np.flatnonzero((with_later < limit.lower) | (with_later > limit.upper))
        wrong_pairs += len(wrong)
        for later in wrong[: _MOST_PAIRS - len(breaches)].tolist():
            first, second = present[place], present[place + 1 + later]
            units = np.intersect1d(held[first], held[second]).tolist()
            breaches.append(Breach((first, second), units, too_many=len(units) > limit.upper))
    least = min(extremes, default=None)
    most = max(extremes, default=None)
    return Sharing(limit, present, least, most, breaches, wrong_pairs - len(breaches))
