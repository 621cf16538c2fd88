"""Which new item of a form stands in for which item that went out."""

import itertools
from collections.abc import Sequence

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.requirements import Count, Share, Unscored
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._read.noun import Noun


def pairs_by_likeness(blueprint: Blueprint, new_items: Sequence[int], gone: Sequence[int]) -> list[tuple[int, int]]:
    """Every pair of a new item and one that went out, the most alike first. Ties stand in the order of the lists.

    Two items are alike if they both have a stimulus or both have none; next, if the same rows count them; and last,
    by the cells of the bank that they have in common. Nothing is known of an item that the bank has lost.
    """
    bank_size = len(blueprint.units(Noun.ITEM))
    known = [item for item in gone if item < bank_size]
    pairs = list(itertools.product(new_items, known))
    if len(pairs) > 1:
        items = [*new_items, *known]
        differences = [
            (traits[: len(new_items), None] != traits[None, len(new_items) :]).sum(axis=2).ravel()
            for traits in (_cells(blueprint, items), _counted_by(blueprint, items), _have_stimuli(blueprint, items))
        ]
        pairs = [pairs[at] for at in np.lexsort(differences).tolist()]
    return [*pairs, *itertools.product(new_items, (item for item in gone if item >= bank_size))]


def _have_stimuli(blueprint: Blueprint, items: list[int]) -> Places:
    assert blueprint.bank
    return np.minimum(blueprint.bank.stimulus_of[items], 0)[:, None]


def _counted_by(blueprint: Blueprint, items: list[int]) -> Places:
    """A row for each item, and a column for each count that any of them is in."""
    assert blueprint.bank
    units = {Noun.ITEM: np.array(items), Noun.STIMULUS: blueprint.bank.stimulus_of[items]}
    columns = [np.zeros(len(items), np.int8)]
    for row, need in blueprint.parts(Count, Share, Unscored):
        if row.type not in (RowType.INCLUDE, RowType.EXCLUDE) and len(need.units):
            own = units[need.noun]
            is_counted = need.units.take(need.units.searchsorted(own), mode="clip") == own
            if is_counted.any():
                columns.append(is_counted.astype(np.int8))
    return np.column_stack(columns)


def _cells(blueprint: Blueprint, items: list[int]) -> Places:
    """A row for each item, with a number for the text of each of its cells."""
    table = blueprint.units(Noun.ITEM).table
    assert table
    codes: dict[str, int] = {}
    columns = range(len(table.names))
    return np.array([[codes.setdefault(table.cell(item, at), len(codes)) for at in columns] for item in items])
