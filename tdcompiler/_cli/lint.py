"""`tdcompiler lint`."""

import glob
import os
import sys
import threading
from argparse import Namespace
from pathlib import Path

from tdcompiler._api.lint import lint_with_solver
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.interrupt import ctrl_c_sets
from tdcompiler._cli.lint_fix import fix_file
from tdcompiler._cli.main import INTERRUPTED
from tdcompiler._cli.show import exit_status, progress_line, say, show, tally, visible
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, Severity, UsageError, errors
from tdcompiler._diagnostics.wording import count
from tdcompiler._files import cannot_write, check_writable
from tdcompiler._pipeline import Analysis, LoadedBank, analyse
from tdcompiler._project import SETTINGS, listed_blueprints
from tdcompiler._project.blueprint_files import blueprints_among


def run(options: Namespace) -> int:
    blueprints = _expanded(options.constraints) or listed_blueprints(Path())
    if not blueprints:
        raise UsageError(f"name a blueprint to lint, or list some in {SETTINGS}")
    if options.only_blueprints:
        blueprints = blueprints_among(blueprints, options.encoding)
    _check_options(options, blueprints)

    linter = _Linter(options)
    found: dict[Diagnostic, None] = {}  # blueprints that share a bank share its faults
    for blueprint in blueprints:
        try:
            found |= dict.fromkeys(linter.lint(blueprint))
        except BlueprintError as failure:
            found |= dict.fromkeys(failure.diagnostics)
        if linter.stop.is_set():
            break
    diagnostics = list(found)
    show(diagnostics, options, sys.stderr if options.diff else sys.stdout)
    if options.format in ("full", "concise"):
        say(_summary(diagnostics, options))
    if linter.write_failures:
        raise UsageError("; ".join(linter.write_failures))
    return INTERRUPTED if linter.stop.is_set() else exit_status(diagnostics, options)


def _expanded(names: list[str]) -> list[str]:
    """The Windows shell leaves wildcards to the program."""
    paths = []
    for name in names:
        matches = [] if os.path.lexists(name) else sorted(glob.glob(name))  # noqa: PTH207
        paths += matches or [name]
    return list(dict.fromkeys(paths))


def _check_options(options: Namespace, blueprints: list[str]) -> None:
    if options.annotate and (len(blueprints) > 1 or not options.annotate.lower().endswith(".xlsx")):
        raise UsageError("--annotate takes one blueprint, and the name of an .xlsx file to write")
    if options.unsafe_fixes and not (options.fix or options.diff):
        raise UsageError("--unsafe-fixes goes with --fix or --diff")
    if options.diff and options.annotate:
        raise UsageError("--diff writes nothing, so it cannot go with --annotate")


class _Linter:
    """Lints one blueprint after another. A file that cannot be written never costs the user the diagnostics."""

    def __init__(self, options: Namespace) -> None:
        self.write_failures: list[str] = []
        self.stop = threading.Event()  # Ctrl-C sets it, while the solver is at work
        self._options = options
        self._form_options = FormOptions.checked(options.forms, options.max_use, options.max_overlap)
        self._banks: dict[tuple[object, ...], LoadedBank] = {}
        self._annotated_copy: str | None = options.annotate
        self._solves: bool = options.solve
        if options.annotate:
            self._check_annotated_copy()

    def _check_annotated_copy(self) -> None:
        """The user will run the command again, so nothing slow is done this time."""
        try:
            check_writable(self._options.annotate)
        except UsageError as failure:
            self.write_failures.append(f"{failure}; so the solver was not run" if self._solves else str(failure))
            self._annotated_copy = None
            self._solves = False

    def lint(self, blueprint: str) -> list[Diagnostic]:
        analysis = self._analyse_and_fix(blueprint)
        diagnostics = self._solve(blueprint, analysis) if self._solves else analysis.diagnostics
        if self._annotated_copy and analysis.table:
            from tdcompiler._report.annotate import annotate

            try:
                annotate(self._annotated_copy, analysis.table, analysis.blueprint, visible(diagnostics, self._options))
                say(f"Wrote {self._annotated_copy}")
            except OSError as failure:
                self.write_failures.append(cannot_write(failure, self._annotated_copy))
        return diagnostics

    def _analyse_and_fix(self, blueprint: str) -> Analysis:
        options = self._options
        sources = sources_of(blueprint, options, outputs=[self._annotated_copy])

        def analyse_file() -> Analysis:
            loaded = self._banks.get(sources.bank_key)
            return analyse(sources, None, self._form_options, needs_bank=options.solve, loaded=loaded)

        analysis = analyse_file()
        self._banks[sources.bank_key] = analysis.loaded
        if analysis.table and analysis.loaded.bank is None and sources.items is None and not options.solve:
            say(f"No item table was given or found for {blueprint}, so only what needs no bank is checked")
        try:
            if (options.fix or options.diff) and fix_file(sources, analysis, options):
                return analyse_file()
        except BrokenPipeError:
            raise
        except OSError as failure:
            self.write_failures.append(cannot_write(failure))
        return analysis

    def _solve(self, blueprint: str, analysis: Analysis) -> list[Diagnostic]:
        time_limit = self._options.time_limit
        with progress_line(time_limit) as progress, ctrl_c_sets(self.stop):
            diagnostics = lint_with_solver(analysis, time_limit, progress, self.stop)
        if errors(analysis.remarks):
            say(f"The solver was not run on {blueprint}: mend the errors first")
        elif not errors(diagnostics) and all(found.code != "undecided" for found in diagnostics):
            forms = analysis.plan.forms
            found_forms = "a form that meets" if forms == 1 else f"{forms} forms that meet"
            say(f"The solver found {found_forms} {blueprint}")
        return diagnostics


def _summary(diagnostics: list[Diagnostic], options: Namespace) -> str:
    shown = visible(diagnostics, options)
    sentences = [f"Found {tally(shown)}." if shown else "No mistakes found."]

    fixes = [found.fix for found in shown if found.fix]
    safe_fixes = sum(fix.safe for fix in fixes)
    guesses = len(fixes) - safe_fixes
    if safe_fixes and not (options.diff or options.fix):
        sentences.append(f"--fix mends {safe_fixes}.")
    if guesses and not options.unsafe_fixes:
        more = " more" if safe_fixes else ""
        sentences.append(f"--fix --unsafe-fixes guesses at {guesses}{more}.")

    ignored = options.ignore or ()
    notes = sum(found.severity is Severity.NOTE and found.code not in ignored for found in diagnostics)
    hidden_notes = notes - sum(found.severity is Severity.NOTE for found in shown)
    if hidden_notes:
        sentences.append(f"--notes shows {count(hidden_notes, 'note')}.")
    return " ".join(sentences)
