"""The one rule at the boundary, for our own solvers: a total may miss its bound by `TOLERANCE`.

Exported models keep their bounds as they were written.
"""

import attrs
import numpy as np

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
    return attrs.evolve(programme, blocks=blocks)


def _widened(row: Row) -> Row:
    """A row that cannot be missed narrowly stays as it is: bounds such as 25.000001 make relaxations fractional."""
    if row.price is not None or row.coefficients is None:
        return row
    numbers = np.append(row.coefficients, [row.lower, row.upper])
    steps = numbers[np.isfinite(numbers)] / _COARSE_STEP
    if (np.abs(steps - np.rint(steps)) <= _ROUNDING).all():
        return row
    return row._replace(lower=row.lower - TOLERANCE, upper=row.upper + TOLERANCE)
