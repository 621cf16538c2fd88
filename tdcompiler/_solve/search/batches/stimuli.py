"""What a batch needs to choose its stimuli before their pieces, and then to fill them."""

import math

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._lower.sparse import Entries
from tdcompiler._solve.search.batches.descent import ColumnWeights
from tdcompiler._solve.search.batches.panels import BoundedRows, PanelColumns

# How many standard deviations the choice of pieces is trusted to move a total by.
_REACH = 0.9


class StimulusFiller:
    """Gives each chosen stimulus about as many items as the expected selection gives one."""

    def __init__(self, columns: PanelColumns, expected: Floats) -> None:
        self._columns = columns
        self._expected = expected
        no_column = columns.width
        pieces = np.flatnonzero(columns.allowed & columns.has_stimulus)
        self._pieces = pieces[np.argsort(columns.stimulus_of[pieces], kind="stable")]
        stimuli = columns.stimulus_of[self._pieces]
        # These have a place for each column. Only those of stimuli are used.
        self._piece_counts = np.bincount(stimuli, minlength=no_column + 1)
        self._starts = self._piece_counts.cumsum() - self._piece_counts
        self.first_piece_of = np.where(self._piece_counts > 0, np.append(self._pieces, 0)[self._starts], no_column)
        items = np.maximum(np.bincount(stimuli, columns.item_count[self._pieces], no_column + 1), 1)
        self._held = expected[columns.is_stimulus].sum()
        usual = (columns.item_count * expected)[columns.has_stimulus].sum() / self._held
        most = np.minimum(columns.most, items)
        # The chance that a piece of the stimulus is drawn, and the range of that chance.
        self._shares = np.clip(usual, columns.fewest, most) / items
        self._freedom = np.maximum(most - columns.fewest, 0) / items

    def estimated_rows(self, rows: BoundedRows) -> BoundedRows:
        """Rows about stimuli alone, which those sets meet whose pieces are likely to meet `rows`."""
        entries = rows.by_row.entries
        is_about_pieces = np.zeros(len(rows.lower), bool)
        is_about_pieces[entries.lines[~self._columns.is_stimulus[entries.places]]] = True
        about_pieces = rows.where(is_about_pieces)
        sides = [self._estimated_side(about_pieces, sign) for sign in (1, -1)]
        return BoundedRows.stacked([rows.where(~is_about_pieces), *sides])

    def stimulus_weights(self, wanted: ColumnWeights) -> ColumnWeights:
        """A stimulus is wanted as much as its pieces are on average, if enough of them are open."""
        columns = self._columns
        stimuli = columns.stimulus_of[self._pieces]
        of_pieces = wanted.weights[self._pieces]
        means = np.bincount(stimuli, of_pieces, columns.width + 1) / np.maximum(self._piece_counts, 1)
        open_items = np.bincount(stimuli, columns.item_count[self._pieces] * (of_pieces > 0), columns.width + 1)
        return wanted._replace(weights=wanted.weights * means * (open_items >= columns.fewest))

    def fill(self, stimuli: Places, wanted: ColumnWeights, random: np.random.Generator) -> Places:
        """For each line of stimuli, a line of their pieces, which is padded with no column."""
        no_column = self._columns.width
        turns = np.arange(self._piece_counts[stimuli].max())
        sizes = self._piece_counts[stimuli][..., None]
        pieces = np.where(
            turns < sizes, self._pieces.take(self._starts[stimuli][..., None] + turns, mode="clip"), no_column
        )
        weights = wanted.weights[pieces]
        keys = np.divide(
            random.standard_exponential(pieces.shape), weights, out=np.full(pieces.shape, math.inf), where=weights > 0
        )
        keys[wanted.is_pinned[pieces]] = 0
        pieces = np.take_along_axis(np.where(weights > 0, pieces, no_column), keys.argsort(kind="stable"), axis=-1)
        taken = np.floor(self._shares[stimuli][..., None] * sizes + random.random(sizes.shape))
        pieces[(turns >= taken) & ~wanted.is_pinned[pieces]] = no_column
        lines = np.sort(pieces.reshape(len(stimuli), -1), axis=1)
        return lines[:, (lines < no_column).any(axis=0)]

    def _estimated_side(self, rows: BoundedRows, sign: int) -> BoundedRows:
        """The upper bounds, or with a sign of -1 the lower ones. Each stimulus adds the least that it is likely to."""
        columns = self._columns
        bounds = rows.upper if sign > 0 else -rows.lower
        rows = rows._replace(upper=bounds).where(np.isfinite(bounds))
        entries = rows.by_row.entries
        entries = entries._replace(values=sign * entries.values)
        own = entries.where(columns.is_stimulus[entries.places])
        of_pieces = self._least_likely(entries.where(columns.has_stimulus[entries.places]))
        upper = rows.upper - self._least_of_discrete_pieces(entries, len(rows.upper))
        return BoundedRows.of(Entries.joined([own, of_pieces]), np.full(len(upper), -math.inf), upper, rows.width)

    def _least_likely(self, entries: Entries) -> Entries:
        """For each row and stimulus, the least that its pieces are likely to add."""
        columns = self._columns
        cells, cell_of = np.unique(
            entries.lines * columns.width + columns.stimulus_of[entries.places], return_inverse=True
        )
        lines, stimuli = np.divmod(cells, columns.width)
        sums = np.bincount(cell_of, entries.values)
        squares = np.bincount(cell_of, entries.values**2) - sums**2 / self._piece_counts[stimuli]
        shares = self._shares[stimuli]
        variances = shares * (1 - shares) * np.maximum(squares, 0) + (sums * self._freedom[stimuli] / 4) ** 2
        # The deviations of a draft's stimuli add up in squares.
        stimuli_in_row = np.bincount(lines)[lines] * self._held / np.count_nonzero(self._piece_counts)
        return Entries(lines, stimuli, shares * sums - _REACH * np.sqrt(variances / np.maximum(stimuli_in_row, 1)))

    def _least_of_discrete_pieces(self, entries: Entries, count: int) -> Floats:
        """For each row, the least that the pieces without a stimulus are likely to add."""
        columns = self._columns
        is_discrete = columns.allowed & ~columns.is_stimulus & ~columns.has_stimulus
        lines, places, values = entries.where(is_discrete[entries.places])
        chances = self._expected[places]
        means = np.bincount(lines, chances * values, count)
        least: Floats = means - 2 * _REACH * np.sqrt(np.bincount(lines, chances * values**2, count))
        return least
