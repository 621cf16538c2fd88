"""What one job is made from: a blueprint, its options, and what was found for it in the folders."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import attrs

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._options.job import JobOptions
from tdcompiler._pipeline.discovery import Discovery
from tdcompiler._read.reader import Reader, Source, Unsaved
from tdcompiler._read.roles import Role

REPEATED_OPTION = warning(
    "repeated-option",
    "{option} is given more than once: only {last} counts, and {first} is dropped",
    "give it once",
    doc="An option takes one value, and the last counts. Several abilities go in one list, as in `--max-info -1,0,1`.",
)


@attrs.frozen(eq=False)
class Sources:
    """The input of `analyse`. `constraints` is None where only the bank is wanted."""

    constraints: Source | None
    options: JobOptions = attrs.field(factory=JobOptions)
    discovery: Discovery = attrs.field(factory=Discovery)
    warnings: Sequence[Diagnostic] = ()  # about the call itself
    say: Callable[[str], None] | None = None  # is told how columns and parameters were recognised

    @classmethod
    def of(cls, constraints: Source | None, **options: object) -> "Sources":
        """From options under their Python names. Raises OptionError."""
        return cls(constraints).updated(**options)

    def updated(self, **options: object) -> "Sources":
        """The same job, with these options in the place of its own. Raises OptionError."""
        origins = {name: origin for name, origin in self.discovery.origins.items() if name not in options}
        return attrs.evolve(self, options=self.options.updated(options)).with_discovery(origins=origins)

    def with_discovery(self, **changes: Any) -> "Sources":
        return attrs.evolve(self, discovery=attrs.evolve(self.discovery, **changes))

    def reader(self) -> Reader:
        bank = self.options.bank
        given = {
            Role.BLUEPRINT: self.constraints,
            Role.ITEMS: bank.items,
            Role.STIMULI: bank.stimuli,
            Role.POOL: bank.pool,
        }
        return Reader(bank.encoding, bank.columns, given, self.discovery.opened)

    def tell(self, recognised: Sequence[str]) -> None:
        """Say how the bank was read: to the one who asked, or else to the log."""
        if not recognised:
            return
        if self.say:
            self.say("; ".join(recognised))
        else:
            import logging

            logging.getLogger("tdcompiler").info("%s", "; ".join(recognised))

    @property
    def bank_paths(self) -> list[str]:
        """The bank's tables that are given as paths, each perhaps with its #sheet."""
        return self.options.paths("bank")

    @property
    def bank_key(self) -> Hashable:
        """Equal for sources that read one bank in one way. The tables must be paths."""
        is_in_own_sheets = self.options.bank.items is None and not isinstance(self.constraints, Unsaved)
        return repr(self.options.bank), repr(self.constraints) if is_in_own_sheets else None
