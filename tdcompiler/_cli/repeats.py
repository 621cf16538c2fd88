"""Finds the options that a command line gives more than once, of which argparse keeps the last in silence."""

import argparse
from collections import defaultdict
from collections.abc import Sequence


def repeated_options(
    command: argparse.ArgumentParser | None, arguments: Sequence[str], columns: Sequence[tuple[str, str]]
) -> dict[str, list[str]]:
    """For each option that was given with different values, those values. `arguments` have been parsed already."""
    if command is None:
        return {}
    given = defaultdict(list)
    remaining = iter(arguments)
    for argument in remaining:
        if argument == "--":
            break
        name, attached = _split(argument)
        action = command._option_string_actions.get(name)
        if isinstance(action, argparse._StoreAction):
            given[action.option_strings[-1]].append(next(remaining, "") if attached is None else attached)
    for role, column in columns:
        given[f"--column {role.upper() if len(role) > 1 else role}"].append(column)
    distinct = {option: list(dict.fromkeys(reversed(values)))[::-1] for option, values in given.items()}
    return {option: values for option, values in distinct.items() if len(values) > 1}


def _split(argument: str) -> tuple[str, str | None]:
    """An option's name, and the value that is written with it, as in `--seed=1` and `-oform.csv`."""
    if argument.startswith("--"):
        name, equals, value = argument.partition("=")
        return name, value if equals else None
    return argument[:2], argument[2:].removeprefix("=") or None
