"""Reads the reference form, from any file that `verify` reads."""

from collections.abc import Sequence

import numpy as np

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import clip, closest, count, listing, quoted
from tdcompiler._files import same_file
from tdcompiler._forms.labels import GivenForms, is_called
from tdcompiler._forms.read import read_forms
from tdcompiler._read.bank import Bank
from tdcompiler._read.reader import Reader, Source, split_sheet
from tdcompiler._read.reference import Reference
from tdcompiler._read.roles import Role
from tdcompiler._read.sheets import WHICH_SHEET

WHICH_FORM = error(
    "which-form",
    "{problem}",
    doc="The reference is one form. Where its file holds several, `--reference-form NAME` picks it by its label.",
)


def read_reference(
    reader: Reader, source: Source, wanted: str | None, bank: Bank, found: list[Diagnostic], names: Sequence[str] = ()
) -> Reference | None:
    """The form called `wanted`, or the only one; or add to `found` why there is none.

    `names` are others that the file's forms may have.
    """
    if finding := _bank_for_form(reader, source, bank):
        found.append(finding.at(str(source)))
        return None
    given = read_forms(reader, source, bank, [wanted] if wanted else names, found, only=wanted)
    if given is None:
        return None
    fits = [label for label in given.forms if wanted is None or is_called(label, wanted)]
    if len(fits) != 1:
        found.append(_which_form(given, wanted).at(given.path))
        return None
    [label] = fits
    name = f"{given.path} (form {clip(label)})" if label and wanted else given.path
    positions = None if given.positions is None else np.array(given.positions[label], np.float64)
    return Reference(given.path, name, np.array(given.forms[label], np.int32), positions)


def _bank_for_form(reader: Reader, source: Source, bank: Bank) -> Finding | None:
    """The error for a workbook of several sheets in which the bank's own would be taken for the form."""
    table = bank.items.table
    is_whole_workbook = reader.workbook_with(source, Role.FORM) is not None and split_sheet(str(source))[1] is None
    grid = reader.grid(source, Role.FORM, []) if is_whole_workbook else None
    if table is None or grid is None or grid.sheet != table.grid.sheet or not same_file(grid.path, table.grid.path):
        return None
    return WHICH_SHEET(
        problem="this workbook holds the bank, so the form's sheet must be named", example=f'"{source}#SHEET"'
    )


def _which_form(given: GivenForms, wanted: str | None) -> Finding:
    labels = [label for label in given.forms if label]
    if not labels:
        problem = f"this file holds one form without a name, so it has no form {quoted(wanted or '')}"
        return WHICH_FORM(problem=problem, help="leave out --reference-form")
    if wanted is None:
        problem = f"this file holds {count(len(labels), 'form')} ({listing(labels)}), and the reference is one"
        return WHICH_FORM(problem=problem, help=f"pick it, as with {_option(labels[0])}")
    near = closest(wanted, labels)
    advice = f"did you mean {_option(near)}?" if near else f"its forms are {listing(labels, 12)}"
    return WHICH_FORM(problem=f"this file has no form {quoted(wanted)}", help=advice)


def _option(label: str) -> str:
    return f"--reference-form {clip(label) if label.isalnum() else quoted(label)}"
