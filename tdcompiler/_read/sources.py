"""What a call says about its input: where the tables are, and how to read them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._read.bank import Bank
from tdcompiler._read.reader import Content, Reader, Source, Unsaved
from tdcompiler._read.roles import Role

NOT_USED = warning(
    "not-used",
    "{what} is not used, because --items was given",
    doc="""`--items` turns off the search for the bank's other tables. A stimulus table that is passed over takes its
    bounds on the items of each stimulus with it.""",
)
REPEATED_OPTION = warning(
    "repeated-option",
    "{option} is given more than once: only {last} counts, and {first} is dropped",
    "give it once",
    doc="An option takes one value, and the last counts. Several abilities go in one list, as in `--max-info -1,0,1`.",
)


class Sources(NamedTuple):
    """`constraints` is None where only the bank is wanted."""

    constraints: Source | None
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
    hidden_stimuli: str | None = None  # files that would have been found, had the item table not been named
    hidden_pool: str | None = None
    opened: Mapping[str, Content] | None = None  # files that have been read already, by their paths
    warnings: Sequence[Diagnostic] = ()  # about the call itself
    say: Callable[[str], None] | None = None  # is told how columns and parameters were recognised

    def reader(self) -> Reader:
        """Raises UsageError."""
        given = {
            Role.BLUEPRINT: self.constraints,
            Role.ITEMS: self.items,
            Role.STIMULI: self.stimuli,
            Role.POOL: self.pool,
        }
        return Reader(self.encoding, self.columns, given, self.opened)

    def tell(self, recognised: Sequence[str]) -> None:
        """Say how the bank was read: to the one who asked, or else to the log."""
        if not recognised:
            return
        if self.say:
            self.say("; ".join(recognised))
        else:
            import logging

            logging.getLogger("tdcompiler").info("%s", "; ".join(recognised))

    def stimuli_not_used(self, bank: Bank) -> list[Diagnostic]:
        """A warning if the bank has stimuli, and their table was passed over."""
        if self.hidden_stimuli is None or bank.stimuli is None or bank.stimuli.table is not None:
            return []
        advice = f"add --stimuli {self.hidden_stimuli} for its attributes and bounds to apply, or leave out --items"
        return [NOT_USED(what=f"the stimulus table {self.hidden_stimuli}", help=advice).at(self.hidden_stimuli)]

    def pool_not_used(self) -> list[Diagnostic]:
        """The same for the pool, where parameters are needed."""
        if self.hidden_pool is None or self.pool is not None:
            return []
        advice = f"add --pool {self.hidden_pool}, or leave out --items"
        return [NOT_USED(what=f"the pool {self.hidden_pool}", help=advice).at(self.hidden_pool)]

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
