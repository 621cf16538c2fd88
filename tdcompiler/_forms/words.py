"""Words for what a row is about, what it allows and what forms have, which messages, text and the report share."""

import math
from collections.abc import Sequence

import attrs

from tdcompiler._blueprint.blueprint import TOLERANCE, Constraint, Paths
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import (
    Apart,
    Bounded,
    Maximize,
    Minimize,
    Order,
    Positional,
    Requirement,
    Share,
    Together,
    Unscored,
    WeightedShare,
    allowed_range,
)
from tdcompiler._blueprint.shares import SHARE_ROUNDING
from tdcompiler._diagnostics.wording import bounds, number
from tdcompiler._forms.position_words import allowed_by

_WITHOUT_BOUNDS: dict[type[Requirement], str] = {
    Together: "all or none",
    Unscored: "not scored",
    Order: "ascending",
    Maximize: "as large as can be",
    Minimize: "as small as can be",
}


def subject(row: Constraint, group: str | None = None) -> str:
    """What a row, or one group of it, is about."""
    return row.subject(group or row.text)


def shortened(need: Requirement) -> Requirement:
    """A requirement to be shown. Bounds that were worked out from `ref` get the digits of an achieved value."""
    if not isinstance(need, Bounded) or need.on_reference is None:
        return need
    digits = 4 if isinstance(need, WeightedShare) else 6
    return attrs.evolve(need, lower=float(rounded(need.lower, digits)), upper=float(rounded(need.upper, digits)))


def ref_remark(need: Requirement) -> str:
    """What `ref` came to, to follow the bounds. Blank where they do not use it."""
    if not isinstance(need, Bounded) or need.on_reference is None:
        return ""
    if isinstance(need, WeightedShare):
        return f" (ref {rounded(100 * need.on_reference, 4)}%)"
    return f" (ref {rounded(need.on_reference, 6)})"


def allowed(need: Requirement) -> str:
    """The bounds of a requirement."""
    if isinstance(need, Positional):
        return allowed_by(need)
    if not isinstance(need, Bounded | Apart):
        return _WITHOUT_BOUNDS[type(need)]
    if not isinstance(need, Share | WeightedShare):
        return bounds(need.lower, need.upper)
    lower = f"{number(100 * need.lower)}%"
    upper = f"{number(100 * need.upper)}%"
    if need.lower == need.upper:
        return f"exactly {lower}"
    if math.isinf(need.lower):
        return f"at most {upper}"
    if math.isinf(need.upper):
        return f"at least {lower}"
    return f"{lower} to {upper}"


def amount(need: Requirement, value: float, digits: int = 6) -> str:
    """A value that forms achieve on a requirement. A narrow miss gets the digits that it takes to show it."""
    scale = 1
    slack = TOLERANCE
    is_share = isinstance(need, Share | WeightedShare)
    if is_share:
        scale = 100
        digits = 4
        slack = SHARE_ROUNDING
    lower, upper = allowed_range(need)
    if not lower - slack <= value <= upper + slack:
        while digits < 15 and lower <= float(rounded(scale * value, digits)) / scale <= upper:
            digits += 1
    text = rounded(scale * value, digits)
    return f"{text}%" if is_share else text


def rounded(value: float, digits: int) -> str:
    """To some significant digits, but never to tens, which would need an exponent."""
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value + 0:.{digits}g}"


def span(values: Sequence[float], need: Requirement, digits: int = 6) -> str:
    """One value, or the range of several."""
    if not values:
        return ""
    ends = [amount(need, end, digits) for end in (min(values), max(values))]
    return " to ".join(dict.fromkeys(ends))


def kinds_in(plan: Plan, paths: Paths) -> str:
    """A FORM cell, with the kinds as they are declared."""
    return ", ".join(" + ".join(plan.kinds[kind].name for kind in path) for path in paths)
