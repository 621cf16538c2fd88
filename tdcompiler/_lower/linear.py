"""The sparse model: variables, rows that remember their sources, and an objective."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._lower.names import Names, unit_names

# A smaller coefficient moves no total by as much as a solver's tolerance, and can wreck GLPK's scaling.
_NEGLIGIBLE = 1e-13
FIRST_LESS_SECOND = np.array([1.0, -1.0])


def significant(coefficients: Floats) -> Indexes:
    """The places of the coefficients that belong in a row."""
    return np.flatnonzero(np.abs(coefficients) >= _NEGLIGIBLE).astype(np.int32)


class Row(NamedTuple):
    """lower <= the total of the coefficients times their variables <= upper. At least one bound is finite."""

    name: str
    columns: Indexes
    coefficients: Floats | None  # None: all are 1
    lower: float
    upper: float
    sources: Sequence[Constraint]  # none for a row that the model itself needs
    price: float | None = None  # of each unit by which a soft row is missed. The joint model has only hard rows

    @classmethod
    def of(cls, source: Constraint, columns: Indexes, coefficients: Floats | None, lower: float, upper: float) -> "Row":
        """A row of one constraint, at its price if it is soft. The row is named once all rows are known."""
        return cls("", columns, coefficients, lower, upper, (source,), source.price)

    @property
    def source_ids(self) -> list[str]:
        return list(dict.fromkeys(source.id for source in self.sources))

    @property
    def values(self) -> Floats:
        """The coefficients, also where all are 1."""
        return np.ones(len(self.columns)) if self.coefficients is None else self.coefficients


class Continuous(NamedTuple):
    """A variable that need not be a whole number."""

    name: str
    lower: float
    upper: float


class Slack(NamedTuple):
    """A variable that says by how much a row of a soft constraint is missed."""

    column: int
    source: Constraint
    price: float


@attrs.define(eq=False, slots=False)
class LinearModel:
    """The binary variables come first: for each form its items and then its stimuli. The continuous ones follow."""

    item_ids: Sequence[str]
    stimulus_ids: Sequence[str]
    forms: int = 1
    rows: list[Row] = attrs.Factory(list)
    continuous: list[Continuous] = attrs.Factory(list)
    costs: Floats | None = None
    maximize: bool = False
    names: Names = attrs.Factory(Names)
    slack: list[Slack] = attrs.Factory(list)
    # What an export tells its reader. A solver has no use for these.
    form_names: Sequence[str] = ()
    constraint_ids: Sequence[str] = ()  # also of the constraints that have no rows

    @property
    def width(self) -> int:
        """The number of variables in one form."""
        return len(self.item_ids) + len(self.stimulus_ids)

    @property
    def binaries(self) -> int:
        return self.forms * self.width

    @property
    def size(self) -> int:
        return self.binaries + len(self.continuous)

    def columns_in(self, forms: Sequence[int], columns: Indexes) -> Indexes:
        """Where these columns of one form stand in the model: all those of the first of `forms`, and so on."""
        if len(forms) == 1:
            return columns + forms[0] * self.width
        return np.concatenate([columns + form * self.width for form in forms])

    def penalty(self) -> Floats:
        """For each variable, its price if it is the slack of a soft row, and else 0."""
        prices = np.zeros(self.size)
        for column, _, price in self.slack:
            prices[column] = price
        return prices

    def add_continuous(self, variables: Sequence[Continuous]) -> int:
        """Add variables, and give the column of the first."""
        first = self.size
        self.continuous += variables
        return first

    @cached_property
    def unit_names(self) -> tuple[list[str], list[str]]:
        """The escaped IDs of the items, and those of the stimuli."""
        return unit_names(self.item_ids, self.names), unit_names(self.stimulus_ids, self.names)

    def variable_names(self) -> list[str]:
        names: list[str] = []
        for form in range(1, self.forms + 1):
            for letter, units in zip("xs", self.unit_names, strict=True):
                prefix = f"{letter}{form}_" if self.forms > 1 else f"{letter}_"
                names += [prefix + unit for unit in units]
        return names + [variable.name for variable in self.continuous]

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        lower = np.concatenate([np.zeros(self.binaries), [variable.lower for variable in self.continuous]])
        upper = np.concatenate([np.ones(self.binaries), [variable.upper for variable in self.continuous]])
        return lower, upper
