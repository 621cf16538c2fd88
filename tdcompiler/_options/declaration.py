"""How an option is declared, and the description that the command line, the settings and the page read."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import attrs

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._options.errors import OptionError, OptionTypeError
from tdcompiler._options.values import ValueType

# The commands that read a blueprint, and have a Python function of the same name.
BLUEPRINT_COMMANDS = ("lint", "compile", "assemble", "verify", "substitutes")


@attrs.frozen(kw_only=True)
class Option:
    """One option. Its methods raise OptionError."""

    name: str  # in Python and in `tdcompiler.toml`
    record: str  # the field of `JobOptions` that holds it
    value_type: ValueType
    label: str  # of its field on the page
    help: str
    commands: Collection[str]  # those that take it
    metavar: str = ""  # what stands for the value in `--help`
    example: str = ""  # of the value, as it is typed
    default: object = None
    command_defaults: Mapping[str, object] = attrs.field(factory=dict)  # of the commands that have their own
    flag_name: str | None = None  # on the command line, where that is not `name`
    is_setting: bool = True  # whether it can stand in `tdcompiler.toml`

    @property
    def flag(self) -> str:
        return f"--{(self.flag_name or self.name).replace('_', '-')}"

    def default_for(self, command: str) -> object:
        return self.command_defaults.get(command, self.default)

    def check(self, value: object) -> object:
        """A Python value in its normal form. None stands for the default."""
        if value is None:
            return self.default
        with self._blamed():
            return self.value_type.check(value)

    def parse(self, texts: Sequence[str]) -> object:
        """The checked value of what was typed on the command line or the page."""
        with self._blamed(example=self.example):
            value = self.value_type.parse(texts)
            return self.default if value is None else self.value_type.check(value)

    def from_toml(self, value: object) -> object:
        """The checked value of a setting."""
        with self._blamed():
            return self.value_type.check(self.value_type.from_toml(value))

    @contextmanager
    def _blamed(self, example: str = "") -> Iterator[None]:
        """Turn the complaint of the value's type into an error that names this option."""
        try:
            yield
        except UsageError as failure:
            raise OptionError("{0}: {problem}", self.name, problem=str(failure)) from None
        except (TypeError, ValueError, OverflowError) as failure:
            kind = OptionTypeError if isinstance(failure, TypeError) else OptionError
            wanted = f"{self.value_type.wanted}, such as {example}" if example else self.value_type.wanted
            raise kind("{0} must be {wanted}", self.name, wanted=wanted) from None


def option(value_type: ValueType, label: str, help: str, *, default: object = None, **details: object) -> Any:
    """Declare a field of a record as an option. `details` are further fields of `Option`.

    Without `commands`, it is taken by those in the record's `COMMANDS`.
    """
    return attrs.field(default=default, metadata={"value_type": value_type, "label": label, "help": help, **details})


def declared_options(record_name: str, record: Any) -> Iterator[Option]:
    """The options that are the fields of a record class."""
    for field in attrs.fields(record):
        details = {"commands": record.COMMANDS, **field.metadata}
        yield Option(name=field.name, record=record_name, default=field.default, **details)
