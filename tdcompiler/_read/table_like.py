"""The type of a table as a user gives it. This module imports nothing that would slow `tdcompiler --help`."""

import os
from collections.abc import Hashable, Iterable, Sequence, Sized
from typing import Protocol, TypeAlias


class DataFrame(Protocol):
    """A pandas or polars data frame. Neither library is needed to name the type."""

    @property
    def shape(self) -> tuple[int, int]: ...

    @property
    def columns(self) -> Sized: ...


class Record(Protocol):
    """A dict from the names of columns to the cells of one row. A cell may be of any type."""

    def keys(self) -> Iterable[Hashable]: ...


# A path, a data frame, or a list of dicts.
TableLike: TypeAlias = str | os.PathLike[str] | DataFrame | Sequence[Record]
