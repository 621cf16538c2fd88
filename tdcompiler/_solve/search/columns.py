"""The columns that the search selects: pieces, and then stimuli.

A piece is an item, or several that AllOrNone rows tie together in every form. Exchanging single items would never
get from one such group to another.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Places, mask_of
from tdcompiler._lower.linear import FIRST_LESS_SECOND
from tdcompiler._lower.programme import Programme


class Columns:
    """Maps the programme's columns to the search's. The index `width`, past the last, stands for no column."""

    def __init__(self, programme: Programme) -> None:
        items = len(programme.item_ids)
        leader_of = np.arange(programme.width)
        for group in _tied_items(programme):
            leader_of[group] = group[0]
        leaders, self.column_of = np.unique(leader_of, return_inverse=True)  # for each column of the programme
        self.width = len(leaders)
        self.stimuli = len(programme.stimulus_ids)
        self.pieces = self.width - self.stimuli
        self._piece_of = self.column_of[:items]
        # These two have a place for each column, and one for no column.
        self.item_count = np.bincount(self._piece_of, minlength=self.width + 1)
        self.stimulus_of = np.full(self.width + 1, self.width)
        stimuli = programme.stimulus_of[leaders[: self.pieces]]
        self.stimulus_of[: self.pieces] = np.where(stimuli >= 0, stimuli + self.pieces, self.width)

    def merged(self, columns: Indexes, values: Floats | None = None) -> Floats:
        """Values for some columns of the programme, as a total for each of ours. They are 1 unless given."""
        return np.bincount(self.column_of[columns], values, self.width + 1).astype(np.float64)

    def with_stimuli(self, pieces: Places) -> Places:
        """The columns of a form that has these pieces, in ascending order."""
        columns = np.unique(np.concatenate([pieces, self.stimulus_of[pieces]]))
        return columns[columns < self.width]

    def of_items(self, items: list[int]) -> Places:
        """The columns of a form that has these items, and any that are tied to them."""
        return self.with_stimuli(self._piece_of[np.array(items, np.int64)])

    def items_of(self, columns: Places) -> list[int]:
        """The items of a form, in the bank's order."""
        is_held = mask_of(columns, self.width)
        items: list[int] = np.flatnonzero(is_held[self._piece_of]).tolist()
        return items

    @cached_property
    def pieces_of(self) -> Places:
        """A table with a line for each stimulus. It lists the stimulus's pieces, and is padded with no column."""
        pieces = np.flatnonzero(self.stimulus_of < self.width)
        pieces = pieces[np.argsort(self.stimulus_of[pieces], kind="stable")]
        stimuli = self.stimulus_of[pieces] - self.pieces
        turns = np.arange(len(pieces)) - np.searchsorted(stimuli, stimuli)
        table = np.full((self.stimuli, turns.max(initial=0) + 1), self.width)
        table[stimuli, turns] = pieces
        return table


def _tied_items(programme: Programme) -> list[list[int]]:
    ties = list(_ties(programme))
    if not ties:
        return []
    import networkx as nx

    return [sorted(group) for group in nx.connected_components(nx.Graph(ties))]


def _ties(programme: Programme) -> Iterator[tuple[int, int]]:
    """Pairs of items that every form has both of, or neither. A piece has one stimulus, so other pairs stay rows."""
    items = len(programme.item_ids)
    for block in programme.blocks:
        if sum(len(group) == 1 for group in set(block.groups)) < programme.forms:
            continue
        for row in block.rows:
            if row.coefficients is FIRST_LESS_SECOND and row.lower == row.upper == 0 and row.price is None:
                first, second = row.columns.tolist()
                if max(first, second) < items and programme.stimulus_of[first] == programme.stimulus_of[second]:
                    yield first, second
