"""From the options that several commands share, to the pipeline's inputs."""

import os
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

from tdcompiler._api.arguments import switches
from tdcompiler._blueprint.objective import Goal
from tdcompiler._cli.show import say
from tdcompiler._diagnostics.record import Diagnostic, Severity, UsageError
from tdcompiler._diagnostics.wording import clip, closest
from tdcompiler._files import check_writable, refuse_overwrite
from tdcompiler._project.discovery import belonging_to, discover, discover_bank
from tdcompiler._project.settings import SETTINGS, Tables, same_file
from tdcompiler._read.key_columns import checked_columns
from tdcompiler._read.reader import split_sheet
from tdcompiler._read.sources import NOT_USED, REPEATED_OPTION, Sources

_COMMAND_LINE = "<command line>"


def sources_of(
    blueprint: str, options: Namespace, wants_pool: bool = False, outputs: Iterable[str | None] = ()
) -> Sources:
    """The tables that were named, and else those that can be found. Says which were taken, and checks the outputs."""
    _check_ignored(options.ignore or ())
    found = _discover(blueprint, options)
    taken = found._replace(
        stimuli=None if options.stimuli else found.stimuli,
        pool=found.pool if wants_pool and not options.pool else None,
    )
    _announce(taken)
    sources = _sources(blueprint, options, found)._replace(pool=options.pool or taken.pool, say=say)
    inputs = [blueprint, *sources.bank_paths, found.stimuli]
    for output in filter(None, outputs):
        refuse_overwrite(output, [split_sheet(table)[0] for table in inputs if table])
        check_writable(output)
    return sources


def find_sources(blueprint: str, options: Namespace) -> Sources:
    """The same tables, for a command that looks for them again and again. It prints nothing."""
    return _sources(blueprint, options, _discover(blueprint, options))


def bank_sources(options: Namespace) -> Sources:
    """The same for a command that has no blueprint."""
    found = Tables() if options.items else discover_bank(Path())
    if not options.items and not found.items:
        raise UsageError("the item table is needed: name it with --items")
    _announce(Tables(found.items, origin=found.origin))
    return _bank_sources(None, options, found)._replace(say=say)


def goal_of(options: Namespace) -> Goal | None:
    kinds = ("maximize", "minimize", "max_info", "target_info", "target_score")
    return Goal.chosen(**{kind: getattr(options, kind) for kind in kinds})


def _discover(blueprint: str, options: Namespace) -> Tables:
    if options.items is not None or not os.path.lexists(split_sheet(blueprint)[0]):
        return Tables()
    return discover(blueprint, dict(options.columns))


def _sources(blueprint: str, options: Namespace, found: Tables) -> Sources:
    on, off = switches(options.on, options.off)
    return _bank_sources(blueprint, options, found)._replace(stimuli=options.stimuli or found.stimuli, on=on, off=off)


def _bank_sources(blueprint: str | None, options: Namespace, found: Tables) -> Sources:
    """The item table and how to read it. An option wins over the settings."""
    warnings = list(_repeated_options(options))
    settings = found
    hidden = Tables()
    if options.items:
        hidden = belonging_to(options.items, blueprint)
        settings = hidden
        if hidden.items and not same_file(split_sheet(hidden.items)[0], split_sheet(options.items)[0]):
            settings = Tables()
            what = f"what {SETTINGS} says of the columns, model and scale of {hidden.items}"
            advice = "if it holds for these items too, give it with --column, --model and --scale"
            warnings.append(NOT_USED(what=what, help=advice).at(_COMMAND_LINE))
    return Sources(
        blueprint,
        options.items or found.items,
        pool=options.pool,
        encoding=options.encoding or found.encoding,
        columns={**checked_columns(settings.columns), **checked_columns(dict(options.columns))},
        model=settings.model if options.model is None else options.model,
        scale=settings.scale if options.scale is None else options.scale,
        found_pool=found.pool,
        opened=found.opened,
        hidden_stimuli=hidden.stimuli,
        hidden_pool=hidden.pool,
        warnings=warnings,
    )


def _repeated_options(options: Namespace) -> Iterator[Diagnostic]:
    for option, (first, *_, last) in options.repeated.items():
        yield REPEATED_OPTION(option=option, first=clip(first), last=clip(last)).at(_COMMAND_LINE)


def _announce(tables: Tables) -> None:
    named = {"items": tables.items, "stimuli": tables.stimuli, "pool": tables.pool}
    if any(named.values()):
        say(f"Using {', '.join(f'{role} {path}' for role, path in named.items() if path)} ({tables.origin})")


def _check_ignored(codes: Iterable[str]) -> None:
    for code in codes:
        from tdcompiler._api.rules import all_rules

        rules = all_rules()
        if code not in rules:
            near = closest(code, rules)
            advice = f"; did you mean {near}?" if near else ""
            raise UsageError(f"there is no rule {code} to ignore{advice}")
        if rules[code].severity is Severity.ERROR:
            raise UsageError(f"{code} is an error, and only warnings and notes can be ignored")
