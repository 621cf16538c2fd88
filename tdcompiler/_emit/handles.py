"""The way from IDs to the variables and rows of a python-mip model. This module does not need python-mip."""

from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    import mip


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Handles:
    """What a blueprint added to a python-mip model. `Model.add_to` gives it, and `Model.to_mip` as `handles`.

    Attributes:
        form_names: The name of each form, such as "1" or "Easy 2".
        forms: For each form, the variable of each item by its ID.
        form_stimuli: For each form, the variable of each stimulus. They are empty if no row is about stimuli.
        form_positions: For each form, the variable whose value is each item's position, or 0 if it is not selected.
            They are empty for a form without position rows.
        rows: For each constraint that is on, its rows.
        slack: For each soft constraint that can be missed, the variables that add up to its miss.
        objective: The objective with its sense, and with the penalty. None if there is neither.
        penalty: The total price of the soft rows that are missed. Soft rows have no effect on an objective of your
            own unless it takes this in.

    Example:
        >>> handles = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv").to_mip().handles
        >>> handles.items["M010"].name, [row.name for row in handles.rows["C2"]]
        ('x_M010', ['c_C2.lb', 'c_C2.ub'])
    """

    form_names: list[str]
    forms: "list[dict[str, mip.Var]]"
    form_stimuli: "list[dict[str, mip.Var]]"
    form_positions: "list[dict[str, mip.Var]]" = attrs.field(factory=list)
    rows: "dict[str, list[mip.Constr]]"
    slack: "dict[str, list[mip.Var]]"
    objective: "mip.LinExpr | None"
    penalty: "mip.LinExpr"

    @property
    def items(self) -> "dict[str, mip.Var]":
        """The variable of each item in the first form."""
        return self.forms[0]

    @property
    def stimuli(self) -> "dict[str, mip.Var]":
        """The variable of each stimulus in the first form."""
        return self.form_stimuli[0]
