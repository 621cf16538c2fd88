"""What the report says about the items that forms share: each pair for a few forms, and counts for many."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdcompiler._blueprint.plan import anchor_items
from tdcompiler._blueprint.requirements import SHARING
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.sharing import overlaps, units_held
from tdcompiler._read.noun import Noun

_LARGEST_MATRIX = 12
_MOST_BARS = 12


class Frequency(NamedTuple):
    """How often a number, or a range of numbers, occurs."""

    label: str
    times: int
    percent_of_most: float


class OverlapSummary(NamedTuple):
    anchors_left_out: int
    matrix: list[list[int]]  # empty where there are too many forms
    pairs_by_shared_items: list[Frequency]
    items_by_uses: list[Frequency]


def overlap_of(audit: Audit) -> OverlapSummary:
    blueprint = audit.blueprint
    anchors = anchor_items(blueprint)
    rows_count_every_item = any(need.noun == Noun.ITEM for _, need in blueprint.parts(*SHARING))
    if rows_count_every_item:
        anchors[:] = False
    counted = np.flatnonzero(~anchors).astype(np.int32)
    held = units_held(blueprint, Noun.ITEM, counted, audit.forms)
    if len(held) <= _LARGEST_MATRIX:
        return OverlapSummary(int(anchors.sum()), [shared.tolist() for shared in overlaps(held)], [], [])

    longest = max(map(len, held.values()))
    pairs = np.zeros(longest + 1, np.int64)
    for place, shared in enumerate(overlaps(held)):
        pairs += np.bincount(shared[place + 1 :], minlength=len(pairs))
    uses = np.bincount(np.concatenate(list(held.values())), minlength=len(anchors))[counted]
    return OverlapSummary(int(anchors.sum()), [], _frequencies(pairs), _frequencies(np.bincount(uses)))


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
