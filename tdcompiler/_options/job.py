"""All the options of one job, and how one set of values takes precedence over another."""

from collections.abc import Mapping
from typing import Any

import attrs

from tdcompiler._options.bank import BankOptions
from tdcompiler._options.declaration import Option, declared_options
from tdcompiler._options.forms import FormOptions
from tdcompiler._options.objective import ObjectiveOptions
from tdcompiler._options.review import ReviewOptions
from tdcompiler._options.rows import RowOptions
from tdcompiler._options.scores import ScoreOptions
from tdcompiler._options.search import SearchOptions


@attrs.frozen(kw_only=True)
class JobOptions:
    """The records, in the order in which `--help` and the page show them."""

    review: ReviewOptions = ReviewOptions()
    objective: ObjectiveOptions = ObjectiveOptions()
    forms: FormOptions = FormOptions()
    search: SearchOptions = SearchOptions()
    scores: ScoreOptions = ScoreOptions()
    bank: BankOptions = BankOptions()
    rows: RowOptions = RowOptions()

    @classmethod
    def defaults(cls, command: str) -> "JobOptions":
        return cls().updated({option.name: option.default_for(command) for option in options_of(command)})

    def value(self, name: str) -> Any:
        """The value of the option with this Python name."""
        return getattr(getattr(self, OPTIONS[name].record), name)

    def paths(self, record: str) -> list[str]:
        """The files that the options of one record name, each perhaps with its #sheet."""
        named = [option for option in OPTIONS.values() if option.record == record]
        return [path for option in named for path in option.value_type.paths(self.value(option.name))]

    def updated(self, values: Mapping[str, object]) -> "JobOptions":
        """These options, with `values` checked and put in their place. None restores a default. Raises OptionError.

        Each value replaces only its own option, but an objective replaces any other. Columns are replaced role by
        role, and a row that is switched one way leaves the list for the other way.
        """
        changes: dict[str, dict[str, Any]] = {record: {} for record in RECORDS}
        for name, value in values.items():
            changes[OPTIONS[name].record][name] = OPTIONS[name].check(value)
        if changes["bank"].get("columns"):
            changes["bank"]["columns"] = {**(self.bank.columns or {}), **changes["bank"]["columns"]}
        base = attrs.evolve(
            self,
            objective=ObjectiveOptions() if changes["objective"] else self.objective,
            rows=RowOptions(
                on=tuple(row for row in self.rows.on if row not in changes["rows"].get("off", ())),
                off=tuple(row for row in self.rows.off if row not in changes["rows"].get("on", ())),
            ),
        )
        return JobOptions(**{name: attrs.evolve(getattr(base, name), **changes[name]) for name in RECORDS})


# The class of each record, and each option, by their names.
RECORDS: dict[str, Any] = {field.name: field.type for field in attrs.fields(JobOptions)}
OPTIONS = {option.name: option for name, record in RECORDS.items() for option in declared_options(name, record)}


def options_of(command: str) -> list[Option]:
    """The options that a command takes."""
    return [option for option in OPTIONS.values() if command in option.commands]
