"""`tdcompiler lint`."""

import os
import sys
import threading
from argparse import Namespace
from collections.abc import Hashable
from pathlib import Path

from tdcompiler._api.lint import lint_with_solver
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.job_flags import given_options
from tdcompiler._cli.lint_fix import fix_file
from tdcompiler._cli.main import INTERRUPTED, is_closed_pipe
from tdcompiler._cli.show import exit_status, progress_line, say, show, tally, visible
from tdcompiler._cli.signals import ctrl_c_sets
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, Severity, UsageError, errors
from tdcompiler._diagnostics.wording import count
from tdcompiler._files import cannot_write, check_writable, is_lock_file, matching_files
from tdcompiler._options.forms import MOST
from tdcompiler._pipeline import Analysis, LoadedBank, Sources, analyse
from tdcompiler._project import SETTINGS, listed_blueprints
from tdcompiler._project.blueprint_files import blueprints_among


def run(arguments: Namespace) -> int:
    blueprints = _expanded(arguments.constraints) or listed_blueprints(Path())
    if not blueprints:
        raise UsageError(f"name a blueprint to lint, or list some in {SETTINGS}")
    encoding = given_options(arguments).get("encoding")
    if arguments.only_blueprints:
        blueprints = blueprints_among(blueprints, encoding)
    _check_flags(arguments, blueprints)

    linter = _Linter(arguments)
    found: dict[Diagnostic, None] = {}  # blueprints that share a bank share its faults
    for blueprint in blueprints:
        try:
            found |= dict.fromkeys(linter.lint(blueprint))
        except BlueprintError as failure:
            found |= dict.fromkeys(failure.diagnostics)
        if linter.stop.is_set():
            break
    diagnostics = list(found)
    show(diagnostics, arguments, sys.stderr if arguments.diff else sys.stdout)
    if arguments.format in ("full", "concise"):
        say(_summary(diagnostics, arguments))
    if linter.write_failures:
        raise UsageError("; ".join(linter.write_failures))
    return INTERRUPTED if linter.stop.is_set() else exit_status(diagnostics, arguments)


def _expanded(names: list[str]) -> list[str]:
    """Expand patterns, which Windows' shell leaves to the program. Drop the lock files that other shells match."""
    paths = []
    for name in names:
        matches = [] if os.path.lexists(name) else matching_files(name)
        paths += matches or [name]
    tables = [path for path in paths if not is_lock_file(path)]
    return list(dict.fromkeys(tables or paths))


def _check_flags(arguments: Namespace, blueprints: list[str]) -> None:
    if arguments.annotate and (len(blueprints) > 1 or not arguments.annotate.lower().endswith(".xlsx")):
        raise UsageError("--annotate takes one blueprint, and the name of an .xlsx file to write")
    if arguments.unsafe_fixes and not (arguments.fix or arguments.diff):
        raise UsageError("--unsafe-fixes goes with --fix or --diff")
    if arguments.diff and arguments.annotate:
        raise UsageError("--diff writes nothing, so it cannot go with --annotate")


class _Linter:
    """Lints one blueprint after another. A file that cannot be written never costs the user the diagnostics."""

    def __init__(self, arguments: Namespace) -> None:
        self.write_failures: list[str] = []
        self.stop = threading.Event()  # Ctrl-C sets it, while the solver is at work
        self._arguments = arguments
        self._banks: dict[Hashable, LoadedBank] = {}

    def lint(self, blueprint: str) -> list[Diagnostic]:
        annotated_copy = self._writable_annotated_copy()
        sources = sources_of(blueprint, self._arguments, outputs=[annotated_copy])
        solves = sources.options.search.solve
        if solves and self._arguments.annotate and not annotated_copy:  # the user will run the command again
            self.write_failures[-1] += "; so the solver was not run"
            solves = False
        analysis = self._analyse_and_fix(blueprint, sources)
        diagnostics = self._solve(blueprint, analysis) if solves else analysis.diagnostics
        if annotated_copy and analysis.table:
            from tdcompiler._report.annotate import annotate

            try:
                annotate(annotated_copy, analysis.table, analysis.blueprint, visible(diagnostics, self._arguments))
                say(f"Wrote {annotated_copy}")
            except OSError as failure:
                self.write_failures.append(cannot_write(failure, annotated_copy))
        return diagnostics

    def _writable_annotated_copy(self) -> str | None:
        """The file that --annotate names, unless it cannot be written."""
        path: str | None = self._arguments.annotate
        try:
            if path:
                check_writable(path)
        except UsageError as failure:
            self.write_failures.append(str(failure))
            return None
        return path

    def _analyse_and_fix(self, blueprint: str, sources: Sources) -> Analysis:
        arguments = self._arguments
        solves = sources.options.search.solve

        def analyse_file() -> Analysis:
            loaded = self._banks.get(sources.bank_key)
            return analyse(sources, needs_bank=solves, loaded=loaded)

        analysis = analyse_file()
        self._banks[sources.bank_key] = analysis.loaded
        if analysis.table and analysis.loaded.bank is None and sources.options.bank.items is None and not solves:
            say(f"No item table was given or found for {blueprint}, so only what needs no bank is checked")
        try:
            if (arguments.fix or arguments.diff) and fix_file(sources, analysis, arguments):
                return analyse_file()
        except OSError as failure:
            if is_closed_pipe(failure):
                raise
            self.write_failures.append(cannot_write(failure))
        return analysis

    def _solve(self, blueprint: str, analysis: Analysis) -> list[Diagnostic]:
        with progress_line(analysis.options.search.time_limit) as progress, ctrl_c_sets(self.stop):
            diagnostics = lint_with_solver(analysis, progress, self.stop)
        is_unsettled = errors(diagnostics) or any(found.code == "undecided" for found in diagnostics)
        if any(not fault.remedies for fault in errors(analysis.remarks)):
            say(f"The solver was not run on {blueprint}: mend the errors first")
        elif not is_unsettled and analysis.options.forms.forms != MOST:  # for the most forms, a note has the number
            forms = analysis.plan.forms
            found_forms = "a form that meets" if forms == 1 else f"{forms} forms that meet"
            say(f"The solver found {found_forms} {blueprint}")
        return diagnostics


def _summary(diagnostics: list[Diagnostic], arguments: Namespace) -> str:
    shown = visible(diagnostics, arguments)
    sentences = [f"Found {tally(shown)}." if shown else "No mistakes found."]

    fixes = [found.fix for found in shown if found.fix]
    safe_fixes = sum(fix.safe for fix in fixes)
    guesses = len(fixes) - safe_fixes
    if safe_fixes and not (arguments.diff or arguments.fix):
        sentences.append(f"--fix mends {safe_fixes}.")
    if guesses and not arguments.unsafe_fixes:
        more = " more" if safe_fixes else ""
        sentences.append(f"--fix --unsafe-fixes guesses at {guesses}{more}.")

    ignored = arguments.ignore
    notes = sum(found.severity is Severity.NOTE and found.code not in ignored for found in diagnostics)
    hidden_notes = notes - sum(found.severity is Severity.NOTE for found in shown)
    if hidden_notes:
        sentences.append(f"--notes shows {count(hidden_notes, 'note')}.")
    return " ".join(sentences)
