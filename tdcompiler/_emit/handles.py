"""The way from IDs to the variables and rows of a python-mip model."""

from typing import TYPE_CHECKING

import attrs

if TYPE_CHECKING:
    import mip


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Handles:
    """What a blueprint added to a python-mip model."""

    forms: "list[dict[str, mip.Var]]"  # for each form, the variable of each item
    stimuli: "dict[str, mip.Var]"
    rows: "dict[str, list[mip.Constr]]"
    objective: "mip.LinExpr | None"

    @property
    def items(self) -> "dict[str, mip.Var]":
        return self.forms[0]
