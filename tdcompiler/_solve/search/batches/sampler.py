"""Draws the drafts of a batch and searches from them: first for their stimuli, and then for their pieces."""

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._solve.search.batches.descent import ColumnWeights, Descent, Drafts
from tdcompiler._solve.search.batches.estimate import expected_selection
from tdcompiler._solve.search.batches.panels import BoundedRows, PanelColumns
from tdcompiler._solve.search.batches.stimuli import StimulusFiller
from tdcompiler._solve.search.batches.strata import Strata, stratified_sample
from tdcompiler._solve.search.batches.tables import tables_of
from tdcompiler._solve.search.batches.tilting import tilted

# Where the rows leave the number of columns open, a draft has this many empty slots, and this share more.
_SPARE_SLOTS = 1
_SHARE_OF_SPARE_SLOTS = 0.08
_WEIGHT_OF_A_PINNED_COLUMN = 1e30
_ROUNDING = 1e-9


class Stage:
    """The choice of some columns under some rows."""

    def __init__(self, rows: BoundedRows, groups: Places, is_free: Mask, expected: Floats) -> None:
        """`groups` divides the columns to be chosen. Those that are not free come with their stimuli."""
        self._rows = rows
        self.strata = strata = Strata.of(rows, groups, is_free)
        counts = np.where(strata.is_fixed, strata.fixed_counts, strata.totals(expected * is_free))
        self._counts = np.rint(np.maximum(counts, 0)).astype(np.int64)
        is_open = np.isin(np.arange(strata.count), strata.stratum_of[is_free]) & ~strata.is_fixed
        is_loose = (strata.stratum_of >= 0) & ~strata.is_fixed[strata.stratum_of]
        is_loose[-1] = False
        loose = expected[is_loose].sum()
        self._spare_slots = _SPARE_SLOTS + int(_SHARE_OF_SPARE_SLOTS * loose) if is_loose.any() else 0
        self._sources = np.append(np.flatnonzero(is_open), strata.count - 1)
        most_held = 4 * int(expected.sum() + self._counts.sum() + self._spare_slots)
        self._tables = tables_of(rows.where(~strata.unchanging(rows)), groups >= 0, most_held)

    def run(
        self, wanted: ColumnWeights, stimuli: Places, pieces: Places, sources: Places, random: np.random.Generator
    ) -> tuple[Places, float]:
        """The drafts that came right, and the work. Each starts with its line of `stimuli`, `pieces` and `sources`."""
        count = len(stimuli)
        weights = wanted.weights
        if not pieces.size:
            weights = tilted(self._rows, self.strata, self._counts, weights)
        first_weights = np.where(wanted.is_pinned, _WEIGHT_OF_A_PINNED_COLUMN, weights)
        drawn = stratified_sample(self.strata, self._counts, first_weights, count, random)
        empty = np.full((count, self._spare_slots), len(weights) - 1)
        all_sources = np.hstack([sources, np.tile(self._sources, (count, 1))])
        drafts = Drafts(np.hstack([drawn, pieces, empty]), stimuli, all_sources)
        descent = Descent(self._tables, self.strata, wanted._replace(weights=weights), drafts, random)
        return descent.run(), descent.work


class PanelSampler:
    """Finds many different selections that meet the rows of one panel."""

    def __init__(self, columns: PanelColumns, rows: BoundedRows) -> None:
        expected = expected_selection(columns, rows)
        self._columns = columns
        self._rows = BoundedRows.stacked([rows, columns.size_rows()])
        self._by_column = self._rows.by_row.transposed(columns.width + 1)
        self._is_forced = _forced_columns(rows)
        member_of = np.arange(columns.width + 1) // columns.form_width
        is_piece = columns.allowed & ~columns.is_stimulus
        is_discrete = is_piece & ~columns.has_stimulus
        groups = np.where(is_discrete, member_of, member_of[-1] + columns.stimulus_of)
        self._pieces = Stage(self._rows, np.where(is_piece, groups, -1), is_discrete, expected * is_piece)

        self._stimuli: tuple[Stage, StimulusFiller] | None = None
        is_stimulus = columns.allowed & columns.is_stimulus
        if expected[is_stimulus].sum() > 0.5:
            filler = StimulusFiller(columns, expected)
            estimates = filler.estimated_rows(rows)
            stage = Stage(estimates, np.where(is_stimulus, member_of, -1), is_stimulus, expected * is_stimulus)
            self._stimuli = (stage, filler)

    @property
    def cells_of_a_draft(self) -> int:
        """About how many numbers a draft takes."""
        return self._columns.width + len(self._rows.lower)

    def sample(self, wanted: ColumnWeights, count: int, random: np.random.Generator) -> tuple[list[Places], float]:
        """The selections that come of so many drafts, each in ascending order, and the work in estimated seconds."""
        columns = self._columns
        is_pinned = wanted.is_pinned | self._is_forced
        is_pinned[columns.stimulus_of[is_pinned]] = True
        is_pinned[-1] = False
        wanted = ColumnWeights(wanted.weights * columns.allowed, is_pinned)
        stimuli = pieces = sources = np.empty((count, 0), np.int64)
        work = 0.0
        if self._stimuli:
            stage, filler = self._stimuli
            stimuli, work = stage.run(filler.stimulus_weights(wanted), stimuli, pieces, sources, random)
            if not len(stimuli):
                return [], work
            pieces = filler.fill(stimuli, wanted, random)
            sources = self._pieces.strata.stratum_of[filler.first_piece_of[stimuli]]
        finished, more_work = self._pieces.run(wanted, stimuli, pieces, sources, random)
        selections = (selection[selection < columns.width] for selection in np.sort(finished, axis=1))
        return list(filter(self._meets_the_rows, selections)), work + more_work

    def _meets_the_rows(self, selection: Places) -> bool:
        totals: Floats = self._by_column.total(selection)
        return bool(((self._rows.lower <= totals) & (totals <= self._rows.upper)).all())


def _forced_columns(rows: BoundedRows) -> Mask:
    """The columns of the rows that need all of theirs, as Include rows do."""
    lines, places, values = rows.by_row.entries
    largest_totals = np.bincount(lines, np.maximum(values, 0), len(rows.lower))
    is_forced = np.zeros(rows.width + 1, bool)
    is_forced[places[(values > 0) & ((largest_totals - rows.lower)[lines] + _ROUNDING < values)]] = True
    return is_forced
