"""The sparse model: variables, rows that remember their sources, and an objective."""

import math
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple, Protocol

import attrs
import numpy as np

from tdcompiler._arrays import NO_UNITS, Floats, Indexes, Mask, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Requirement
from tdcompiler._lower.builder import ArrayOrNumber
from tdcompiler._lower.matrix import Matrix
from tdcompiler._lower.names import Names, unit_names

# A smaller coefficient moves no total by as much as a solver's tolerance, and can wreck GLPK's scaling.
_NEGLIGIBLE = 1e-13
FIRST_LESS_SECOND = np.array([1.0, -1.0])


def significant(coefficients: Floats) -> Indexes:
    """The places of the coefficients that belong in a row."""
    return np.flatnonzero(np.abs(coefficients) >= _NEGLIGIBLE).astype(np.int32)


class HasBounds(Protocol):
    @property
    def lower(self) -> float: ...

    @property
    def upper(self) -> float: ...


class Side(IntEnum):
    """The lower or the upper bound. Each equals the direction in which such a bound is relaxed."""

    LB = -1
    UB = 1

    def of(self, bounded: HasBounds) -> float:
        return bounded.lower if self is Side.LB else bounded.upper

    def alone(self, bounded: HasBounds) -> tuple[float, float]:
        """The lower and the upper bound, with the other side open."""
        return (bounded.lower, math.inf) if self is Side.LB else (-math.inf, bounded.upper)


class Row(NamedTuple):
    """lower <= the total of the coefficients times their variables <= upper. At least one bound is finite."""

    name: str
    columns: Indexes
    coefficients: Floats | None  # None: all are 1
    lower: float
    upper: float
    sources: Sequence[Constraint]  # none for a row that the model itself needs
    price: float | None = None  # of each unit by which a soft row is missed. The joint model has only hard rows
    need: Requirement | None = None  # None where the groups of several constraints were merged

    @classmethod
    def of(
        cls,
        source: Constraint,
        need: Requirement,
        columns: Indexes,
        coefficients: Floats | None,
        lower: float,
        upper: float,
    ) -> "Row":
        """A row of one requirement, at its price if it is soft. The row is named once all rows are known."""
        return cls("", columns, coefficients, lower, upper, (source,), source.price, need)

    @property
    def source_ids(self) -> list[str]:
        return list(dict.fromkeys(source.id for source in self.sources))

    @property
    def values(self) -> Floats:
        """The coefficients, also where all are 1."""
        return np.ones(len(self.columns)) if self.coefficients is None else self.coefficients


def compressed_rows(rows: Sequence[Row]) -> tuple[Floats, Indexes, Indexes]:
    """The `data`, `indices` and `indptr` of these rows, as scipy.sparse names them."""
    data = np.concatenate([np.empty(0), *(row.values for row in rows)])
    indices = np.concatenate([NO_UNITS, *(row.columns for row in rows)], dtype=np.int32)
    indptr = np.cumsum([0, *(len(row.columns) for row in rows)], dtype=np.int32)
    return data, indices, indptr


class Auxiliary(NamedTuple):
    """A variable that stands for no item and no stimulus."""

    name: str
    lower: float
    upper: float
    is_binary: bool = False


class Slack(NamedTuple):
    """A variable that says by how much a row of a soft constraint is missed."""

    column: int
    source: Constraint
    price: float


@attrs.define(eq=False, slots=False)
class LinearModel:
    """The `binaries` come first: for each form its items and then its stimuli. The auxiliary variables follow."""

    item_ids: Sequence[str]
    stimulus_ids: Sequence[str]
    forms: int = 1
    rows: list[Row] = attrs.Factory(list)
    auxiliary: list[Auxiliary] = attrs.Factory(list)
    costs: Floats | None = None
    maximize: bool = False
    names: Names = attrs.Factory(Names)
    slack: list[Slack] = attrs.Factory(list)
    # For each form with position rows, the first of the variables that give the position of each item.
    first_place: dict[int, int] = attrs.Factory(dict)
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
        return self.binaries + len(self.auxiliary)

    def columns_in(self, forms: Sequence[int], columns: Indexes) -> Indexes:
        """Where these columns of one form stand in the model: all those of the first of `forms`, and so on."""
        if len(forms) == 1:
            return columns + forms[0] * self.width
        return np.concatenate([columns + form * self.width for form in forms])

    def integer(self) -> Mask:
        """For each variable, whether it is binary."""
        return np.array([True] * self.binaries + [variable.is_binary for variable in self.auxiliary], bool)

    def penalty(self) -> Floats:
        """For each variable, its price if it is the slack of a soft row, and else 0."""
        prices = np.zeros(self.size)
        for column, _, price in self.slack:
            prices[column] = price
        return prices

    def add_auxiliary(self, variables: Sequence[Auxiliary]) -> int:
        """Add variables, and give the column of the first."""
        first = self.size
        self.auxiliary += variables
        return first

    def add_variables(self, count: int, upper: float, *, integer: bool = False, names: Iterable[str] = ()) -> Places:
        """Add named variables from 0 to `upper`, as a `MatrixBuilder` would. Only binary ones can be integers."""
        assert upper == 1 or not integer
        first = self.add_auxiliary([Auxiliary(name, 0, upper, integer) for name in names])
        assert self.size == first + count
        return np.arange(first, self.size, dtype=np.int32)

    def add_table(
        self,
        variables: Places,
        coefficients: Floats | None,
        lower: ArrayOrNumber,
        upper: ArrayOrNumber,
        names: Iterable[str] = (),
        sources: Sequence[Constraint] = (),
    ) -> Places:
        """Add a named row for each line of a table of variables. All have the same coefficients and bounds.

        In the table, -1 is no variable.
        """
        first = len(self.rows)
        bounds = float(lower), float(upper)
        has_gaps = (variables.min(axis=1, initial=0) < 0).tolist()
        for name, columns, has_gap in zip(names, variables.astype(np.int32, copy=False), has_gaps, strict=True):
            values = coefficients
            if has_gap:
                values = None if coefficients is None else coefficients[columns >= 0]
                columns = columns[columns >= 0]
            self.rows.append(Row(name, columns, values, *bounds, sources))
        return np.arange(first, len(self.rows))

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
        return names + [variable.name for variable in self.auxiliary]

    def matrix(self) -> Matrix:
        """New arrays, which share no memory with the model. Its rows and variables keep their order."""
        data, indices, indptr = compressed_rows(self.rows)
        return Matrix(
            data=data,
            indices=indices,
            indptr=indptr,
            shape=(len(self.rows), self.size),
            row_lower=np.array([row.lower for row in self.rows], np.float64),
            row_upper=np.array([row.upper for row in self.rows], np.float64),
            lower=np.concatenate([np.zeros(self.binaries), [variable.lower for variable in self.auxiliary]]),
            upper=np.concatenate([np.ones(self.binaries), [variable.upper for variable in self.auxiliary]]),
            integer=self.integer(),
            objective=np.zeros(self.size) if self.costs is None else self.costs.copy(),
            maximize=self.maximize,
        )
