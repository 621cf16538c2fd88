"""`tdcompiler lint`."""

import difflib
import glob
import io
import os
import sys
from argparse import Namespace
from pathlib import Path

from tdcompiler._api.lint import lint_with_solver
from tdcompiler._cli.inputs import sources_of
from tdcompiler._cli.show import exit_status, progress_line, say, show, tally, visible
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, Severity, UsageError, errors
from tdcompiler._diagnostics.wording import count
from tdcompiler._files import replacing
from tdcompiler._lint.fixes import fixed_text
from tdcompiler._pipeline import Analysis, LoadedBank, Sources, analyse
from tdcompiler._project import SETTINGS, listed_blueprints
from tdcompiler._project.blueprint_files import blueprints_among
from tdcompiler._read.reader import Unsaved


def run(options: Namespace) -> int:
    blueprints = _expanded(options.constraints) or listed_blueprints(Path())
    if not blueprints:
        raise UsageError(f"name a blueprint to lint, or list some in {SETTINGS}")
    if options.only_blueprints:
        blueprints = blueprints_among(blueprints, options.encoding)
    if options.annotate and (len(blueprints) > 1 or not options.annotate.lower().endswith(".xlsx")):
        raise UsageError("--annotate takes one blueprint, and the name of an .xlsx file to write")
    if options.unsafe_fixes and not (options.fix or options.diff):
        raise UsageError("--unsafe-fixes goes with --fix or --diff")
    if options.diff and options.annotate:
        raise UsageError("--diff writes nothing, so it cannot go with --annotate")
    banks: dict[tuple[object, ...], LoadedBank] = {}
    found: dict[Diagnostic, None] = {}  # blueprints that share a bank share its faults
    for blueprint in blueprints:
        try:
            found |= dict.fromkeys(_lint_one(blueprint, options, banks))
        except BlueprintError as failure:
            found |= dict.fromkeys(failure.diagnostics)
    diagnostics = list(found)
    show(diagnostics, options, sys.stderr if options.diff else sys.stdout)
    if options.format in ("full", "concise"):
        say(_summary(diagnostics, options))
    return exit_status(diagnostics, options)


def _expanded(names: list[str]) -> list[str]:
    """The Windows shell leaves wildcards to the program."""
    paths = ([name] if os.path.lexists(name) else sorted(glob.glob(name)) or [name] for name in names)  # noqa: PTH207
    return list(dict.fromkeys(path for group in paths for path in group))


def _lint_one(blueprint: str, options: Namespace, banks: dict[tuple[object, ...], LoadedBank]) -> list[Diagnostic]:
    sources = sources_of(blueprint, options, outputs=[options.annotate])
    key = sources.bank_key
    analysis = analyse(sources, needs_bank=options.solve, loaded=banks.get(key))
    banks[key] = analysis.loaded
    if analysis.table and analysis.loaded.bank is None and sources.items is None and not options.solve:
        say(f"No item table was given or found for {blueprint}, so only what needs no bank is checked")
    if (options.fix or options.diff) and _mend(sources, analysis, options):
        analysis = analyse(sources, needs_bank=options.solve, loaded=analysis.loaded)
    diagnostics = analysis.diagnostics
    if options.solve:
        with progress_line(options.time_limit) as progress:
            diagnostics = lint_with_solver(analysis, options.time_limit, progress)
        if errors(analysis.remarks):
            say(f"The solver was not run on {blueprint}: mend the errors first")
        elif not errors(diagnostics) and all(d.code != "undecided" for d in diagnostics):
            say(f"The solver found a form that meets {blueprint}")
    if options.annotate and analysis.table:
        from tdcompiler._report.annotate import annotate

        annotate(options.annotate, analysis.table, analysis.blueprint, visible(diagnostics, options))
        say(f"Wrote {options.annotate}")
    return diagnostics


def _mend(sources: Sources, analysis: Analysis, options: Namespace) -> bool:
    """Fix the file, or show how. Whether it changed."""
    if analysis.table is None:
        return False
    path, delimited = analysis.table.grid.path, analysis.table.grid.delimited
    if delimited is None:
        say(f"{path} is a workbook, and only CSV files can be fixed; --annotate marks the cells to change")
        return False

    def check(text: str) -> list[Diagnostic]:
        again = analyse(sources._replace(constraints=Unsaved(path, text), pool=None), loaded=analysis.loaded)
        return [d for d in visible(again.remarks, options) if d.path == path and _fits(d, delimited.decoded.encoding)]

    text, applied = fixed_text(delimited.text, check, options.unsafe_fixes)
    if not applied:
        return False
    if options.diff:
        old, new = ([line.removesuffix("\n") for line in io.StringIO(t, newline=None)] for t in (delimited.text, text))
        print("\n".join(difflib.unified_diff(old, new, path, f"{path} (fixed)", lineterm="")))
        return False
    if delimited.decoded.encode(delimited.text) != Path(path).read_bytes():
        raise UsageError(f"{path} was not fixed, because saving it would change other bytes too")
    with replacing(path) as file:
        file.write(delimited.decoded.encode(text))
    say(f"Fixed {count(applied, 'mistake')} in {path}")
    return True


def _fits(diagnostic: Diagnostic, encoding: str) -> bool:
    """Whether the file's code page has the characters of the fix."""
    text = diagnostic.fix.text if diagnostic.fix else ""
    return text.encode(encoding, "replace").decode(encoding) == text


def _summary(diagnostics: list[Diagnostic], options: Namespace) -> str:
    shown = visible(diagnostics, options)
    parts = [f"Found {tally(shown)}." if shown else "No mistakes found."]
    fixes = [d.fix for d in shown if d.fix]
    if (safe := sum(fix.safe for fix in fixes)) and not options.diff:
        parts.append(f"--fix mends {safe}.")
    if (guesses := len(fixes) - safe) and not options.unsafe_fixes:
        parts.append(f"--fix --unsafe-fixes guesses at {guesses}{' more' * bool(safe)}.")
    ignored = options.ignore or ()
    notes = sum(d.severity is Severity.NOTE and d.code not in ignored for d in diagnostics)
    if hidden := notes - sum(d.severity is Severity.NOTE for d in shown):
        parts.append(f"--notes shows {count(hidden, 'note')}.")
    return " ".join(parts)
