"""Words for what a position row allows, and for how a form breaks it."""

import math
from collections.abc import Sequence
from typing import assert_never

from tdcompiler._blueprint.requirements import Distance, Position, Positional, Run, Shift
from tdcompiler._diagnostics.wording import bounds, clip, count, listing, number
from tdcompiler._forms.positions import Observation, allowed_positions, among, observe, positions_of

_MOST_NAMED = 12


def allowed_by(need: Positional) -> str:
    """As in "positions 6 to -6" or "at most 3 in a row"."""
    match need:
        case Position():
            return _positions(need.lower, need.upper)
        case Shift():
            return f"a shift of {bounds(need.lower, need.upper)}"
        case Run():
            return f"at most {number(need.upper)} in a row" if need.upper < math.inf else "any number in a row"
        case Distance():
            lower = need.lower if need.lower > 1 or need.upper == math.inf else -math.inf
            return f"{bounds(lower, need.upper)} apart"
        case _:
            assert_never(need)


def breach_in_words(need: Positional, order: Sequence[int], ids: Sequence[str]) -> str:
    """The items and positions at fault in a form, and what the row asks for."""
    position_of = positions_of(order)
    faults = [found for found in observe(need, among(need, position_of), position_of) if found.margin < 0]

    def in_words(fault: Observation) -> str:
        names = listing([ids[item] for item in fault.items], _MOST_NAMED)
        first, last = position_of[fault.items[0]], position_of[fault.items[-1]]
        match need:
            case Position():
                return f"{names} is at position {first}"
            case Shift():
                return f"{names} is at position {first}, {fault.value:+.10g} from {number(first - fault.value)}"
            case Run():
                return f"{names} {'is' if first == last else 'are'} at {_positions(first, last)}"
            case Distance():
                return f"{names} are at positions {first} and {last}"
            case _:
                assert_never(need)

    phrases = [in_words(fault) for fault in faults[:_MOST_NAMED]]
    if len(faults) > _MOST_NAMED:
        phrases.append(f"there are {count(len(faults) - _MOST_NAMED, 'more such fault')}")
    group = f"with {clip(need.group)}, " if need.group else ""
    return f"{group}{'; '.join(phrases)}, and the row asks for {_asked(need, len(order))}"


def _asked(need: Positional, length: int) -> str:
    """A bound from the end is given as the position that it means in this form."""
    if not isinstance(need, Position):
        return allowed_by(need)
    first, last = allowed_positions(need, length)
    first, last = max(first, 1), min(last, length)
    if first > last:
        return f"{allowed_by(need)}, which a form of {count(length, 'item')} does not have"
    return _positions(first, last)


def _positions(first: float, last: float) -> str:
    if first == last:
        return f"position {number(first)}"
    return f"positions {number(first if first > -math.inf else 1)} to {number(last if last < math.inf else -1)}"
