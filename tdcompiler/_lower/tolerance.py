"""The one rule at the boundary, for our own solvers: a total may miss its bound by `TOLERANCE`.

Exported models keep their bounds as they were written.
"""

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import TOLERANCE
from tdcompiler._lower.linear import Row
from tdcompiler._lower.programme import Programme, RowBlock

# A total of multiples of this meets a bound that is such a multiple, or misses it by far more than the tolerance.
_COARSE_STEP = 10 * TOLERANCE
# The part of a step that is put down to floating point: 0.48 - 0.5 is not quite -0.02.
_ROUNDING = 1e-6


def with_tolerance(programme: Programme) -> Programme:
    """The same programme, whose hard rows allow just the forms that `verify` passes.

    A solver should then be given a feasibility tolerance of its own that is far smaller, such as 1e-9.
    """
    blocks = [RowBlock([_widened(row) for row in block.rows], block.groups) for block in programme.blocks]
    spreads = [
        spread if _is_coarse(spread.values, 0, spread.upper) else spread._replace(upper=spread.upper + TOLERANCE)
        for spread in programme.spreads
    ]
    return attrs.evolve(programme, blocks=blocks, spreads=spreads)


def _widened(row: Row) -> Row:
    if row.price is not None or row.coefficients is None or _is_coarse(row.coefficients, row.lower, row.upper):
        return row
    return row._replace(lower=row.lower - TOLERANCE, upper=row.upper + TOLERANCE)


def _is_coarse(coefficients: Floats, lower: float, upper: float) -> bool:
    """Whether a row cannot be missed narrowly. It then stays as it is: 25.000001 makes relaxations fractional."""
    numbers = np.append(coefficients, [lower, upper])
    steps = numbers[np.isfinite(numbers)] / _COARSE_STEP
    return bool((np.abs(steps - np.rint(steps)) <= _ROUNDING).all())
