"""`tdcompiler assemble`."""

import signal
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from tdcompiler._api.assemble import assemble_with
from tdcompiler._api.assembly import Assembly
from tdcompiler._api.form import Form
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._cli.inputs import goal_of, sources_of
from tdcompiler._cli.main import INTERRUPTED
from tdcompiler._cli.show import exit_status, progress_line, say, show
from tdcompiler._cli.show_forms import check_outputs, deliver, print_forms_json, print_forms_text
from tdcompiler._diagnostics.record import BlueprintError
from tdcompiler._files import StrPath
from tdcompiler._pipeline import analyse
from tdcompiler._solve.clock import Clock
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
    status = exit_status(assembly.diagnostics, options)
    found = _WhateverWasFound(assembly)
    if status and (assembly.forms or (assembly.partial_forms and options.strict)):
        say("No form is given, because --strict allows no warnings")
        if options.layout == "json":
            print_forms_json(options, assembly.diagnostics, None, **_FAILED)
        return status
    deliver(options, found, lambda: _print(assembly, options))
    if was_interrupted:
        return INTERRUPTED
    return 0 if assembly.forms else 1


def _assemble(options: Namespace) -> tuple[Assembly, bool]:
    """The assembly, and whether Ctrl-C ended the search."""
    goal = goal_of(options)
    form_options = FormOptions.checked(options.forms, options.max_use, options.max_overlap)
    wants_pool = bool(options.report or (goal and goal.needs_pool))
    sources = sources_of(options.constraints, options, wants_pool=wants_pool, outputs=[options.output, options.report])
    check_outputs(options)
    with progress_line(options.time_limit) as progress:
        clock = Clock(options.time_limit, progress)
        with Solver(options.solver or DEFAULT_SOLVER, clock, options.seed) as solver:
            analysis = analyse(sources, goal, form_options, needs_bank=True)
            with _ctrl_c_stops(clock):
                return assemble_with(solver, analysis, options.gap, options.tolerance), clock.is_stopped


@contextmanager
def _ctrl_c_stops(clock: Clock) -> Iterator[None]:
    """The first Ctrl-C ends the search with what it has. A second ends the command at once."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or usual is not signal.default_int_handler:
        yield
        return

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        clock.stop()

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


class _WhateverWasFound(NamedTuple):
    """The command writes 17 of 20 forms too. Its last line and its exit status say that some are missing."""

    assembly: Assembly

    @property
    def forms(self) -> list[Form]:
        return self.assembly.forms or self.assembly.partial_forms

    def write(self, path: StrPath) -> None:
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
    )
    if assembly.partial_forms:
        say(assembly._commentary.sentences[-1])
