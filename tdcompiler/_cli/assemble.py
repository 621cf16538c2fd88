"""`tdcompiler assemble`."""

from argparse import Namespace
from collections.abc import Iterator

from tdcompiler._api.assemble import Assembly, run_assembly
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._cli.inputs import goal_of, sources_of
from tdcompiler._cli.show import exit_status, progress_line, say, show
from tdcompiler._cli.show_forms import heading, print_result, row_lines
from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import BlueprintError, UsageError
from tdcompiler._diagnostics.wording import clip
from tdcompiler._forms.table import check_form_name
from tdcompiler._solve.assemble import verdict

_ATTRIBUTES_SHOWN = 6


def run(options: Namespace) -> int:
    goal = goal_of(options)
    form_options = FormOptions.checked(options.forms, options.max_use, options.max_overlap)
    sources = sources_of(
        options.constraints,
        options,
        wants_pool=bool(options.report or (goal and goal.needs_pool)),
        outputs=[options.output, options.report],
    )
    if options.output:
        check_form_name(options.output)
    if options.report and not options.report.lower().endswith((".html", ".htm")):
        raise UsageError(f"the name of a report must end in .html, and {options.report} does not")
    search = options.gap, options.tolerance, options.solver or "CBC", options.time_limit, options.seed
    try:
        with progress_line(options.time_limit) as progress:
            assembly = run_assembly(sources, goal, form_options, *search, progress)
    except BlueprintError as failure:
        print_result(options, failure.diagnostics, (), status="error", objective=None, bound=None, gap=None)
        raise
    show(assembly.diagnostics, options)
    status = exit_status(assembly.diagnostics, options)
    if status and assembly.forms:
        say("No form is given, because --strict allows no warnings")
        print_result(options, assembly.diagnostics, (), status="error", objective=None, bound=None, gap=None)
        return status
    # The files come first, so that a closed pipe cannot lose them.
    written = [(options.output, assembly.write), (options.report, assembly.write_report)] if assembly.forms else []
    for path, write in written:
        if path:
            write(path)
    summary = {name: getattr(assembly, name) for name in ("status", "objective", "bound", "gap")}
    if not print_result(options, assembly.diagnostics, assembly.forms, **summary):
        print("\n".join(_assembly_text(assembly)), flush=True)
    if paths := [path for path, _ in written if path]:
        say(f"Wrote {' and '.join(paths)}")
    return 0 if assembly.forms else 1


def _assembly_text(assembly: Assembly) -> Iterator[str]:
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
        yield from (heading(form, number, len(assembly.forms)), "")
        yield from (f"  {line}" for line in render.aligned([["#", "ID", *keys], *rows]))
        yield from ("", *row_lines(form.rows), "")
    yield from map(render.printable, verdict(result))
