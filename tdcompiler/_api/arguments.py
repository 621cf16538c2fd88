"""The types and defaults of the public functions' arguments."""

from collections.abc import Iterable, Mapping
from typing import Any

from tdcompiler._diagnostics.record import UsageError

# A path, a pandas or polars data frame, or a list of dicts.
TableLike = Any
Ids = str | Iterable[str]
Abilities = Mapping[float, float] | Iterable[float]
Targets = Mapping[float, float]
LINT_SECONDS = 60.0
ASSEMBLY_SECONDS = 120.0


def switches(on: Ids, off: Ids) -> tuple[list[str], list[str]]:
    first, second = ([ids] if isinstance(ids, str) else [str(name) for name in ids] for ids in (on, off))
    if both := sorted(set(first) & set(second)):
        raise UsageError(f"{both[0]} cannot be switched both on and off")
    return first, second
