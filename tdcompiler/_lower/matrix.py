"""A linear model as the arrays that solvers take."""

from collections.abc import Sequence

import attrs
import numpy as np

from tdcompiler._arrays import NO_UNITS, Floats, Indexes, Mask
from tdcompiler._lower.linear import LinearModel, Row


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


def matrix_of(model: LinearModel) -> Matrix:
    """New arrays, which share no memory with the model. Its rows and variables keep their order."""
    data, indices, indptr = compressed_rows(model.rows)
    lower, upper = model.bounds()
    return Matrix(
        data=data,
        indices=indices,
        indptr=indptr,
        shape=(len(model.rows), model.size),
        row_lower=np.array([row.lower for row in model.rows], np.float64),
        row_upper=np.array([row.upper for row in model.rows], np.float64),
        lower=lower,
        upper=upper,
        integer=np.arange(model.size) < model.binaries,
        objective=np.zeros(model.size) if model.costs is None else model.costs.copy(),
        maximize=model.maximize,
    )


def compressed_rows(rows: Sequence[Row]) -> tuple[Floats, Indexes, Indexes]:
    """The `data`, `indices` and `indptr` of these rows, as scipy.sparse names them."""
    data = np.concatenate([np.empty(0), *(row.values for row in rows)])
    indices = np.concatenate([NO_UNITS, *(row.columns for row in rows)], dtype=np.int32)
    indptr = np.cumsum([0, *(len(row.columns) for row in rows)], dtype=np.int32)
    return data, indices, indptr
