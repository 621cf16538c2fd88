"""Which items of the bank could fill the gaps of a form, while its other items stay where they are."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from tdcompiler._arrays import Mask
from tdcompiler._positions.groups import spacing_groups
from tdcompiler._positions.rules import PositionRules


def items_for_vacancies(rules: PositionRules, homes: Mapping[int, int], length: int) -> Mask:
    """Whether each item fits some free index, as far as the staying items show. `homes` has the index of each."""
    item_at = {place: item for item, place in homes.items()}
    fits = np.zeros(rules.bank_size, bool)
    for place in sorted(set(range(length)) - set(item_at)):
        is_spaced = _is_spaced(rules, homes, place, length)
        fits |= _is_in_window(rules, place, length) & is_spaced & _is_in_turn(rules, item_at, place)
    return fits


def _is_in_window(rules: PositionRules, place: int, length: int) -> Mask:
    first, last = rules.windows.at_length(length)
    return (first <= place + 1) & (place + 1 <= last)


def _is_spaced(rules: PositionRules, homes: Mapping[int, int], place: int, length: int) -> Mask:
    """Whether an item at this index adds nothing to what the Run and Distance rows cost."""
    members_of = defaultdict(list)
    for item in homes:
        for spacing in rules.spacings_of.get(item, ()):
            members_of[spacing].append(item)
    is_spaced = np.ones(rules.bank_size, bool)
    for spacing, members in members_of.items():
        _, need = part = rules.spacing_parts[spacing]
        positions = sum(1 << homes[item] for item in members)
        with_newcomer = spacing_groups(part, [*members, -1], length)
        if any(group.cost(positions | 1 << place) > group.cost(positions) for group in with_newcomer):
            is_spaced[need.units] = False
    return is_spaced


def _is_in_turn(rules: PositionRules, item_at: Mapping[int, int], place: int) -> Mask:
    """Whether an item at this index follows the Order rows, and keeps each stimulus together."""
    everything = np.arange(rules.bank_size, dtype=np.int32)[:, None]
    before = np.array([item_at[other] for other in sorted(item_at) if other < place], np.int32)
    after = np.array([item_at[other] for other in sorted(item_at) if other > place], np.int32)
    is_misplaced = rules.precedes(everything, before).any(axis=1) | rules.precedes(after, everything).any(axis=1)

    stimulus_of = rules.stimulus_of
    beside = stimulus_of[np.concatenate([before[-1:], after[:1]])]
    is_beside = np.isin(stimulus_of, beside)
    if len(beside) == 2 and beside[0] == beside[1] >= 0:
        return is_beside & ~is_misplaced
    is_elsewhere = (stimulus_of >= 0) & np.isin(stimulus_of, stimulus_of[list(item_at.values())]) & ~is_beside
    return ~is_elsewhere & ~is_misplaced
