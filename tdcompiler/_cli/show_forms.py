"""How `assemble` and `verify` hand over their forms: the files first, and then text or JSON."""

from argparse import Namespace
from collections.abc import Callable
from typing import Protocol

from tdcompiler._cli.forms_json import print_forms_json
from tdcompiler._cli.forms_text import print_forms_text
from tdcompiler._cli.show import say
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._files import StrPath, check_writable
from tdcompiler._forms.table import check_form_name

__all__ = ["check_outputs", "deliver", "print_forms_json", "print_forms_text"]


class Writable(Protocol):
    """An `Assembly` or a `Verification`."""

    @property
    def forms(self) -> object: ...

    def write(self, path: StrPath) -> None: ...

    def write_report(self, path: StrPath) -> None: ...


def check_outputs(arguments: Namespace) -> None:
    """Raise UsageError if -o or --report could not be written. Call this before the work."""
    if arguments.output:
        check_form_name(arguments.output)
        check_writable(arguments.output)
    if arguments.report:
        if not arguments.report.lower().endswith((".html", ".htm")):
            raise UsageError(f"the name of a report must end in .html, and {arguments.report} does not")
        check_writable(arguments.report)


def deliver(arguments: Namespace, result: Writable, print_result: Callable[[], None]) -> None:
    """Write -o and --report if there are forms, and print the result. A file that fails loses nothing else.

    The files come first, so that a closed pipe cannot lose them.
    """
    written = []
    failures: list[Exception] = []
    for path, write in ((arguments.output, result.write), (arguments.report, result.write_report)):
        if path and result.forms:
            try:
                write(path)
                written.append(path)
            except (OSError, UsageError) as failure:
                failures.append(failure)
    print_result()
    if written:
        say(f"Wrote {' and '.join(written)}")
    if failures:
        raise failures[0]
