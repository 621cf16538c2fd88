"""`tdcompiler verify`."""

import sys
from argparse import Namespace

from tdcompiler._api.verify import Verification, run_verification, verdict
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import exit_status, show, visible
from tdcompiler._cli.show_forms import check_outputs, deliver, print_forms_json, print_forms_text
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, Severity, errors
from tdcompiler._diagnostics.wording import count
from tdcompiler._files import refuse_overwrite
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.headline import objective_sentences
from tdcompiler._read.reader import split_sheet

_MOST_ERRORS_SHOWN = 100


def run(options: Namespace) -> int:
    form_options = FormOptions.checked(options.forms, options.max_use, options.max_overlap)
    outputs = [path for path in (options.output, options.report) if path]
    form_file, _ = split_sheet(options.form)
    for path in outputs:
        refuse_overwrite(path, [form_file])
    check_outputs(options)
    sources = sources_of(options.constraints, options, wants_pool=bool(options.report), outputs=outputs)
    try:
        result = run_verification(sources, options.form, form_options)
    except BlueprintError as failure:
        if options.layout == "json":
            print_forms_json(options, failure.diagnostics, None, ok=False, objective=None)
        raise
    deliver(options, result, lambda: _print(result, options))
    return exit_status(result.diagnostics, options)


def _print(result: Verification, options: Namespace) -> None:
    assert result._checked
    audit = result._checked.audit
    if options.layout == "json":
        print_forms_json(options, result.diagnostics, audit, ok=result.ok, objective=result.objective)
        return
    print_forms_text(audit, Commentary(), with_items=result._checked.is_solution)
    _show_some(visible(result.diagnostics, options), options)
    print(*objective_sentences(audit), verdict(result), sep="\n")


def _show_some(diagnostics: list[Diagnostic], options: Namespace) -> None:
    """Show the first errors, and count the others."""
    failures = errors(diagnostics)
    remarks = [diagnostic for diagnostic in diagnostics if diagnostic.severity is not Severity.ERROR]
    show([*remarks, *failures[:_MOST_ERRORS_SHOWN]], options, sys.stdout)
    if hidden := len(failures[_MOST_ERRORS_SHOWN:]):
        print(f"{count(hidden, 'more error')} not shown. --format json lists them all.\n")
