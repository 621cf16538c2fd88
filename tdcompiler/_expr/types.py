"""The types that expressions have."""

from enum import Enum
from typing import NamedTuple

from tdcompiler._read.column import Column, Kind


class Extent(Enum):
    """How many values an expression has."""

    SINGLE = "a single value"
    LIST = "a list"
    UNITS = "a whole column"
    UNKNOWN = "anything"


class Type(NamedTuple):
    kind: Kind
    extent: Extent
    column: Column | None = None  # set when the expression is a column itself
    zero_one: bool = False  # a choice between columns that serve as logicals

    @property
    def serves_as_logical(self) -> bool:
        return self.kind in (Kind.LOGICAL, Kind.ANY) or self.zero_one or bool(self.column and self.column.is_zero_one)

    @property
    def holds_percentages(self) -> bool:
        return self.column is not None and self.column.shares is not None


# The type of an expression whose error is reported. It fits everywhere, so nothing around it is blamed.
UNKNOWN = Type(Kind.ANY, Extent.UNKNOWN)
