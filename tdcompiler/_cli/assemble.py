"""`tdcompiler assemble`."""

from argparse import Namespace

from tdcompiler._api.assemble import run_assembly
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._cli.inputs import goal_of, sources_of
from tdcompiler._cli.show import exit_status, progress_line, say, show
from tdcompiler._cli.show_forms import print_forms_json, print_forms_text
from tdcompiler._diagnostics.record import BlueprintError, UsageError
from tdcompiler._forms.table import check_form_name

_FAILED = {"status": "error", "objective": None, "bound": None, "gap": None}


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
        if options.layout == "json":
            print_forms_json(options, failure.diagnostics, None, **_FAILED)
        raise
    show(assembly.diagnostics, options)
    status = exit_status(assembly.diagnostics, options)
    if status and assembly.forms:
        say("No form is given, because --strict allows no warnings")
        if options.layout == "json":
            print_forms_json(options, assembly.diagnostics, None, **_FAILED)
        return status
    # The files come first, so that a closed pipe cannot lose them.
    written = [(options.output, assembly.write), (options.report, assembly.write_report)] if assembly.forms else []
    for path, write in written:
        if path:
            write(path)
    summary = {name: getattr(assembly, name) for name in ("status", "objective", "bound", "gap")}
    if options.layout == "json":
        print_forms_json(options, assembly.diagnostics, assembly._result.audit, **summary)
    else:
        print_forms_text(assembly._result.audit, assembly._result.commentary, with_items=True)
    if paths := [path for path, _ in written if path]:
        say(f"Wrote {' and '.join(paths)}")
    return 0 if assembly.forms else 1
