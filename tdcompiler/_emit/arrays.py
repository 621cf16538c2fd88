"""The model as plain arrays, for any solver."""

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._lower.linear import LinearModel
from tdcompiler._read.column import NO_UNITS


@attrs.frozen(eq=False, kw_only=True)
class Arrays:
    """row_lower <= A x <= row_upper, with A in compressed sparse rows. The arrays are the caller's to change."""

    data: NDArray[np.float64]
    indices: NDArray[np.int32]
    indptr: NDArray[np.int32]
    shape: tuple[int, int]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    integer: NDArray[np.bool_]
    objective: NDArray[np.float64]
    maximize: bool
    names: list[str] = attrs.field(repr=False)
    row_names: list[str] = attrs.field(repr=False)
    forms: list[dict[str, int]] = attrs.field(repr=False)  # for each form, the column of each item
    stimuli: dict[str, int] = attrs.field(repr=False)
    rows: dict[str, list[int]] = attrs.field(repr=False)

    @property
    def items(self) -> dict[str, int]:
        return self.forms[0]


def to_arrays(model: LinearModel, constraint_ids: list[str]) -> Arrays:
    rows, items = model.rows, len(model.item_ids)
    lower, upper = model.bounds()
    rows_of: dict[str, list[int]] = {name: [] for name in constraint_ids}
    for n, row in enumerate(rows):
        for source in row.source_ids:
            rows_of[source].append(n)
    firsts = range(0, model.binaries, model.width)
    return Arrays(
        data=np.concatenate([np.empty(0), *(row.values for row in rows)]),
        indices=np.concatenate([NO_UNITS, *(row.columns for row in rows)]),
        indptr=np.cumsum([0, *(len(row.columns) for row in rows)], dtype=np.int32),
        shape=(len(rows), model.size),
        row_lower=np.array([row.lower for row in rows], np.float64),
        row_upper=np.array([row.upper for row in rows], np.float64),
        lower=lower,
        upper=upper,
        integer=np.arange(model.size) < model.binaries,
        objective=np.zeros(model.size) if model.costs is None else model.costs.copy(),
        maximize=model.maximize,
        names=model.variable_names(),
        row_names=[row.name for row in rows],
        forms=[dict(zip(model.item_ids, range(first, first + items), strict=True)) for first in firsts],
        stimuli=dict(zip(model.stimulus_ids, range(items, model.width), strict=True)),
        rows=rows_of,
    )
