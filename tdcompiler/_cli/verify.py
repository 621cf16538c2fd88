"""`tdcompiler verify`."""

import sys
from argparse import Namespace

from tdcompiler._api.verify import run_verification
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import exit_status, show
from tdcompiler._cli.show_forms import heading, print_result, row_lines
from tdcompiler._diagnostics.record import BlueprintError


def run(options: Namespace) -> int:
    sources = sources_of(options.constraints, options)
    try:
        result = run_verification(sources, options.form, options.max_use, options.max_overlap)
    except BlueprintError as failure:
        print_result(options, failure.diagnostics, (), ok=False)
        raise
    if not print_result(options, result.diagnostics, result.forms, ok=result.ok):
        for number, form in enumerate(result.forms, 1):
            print("\n".join([heading(form, number, len(result.forms)), "", *row_lines(form.rows), ""]))
        show(result.diagnostics, options, sys.stdout)
        one, many = ("meets", "meet") if result.ok else ("does not meet", "do not meet")
        print(f"The form {one} the blueprint." if len(result.forms) == 1 else f"The forms {many} the blueprint.")
    return exit_status(result.diagnostics, options)
