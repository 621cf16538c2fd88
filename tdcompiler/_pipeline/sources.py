"""What one job is made from: a blueprint, its options, and what was found for it in the folders."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import attrs

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error, warning
from tdcompiler._options.errors import OptionError
from tdcompiler._options.job import JobOptions
from tdcompiler._read.bank import Bank
from tdcompiler._read.reader import OpenFile, Reader, Source, Unsaved
from tdcompiler._read.roles import Role

BAD_SETTINGS = error(
    "bad-settings",
    "{problem}",
    doc="""`tdcompiler.toml` holds `[[blueprint]]` entries, each with `constraints` and any options of the job, under
    their Python names.""",
)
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


@attrs.frozen
class Origin:
    """Where a value came from that the call did not give."""

    words: str  # such as "found beside the blueprint"
    place: Mapping[str, Any] | None = None  # of a setting, as the arguments of `Finding.at`


@attrs.frozen(kw_only=True)
class Discovery:
    """What the settings and the folders have added to a call. The Python functions have none."""

    origins: Mapping[str, Origin] = attrs.field(factory=dict)  # by the names of the options
    pool_is_optional: bool = False  # the call did not name it, so it is read only where it is needed
    passed_over: Mapping[str, str] = attrs.field(factory=dict)  # the tables that `--items` hides, by their options
    opened: Mapping[str, OpenFile] = attrs.field(factory=dict)  # the files that had to be read, by their paths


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

    def blame_setting(self, failure: OptionError) -> Diagnostic:
        """The failure as an error in the line of `tdcompiler.toml` that caused it. Raises it if the call did."""
        origin = self.discovery.origins.get(failure.names[0])
        if origin is None or origin.place is None:
            raise failure
        return BAD_SETTINGS(problem=str(failure)).at(**origin.place)

    def stimuli_not_used(self, bank: Bank) -> list[Diagnostic]:
        """A warning if the bank has stimuli, and their table was passed over."""
        path = self.discovery.passed_over.get("stimuli")
        if path is None or bank.stimuli is None or bank.stimuli.table is not None:
            return []
        advice = f"add --stimuli {path} for its attributes and bounds to apply, or leave out --items"
        return [NOT_USED(what=f"the stimulus table {path}", help=advice).at(path)]

    def pool_not_used(self) -> list[Diagnostic]:
        """The warning that a pool beside the blueprint was passed over, for a job that needs parameters."""
        path = self.discovery.passed_over.get("pool")
        if path is None:
            return []
        return [NOT_USED(what=f"the pool {path}", help=f"add --pool {path}, or leave out --items").at(path)]

    @property
    def bank_paths(self) -> list[str]:
        """The bank's tables that are given as paths, each perhaps with its #sheet."""
        return self.options.paths("bank")

    @property
    def bank_key(self) -> Hashable:
        """Equal for sources that read one bank in one way. The tables must be paths."""
        is_in_own_sheets = self.options.bank.items is None and not isinstance(self.constraints, Unsaved)
        return repr(self.options.bank), repr(self.constraints) if is_in_own_sheets else None
