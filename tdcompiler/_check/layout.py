"""The layout of a blueprint table: its columns, its rows' IDs, and its headings."""

import re
from collections.abc import Iterator

from tdcompiler import _limits
from tdcompiler._check.keywords import FORM_WORD, SOFT_WORD, TYPE_WORDS, WHAT_WORDS
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import Edit, error, warning
from tdcompiler._diagnostics.wording import clip, closest, listing, quoted
from tdcompiler._read.roles import BLUEPRINT_COLUMNS
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.table import HEADER, Table
from tdcompiler._read.table_faults import required_column_faults
from tdcompiler._read.text import clean_all, is_blank

MISSING_COLUMN = error(
    "missing-column",
    "the blueprint has no {names} column",
    "its header must have TYPE, WHAT, CONDITION, LB and UB",
    doc="A blueprint needs five columns. CONSTRAINT_ID and ONOFF may be left out.",
)
IGNORED_COLUMN = warning(
    "misspelt-onoff",
    "the column {name} is not called ONOFF, so the rows that it marks {effect}",
    "rename it to ONOFF; if it is only a remark, give it a name less like that",
    doc="Other columns are ignored. One that holds OFF or SOFT under a name such as ON/OFF was surely meant to count.",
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
_SWITCH = re.compile(rf"(?i)ON|OFF|{SOFT_WORD}[ 0-9.,]*")


def find_columns(table: Table, found: list[Diagnostic]) -> dict[str, int] | None:
    """The place of each of the blueprint's columns, by its canonical name. None after an error."""
    columns = {name: table.index[name] for name in (*BLUEPRINT_COLUMNS, "ONOFF") if name in table.index}
    if id_name := next((name for name in _ID_NAMES if name in table.index), None):
        columns["CONSTRAINT_ID"] = table.index[id_name]
    faults = list(_column_faults(table, columns))
    if len(table) > _limits.BLUEPRINT_ROWS:
        faults.append(table.report(TOO_LARGE(what="this blueprint", limit=f"{_limits.BLUEPRINT_ROWS:,} rows")))
    found += faults
    if errors(faults):
        return None
    if "FORM" in table.index:  # it may be a column of remarks, so its faults wait until a row declares a kind
        columns["FORM"] = table.index["FORM"]
    return columns


def lookalike_column(table: Table, columns: dict[str, int], name: str) -> int | None:
    """The place of an ignored column whose header may be a misspelling of `name`."""
    ignored = {key: column for key, column in table.index.items() if column not in columns.values()}
    near = closest(name, ignored)
    return None if near is None else ignored[near]


def _column_faults(table: Table, columns: dict[str, int]) -> Iterator[Diagnostic]:
    for column in columns.values():
        yield from required_column_faults(table, column)
    if missing := [name for name in BLUEPRINT_COLUMNS if name not in columns]:
        advice = None
        lookalike = lookalike_column(table, columns, missing[0])
        if lookalike is not None:
            advice = f"if {clip(table.names[lookalike])} is that column, rename it to {missing[0]}"
        yield table.report(MISSING_COLUMN(names=listing(missing, last="or"), help=advice))
    elif "ONOFF" not in columns:
        yield from _misspelt_onoff(table, columns)


def _misspelt_onoff(table: Table, columns: dict[str, int]) -> Iterator[Diagnostic]:
    column = lookalike_column(table, columns, "ONOFF")
    advice = None
    if column is None:
        column = _column_of_switches(table, columns)
        advice = "rename it to ONOFF; if it is only a remark, word its cells differently"
    if column is None:
        return
    cells = [cell.upper() for cell in clean_all(table.cells(column))]
    if "OFF" in cells:
        effect = "OFF still apply"
    elif any(cell.startswith(SOFT_WORD) for cell in cells):
        effect = "SOFT must be met"
    else:
        return
    edit = Edit(0, len(table.cell(HEADER, column)), "ONOFF")
    finding = IGNORED_COLUMN(name=quoted(table.names[column]), effect=effect, help=advice, edit=edit)
    yield table.report(finding, HEADER, column)


def _column_of_switches(table: Table, columns: dict[str, int]) -> int | None:
    """An ignored column, such as Status, that holds nothing but ON, OFF and SOFT."""
    for column, name in enumerate(table.names):
        if name and column not in columns.values():
            cells = [cell for cell in set(clean_all(table.cells(column))) if not is_blank(cell)]
            if cells and all(map(_SWITCH.fullmatch, cells)):
                return column
    return None


def constraint_ids(table: Table, columns: dict[str, int]) -> list[str]:
    """Each record's ID. They are C1, C2 and so on without a column for them, and a blank one is like `row7`."""
    if "CONSTRAINT_ID" not in columns:
        return [f"C{n + 1}" for n in range(len(table))]
    cells = clean_all(table.cells(columns["CONSTRAINT_ID"]))
    if table.grid.delimited is None and table.grid.sheet is None:  # a data frame, whose empty cells arrive as NA
        cells = ["" if is_blank(cell) else cell for cell in cells]
    return [cell or f"row{table.grid_row(n) + 1}" for n, cell in enumerate(cells)]


def heading_faults(table: Table, record: int) -> Iterator[Diagnostic]:
    """A row whose five cells are blank is a heading, unless it is a constraint that was not split into cells."""
    gap = r'[ "]*[,;|\t][ "]*'
    any_type = "|".join(TYPE_WORDS)
    any_what = "|".join(map(re.escape, [*WHAT_WORDS, FORM_WORD]))
    type_and_what = f"(?i)(?:^|{gap})(?:{any_type}){gap}(?:{any_what}){gap}"
    for column, cell in enumerate(table.records[record]):
        if re.search(type_and_what, cell[:200]):
            yield table.report(LUMPED_ROW(), record, column)
