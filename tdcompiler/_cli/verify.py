"""`tdcompiler verify`."""

import sys
from argparse import Namespace

from tdcompiler._api.verify import run_verification
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import exit_status, show
from tdcompiler._cli.show_forms import print_forms_json, print_forms_text
from tdcompiler._diagnostics.record import BlueprintError
from tdcompiler._forms.commentary import Commentary


def run(options: Namespace) -> int:
    sources = sources_of(options.constraints, options)
    try:
        result = run_verification(sources, options.form, options.max_use, options.max_overlap)
    except BlueprintError as failure:
        if options.layout == "json":
            print_forms_json(options, failure.diagnostics, None, ok=False, objective=None)
        raise
    if options.layout == "json":
        print_forms_json(options, result.diagnostics, result._audit, ok=result.ok, objective=result.objective)
    else:
        print_forms_text(result._audit, Commentary(), with_items=False)
        show(result.diagnostics, options, sys.stdout)
        one, many = ("meets", "meet") if result.ok else ("does not meet", "do not meet")
        print(f"The form {one} the blueprint." if len(result.forms) == 1 else f"The forms {many} the blueprint.")
    return exit_status(result.diagnostics, options)
