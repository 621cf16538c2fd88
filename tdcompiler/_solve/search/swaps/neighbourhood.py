"""One form while it is being changed, and the things that could go out of it and come in."""

from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places, mask_of
from tdcompiler._solve.search.columns import Columns
from tdcompiler._solve.search.problem import KindRules

# How many pieces are weighed against each other at each step. Half are promising, and half are drawn at random.
_OUTGOING = 64
_INCOMING = 320
_INCOMING_STIMULI = 48
_FURTHER_DRAWS = 130
_MOST_NOISE = 8


class Bundles(NamedTuple):
    """Things that go out or come in whole. The last is nothing, so that a move may also just add or just drop."""

    columns: Places  # a line for each, padded with no column: pieces, and their stimulus if it goes or comes too
    stimulus: Places
    items: Places  # how many each has


class Neighbourhood:
    """A form's columns, and samples of the exchanges that could change them."""

    def __init__(self, columns: Columns, rules: KindRules, held: Places, random: np.random.Generator) -> None:
        self._columns = columns
        self._rules = rules
        self._random = random
        self._none = columns.width
        self.has_stimuli = columns.stimuli > 0
        self.held = held  # in ascending order
        self.is_held = mask_of(held, columns.width + 1)
        self._items_from = np.bincount(columns.stimulus_of[held], columns.item_count[held], columns.width + 1)

    @property
    def pieces(self) -> Places:
        return self.held[: self.held.searchsorted(self._columns.pieces)]

    @property
    def stimuli(self) -> Places:
        return self.held[self.held.searchsorted(self._columns.pieces) :]

    def exchange(self, outgoing: Places, incoming: Places) -> None:
        """Take out some pieces and put in others. Their stimuli follow."""
        columns = self._columns
        for bundle, sign in ((outgoing, -1), (incoming, 1)):
            for piece in bundle[bundle < columns.pieces].tolist():
                stimulus = columns.stimulus_of[piece]
                self.is_held[piece] = sign > 0
                self._items_from[stimulus] += sign * columns.item_count[piece]
                self.is_held[stimulus] = self._items_from[stimulus] > 0
        self.is_held[self._none] = False
        self.held = self.is_held.nonzero()[0]

    def size_misses(self, stimuli: Places, change: Places | int = 0) -> Floats:
        """By how many items these stimuli would miss their bounds, after such a change in their number."""
        items = self._items_from[stimuli] + change
        miss = np.maximum(self._rules.fewest[stimuli] - items, items - self._rules.most[stimuli])
        misses: Floats = np.maximum(miss, 0) * (items > 0)
        return misses

    def single_pieces(self, gradient: Floats, is_free: Mask) -> tuple[Bundles, Bundles]:
        """Pieces that could go out, and pieces that could come in.

        `gradient` estimates what holding each column costs, and `is_free` says which may move at all.
        """
        columns = self._columns
        pieces = self.pieces
        outgoing = self._sample(pieces[is_free[pieces]], -gradient, _OUTGOING)
        may_come = is_free & self._rules.allowed & ~self.is_held
        if not columns.stimuli:
            incoming = self._sample(may_come.nonzero()[0], gradient, _INCOMING)
            return self._bundles(outgoing[:, None]), self._bundles(incoming[:, None])

        # Most pieces of other stimuli are of no use alone, so the stimuli in hand get their own share.
        is_near = (self.is_held[columns.stimulus_of] | (columns.stimulus_of == self._none))[: columns.pieces]
        may_come = may_come[: columns.pieces]
        near = self._sample((may_come & is_near).nonzero()[0], gradient, _INCOMING * 3 // 4)
        far = self._sample((may_come & ~is_near).nonzero()[0], gradient, _INCOMING // 4)
        incoming = np.concatenate([near, far])
        left = columns.stimulus_of[outgoing]
        left = np.where(self._items_from[left] == columns.item_count[outgoing], left, self._none)
        joined = columns.stimulus_of[incoming]
        joined = np.where(self.is_held[joined], self._none, joined)
        return self._bundles(np.column_stack([outgoing, left])), self._bundles(np.column_stack([incoming, joined]))

    def whole_stimuli(self, gradient: Floats, is_free: Mask) -> tuple[Bundles, Bundles]:
        """Stimuli that could go out with all their items, and stimuli that could come in with a few good ones."""
        columns = self._columns
        stimuli = self.stimuli
        leaving = stimuli[is_free[stimuli]]
        their_pieces = columns.pieces_of[leaving - columns.pieces]
        outgoing = np.column_stack([np.where(self.is_held[their_pieces], their_pieces, self._none), leaving])

        may_come = (is_free & self._rules.allowed & ~self.is_held)[columns.pieces : columns.width]
        choice = may_come.nonzero()[0] + columns.pieces
        if not len(choice):
            return self._bundles(outgoing), self._bundles(outgoing[:0])
        # A stimulus may be drawn several times, each with another set of items.
        joining = np.concatenate(
            [self._sample(choice, gradient, _INCOMING_STIMULI), self._random.choice(choice, _FURTHER_DRAWS)]
        )
        return self._bundles(outgoing), self._bundles(
            np.column_stack([self._some_pieces_of(joining, gradient), joining])
        )

    def _some_pieces_of(self, stimuli: Places, gradient: Floats) -> Places:
        """For each stimulus, its least harmful pieces, with about as many items as a stimulus in hand gives."""
        pieces = self._columns.pieces_of[stimuli - self._columns.pieces]
        is_allowed = self._rules.allowed[pieces]
        # The best pieces suit a maximum. Near a target they would overshoot, so some draws are mostly chance.
        spread = (gradient[pieces].std() + 1e-9) * _MOST_NOISE * self._random.random((len(stimuli), 1)) ** 2
        noise = spread * self._random.random(pieces.shape)
        order = np.where(is_allowed, gradient[pieces] + noise, np.inf).argsort(axis=1)
        pieces = np.take_along_axis(np.where(is_allowed, pieces, self._none), order, axis=1)
        usual_sizes = np.append(self._items_from[self.stimuli], 1)
        wanted = self._random.choice(usual_sizes, len(stimuli))
        wanted = np.clip(wanted, self._rules.fewest[stimuli], self._rules.most[stimuli])
        items = self._columns.item_count[pieces]
        is_taken = items.cumsum(axis=1) - items < wanted[:, None]
        return np.where(is_taken, pieces, self._none)[:, : int(wanted.max())]

    def _sample(self, columns: Places, gradient: Floats, count: int) -> Places:
        """At most `count` of these columns. A column may come twice, which does no gradient."""
        if len(columns) <= count:
            return columns
        half = count // 2
        noisy = (gradient[columns] - 1e-9) * (1 + self._random.random(len(columns)))
        promising = noisy.argpartition(half)[:half]
        drawn = self._random.integers(len(columns), size=half)
        return columns.take(np.concatenate([promising, drawn]))

    def _bundles(self, table: Places) -> Bundles:
        table = np.concatenate([table, np.full((1, table.shape[1]), self._none)])
        stimulus = self._columns.stimulus_of[table].min(axis=1)
        return Bundles(table, stimulus, self._columns.item_count[table].sum(axis=1))
