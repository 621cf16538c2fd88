"""What a call says about its input: where the tables are, and how to read them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._read.reader import Source, Unsaved


class Sources(NamedTuple):
    constraints: Source
    items: Source | None = None
    stimuli: Source | None = None
    pool: Source | None = None  # one that was named, and so is always checked
    encoding: str | None = None
    on: Collection[str] = ()
    off: Collection[str] = ()
    columns: Mapping[str, str] | None = None  # from a role, such as ID, to the column that has it
    model: str | None = None
    scale: float | None = None
    found_pool: str | None = None  # one that nobody named, and so is read only where it is needed
    warnings: Sequence[Diagnostic] = ()  # about the call itself
    say: Callable[[str], None] | None = None  # is told how columns and parameters were recognised

    @property
    def bank_paths(self) -> list[str]:
        """The bank's tables that are given as paths, each perhaps with its #sheet."""
        tables = (self.items, self.stimuli, self.pool, self.found_pool)
        return [table for table in tables if isinstance(table, str)]

    @property
    def bank_key(self) -> tuple[object, ...]:
        """Equal for sources that read one bank in one way. It can be hashed where the tables are paths."""
        own_sheets = self.items is None and not isinstance(self.constraints, Unsaved)
        items = self.constraints if own_sheets else self.items
        columns = tuple(sorted((self.columns or {}).items()))
        return items, self.stimuli, self.pool, self.found_pool, self.encoding, columns, self.model, self.scale
