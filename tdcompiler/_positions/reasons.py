"""Says in words why some items have no order, where counting or a matching shows it."""

from collections.abc import Sequence

import numpy as np

from tdcompiler._diagnostics.wording import agree, clip, count, listing
from tdcompiler._positions.groups import groups_in
from tdcompiler._positions.matching import crowded_items
from tdcompiler._positions.room import most_that_fit
from tdcompiler._positions.rules import PositionRules, count_positions
from tdcompiler._read.noun import Noun

_MOST_NAMED = 12


def counted_reason(rules: PositionRules, items: Sequence[int]) -> str | None:
    ids = rules.blueprint.units(Noun.ITEM).ids
    for group in groups_in(rules, items):
        if group.part:
            _, need = group.part
            room = most_that_fit(need, len(items))
            if len(group.items) > room:
                which = f"have {clip(need.group)}" if need.group else agree(group.items, "matches", "match")
                return f"{len(group.items)} of its {count(len(items), 'item')} {which}, but only {room} fit"

    selection = np.array(items, np.int32)
    first, last = rules.open_positions(selection)
    crowd = crowded_items(items, first.tolist(), last.tolist())
    if not crowd:
        return None
    is_crowded = np.isin(selection, crowd)
    room = count_positions(first[is_crowded], last[is_crowded])
    names = listing([ids[item] for item in crowd], _MOST_NAMED)
    if not room:
        return f"{names} has no position"
    return f"{count(len(crowd), 'item')} ({names}) have only {count(room, 'position')} among them"
