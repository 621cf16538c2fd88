"""`tdcompiler assemble`."""

import threading
from argparse import Namespace
from typing import NamedTuple

import attrs

from tdcompiler._api.assemble import assemble_with
from tdcompiler._api.assembly import Assembly
from tdcompiler._api.form import Form
from tdcompiler._api.given_forms import analyse_with_earlier
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._cli.inputs import goal_of, sources_of
from tdcompiler._cli.interrupt import ctrl_c_sets
from tdcompiler._cli.main import INTERRUPTED
from tdcompiler._cli.show import exit_status, progress_line, say, show
from tdcompiler._cli.show_forms import check_outputs, deliver, print_forms_json, print_forms_text
from tdcompiler._diagnostics.record import BlueprintError, Severity, UsageError
from tdcompiler._files import StrPath
from tdcompiler._project.settings import same_file
from tdcompiler._read.reader import split_sheet
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.job import Status
from tdcompiler._solve.solvers.solver import DEFAULT_SOLVER, Solver

_FAILED: dict[str, object] = {"status": "error", "objective": None, "bound": None, "gap": None, "partial_forms": []}


def run(options: Namespace) -> int:
    try:
        assembly, was_interrupted = _assemble(options)
    except BlueprintError as failure:
        if options.layout == "json":
            print_forms_json(options, failure.diagnostics, None, **_FAILED)
        raise
    show(assembly.diagnostics, options)
    # The errors that come with the nearest forms say why they miss rows, and do not withhold them.
    remarks = [found for found in assembly.diagnostics if found.severity is not Severity.ERROR]
    status = exit_status(remarks, options)
    if status and (assembly.forms or (assembly.partial_forms and options.strict)):
        say("No form is given, because --strict allows no warnings")
        if options.layout == "json":
            print_forms_json(options, assembly.diagnostics, None, **_FAILED)
        return status
    deliver(
        options,
        _WhateverWasFound(assembly, is_update=_writes_over_kept_forms(options)),
        lambda: _print(assembly, options),
    )
    if was_interrupted:
        return INTERRUPTED
    return 0 if assembly.status in (Status.OPTIMAL, Status.FEASIBLE) else 1


def _writes_over_kept_forms(options: Namespace) -> bool:
    return bool(options.keep and options.output and same_file(split_sheet(options.keep)[0], options.output))


def _assemble(options: Namespace) -> tuple[Assembly, bool]:
    """The assembly, and whether Ctrl-C ended the search."""
    goal = goal_of(options)
    form_options = FormOptions.checked(options.forms, options.max_use, options.max_overlap)
    wants_pool = bool(options.report or (goal and goal.needs_pool))
    sources = sources_of(options.constraints, options, wants_pool=wants_pool, outputs=[options.output, options.report])
    check_outputs(options)
    stop = threading.Event()
    with progress_line(options.time_limit) as progress:
        clock = Clock(options.time_limit, progress, stop)
        with Solver(options.solver or DEFAULT_SOLVER, clock, options.seed) as solver:
            analysis, earlier = analyse_with_earlier(sources, goal, form_options, options.keep)
            with ctrl_c_sets(stop):
                assembly = assemble_with(
                    solver, analysis, options.gap, options.tolerance, earlier=earlier, nearest=options.nearest
                )
    return assembly, stop.is_set()


class _WhateverWasFound(NamedTuple):
    """The command writes 17 of 20 forms too. Its last line and its exit status say that some are missing."""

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


def _print(assembly: Assembly, options: Namespace) -> None:
    audit = assembly._result.audit
    if options.layout != "json":
        print_forms_text(audit, assembly._commentary, with_items=True)
        return
    print_forms_json(
        options,
        assembly.diagnostics,
        audit if assembly.forms else None,
        status=assembly.status,
        objective=assembly.objective,
        bound=assembly.bound,
        gap=assembly.gap,
        partial_forms=[{"name": form.name, "items": form.items} for form in assembly.partial_forms],
        **_what_gave_way(assembly, options),
    )
    if assembly.partial_forms:
        say(assembly._commentary.sentences[-1])


def _what_gave_way(assembly: Assembly, options: Namespace) -> dict[str, object]:
    """The fields of JSON that --keep and --nearest add."""
    fields: dict[str, object] = {}
    if options.keep:
        fields["changes"] = list(map(attrs.asdict, assembly.changes))
        fields["changes_are_fewest"] = assembly.changes_are_fewest
    if options.nearest:
        fields["bound_changes"] = list(map(attrs.asdict, assembly.bound_changes))
        fields["bound_changes_are_smallest"] = assembly.bound_changes_are_smallest
        fields["to_write"] = list(map(attrs.asdict, assembly.to_write))
    return fields
