"""From the options that several commands share, to the pipeline's inputs."""

import os
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from tdcompiler._api.arguments import switches
from tdcompiler._blueprint.objective import Goal
from tdcompiler._cli.show import say
from tdcompiler._diagnostics.record import Severity, UsageError
from tdcompiler._diagnostics.wording import closest
from tdcompiler._files import refuse_overwrite
from tdcompiler._pipeline import Sources
from tdcompiler._project import Tables, discover
from tdcompiler._read.reader import split_sheet


def sources_of(
    blueprint: str, options: Namespace, wants_pool: bool = False, outputs: Iterable[str | None] = ()
) -> Sources:
    """The tables that were named, and else those that can be found. Says which were taken, and checks the outputs."""
    _check_ignored(options.ignore or ())
    found = discover(blueprint) if options.items is None and os.path.lexists(split_sheet(blueprint)[0]) else Tables()
    taken = found._replace(
        stimuli=None if options.stimuli else found.stimuli,
        pool=found.pool if wants_pool and not options.pool else None,
    )
    announce(taken)
    tables = options.items or taken.items, options.stimuli or taken.stimuli, options.pool or taken.pool
    _check_outputs(outputs, [blueprint, *tables, found.stimuli, found.pool])
    on, off = switches(options.on, options.off)
    return Sources(blueprint, *tables, options.encoding or taken.encoding, on, off, found_pool=found.pool)


def announce(tables: Tables) -> None:
    named = {"items": tables.items, "stimuli": tables.stimuli, "pool": tables.pool}
    if any(named.values()):
        say(f"Using {', '.join(f'{role} {path}' for role, path in named.items() if path)} ({tables.origin})")


def goal_of(options: Namespace) -> Goal | None:
    kinds = ("maximize", "minimize", "max_info", "target_info", "target_score")
    return Goal.chosen(**{kind: getattr(options, kind) for kind in kinds})


def _check_outputs(outputs: Iterable[str | None], tables: list[str | None]) -> None:
    """Refuse a path that cannot be written before the work is done, not after."""
    for output in filter(None, outputs):
        refuse_overwrite(output, [split_sheet(table)[0] for table in tables if table])
        if Path(output).is_dir() or not Path(output).parent.is_dir():
            raise UsageError(
                f"cannot write {output}: {'it is a folder' if Path(output).is_dir() else 'its folder does not exist'}"
            )


def _check_ignored(codes: Iterable[str]) -> None:
    for code in codes:
        from tdcompiler._api.rules import all_rules

        rules = all_rules()
        if code not in rules:
            near = closest(code, rules)
            raise UsageError(f"there is no rule {code} to ignore" + (f"; did you mean {near}?" if near else ""))
        if rules[code].severity is Severity.ERROR:
            raise UsageError(f"{code} is an error, and only warnings and notes can be ignored")
