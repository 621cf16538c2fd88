"""The items that would spoil the order of a form, if they stood in its open place."""

import numpy as np

from tdcompiler._arrays import Indexes, Mask, Places
from tdcompiler._forms.order import out_of_order, split_stimuli
from tdcompiler._forms.substitutes.vacancy import Vacancy
from tdcompiler._graphs.order import FREE
from tdcompiler._read.noun import Noun


def stimulus_splitters(vacancy: Vacancy) -> Mask:
    """The items with which the items of some stimulus would not stand together."""
    _, firsts, alike = np.unique(_stimulus_classes(vacancy), return_index=True, return_inverse=True)
    splits = np.array([bool(split_stimuli(vacancy.bank, vacancy.filled_by(item))) for item in firsts.tolist()])
    return splits[alike]


def order_breakers(vacancy: Vacancy, noun: Noun, items: Places) -> Places:
    """The items that would break the Order rows about this noun.

    One item is tried for all whose ranks, and whose stimuli's ranks, compare alike with those of the form.
    """
    ordering = vacancy.ordering
    stimulus_ranks = np.append(ordering.stimulus_rank, FREE)[vacancy.bank.stimulus_of]
    traits = [
        _stimulus_classes(vacancy),
        _places_among(ordering.item_rank, vacancy.staying),
        _places_among(stimulus_ranks, vacancy.staying),
    ]
    classes = np.ravel_multi_index(traits, [trait.max() + 1 for trait in traits])
    _, firsts, alike = np.unique(classes[items], return_index=True, return_inverse=True)
    breaks = [bool(out_of_order(ordering, noun, vacancy.filled_by(item))) for item in items[firsts].tolist()]
    return items.compress(np.array(breaks, bool)[alike])


def _stimulus_classes(vacancy: Vacancy) -> Places:
    """0 for an item that brings a stimulus, 1 for a discrete one, and a number for each stimulus of the form."""
    return np.where(vacancy.new_stimulus >= 0, 0, vacancy.bank.stimulus_of + 2)


def _places_among(ranks: Indexes, items: list[int]) -> Places:
    """For each rank, a number that says which of the ranks of `items` it is equal to, or lies between."""
    steps = np.unique(np.append(ranks[items], FREE))
    places: Places = steps.searchsorted(ranks, "left") + steps.searchsorted(ranks, "right")
    return places
