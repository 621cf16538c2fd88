"""The layout of a blueprint table: its columns, its rows' IDs, and its headings."""

import re
from collections.abc import Iterator

from tdcompiler import _limits
from tdcompiler._check.keywords import TYPE_WORDS, WHAT_WORDS
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import Edit, error, warning
from tdcompiler._diagnostics.wording import clip, closest, listing, quoted
from tdcompiler._read.bank import required_column_faults
from tdcompiler._read.roles import BLUEPRINT_COLUMNS
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.table import HEADER, Table
from tdcompiler._read.text import clean, clean_all, is_blank

MISSING_COLUMN = error(
    "missing-column",
    "the blueprint has no {names} column",
    "its header must have TYPE, WHAT, CONDITION, LB and UB",
    doc="A blueprint needs five columns. CONSTRAINT_ID and ONOFF may be left out.",
)
IGNORED_COLUMN = warning(
    "misspelt-onoff",
    "the column {name} is not called ONOFF, so the rows that it marks OFF still apply",
    "rename it to ONOFF; if it is only a remark, give it a name less like that",
    doc="Other columns are ignored. One that holds OFF under a name such as ON/OFF was surely meant to count.",
)
LUMPED_ROW = error(
    "lumped-row",
    "this looks like a whole constraint in one cell, so it would be skipped",
    "give each part a cell of its own, with the same separator as in the header",
    doc="A row without TYPE, WHAT, CONDITION and bounds is a heading. This one seems to use another separator.",
)
DUPLICATE_CONSTRAINT = warning(
    "duplicate-constraint-id",
    "the ID {id} is already used in row {first}",
    "give each row its own ID, so that messages can tell them apart",
    doc="Both rows apply. Their shared ID makes messages, reports and `--off` ambiguous.",
)

_ID_NAMES = ("CONSTRAINT_ID", "CONSTRAINT", "CONSTRAINT.ID")


def find_columns(table: Table, found: list[Diagnostic]) -> dict[str, int] | None:
    """The place of each of the blueprint's columns, by its canonical name."""
    columns = {name: table.index[name] for name in (*BLUEPRINT_COLUMNS, "ONOFF") if name in table.index}
    if id_name := next((name for name in _ID_NAMES if name in table.index), None):
        columns["CONSTRAINT_ID"] = table.index[id_name]
    others = {key: at for key, at in table.index.items() if at not in columns.values()}
    faults = [fault for at in columns.values() for fault in required_column_faults(table, at)]
    if missing := [name for name in BLUEPRINT_COLUMNS if name not in columns]:
        near = closest(missing[0], others)
        advice = near and f"if {clip(table.names[others[near]])} is that column, rename it to {missing[0]}"
        faults.append(table.report(MISSING_COLUMN(names=listing(missing, last="or"), help=advice)))
    elif "ONOFF" not in columns and (near := closest("ONOFF", others)):
        at = others[near]
        if any(clean(cell).upper() == "OFF" for cell in table.cells(at)):
            edit = Edit(0, len(table.cell(HEADER, at)), "ONOFF")
            faults.append(table.report(IGNORED_COLUMN(name=quoted(table.names[at]), edit=edit), HEADER, at))
    if len(table) > _limits.BLUEPRINT_ROWS:
        faults.append(table.report(TOO_LARGE(what="this blueprint", limit=f"{_limits.BLUEPRINT_ROWS:,} rows")))
    if "FORM" in table.index:  # it may be a column of remarks, so its faults wait until a row declares a kind
        columns["FORM"] = table.index["FORM"]
    found += faults
    return None if errors(faults) else columns


def constraint_ids(table: Table, columns: dict[str, int]) -> list[str]:
    if "CONSTRAINT_ID" not in columns:
        return [f"C{n + 1}" for n in range(len(table))]
    cells = clean_all(table.cells(columns["CONSTRAINT_ID"]))
    if table.grid.delimited is None and table.grid.sheet is None:  # a data frame, whose empty cells arrive as NA
        cells = ["" if is_blank(cell) else cell for cell in cells]
    return [cell or f"row{table.grid_row(n) + 1}" for n, cell in enumerate(cells)]


def heading_faults(table: Table, record: int) -> Iterator[Diagnostic]:
    """A row whose five cells are blank is a heading, unless it is a constraint that was not split into cells."""
    gap = r'[ "]*[,;|\t][ "]*'
    pattern = f"(?i)(?:^|{gap})(?:{'|'.join(TYPE_WORDS)}){gap}(?:{'|'.join(WHAT_WORDS)}){gap}"
    for at, cell in enumerate(table.records[record]):
        if re.search(pattern, cell[:200]):
            yield table.report(LUMPED_ROW(), record, at)
