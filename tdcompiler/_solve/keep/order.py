"""Puts a form that has changed into the order that it had, as far as the Order rows and the stimuli allow."""

from collections.abc import Sequence

from tdcompiler._forms.order import out_of_order
from tdcompiler._graphs.order import Ordering
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun


def arrange_like(earlier: Sequence[int], items: Sequence[int], ordering: Ordering, bank: Bank) -> list[int]:
    """The items as they are presented. `earlier` may have numbers past the bank's, for items that are gone."""

    def is_allowed(order: list[int]) -> bool:
        return not any(out_of_order(ordering, noun, order) for noun in Noun)

    wished = _in_vacated_places(earlier, ordering.arrange(items), bank)
    if is_allowed(wished):
        return wished
    nearest = ordering.arrange(items, wished=wished)
    return nearest if is_allowed(nearest) else ordering.arrange(items)


def _in_vacated_places(earlier: Sequence[int], items: Sequence[int], bank: Bank) -> list[int]:
    """Kept items stay in their order, and a new one takes the place of one that went out. A stimulus stays together."""

    def stimulus_of(item: int) -> int:
        return int(bank.stimulus_of[item]) if item < len(bank.items) else -1

    present = set(items)
    place_of = {item: place for place, item in enumerate(earlier) if item in present}
    start_of: dict[int, int] = {}  # for each stimulus, the place at which it begins
    for item, place in place_of.items():
        start_of.setdefault(stimulus_of(item), place)
    start_of.pop(-1, None)

    # A place within a stimulus that stays is for that stimulus. All others are filed under -1.
    vacated: dict[int, list[int]] = {}
    for place, item in enumerate(earlier):
        if item not in present:
            vacated.setdefault(stimulus_of(item) if stimulus_of(item) in start_of else -1, []).append(place)
    stays = set(start_of)
    new_items = [item for item in items if item not in place_of]
    for turn, item in enumerate(new_items):
        stimulus = stimulus_of(item)
        places = vacated.get(stimulus if stimulus in stays else -1)
        place_of[item] = places.pop(0) if places else len(earlier) + turn
        if stimulus >= 0:
            start_of.setdefault(stimulus, place_of[item])
    return sorted(items, key=lambda item: (start_of.get(stimulus_of(item), place_of[item]), place_of[item]))
