"""The options of a job on the command line, made from their declarations."""

import argparse
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from tdcompiler._options.declaration import Option
from tdcompiler._options.job import OPTIONS, RECORDS, options_of


def add_job_flags(parser: argparse.ArgumentParser, command: str) -> None:
    """Add the options that the command takes. argparse only collects their texts, and leaves out those not given."""
    for record, options in groupby(options_of(command), key=lambda option: option.record):
        title, about = RECORDS[record].TITLE, RECORDS[record].ABOUT
        group = parser.add_argument_group(title, about or None, argument_default=argparse.SUPPRESS)
        for option in options:
            help = _help(option, command).replace("%", "%%")
            if option.value_type.control == "flag":
                group.add_argument(option.flag, dest=option.name, action=argparse.BooleanOptionalAction, help=help)
            else:
                group.add_argument(option.flag, dest=option.name, action="append", metavar=option.metavar, help=help)


def signed_flags(command: str) -> list[str]:
    """The flags whose value may begin with a minus, as -1,0,1 does."""
    return [option.flag for option in options_of(command) if option.value_type.control not in ("flag", "file")]


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The checked value of each option that was given, by its Python name. Raises OptionError."""
    return {
        option.name: given if isinstance(given, bool) else option.parse(given) for option, given in _given(arguments)
    }


def competing_texts(arguments: argparse.Namespace) -> Iterator[tuple[str, str]]:
    """Each flag and text of which only the last counts. A flag for KEY=TEXT counts as one flag for each key."""
    for option, given in _given(arguments):
        if option.value_type.control == "pairs":
            for key, _, text in (pair.partition("=") for pair in given):
                yield f"{option.flag} {key.strip().upper() if len(key.strip()) > 1 else key.strip()}", text.strip()
        elif not isinstance(given, bool) and not option.value_type.is_repeatable:
            yield from ((option.flag, text) for text in given)


def flag_of(name: str) -> str:
    return OPTIONS[name].flag


def _given(arguments: argparse.Namespace) -> Iterator[tuple[Option, Any]]:
    for option in options_of(arguments.command):
        if option.name in arguments:
            yield option, getattr(arguments, option.name)


def _help(option: Option, command: str) -> str:
    default = option.default_for(command)
    if default in (None, ()) or isinstance(default, bool):
        return option.help
    return f"{option.help} (default: {' '.join(option.value_type.texts(default))})"
