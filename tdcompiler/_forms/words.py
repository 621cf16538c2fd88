"""Words for what a row is about, what it allows and what forms have, which messages, text and the report share."""

import math

from tdcompiler._blueprint.blueprint import Constraint, Requirement, Shape
from tdcompiler._diagnostics.wording import bounds, number, plural
from tdcompiler._read.noun import Noun

_WITHOUT_BOUNDS = {
    Shape.TOGETHER: "all or none",
    Shape.ORDER: "ascending",
    Shape.MAXIMIZE: "as large as can be",
    Shape.MINIMIZE: "as small as can be",
}


def subject(row: Constraint, group: str | None = None) -> str:
    """What a row, or one group of it, is about."""
    text = group or row.text
    if not text:
        return f"(all {plural(row.noun)})"
    return text if row.noun == Noun.ITEM else f"{text} (stimuli)"


def allowed(need: Requirement) -> str:
    """The bounds of a requirement."""
    if need.shape in _WITHOUT_BOUNDS:
        return _WITHOUT_BOUNDS[need.shape]
    if need.shape is not Shape.SHARE:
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


def amount(need: Requirement, value: float, digits: int = 8) -> str:
    """A value that forms achieve on a requirement."""
    if need.shape is Shape.SHARE:
        return f"{100 * value:.4g}%"
    return f"{value + 0:.{digits}g}"
