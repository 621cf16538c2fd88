"""Estimates what a valid panel looks like before there is one: how long it is, and how many stimuli it has."""

import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._lower.sparse import Entries
from tdcompiler._solve.search.batches.panels import BoundedRows, PanelColumns

_ROUNDS = 6
_MOST_ROWS = 60


def expected_selection(columns: PanelColumns, rows: BoundedRows) -> Floats:
    """For each column, about the chance that a valid panel holds it."""
    is_piece = columns.allowed & ~columns.is_stimulus
    is_stimulus = columns.allowed & columns.is_stimulus
    pieces = _fitted(rows, is_piece, 0.5)
    if not is_stimulus.any():
        return pieces
    attached_items = columns.item_count * (is_piece & columns.has_stimulus)
    available = np.bincount(columns.stimulus_of, attached_items, columns.width + 1)
    fewest = columns.fewest[is_stimulus].mean()
    most = np.minimum(columns.most, available)[is_stimulus].mean()
    items = (pieces * attached_items).sum()
    stimuli = _fitted(rows, is_stimulus, items / ((fewest + most) / 2) / is_stimulus.sum())

    # The stimuli in turn limit how many of the items have one.
    places = np.flatnonzero(attached_items)
    entries = Entries(np.zeros(len(places), np.int64), places, attached_items[places])
    held = stimuli.sum(keepdims=True)
    of_stimuli = BoundedRows.of(entries, held * fewest, held * most, columns.width)
    return stimuli + _fitted(BoundedRows.stacked([rows, of_stimuli]), is_piece, 0.5)


def _fitted(rows: BoundedRows, is_chosen: Mask, first_chance: float) -> Floats:
    """Chances for some columns that meet the widest rows about just those, by iterative proportional fitting."""
    by_row = rows.by_row
    is_unfit = by_row.largest(np.where(is_chosen[by_row.places], -by_row.values, 1)) > 0
    sizes = np.where(is_unfit, 0, by_row.sizes)
    widest = np.argsort(-sizes, kind="stable")[: min(_MOST_ROWS, np.count_nonzero(sizes))]
    # The widest row has the last word, since it is mostly the length.
    fitted = [(row, by_row.take(np.array([row]))) for row in widest[::-1].tolist()]
    chances = np.where(is_chosen, first_chance, 0.0)
    for _ in range(_ROUNDS):
        for row, (_, places, values) in fitted:
            total = (chances[places] * values).sum()
            if total > 0:
                factor = np.clip(total, *_inner_range(rows.lower[row], rows.upper[row])) / total
                chances[places] = np.minimum(chances[places] * max(factor, 0), 1)
    return chances


def _inner_range(lower: float, upper: float) -> tuple[float, float]:
    margin = (upper - lower) / 4 if np.isfinite(upper - lower) else 0
    return lower + margin, upper - margin
