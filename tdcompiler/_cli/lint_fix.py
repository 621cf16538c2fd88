"""`tdcompiler lint --fix` and `--diff`."""

import difflib
import io
from argparse import Namespace

import attrs

from tdcompiler._cli.show import say, visible
from tdcompiler._diagnostics.record import Diagnostic, UsageError
from tdcompiler._diagnostics.wording import count
from tdcompiler._files import open_shared, replacing
from tdcompiler._lint.fixes import fixed_text
from tdcompiler._pipeline import Analysis, Sources, analyse
from tdcompiler._read.reader import Unsaved


def fix_file(sources: Sources, analysis: Analysis, arguments: Namespace) -> bool:
    """Fix the blueprint's file, or show how. Says whether it changed. Raises OSError if it cannot be written."""
    if analysis.table is None:
        return False
    path = analysis.table.grid.path
    delimited = analysis.table.grid.delimited
    if delimited is None:
        say(f"{path} is a workbook, and only CSV files can be fixed; --annotate marks the cells to change")
        return False
    decoded = delimited.decoded

    def check(text: str) -> list[Diagnostic]:
        again = analyse(attrs.evolve(sources, constraints=Unsaved(path, text), say=None), loaded=analysis.loaded)
        in_this_file = [found for found in visible(again.remarks, arguments) if found.path == path]
        return [found for found in in_this_file if _can_be_saved(found, decoded.encoding)]

    text, applied = fixed_text(delimited.text, check, arguments.unsafe_fixes)
    if not applied:
        return False
    if arguments.diff:
        changes = difflib.unified_diff(_lines(delimited.text), _lines(text), path, f"{path} (fixed)", lineterm="")
        print("\n".join(changes))
        return False
    with open_shared(path) as file:
        saved = file.read()
    if decoded.encode(delimited.text) != saved:
        raise UsageError(f"{path} was not fixed, because saving it would change other bytes too")
    with replacing(path) as file:
        file.write(decoded.encode(text))
    say(f"Fixed {count(applied, 'mistake')} in {path}")
    return True


def _lines(text: str) -> list[str]:
    """Unlike `str.splitlines`, this breaks only where a CSV file's lines end."""
    return [line.removesuffix("\n") for line in io.StringIO(text, newline=None)]


def _can_be_saved(diagnostic: Diagnostic, encoding: str) -> bool:
    """Whether the file's code page has the characters of the fix."""
    text = diagnostic.fix.text if diagnostic.fix else ""
    return text.encode(encoding, "replace").decode(encoding) == text
