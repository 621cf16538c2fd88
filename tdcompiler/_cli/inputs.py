"""From the command line to the input of the pipeline."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import attrs

from tdcompiler._cli.job_flags import competing_texts, given_options
from tdcompiler._cli.show import say
from tdcompiler._diagnostics.record import Diagnostic, Severity, UsageError
from tdcompiler._diagnostics.wording import clip, closest
from tdcompiler._files import check_writable, refuse_overwrite
from tdcompiler._options.job import OPTIONS, RECORDS
from tdcompiler._pipeline.sources import REPEATED_OPTION, Sources
from tdcompiler._project import sources_for
from tdcompiler._read.reader import split_sheet


def sources_of(blueprint: str | None, arguments: Namespace, outputs: Iterable[str | None] = ()) -> Sources:
    """The job that the command asks for. Says what the settings and the folders add, and checks the outputs."""
    _check_ignored(arguments.ignore)
    sources = quiet_sources(blueprint, {}, arguments, arguments.command)
    goal = sources.options.objective.goal
    if getattr(arguments, "report", None) or (goal and goal.needs_pool):
        sources = sources.with_discovery(pool_is_optional=False)
    _announce(sources)
    for output in filter(None, outputs):
        refuse_overwrite(output, _protected_files(sources))
        check_writable(output)
    return attrs.evolve(sources, say=say)


def quiet_sources(
    blueprint: str | None, overrides: Mapping[str, object], arguments: Namespace, command: str
) -> Sources:
    """The job of some arguments, with the settings of `command` and nothing printed. `overrides` win over them."""
    sources = sources_for(blueprint, command, {**given_options(arguments), **overrides})
    return attrs.evolve(sources, warnings=[*_repeats(arguments), *sources.warnings])


def _protected_files(sources: Sources) -> list[str]:
    """The inputs that no output may replace. That is all but the forms to keep, which are there to be updated."""
    options = sources.options.updated({"keep": None})
    tables = [str(sources.constraints), *(path for record in RECORDS for path in options.paths(record))]
    return [split_sheet(table)[0] for table in tables]


def _repeats(arguments: Namespace) -> Iterator[Diagnostic]:
    """A warning for each flag that was given with several values, of which only the last counts."""
    texts_of = defaultdict(list)
    for flag, text in [*arguments.stored, *competing_texts(arguments)]:
        texts_of[flag].append(text)
    for flag, texts in texts_of.items():
        dropped = [text for text in texts if text != texts[-1]]
        if dropped:
            yield REPEATED_OPTION(option=flag, first=clip(dropped[0]), last=clip(texts[-1])).at("<command line>")


def _announce(sources: Sources) -> None:
    """Print the values that the call did not give. A pool that may not be needed is mentioned once it is read."""
    by_origin = defaultdict(list)
    for name, origin in sources.discovery.origins.items():
        is_optional = name == "pool" and sources.discovery.pool_is_optional
        if sources.options.value(name) is not None and not is_optional:
            texts = OPTIONS[name].value_type.texts(sources.options.value(name))
            by_origin[origin.words].append(" ".join([name, *texts]))
    if by_origin:
        say("Using " + "; ".join(f"{', '.join(values)} ({origin})" for origin, values in by_origin.items()))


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
