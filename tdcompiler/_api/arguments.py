"""The types and defaults of the public functions' arguments."""

from collections.abc import Iterable, Mapping

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._read.table_like import TableLike as TableLike

Ids = str | Iterable[str]
Abilities = Mapping[float, float] | Iterable[float]
Targets = Mapping[float, float]
LINT_SECONDS = 60.0
ASSEMBLY_SECONDS = 120.0


def switches(on: Ids, off: Ids) -> tuple[list[str], list[str]]:
    """The IDs of the rows to switch on, and of those to switch off. Raises UsageError."""
    switched_on = _listed(on)
    switched_off = _listed(off)
    both = sorted(set(switched_on) & set(switched_off))
    if both:
        raise UsageError(f"{both[0]} cannot be switched both on and off")
    return switched_on, switched_off


def _listed(ids: Ids) -> list[str]:
    return [ids] if isinstance(ids, str) else [str(name) for name in ids]
