"""What a proof suggests: a change that would end its own argument. It is advice only once it has been tried."""

import attrs

from tdcompiler._blueprint.blueprint import Constraint, ids_of
from tdcompiler._check.row_types import ROW_TYPES, Bounds
from tdcompiler._diagnostics.wording import listing


@attrs.frozen
class NewBound:
    """A value for the LB or UB of a row. A share is a fraction."""

    row: Constraint
    field: str
    value: float


@attrs.frozen
class Suggestion:
    """New bounds, or a number of forms for the call."""

    words: str  # for it without its figures
    bounds: tuple[NewBound, ...] = ()
    forms: int | None = None

    @property
    def can_be_followed(self) -> bool:
        """Whether each of its bounds has a cell in the blueprint."""
        return all(has_bound_cells(bound.row) for bound in self.bounds)


def has_bound_cells(row: Constraint) -> bool:
    return row.record is not None and ROW_TYPES[row.type].bounds is not Bounds.NONE


def lower_lb(row: Constraint, value: float) -> Suggestion:
    return lower_lbs({row: value})


def lower_lbs(values: dict[Constraint, float]) -> Suggestion:
    bounds = tuple(NewBound(row, "LB", value) for row, value in values.items())
    return Suggestion(f"lower the LB of {listing(ids_of(values))}", bounds)


def raise_ub(row: Constraint, value: float) -> Suggestion:
    return Suggestion(f"raise the UB of {listing([row.id])}", (NewBound(row, "UB", value),))
