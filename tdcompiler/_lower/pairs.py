"""Tangents to u (u - 1) / 2, the number of pairs of forms that share a unit which is in u forms."""

import math

from tdcompiler._blueprint.requirements import Overlap
from tdcompiler._lower.programme import ColumnLimit

# An export's cuts are exact for a unit in up to one more form than this. Each is as long as there are pairs.
_MOST_CUTS = 8
# Beyond this many uses, the slopes of the segments grow by this factor.
_EXACT_USES = 4
_GROWTH = 1.4


def cut_slopes(limit: ColumnLimit) -> range:
    """The slopes of the tangents that an export adds as cuts for a limit."""
    if limit.shape is not Overlap or limit.upper >= len(limit.columns):
        return range(0)
    return range(1, min(len(limit.forms) - 2, _MOST_CUTS) + 1)


def segments_of_uses(most: int) -> list[tuple[int, float]]:
    """The slope and the length of each segment of a piecewise linear lower bound, from 1 use to the most."""
    segments = []
    slope = 1
    start = 1.0
    while start < most:
        following = slope + 1 if slope < _EXACT_USES else math.ceil(slope * _GROWTH)
        # The tangents with these two slopes meet here.
        end = (slope + following + 1) / 2
        segments.append((slope, end - start))
        slope = following
        start = end
    return segments
