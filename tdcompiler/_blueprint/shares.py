"""What a share such as 25% allows. The model, lint's proofs and `verify` all go by this."""

import math
from fractions import Fraction

# A share is exact, but for its 15th digit. So a spreadsheet's =1/3 is a third, and 33.333333% is not.
SHARE_ROUNDING = 2.0**-50


def least_share(lower: float) -> Fraction:
    """The smallest share that meets a finite lower bound."""
    return Fraction(lower - SHARE_ROUNDING)


def most_share(upper: float) -> Fraction:
    """The largest share that meets a finite upper bound."""
    return Fraction(upper + SHARE_ROUNDING)


def least_count(lower: float, length: float) -> float:
    """The fewest units that meet a share's lower bound, where this many are selected."""
    if lower <= 0:
        return 0
    return math.ceil(least_share(lower) * int(length))


def most_count(upper: float, length: float) -> float:
    """The most units that meet its upper bound. The length may be infinite."""
    if upper == 0:
        return 0
    if upper >= 1 or math.isinf(length):
        return math.inf
    return math.floor(most_share(upper) * int(length))


def fewest_uses(rate: float, forms: int) -> float:
    """The fewest of so many forms that make up this rate."""
    return float(least_count(rate, forms))


def most_uses(rate: float, forms: int) -> float:
    """The most of so many forms that stay within this rate."""
    return float(min(most_count(rate, forms), forms))


def rate_for(uses: float, forms: int, field: str) -> float:
    """The rate with the fewest decimals that means this many forms, as an LB or a UB."""
    share = Fraction(int(min(max(uses, 0), forms)), forms)
    # Steps of less than one form give the same count when they are rounded back.
    steps = max(100, 10 ** len(str(forms - 1)))
    return (math.floor if field == "LB" else math.ceil)(share * steps) / steps
