"""Where the options came from that a call did not give, and the diagnostics that follow from that."""

from collections.abc import Mapping
from typing import Any

import attrs

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error, warning
from tdcompiler._options.errors import OptionError
from tdcompiler._read.bank import Bank
from tdcompiler._read.reader import OpenFile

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

    def blame_setting(self, failure: OptionError) -> Diagnostic:
        """The failure as an error in the line of `tdcompiler.toml` that caused it. Raises it if the call did."""
        origin = self.origins.get(failure.names[0])
        if origin is None or origin.place is None:
            raise failure
        return BAD_SETTINGS(problem=str(failure)).at(**origin.place)

    def stimuli_not_used(self, bank: Bank) -> list[Diagnostic]:
        """A warning if the bank has stimuli, and their table was passed over."""
        path = self.passed_over.get("stimuli")
        if path is None or bank.stimuli is None or bank.stimuli.table is not None:
            return []
        advice = f"add --stimuli {path} for its attributes and bounds to apply, or leave out --items"
        return [NOT_USED(what=f"the stimulus table {path}", help=advice).at(path)]

    def pool_not_used(self) -> list[Diagnostic]:
        """The warning that a pool beside the blueprint was passed over, for a job that needs parameters."""
        path = self.passed_over.get("pool")
        if path is None:
            return []
        return [NOT_USED(what=f"the pool {path}", help=f"add --pool {path}, or leave out --items").at(path)]
