"""Changes the weights of columns so that an average draw meets the rows. The search then starts near its goal."""

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._solve.search.batches.panels import BoundedRows
from tdcompiler._solve.search.batches.strata import Strata

_ROUNDS = 8
# The most by which one round changes the logarithm of a weight.
_LONGEST_STEP = 0.5


def tilted(rows: BoundedRows, strata: Strata, counts: Places, weights: Floats) -> Floats:
    """The weights after exponential tilting, for draws of `counts` columns from each stratum."""
    is_open = (strata.stratum_of >= 0) & (weights > 0)
    stratum_of = np.where(is_open, strata.stratum_of, 0)
    weights = np.where(is_open, weights, 0)
    lines, places, values = rows.by_row.entries
    count = len(rows.lower)
    drawn = max(1, int(counts.sum()))
    for _ in range(_ROUNDS):
        stratum_weights = np.maximum(np.bincount(stratum_of, weights, strata.count), 1e-300)
        chances = np.minimum(weights * (counts / stratum_weights)[stratum_of], 1)
        expected = chances[places] * values
        means = np.bincount(lines, expected, count)
        variances = np.bincount(lines, expected * values, count) - means**2 / drawn
        shortfalls = np.clip(means, rows.lower, rows.upper) - means
        is_off = (variances > 1e-9 * means**2) & (shortfalls**2 > 0.01 * variances)
        if not is_off.any():
            break
        # Newton's step for each row by itself. Rows may pull the same way, so they share it.
        multipliers = np.divide(shortfalls, variances, out=np.zeros(count), where=is_off)
        steps = np.bincount(places, multipliers[lines] * values, len(weights))
        steps -= (chances * steps).sum() / drawn
        sharing = np.bincount(places, is_off[lines], len(weights))[is_open].mean()
        weights = weights * np.exp(np.clip(steps / max(1, sharing), -_LONGEST_STEP, _LONGEST_STEP))
    return weights
