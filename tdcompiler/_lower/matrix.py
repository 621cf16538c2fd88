"""A linear model as the arrays that solvers take. The solver's process imports this, so it must load quickly."""

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask


@attrs.frozen(eq=False, kw_only=True)
class Matrix:
    """row_lower <= A x <= row_upper and lower <= x <= upper, with A in compressed sparse rows. It holds no names."""

    data: Floats
    indices: Indexes
    indptr: Indexes
    shape: tuple[int, int]
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    objective: Floats  # zeros where the model has no objective
    maximize: bool


def row_of_nonzeros(matrix: Matrix) -> Indexes:
    """The row of each value in `data`."""
    return np.arange(matrix.shape[0], dtype=np.int32).repeat(np.diff(matrix.indptr))
