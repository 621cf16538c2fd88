"""The layout of a blueprint table: its columns, its rows' IDs, and rows that a comma has split."""

import re
from collections.abc import Iterator

import attrs

from tdcompiler import _limits
from tdcompiler._check.keywords import TYPE_WORDS, WHAT_WORDS
from tdcompiler._check.row_types import Bounds
from tdcompiler._diagnostics.record import Diagnostic, Fix, errors
from tdcompiler._diagnostics.rule import Edit, Refusal, error, warning
from tdcompiler._diagnostics.wording import clip, closest, listing, quoted
from tdcompiler._parse.nodes import Name, Restricted, walk
from tdcompiler._parse.parser import parse
from tdcompiler._read.bank import extra_cells, required_column_faults
from tdcompiler._read.delimited import in_quotes
from tdcompiler._read.roles import BLUEPRINT_COLUMNS
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.table import HEADER, Table
from tdcompiler._read.text import clean, clean_all, is_blank, to_number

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
UNQUOTED_SEPARATOR = error(
    "unquoted-separator",
    "the {mark} in this condition splits it into several cells",
    "put the whole condition in double quotes: {meant}",
    doc="In a CSV file, a cell that holds the separator must be quoted. A spreadsheet does so when it saves.",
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
_MOST_PIECES = 100_000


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
    found += faults
    return None if errors(faults) else columns


def constraint_ids(table: Table, columns: dict[str, int]) -> list[str]:
    if "CONSTRAINT_ID" not in columns:
        return [f"C{n + 1}" for n in range(len(table))]
    cells = clean_all(table.cells(columns["CONSTRAINT_ID"]))
    return [cell or f"row{table.grid_row(n) + 1}" for n, cell in enumerate(cells)]


def heading_faults(table: Table, record: int) -> Iterator[Diagnostic]:
    """A row whose five cells are blank is a heading, unless it is a constraint that was not split into cells."""
    gap = r'[ "]*[,;|\t][ "]*'
    pattern = f"(?i)(?:^|{gap})(?:{'|'.join(TYPE_WORDS)}){gap}(?:{'|'.join(WHAT_WORDS)}){gap}"
    for at, cell in enumerate(table.records[record]):
        if re.search(pattern, cell[:200]):
            yield table.report(LUMPED_ROW(), record, at)


def split_row(table: Table, columns: dict[str, int], record: int, constraint: str) -> Diagnostic | None:
    """The error for a row of a CSV file whose cells have slid to the right, if it is one."""
    delimited, cells, at = table.grid.delimited, table.records[record], columns["CONDITION"]
    extra = len(cells) - len(table.names)
    follows = at + 1 in (columns["LB"], columns["UB"]) and at + 1 < len(cells)
    if delimited is None or (extra <= 0 and (not follows or _is_bound(cells[at + 1])) and not _is_open(cells, at)):
        return None
    fields = list(delimited.fields(table.grid_row(record)))[at : at + _MOST_PIECES]
    depth = 0
    for last, field in enumerate(fields if fields and fields[0].body is None else []):
        piece = delimited.text[field.start : field.end]
        depth += piece.count("(") + piece.count("[") - piece.count(")") - piece.count("]")
        if last == 0 or depth > 0 or (last > 20 and not piece.rstrip().endswith(")")):
            continue
        text = delimited.text[fields[0].start : field.end]
        mended = [*cells[:at], text, *cells[at + last + 1 :], *[""] * len(table.names)]
        if _makes_sense(mended, columns, len(table.names)):
            mark = {",": "comma", ";": "semicolon"}.get(delimited.separator, "separator")
            finding = UNQUOTED_SEPARATOR(mark=mark, meant=clip(in_quotes(text), 120))
            span = delimited.lines.span(fields[0].start, field.end)
            fix = Fix("Put the condition in double quotes", True, span, in_quotes(text))
            return attrs.evolve(table.report(finding, record, at, constraints=(constraint,)), span=span, fix=fix)
        if last > 20:
            break
    if extra > 0 and _has_slid(cells, columns, len(table.names)):
        return extra_cells(table, record, constraints=(constraint,))
    return None


def _is_bound(cell: str) -> bool:
    return not cell or cell.isdigit() or is_blank(cell) or to_number(clean(cell), True) is not None


def _is_open(cells: list[str], at: int) -> bool:
    return at < len(cells) and cells[at].count("(") > cells[at].count(")")


def _has_slid(cells: list[str], columns: dict[str, int], width: int) -> bool:
    onoff = clean(cells[columns["ONOFF"]]) if "ONOFF" in columns else ""
    return any(cell.strip() for cell in cells[width:]) or to_number(onoff) is not None


def _makes_sense(cells: list[str], columns: dict[str, int], width: int) -> bool:
    """Whether the row is sound once the pieces of its condition are one cell again."""
    if _has_slid(cells, columns, width) or not (_is_bound(cells[columns["LB"]]) and _is_bound(cells[columns["UB"]])):
        return False
    text = cells[columns["CONDITION"]]
    try:
        tree = parse(text)
    except Refusal:
        # A list may have other mistakes as well.
        return text.rfind(",") < text.rfind(")") and text.count("(") == text.count(")")
    word = clean(cells[columns["TYPE"]]).title()
    adds_up = word in TYPE_WORDS and TYPE_WORDS[word].bounds is Bounds.AMOUNT
    return not isinstance(tree, Restricted) or (adds_up and any(type(n) is Name for n in walk(tree.condition)))
