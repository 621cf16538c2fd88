"""`tdcompiler assemble`."""

import threading
from argparse import Namespace

import attrs

from tdcompiler._api.assemble import assemble_with, solver_for
from tdcompiler._api.assembly import Assembly
from tdcompiler._api.form import Form
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.main import INTERRUPTED
from tdcompiler._cli.show import exit_status, progress_line, say, show
from tdcompiler._cli.show_forms import check_outputs, deliver, print_forms_json, print_forms_text
from tdcompiler._cli.signals import ctrl_c_sets
from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import BlueprintError, Severity, UsageError
from tdcompiler._files import StrPath, same_file
from tdcompiler._forms.record import record_fields
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._read.reader import split_sheet
from tdcompiler._solve.job import Status

_FAILED: dict[str, object] = {
    "status": "error",
    "partial_forms": [],
    **dict.fromkeys(["objective", "bound", "gap", "record"]),
}


def run(arguments: Namespace) -> int:
    try:
        sources = sources_of(arguments.constraints, arguments, outputs=[arguments.output, arguments.report])
        check_outputs(arguments)
        assembly, was_interrupted = _assemble(sources)
    except BlueprintError as failure:
        if arguments.layout == "json":
            print_forms_json(arguments, failure.diagnostics, None, **_FAILED)
        raise
    show(assembly.diagnostics, arguments)
    # The errors that come with the nearest forms say why they miss rows, and do not withhold them.
    remarks = [found for found in assembly.diagnostics if found.severity is not Severity.ERROR]
    status = exit_status(remarks, arguments)
    if status and (assembly.forms or (assembly.partial_forms and arguments.strict)):
        say("No form is given, because --strict allows no warnings")
        if arguments.layout == "json":
            print_forms_json(arguments, assembly.diagnostics, None, **_FAILED)
        return status
    deliver(
        arguments,
        _PossiblyPartial(assembly, is_update=_writes_over_kept_forms(sources, arguments.output)),
        lambda: _print(assembly, arguments),
    )
    if was_interrupted:
        return INTERRUPTED
    return 0 if assembly.status in (Status.OPTIMAL, Status.FEASIBLE) else 1


def _writes_over_kept_forms(sources: Sources, output: str | None) -> bool:
    kept = sources.options.search.keep
    return isinstance(kept, str) and output is not None and same_file(split_sheet(kept)[0], output)


def _assemble(sources: Sources) -> tuple[Assembly, bool]:
    """The assembly, and whether Ctrl-C ended the search."""
    search = sources.options.search
    stop = threading.Event()
    with progress_line(search.time_limit) as progress, solver_for(search, progress, stop) as solver:
        analysis = analyse(sources, needs_bank=True)
        with ctrl_c_sets(stop):
            assembly = assemble_with(solver, analysis)
    return assembly, stop.is_set()


@attrs.frozen
class _PossiblyPartial:
    """An assembly whose forms are written even where some are missing. The last line and the exit status say so."""

    assembly: Assembly
    is_update: bool  # whether the forms' file is the one that has the earlier forms

    @property
    def forms(self) -> list[Form]:
        return self.assembly.forms or self.assembly.partial_forms

    def write(self, path: StrPath) -> None:
        if self.is_update and not self.assembly.forms:
            raise UsageError(f"{path} is left as it was, because some of its forms were not found again")
        self.assembly.write(path, partial=True)

    def write_report(self, path: StrPath) -> None:
        self.assembly.write_report(path, partial=True)


def _print(assembly: Assembly, arguments: Namespace) -> None:
    audit = assembly._result.audit
    if arguments.layout != "json":
        print_forms_text(audit, assembly._commentary, with_items=True)
        return
    print_forms_json(
        arguments,
        assembly.diagnostics,
        audit if assembly.forms else None,
        status=assembly.status,
        objective=assembly.objective,
        bound=assembly.bound,
        gap=assembly.gap,
        record=record_fields(assembly.record),
        partial_forms=[{"name": form.name, "items": form.items} for form in assembly.partial_forms],
        **_fields_of_options(assembly),
    )
    if assembly.partial_forms:
        say(assembly._commentary.sentences[-1])


def _fields_of_options(assembly: Assembly) -> dict[str, object]:
    """The fields of JSON that --forms max, --keep and --nearest add."""
    fields: dict[str, object] = {}
    search = assembly._analysis.options.search
    if assembly._result.most_forms:
        fields["most_forms"] = assembly.most_forms
    if search.keep is not None:
        fields["changes"] = list(map(attrs.asdict, assembly.changes))
        fields["changes_are_fewest"] = assembly.changes_are_fewest
    if search.nearest:
        fields["bound_changes"] = list(map(render.fields, assembly.bound_changes))
        fields["bound_changes_are_smallest"] = assembly.bound_changes_are_smallest
        fields["to_write"] = list(map(attrs.asdict, assembly.to_write))
        fields["to_write_is_least"] = assembly.to_write_is_least
    return fields
