"""Why a selection has no order, as linear limits on the selection. Every form that has an order meets each of them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask, mask_of
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Distance, Run
from tdcompiler._positions.groups import CloseGroup, PositionGroup
from tdcompiler._positions.rules import PositionRules

# A group is dense where its items use up this share of the positions.
_DENSE = 0.8


class Cut(NamedTuple):
    """The weights of the selected items add up to no more than `upper`."""

    weights: Floats  # an integer for each item in the bank
    upper: float
    source: Constraint | None

    def rules_out(self, items: Indexes) -> bool:
        return bool(self.weights[items].sum() > self.upper)


def guess_for(rules: PositionRules, group: PositionGroup, at_fault: Sequence[int], selection: Indexes) -> Cut:
    """A limit that the selection breaks. Unlike the others here, it may rule out forms with an order.

    A dense group should have more room. Otherwise, one of the items at fault should go.
    """
    if group.part and group.room_for_each * len(group.items) >= _DENSE * len(selection):
        spacing = next(cuts_for(rules, group, at_fault))
        return spacing._replace(upper=spacing.weights[selection].sum() - 1)
    return Cut(mask_of(at_fault, rules.bank_size).astype(float), len(at_fault) - 1, row_of(rules, group))


def row_of(rules: PositionRules, group: PositionGroup) -> Constraint | None:
    return group.part[0] if group.part else rules.window_row_of(group.items[0])


def cuts_for(rules: PositionRules, group: PositionGroup, at_fault: Sequence[int]) -> Iterator[Cut]:
    """The cuts that bear on some items that break a group's limit. The selection may or may not meet them."""
    if group.part is None:
        yield from _window_cuts(rules, at_fault[0])
        return
    row, need = group.part
    if isinstance(group, CloseGroup):
        everything = np.arange(rules.bank_size, dtype=np.int32)
        between = rules.precedes(at_fault[0], everything) & rules.precedes(everything, at_fault[1])
        yield _if_selected(rules, at_fault, between, most=group.most - 1, source=row)
        return
    members = mask_of(need.units, rules.bank_size)
    for core, stretch in _stretches(rules, members, at_fault):
        yield _spacing_cut(need, members, core, stretch, row)


def crowding_cut(rules: PositionRules, crowded: Sequence[int], length: int) -> Cut:
    """Items whose windows lie among those of the crowded items are no more than the positions that they have."""
    first, last = rules.windows.at_length(length)
    inside = (first >= first[crowded].min()) & (last <= last[crowded].max())
    positions = rules.windows.take(inside).capacity(rules.longest)
    return Cut(inside.astype(float), positions, rules.window_row_of(crowded[0]))


def _spacing_cut(need: Run | Distance, members: Mask, core: Mask, stretch: Mask, row: Constraint) -> Cut:
    """The selected items of `core`, which are `members` of the group, have only items of `stretch` between them."""
    if isinstance(need, Run):
        # Each item that is no member lets one more run begin.
        return Cut(core - need.upper * (stretch & ~members), need.upper, row)
    # Each but the last uses up `least` positions.
    least = min(need.lower, len(members))
    return Cut(least * core - stretch, least - 1, row)


def _stretches(rules: PositionRules, members: Mask, at_fault: Sequence[int]) -> Iterator[tuple[Mask, Mask]]:
    """Sets of members that include those at fault, each with the items that can stand from its first to its last."""
    everything = np.arange(rules.bank_size, dtype=np.int32)
    yield members, np.ones(rules.bank_size, bool)

    faulty = np.array(at_fault, np.int32)[:, None]
    stimuli = np.unique(rules.stimulus_of[faulty])
    if len(stimuli) > 1:
        is_before = rules.precedes(everything, faulty).all(axis=0)
        is_after = rules.precedes(faulty, everything).all(axis=0)
        yield mask_of(at_fault, rules.bank_size), np.logical_not(is_before | is_after)
        return

    # They are all of one stimulus, or all discrete.
    is_alike = rules.stimulus_of == stimuli[0]
    core = members & is_alike
    stretch = is_alike if stimuli[0] >= 0 else np.ones(rules.bank_size, bool)
    yield core, stretch
    ranks = rules.item_ranks
    lowest, highest = ranks[faulty].min(), ranks[faulty].max()
    if lowest >= 0:
        is_between = (ranks >= lowest) & (ranks <= highest)
        yield core & is_between, stretch & (is_between | (ranks < 0) | ~is_alike)


def _window_cuts(rules: PositionRules, item: int) -> Iterator[Cut]:
    """Order rows put some items on each side of this one. Its window needs enough of them, and not too many."""
    everything = np.arange(rules.bank_size, dtype=np.int32)
    before = rules.precedes(everything, item)
    after = rules.precedes(item, everything)
    first, last, least_from_end, most_from_end = (float(bounds[item]) for bounds in rules.windows)
    row = rules.window_row_of(item)
    for side, other_side, least, most in ((before, after, first, last), (after, before, least_from_end, most_from_end)):
        if most <= rules.longest:
            yield _if_selected(rules, [item], side, most=max(most, 0) - 1, source=row)
        # With the item itself, at least `least` are not on its other side.
        weights = min(least, rules.bank_size + 1) * mask_of([item], rules.bank_size) - ~other_side
        yield Cut(weights.astype(float), 0, row)


def _if_selected(
    rules: PositionRules, items: Sequence[int], counted: Mask, most: float, source: Constraint | None
) -> Cut:
    """A form with all of `items` has at most `most` of the counted items, which are other ones."""
    relief = max(0, min(int(counted.sum()), rules.longest) - most)
    return Cut((counted + relief * mask_of(items, rules.bank_size)).astype(float), most + relief * len(items), source)
