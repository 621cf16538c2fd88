"""Errors that name an option as its caller does: `--max-use`, `max_use`, or the label of a field."""

from collections.abc import Callable

from tdcompiler._diagnostics.record import UsageError


class OptionError(UsageError):
    """A wrong value of an option, or options that do not go together.

    In `template`, `{0}` and `{1}` stand for the options in `names`, and `{key}` for one of `facts`.
    `str` of the error has the options' Python names.
    """

    def __init__(self, template: str, *names: str, **facts: object) -> None:
        super().__init__(template, *names)
        self.template = template
        self.names = names
        self.facts = facts

    def worded(self, call: Callable[[str], str]) -> str:
        """The message. `call` turns an option's Python name into the name that the user knows."""
        return self.template.format(*map(call, self.names), **self.facts)

    def __str__(self) -> str:
        return self.worded(str)


class OptionTypeError(OptionError, TypeError):
    """A value of the wrong type, such as a text for a number."""
