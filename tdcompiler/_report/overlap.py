"""What the report says about the items and stimuli that forms share: each pair for a few forms, and counts for many."""

from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.plan import anchor_items
from tdcompiler._blueprint.requirements import SHARING
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.sharing import overlaps, units_held
from tdcompiler._read.noun import Noun

_LARGEST_MATRIX = 20
_MOST_BARS = 12


@attrs.frozen
class Frequency:
    """How often a number, or a range of numbers, occurs."""

    label: str
    times: int
    percent_of_most: float


@attrs.frozen
class OverlapTable:
    """What each pair of forms shares of some units. Where there are too many forms for a matrix, pairs are counted."""

    title: str
    units: str  # what is counted: "Items" or "Stimuli"
    hint: str
    matrix: list[list[int]] = attrs.Factory(list)
    pairs_by_shared_units: list[Frequency] = attrs.Factory(list)
    units_by_uses: list[Frequency] = attrs.Factory(list)


def overlap_tables(audit: Audit) -> Iterator[OverlapTable]:
    """One of all items; one without the anchors, if the limits do not count those; and one of the stimuli."""
    bank = audit.blueprint.bank
    assert bank
    used = sorted({item for items in audit.forms.values() for item in items})
    anchors = anchor_items(audit.blueprint)
    has_anchors = anchors[used].any()
    hint = "Anchors are counted too." if has_anchors else ""
    yield _table(audit, Noun.ITEM, bank.items.everything, OverlapTable("Items that two forms share", "Items", hint))
    rows_count_every_item = any(need.noun == Noun.ITEM for _, need in audit.blueprint.parts(*SHARING))
    if has_anchors and not rows_count_every_item:
        hint = "The limits on sharing do not count the items that Include rows name."
        others = np.flatnonzero(~anchors).astype(np.int32)
        yield _table(audit, Noun.ITEM, others, OverlapTable("The same without anchors", "Items", hint))
    if bank.stimuli and (bank.stimulus_of[used] >= 0).any():
        hint = "Two forms can share a stimulus without sharing any of its items."
        blank = OverlapTable("Stimuli that two forms share", "Stimuli", hint)
        yield _table(audit, Noun.STIMULUS, bank.stimuli.everything, blank)


def _table(audit: Audit, noun: Noun, counted: Indexes, blank: OverlapTable) -> OverlapTable:
    """Fill in a table's figures."""
    held = units_held(audit.blueprint, noun, counted, audit.forms)
    if len(held) <= _LARGEST_MATRIX:
        return attrs.evolve(blank, matrix=[shared.tolist() for shared in overlaps(held)])
    longest = max(map(len, held.values()))
    pairs = np.zeros(longest + 1, np.int64)
    for place, shared in enumerate(overlaps(held)):
        pairs += np.bincount(shared[place + 1 :], minlength=len(pairs))
    uses = np.bincount(np.concatenate(list(held.values())), minlength=len(audit.blueprint.units(noun)))[counted]
    return attrs.evolve(blank, pairs_by_shared_units=_frequencies(pairs), units_by_uses=_frequencies(np.bincount(uses)))


def _frequencies(times: NDArray[np.int64]) -> list[Frequency]:
    """`times` says how often each number from 0 occurs. Zero stands alone, and the others are joined as needed."""
    occurring = np.flatnonzero(times[1:]) + 1
    ranges = [(0, 0)] if times[:1].any() else []
    if len(occurring):
        least = int(occurring[0])
        most = int(occurring[-1])
        step = (most - least) // _MOST_BARS + 1
        ranges += [(first, min(first + step - 1, most)) for first in range(least, most + 1, step)]
    totals = [int(times[first : last + 1].sum()) for first, last in ranges]
    return [
        Frequency(str(first) if first == last else f"{first} to {last}", total, round(100 * total / max(totals), 1))
        for (first, last), total in zip(ranges, totals, strict=True)
    ]
