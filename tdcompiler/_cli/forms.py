"""`tdcompiler assemble` and `tdcompiler verify`."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler._api import forms as api
from tdcompiler._check.plan import Plan
from tdcompiler._cli.inputs import goal_of, sources_of
from tdcompiler._cli.show import exit_status, print_json, progress_line, say, show, visible
from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._forms.outcomes import Outcome, allowed, subject
from tdcompiler._forms.table import check_form_name
from tdcompiler._solve.assemble import verdict

_ATTRIBUTES_SHOWN = 6


def assemble(options: Namespace) -> int:
    goal, plan = goal_of(options), Plan.checked(options.forms, options.max_use, options.max_overlap)
    sources = sources_of(
        options.constraints,
        options,
        wants_pool=bool(options.report or (goal and goal.needs_pool)),
        outputs=[options.output, options.report],
    )
    if options.output:
        check_form_name(options.output)
    if options.report and not options.report.lower().endswith((".html", ".htm")):
        raise ValueError(f"the name of a report must end in .html, and {options.report} does not")
    search = options.gap, options.tolerance, options.solver, options.time_limit, options.seed
    try:
        with progress_line(options.time_limit) as progress:
            assembly = api.assembled(sources, goal, plan, *search, progress)
    except BlueprintError as failure:
        _print_json(options, failure.diagnostics, (), status="error", objective=None, bound=None, gap=None)
        raise
    show(assembly.diagnostics, options)
    status = exit_status(assembly.diagnostics, options)
    if status and assembly.forms:
        say("No form is given, because --strict allows no warnings")
        _print_json(options, assembly.diagnostics, (), status="error", objective=None, bound=None, gap=None)
        return status
    # The files come first, so that a closed pipe cannot lose them.
    written = [(options.output, assembly.write), (options.report, assembly.write_report)] if assembly.forms else []
    for path, write in written:
        if path:
            write(path)
    summary = {name: getattr(assembly, name) for name in ("status", "objective", "bound", "gap")}
    if not _print_json(options, assembly.diagnostics, assembly.forms, **summary):
        print("\n".join(_assembly_text(assembly)), flush=True)
    if paths := [path for path, _ in written if path]:
        say(f"Wrote {' and '.join(paths)}")
    return 0 if assembly.forms else 1


def verify(options: Namespace) -> int:
    sources = sources_of(options.constraints, options)
    try:
        result = api.verified(sources, options.form, options.max_use, options.max_overlap)
    except BlueprintError as failure:
        _print_json(options, failure.diagnostics, (), ok=False)
        raise
    if not _print_json(options, result.diagnostics, result.forms, ok=result.ok):
        for number, form in enumerate(result.forms, 1):
            print("\n".join([_heading(form, number, len(result.forms)), "", *_row_lines(form.rows), ""]))
        show(result.diagnostics, options, sys.stdout)
        one, many = ("meets", "meet") if result.ok else ("does not meet", "do not meet")
        print(f"The form {one} the blueprint." if len(result.forms) == 1 else f"The forms {many} the blueprint.")
    return exit_status(result.diagnostics, options)


def _print_json(options: Namespace, found: Sequence[Diagnostic], forms: Sequence[api.Form], **summary: object) -> bool:
    if options.layout == "json":
        diagnostics = [render.fields(diagnostic) for diagnostic in visible(found, options)]
        print_json(summary | {"forms": [attrs.asdict(form) for form in forms], "diagnostics": diagnostics})
    return bool(options.layout == "json")


def _assembly_text(assembly: api.Assembly) -> Iterator[str]:
    result = assembly._result
    items = result.job.blueprint.units("item")
    table = items.table
    assert table
    keys = [key for key in dict.fromkeys(table.keys) if key and key != "ID"][:_ATTRIBUTES_SHOWN]
    for number, (form, units) in enumerate(zip(assembly.forms, result.forms, strict=True), 1):
        rows = [
            [str(position), items.ids[item], *(clip(table.cell(item, table.index[key]).strip(), 24) for key in keys)]
            for position, item in enumerate(units, 1)
        ]
        yield from (_heading(form, number, len(assembly.forms)), "")
        yield from (f"  {line}" for line in render.aligned([["#", "ID", *keys], *rows]))
        yield from ("", *_row_lines(form.rows), "")
    yield from map(render.printable, verdict(result))


def _heading(form: api.Form, number: int, forms: int) -> str:
    value = f", objective {form.objective:.6g}" if forms > 1 and form.objective is not None else ""
    return f"Form{f' {number}' * (forms > 1)}: {count(len(form.items), 'item')}{value}"


def _row_lines(outcomes: Sequence[Outcome]) -> list[str]:
    rows = [["Row", "Type", "Condition", "Bounds", "Achieved", ""]]
    for outcome in outcomes:
        achieved, mark = "" if outcome.value is None else f"{outcome.value:.8g}", "ok" if outcome.ok else "BROKEN"
        name = clip(outcome.constraint, 24)
        rows.append([name, outcome.type, clip(subject(outcome), 50), allowed(outcome), achieved, mark])
    return [f"  {line}" for line in render.aligned(rows)]
