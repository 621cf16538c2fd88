"""How a bound that has been moved is written in its cell."""

import math
import re

from tdcompiler._diagnostics.wording import number

_DIGITS = 4
_NOISE = 1e-9  # of floating point, in a number that is about to be rounded
_WITH_OFFSET = re.compile(r"(.*(?:ref|\))) *([+-]) *([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)


def loosened_to_few_digits(bound: float, field: str) -> float:
    """An LB rounded down, or a UB rounded up. Integers stay as they are."""
    if bound == 0:
        return 0
    sign = 1 if field == "LB" else -1
    decimals = max(0, _DIGITS - 1 - math.floor(math.log10(abs(bound))))
    steps: int = math.floor(sign * bound * 10.0**decimals + _NOISE)
    return round(sign * steps / math.pow(10, decimals), decimals)


def shifted_formula(formula: str, shift: float) -> str:
    """A bound such as `ref - 2`, with a number added to it."""
    if with_offset := _WITH_OFFSET.fullmatch(formula):
        formula, sign, offset = with_offset.groups()
        shift += float(sign + offset.replace(",", "."))
    shift = round(shift, 12)
    if shift == 0:
        return formula
    return f"{formula} {'-' if shift < 0 else '+'} {number(abs(shift))}"
