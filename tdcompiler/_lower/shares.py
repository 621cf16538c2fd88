"""The rows of a share, such as `25%` of the selected items or of their points."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Mean, Share, WeightedShare
from tdcompiler._blueprint.shares import least_share, most_share
from tdcompiler._lower.linear import Row, significant


def over_base(need: Share | Mean | WeightedShare, values: Floats | float) -> Floats:
    """The values of a requirement's units, with a 0 for each other unit of its base."""
    spread_out = np.zeros(len(need.base))
    spread_out[need.base.searchsorted(need.units)] = values
    return spread_out


def weighted_share_rows(constraint: Constraint, need: WeightedShare, first: int) -> Iterator[Row]:
    """The share is at least L exactly when the matching units' weight, less L times all weight, is at least 0."""
    matches = over_base(need, 1.0)
    for bound, sign in ((need.lower, 1), (need.upper, -1)):
        if math.isinf(bound):
            continue
        excess = need.base_weights * (matches - bound)
        if (sign * excess < 0).any():
            used = significant(excess)
            lower, upper = (0, math.inf) if sign > 0 else (-math.inf, 0)
            yield Row.of(constraint, need, need.base[used] + first, excess[used], lower, upper)


def share_rows(constraint: Constraint, need: Share, first: int, forms_together: int, has_slack: bool) -> Iterator[Row]:
    """A share is at least p/q exactly when q times the matching units, less p times all units, is at least 0.

    A hard row is written so. Its total is an integer, so no solver's tolerance lets a near miss pass.
    A row with slack is divided by q, so that it is missed by a number of units.
    """
    matches = over_base(need, 1.0)
    for bound, sign in ((need.lower, 1), (need.upper, -1)):
        if math.isinf(bound) or (sign * (matches - bound) >= 0).all():
            continue
        if not has_slack:
            # An upper bound is a lower bound on the negated share.
            least = least_share(bound) if sign > 0 else -most_share(bound)
            share = sign * fraction_at_least(least, max(1, len(need.base)) * forms_together)
            excess = share.denominator * matches - share.numerator
        else:
            excess = matches - bound
        used = significant(excess)
        lower, upper = (0, math.inf) if sign > 0 else (-math.inf, 0)
        yield Row.of(constraint, need, need.base[used] + first, excess[used], lower, upper)


def fraction_at_least(bound: Fraction, largest_denominator: int) -> Fraction:
    """The smallest fraction that reaches the bound, among those whose denominator is no larger than this.

    No selection of that many units has a share between the two. So they allow the same forms, and a share such as
    33.333333% needs no coefficient in the millions.
    """
    nearest = bound.limit_denominator(largest_denominator)
    if nearest >= bound:
        return nearest
    # The next fraction r/s after p/q has r * q - p * s = 1, with the largest s that is allowed (a Farey sequence).
    p, q = nearest.as_integer_ratio()
    remainder = -pow(p, -1, q) % q
    s = largest_denominator - (largest_denominator - remainder) % q
    return Fraction((1 + p * s) // q, s)
