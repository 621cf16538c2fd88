"""Whether the items of a form stand in an order that the blueprint allows."""

import itertools
from collections import Counter
from collections.abc import Sequence

from tdcompiler._graphs.order import FREE, Block, Ordering
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun


def split_stimuli(bank: Bank, items: Sequence[int]) -> list[int]:
    """The stimuli whose items do not stand together."""
    stimuli = bank.stimulus_of[list(items)].tolist()
    runs = Counter(stimulus for stimulus, _ in itertools.groupby(stimuli))
    return [stimulus for stimulus, number in runs.items() if stimulus >= 0 and number > 1]


def out_of_order(ordering: Ordering, noun: Noun, items: Sequence[int]) -> list[int]:
    """Two items that break the Order rows about this noun, or none. Ties may stand either way."""
    if noun == Noun.ITEM:
        items = [item for item in items if ordering.item_rank[item] != FREE]
    place = {item: n for n, item in enumerate(items)}
    blocks = sorted(ordering.blocks(items), key=lambda block: min(place[item] for item in block.items))
    with_stimulus = [block for block in blocks if block.stimulus >= 0]
    if noun == Noun.STIMULUS:
        for first, second in itertools.pairwise(with_stimulus):
            if ordering.stimulus_rank[first.stimulus] > ordering.stimulus_rank[second.stimulus]:
                return [first.items[0], second.items[0]]
        return []

    # The items of each stimulus must ascend, and so must the discrete items. So must all, where that is possible.
    sequences: list[Sequence[int]] = [sorted(block.items, key=place.__getitem__) for block in with_stimulus]
    sequences.append([block.items[0] for block in blocks if block.stimulus < 0])
    for sequence in sequences:
        if pair := _descent(ordering, sequence):
            return pair
    if (pair := _descent(ordering, items)) and not _descent(ordering, ordering.arrange(items)):
        return pair
    for first, second in itertools.pairwise(blocks):
        if _should_change_places(ordering, first, second):
            return [first.items[-1], second.items[0]]
    return []


def _descent(ordering: Ordering, items: Sequence[int]) -> list[int]:
    """The first two neighbours of which the earlier has the higher rank, or none."""
    for earlier, later in itertools.pairwise(items):
        if ordering.item_rank[earlier] > ordering.item_rank[later]:
            return [earlier, later]
    return []


def _should_change_places(ordering: Ordering, first: Block, second: Block) -> bool:
    """Whether the item Order wants all of `second` before `first`, and no stimulus Order holds them where they are."""
    both_are_stimuli = first.stimulus >= 0 and second.stimulus >= 0
    if both_are_stimuli and ordering.stimulus_rank[first.stimulus] != ordering.stimulus_rank[second.stimulus]:
        return False
    return second.highest <= first.lowest and second.lowest < first.highest
