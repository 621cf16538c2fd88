"""Puts a form that has changed into the order that it had, as far as the Order rows and the stimuli allow."""

from collections.abc import Sequence

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._forms.order import out_of_order
from tdcompiler._graphs.order import Ordering
from tdcompiler._read.noun import Noun
from tdcompiler._solve.keep.stand_ins import pairs_by_likeness


def arrange_like(earlier: Sequence[int], items: Sequence[int], ordering: Ordering, blueprint: Blueprint) -> list[int]:
    """The items as they are presented. `earlier` may have numbers past the bank's, for items that are gone."""

    def is_allowed(order: list[int]) -> bool:
        return not any(out_of_order(ordering, noun, order) for noun in Noun)

    wished = _in_vacated_places(earlier, ordering.arrange(items), blueprint)
    if is_allowed(wished):
        return wished
    nearest = ordering.arrange(items, wished=wished)
    return nearest if is_allowed(nearest) else ordering.arrange(items)


def _in_vacated_places(earlier: Sequence[int], items: Sequence[int], blueprint: Blueprint) -> list[int]:
    """Kept items stay in their order, and a new one takes the place of the one that it is most like.

    A stimulus stays together, where its first kept item stood or else its first new one.
    """
    bank = blueprint.bank
    assert bank
    stimulus_of = {item: int(bank.stimulus_of[item]) if item < len(bank.items) else -1 for item in [*earlier, *items]}
    earlier_place = {item: place for place, item in enumerate(earlier)}
    place_of = {item: earlier_place[item] for item in items if item in earlier_place}
    kept = sorted(place_of, key=place_of.__getitem__)
    new_items = [item for item in items if item not in place_of]
    gone = [item for item in earlier if item not in place_of]

    # Each stimulus takes the places of one earlier stimulus, or those of discrete items, which count as stimulus -1.
    source_of = {stimulus_of[item]: stimulus_of[item] for item in kept} | {-1: -1}
    for new, old in pairs_by_likeness(blueprint, new_items, gone):
        if new in place_of or old not in earlier_place:
            continue
        if stimulus_of[old] < 0 or stimulus_of[old] not in source_of.values():
            source_of.setdefault(stimulus_of[new], stimulus_of[old])
        if source_of.get(stimulus_of[new]) == stimulus_of[old]:
            place_of[new] = earlier_place.pop(old)
    vacated = [earlier_place[item] for item in gone if item in earlier_place]
    matched = sorted(set(new_items) & place_of.keys(), key=place_of.__getitem__)
    staying_stimuli = {stimulus_of[item] for item in [*kept, *matched]} - {-1}
    for turn, item in enumerate(item for item in new_items if item not in matched):
        takes_a_place = vacated and stimulus_of[item] not in staying_stimuli
        place_of[item] = vacated.pop(0) if takes_a_place else len(earlier) + turn

    start_of: dict[int, int] = {}  # for each stimulus, the place at which it begins
    for item in [*kept, *matched, *new_items]:
        start_of.setdefault(stimulus_of[item], place_of[item])
    start_of.pop(-1, None)
    return sorted(items, key=lambda item: (start_of.get(stimulus_of[item], place_of[item]), place_of[item]))
