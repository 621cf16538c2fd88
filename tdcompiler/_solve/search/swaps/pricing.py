"""Prices every exchange of some outgoing columns for some incoming ones, in a few array operations."""

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._solve.search.swaps.form_rows import Float32s


def weighted_misses(
    outgoing: Float32s, incoming: Float32s, room_below: Floats, room_above: Floats, weights: Floats
) -> Float32s:
    """The weighted total by which some rows are missed after each exchange, as a table of outgoing by incoming.

    The two blocks have a line for each row. The rooms say how far its total may fall and rise, and are negative
    where it is already missed.
    """
    # How far each row would be over and under its bounds, once something has gone out and before anything comes in.
    over = -outgoing - room_above.astype(np.float32)[:, None]
    under = outgoing - room_below.astype(np.float32)[:, None]
    row_weights = weights.astype(np.float32)
    is_count = (incoming * incoming == incoming).all(axis=1)
    is_amount = ~is_count
    misses = _count_misses(over[is_count], under[is_count], incoming[is_count], row_weights[is_count])
    if is_amount.any():
        misses += _amount_misses(over[is_amount], under[is_amount], incoming[is_amount], row_weights[is_amount])
    return misses


def _count_misses(over: Float32s, under: Float32s, incoming: Float32s, weights: Float32s) -> Float32s:
    """What comes in adds 0 or 1 to each of these rows, so one product of matrices prices them all."""
    with_none = np.maximum(np.maximum(over, under), 0) * weights[:, None]
    with_one = np.maximum(np.maximum(over + 1, under - 1), 0) * weights[:, None]
    misses: Float32s = (with_one - with_none).T @ incoming
    misses += with_none.sum(axis=0)[:, None]
    return misses


def _amount_misses(over: Float32s, under: Float32s, incoming: Float32s, weights: Float32s) -> Float32s:
    """One row at a time, so that the tables stay in the processor's cache."""
    misses = np.zeros((over.shape[1], incoming.shape[1]), np.float32)
    scale = weights[:, None]
    for row_over, row_under, added in zip(over * scale, under * scale, incoming * scale, strict=True):
        miss = np.maximum(row_over[:, None] + added, row_under[:, None] - added)
        misses += np.maximum(miss, 0, out=miss)
    return misses
