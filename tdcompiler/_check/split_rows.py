"""Finds the rows of a CSV file that a separator without quotation marks has split into too many cells."""

from collections.abc import Callable
from typing import NamedTuple

import attrs

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check import keywords
from tdcompiler._check.ref_formulas import is_formula
from tdcompiler._check.switches import says_off
from tdcompiler._diagnostics.record import Diagnostic, Fix
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import clip
from tdcompiler._parse.nodes import Name, Restricted, walk
from tdcompiler._parse.parser import parse
from tdcompiler._read.delimited import in_quotes
from tdcompiler._read.table import Table
from tdcompiler._read.table_faults import extra_cells
from tdcompiler._read.text import clean, is_blank, to_number

UNQUOTED_SEPARATOR = error(
    "unquoted-separator",
    "the {mark} in this {content} splits it into several cells",
    "put the whole {content} in double quotes: {meant}",
    doc="In a CSV file, a cell that holds the separator must be quoted. A spreadsheet does so when it saves.",
)

_ADDING_UP = (RowType.SUM, RowType.MEAN, RowType.SHARE, RowType.MAXIMIZE, RowType.MINIMIZE)
_MOST_PIECES = 100_000
# Beyond this many pieces, only the first place where a list closes is tried as the condition's end.
_FEW_PIECES = 20


class Split(NamedTuple):
    """The error for a row whose cells have slid to the right."""

    error: Diagnostic
    is_off: bool  # whether its own ONOFF cell says OFF, wherever that has slid to


def split_condition(table: Table, columns: dict[str, int], record: int, constraint: str) -> Split | None:
    """What is wrong, if a row was split in its condition or has more cells than the header."""
    cells = table.records[record]
    width = len(table.names)
    if table.grid.delimited is None or not _looks_split(cells, columns, width):
        return None
    if mending := _mend_condition(table, columns, record):
        pieces, mended = mending
        error = _unquoted(table, record, columns["CONDITION"], pieces, "condition", constraint)
        return Split(error, "ONOFF" in columns and says_off(mended[columns["ONOFF"]]))
    if len(cells) > width and _has_slid(cells, columns, width):
        error = extra_cells(table, record, constraints=(constraint,))
        return Split(error, _is_surely_off(cells, columns, width))
    return None


def split_kinds(
    table: Table, column: int, record: int, constraint: str, names_kinds: Callable[[str], bool]
) -> Diagnostic | None:
    """The error for a FORM cell such as `Easy, Hard` that lacks its quotation marks."""
    delimited = table.grid.delimited
    if delimited is None or delimited.separator != ",":
        return None
    cells = table.records[record]
    pieces = 0
    while column + pieces < len(cells) and names_kinds(cells[column + pieces]):
        pieces += 1
    if pieces < 2:
        return None
    # The next column may hold the name of a kind as a remark. A spreadsheet writes all the cells of every row.
    is_too_long = len(cells) > len(table.names)
    is_hand_written = cells[column + 1].startswith(" ") or min(table.widths) < len(table.names)
    if not is_too_long and not is_hand_written:
        return None
    fields = list(delimited.fields(table.grid_row(record)))[column : column + pieces]
    if any(field.body is not None for field in fields):
        return None
    error = _unquoted(table, record, column, pieces, "list of kinds", constraint)
    return error if is_too_long else attrs.evolve(error, fix=None)


def _unquoted(table: Table, record: int, column: int, pieces: int, content: str, constraint: str) -> Diagnostic:
    """The error for some cells in a row that were meant as one, with the fix that quotes them."""
    delimited = table.grid.delimited
    assert delimited
    fields = list(delimited.fields(table.grid_row(record)))[column : column + pieces]
    start, end = fields[0].start, fields[-1].end
    meant = in_quotes(delimited.text[start:end])
    mark = {",": "comma", ";": "semicolon"}.get(delimited.separator, "separator")
    finding = UNQUOTED_SEPARATOR(mark=mark, content=content, meant=clip(meant, 120))
    span = delimited.lines.span(start, end)
    fix = Fix(f"Put the {content} in double quotes", True, span, meant)
    return attrs.evolve(table.report(finding, record, column, constraints=(constraint,)), span=span, fix=fix)


def _looks_split(cells: list[str], columns: dict[str, int], width: int) -> bool:
    if len(cells) > width:
        return True
    condition = columns["CONDITION"]
    following = condition + 1
    if following < len(cells) and following in (columns["LB"], columns["UB"]) and not _is_bound(cells[following]):
        return True
    return _is_open(cells, condition)


def _mend_condition(table: Table, columns: dict[str, int], record: int) -> tuple[int, list[str]] | None:
    """Into how many cells the condition was split, and the row's cells once those are one again."""
    delimited = table.grid.delimited
    assert delimited
    cells = table.records[record]
    first = columns["CONDITION"]
    fields = list(delimited.fields(table.grid_row(record)))[first : first + _MOST_PIECES]
    if not fields or fields[0].body is not None:
        return None
    depth = 0
    for pieces, field in enumerate(fields, 1):
        piece = delimited.text[field.start : field.end]
        depth += piece.count("(") + piece.count("[") - piece.count(")") - piece.count("]")
        is_long = pieces > _FEW_PIECES
        if pieces == 1 or depth > 0 or (is_long and not piece.rstrip().endswith(")")):
            continue
        condition = delimited.text[fields[0].start : field.end]
        mended = [*cells[:first], condition, *cells[first + pieces :], *[""] * len(table.names)]
        if _makes_sense(mended, columns, len(table.names)):
            return pieces, mended
        if is_long:
            break
    return None


def _is_surely_off(cells: list[str], columns: dict[str, int], width: int) -> bool:
    """Whether a row with too many cells is off, whichever cell was split. An OFF in a remark must not count."""
    if "ONOFF" not in columns:
        return False
    place = columns["ONOFF"]
    slid_to = place + len(cells) - width
    # An OFF in the cell's own place may have slid there from a remark to its left.
    if says_off(cells[place]):
        follows_remark = any(column not in columns.values() for column in range(columns["CONDITION"], place))
        return not follows_remark or says_off(cells[slid_to])
    has_slid = place == width - 1 or _is_open(cells, columns["CONDITION"]) or _is_number(cells[place])
    return has_slid and place > columns["CONDITION"] and says_off(cells[slid_to])


def _is_number(cell: str) -> bool:
    return to_number(clean(cell).removesuffix("%").rstrip(), decimal_comma=True) is not None


def _is_bound(cell: str) -> bool:
    return not cell or cell.isdigit() or is_blank(cell) or _is_number(cell) or is_formula(cell)


def _is_open(cells: list[str], column: int) -> bool:
    return column < len(cells) and cells[column].count("(") > cells[column].count(")")


def _has_slid(cells: list[str], columns: dict[str, int], width: int) -> bool:
    if any(cell.strip() for cell in cells[width:]):
        return True
    return "ONOFF" in columns and _is_number(cells[columns["ONOFF"]])


def _makes_sense(cells: list[str], columns: dict[str, int], width: int) -> bool:
    """Whether the row is sound once the pieces of its condition are one cell again."""
    if _has_slid(cells, columns, width) or not all(_is_bound(cells[columns[field]]) for field in ("LB", "UB")):
        return False
    text = cells[columns["CONDITION"]]
    try:
        tree = parse(text)
    except Refusal:
        # A list may have other mistakes as well.
        return text.rfind(",") < text.rfind(")") and text.count("(") == text.count(")")
    if not isinstance(tree, Restricted):
        return True
    definition = keywords.TYPE_WORDS.get(clean(cells[columns["TYPE"]]).title())
    adds_up = definition is not None and definition.name in _ADDING_UP
    return adds_up and any(type(node) is Name for node in walk(tree.condition))
