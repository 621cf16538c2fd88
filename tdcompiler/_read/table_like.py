"""The type of a table as a user gives it. This module imports nothing that would slow `tdcompiler --help`."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias


class DataFrame(Protocol):
    """A pandas or polars data frame. Neither library is needed to name the type."""

    @property
    def shape(self) -> tuple[int, int]: ...

    @property
    def columns(self) -> object: ...


# A path, a data frame, or a list of dicts.
TableLike: TypeAlias = str | os.PathLike[str] | DataFrame | Sequence[Mapping[Any, object]]
