"""The model as plain arrays, for any solver."""

import attrs
import numpy as np
from numpy.typing import NDArray

from tdcompiler._emit.index import (
    items_by_form,
    positions_by_form,
    rows_by_constraint,
    slack_by_constraint,
    stimuli_by_form,
)
from tdcompiler._lower.linear import LinearModel
from tdcompiler._lower.matrix import Matrix


@attrs.frozen(eq=False, kw_only=True)
class Arrays(Matrix):
    """A model as `row_lower <= A x <= row_upper`. `Model.to_arrays` makes it, and its arrays are yours to change.

    Attributes:
        data: With `indices`, `indptr` and `shape`, A in compressed sparse rows. A row may be empty.
        row_lower: With `row_upper`, the bounds of the rows. An open one is infinite.
        lower: With `upper`, the bounds of the variables.
        integer: Which variables are whole numbers.
        objective: The cost of each variable, with the penalty of the soft rows. All are 0 without either.
        maximize: Whether the objective is to be made large.
        penalty: The price of each variable that is a soft row's slack, and 0 for the others.
        names: The names of the variables, as in exported files.
        row_names: The names of the rows.
        form_names: The name of each form, such as "1" or "Easy 2".
        forms: For each form, the column of each item by its ID.
        form_stimuli: For each form, the column of each stimulus. They are empty if no row is about stimuli.
        form_positions: For each form, the column whose value is each item's position, or 0 if it is not selected.
            They are empty for a form without position rows.
        rows: For each constraint that is on, the numbers of its rows.
        slack: For each soft constraint that can be missed, the columns that add up to its miss.

    Example:
        >>> arrays = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv").to_arrays()
        >>> arrays.names[arrays.items["M010"]]
        'x_M010'
        >>> arrays.row_upper[arrays.rows["C1"]].tolist()
        [20.0]
    """

    penalty: NDArray[np.float64] = attrs.field(repr=False)
    names: list[str] = attrs.field(repr=False)
    row_names: list[str] = attrs.field(repr=False)
    form_names: list[str] = attrs.field(repr=False)
    forms: list[dict[str, int]] = attrs.field(repr=False)
    form_stimuli: list[dict[str, int]] = attrs.field(repr=False)
    form_positions: list[dict[str, int]] = attrs.field(factory=list, repr=False)
    rows: dict[str, list[int]] = attrs.field(repr=False)
    slack: dict[str, list[int]] = attrs.field(repr=False)

    @property
    def items(self) -> dict[str, int]:
        """The column of each item in the first form."""
        return self.forms[0]

    @property
    def stimuli(self) -> dict[str, int]:
        """The column of each stimulus in the first form."""
        return self.form_stimuli[0]


def to_arrays(model: LinearModel) -> Arrays:
    columns = range(model.size)
    return Arrays(
        **attrs.asdict(model.matrix(), recurse=False),
        penalty=model.penalty(),
        names=model.variable_names(),
        row_names=[row.name for row in model.rows],
        form_names=list(model.form_names),
        forms=items_by_form(model, columns),
        form_stimuli=stimuli_by_form(model, columns),
        form_positions=positions_by_form(model, columns),
        rows=rows_by_constraint(model, ([number] for number in range(len(model.rows)))),
        slack=slack_by_constraint(model, columns),
    )
