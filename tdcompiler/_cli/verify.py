"""`tdcompiler verify`."""

import sys
from argparse import Namespace

from tdcompiler._api.verify import Verification, run_verification, verdict
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import exit_status, show, visible
from tdcompiler._cli.show_forms import check_outputs, deliver, print_forms_json, print_forms_text
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, Severity, errors
from tdcompiler._diagnostics.wording import count
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.headline import objective_sentences
from tdcompiler._forms.record import record_fields

_MOST_ERRORS_SHOWN = 100


def run(arguments: Namespace) -> int:
    check_outputs(arguments)
    try:
        sources = sources_of(arguments.constraints, arguments, outputs=[arguments.output, arguments.report])
        result = run_verification(sources)
    except BlueprintError as failure:
        if arguments.layout == "json":
            print_forms_json(arguments, failure.diagnostics, None, ok=False, objective=None, record=None)
        raise
    deliver(arguments, result, lambda: _print(result, arguments))
    return exit_status(result.diagnostics, arguments)


def _print(result: Verification, arguments: Namespace) -> None:
    assert result._checked
    audit = result._checked.audit
    if arguments.layout == "json":
        record = record_fields(result.record)
        print_forms_json(arguments, result.diagnostics, audit, ok=result.ok, objective=result.objective, record=record)
        return
    print_forms_text(audit, Commentary(), with_items=result._checked.given.is_solution)
    _show_some(visible(result.diagnostics, arguments), arguments)
    print(*objective_sentences(audit), verdict(result), sep="\n")


def _show_some(diagnostics: list[Diagnostic], arguments: Namespace) -> None:
    """Show the first errors, and count the others."""
    failures = errors(diagnostics)
    remarks = [diagnostic for diagnostic in diagnostics if diagnostic.severity is not Severity.ERROR]
    show([*remarks, *failures[:_MOST_ERRORS_SHOWN]], arguments, sys.stdout)
    if hidden := len(failures[_MOST_ERRORS_SHOWN:]):
        print(f"{count(hidden, 'more error')} not shown. --format json lists them all.\n")
