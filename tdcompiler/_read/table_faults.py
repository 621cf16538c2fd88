"""What can be wrong with the rows and columns of a table that lists things by their IDs."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator

from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import error, warning
from tdcompiler._diagnostics.wording import clip, listing, quoted
from tdcompiler._read.column import Column
from tdcompiler._read.irt_names import Meaning, ParameterName, heading
from tdcompiler._read.table import HEADER, UNSAVED_FORMULA, Table

BLANK_ID = error(
    "blank-id",
    "this row has no {key}",
    "give it one, or delete the row",
    doc="Every item needs an ID and every stimulus a STID. A row of totals or remarks must go.",
)
DUPLICATE_ID = error(
    "duplicate-id",
    "the {key} {id} is already used in row {first}",
    "give each row its own {key}, or delete the copy",
    doc="IDs must be unique within a table. They are compared after trimming, and letter case counts.",
)
EXTRA_CELLS = error(
    "extra-cells",
    "this row has {cells} cells, but the header has only {columns}",
    'a cell that holds {separator} must be in double quotes, as in "a{mark} b"; or give the last column a name',
    doc="A separator inside a cell that has no quotes splits it, and moves every later cell one column to the right.",
)
ODD_ROW = warning(
    "odd-row",
    "this row {oddity}",
    doc="""A row of the bank does not look like the others: it has nothing but an ID, as a footnote would, or
    repeats the header, or is a last row called Total, or has one more (empty) cell, as it would if a separator
    had split a cell.""",
)
COLLIDING_COLUMNS = warning(
    "colliding-columns",
    "the columns {names} both go by the name {key}",
    "rename one; until then no condition can use either",
    doc="Column names ignore letter case, and spaces and punctuation all read as a dot.",
)
AMBIGUOUS_COLUMN = error(
    "ambiguous-column",
    "{key} could be either of the columns {names}",
    "rename or delete one of them",
    doc="A column that is needed stands twice in its table, perhaps in different letter case or punctuation.",
)

MOST_OF_A_KIND = 20
_TOTALS = frozenset(["total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "totaal"])
_SEPARATOR_NAMES = {",": "a comma", ";": "a semicolon", "\t": "a tab"}


def table_faults(table: Table, key: Column) -> list[Diagnostic]:
    """What is wrong with a table of items or stimuli, whose IDs are `key`. One cause gives one diagnostic."""
    assert key.origin
    faults = [*required_column_faults(*key.origin), *itertools.islice(long_rows(table), MOST_OF_A_KIND)]
    if not errors(faults):
        faults += itertools.islice(bad_ids(key), MOST_OF_A_KIND)
    if not errors(faults):
        faults += itertools.islice(_odd_rows(table, key), MOST_OF_A_KIND)
    faults += itertools.islice(_colliding_columns(table, key.name), MOST_OF_A_KIND)
    return faults


def _colliding_columns(table: Table, id_key: str) -> Iterator[Diagnostic]:
    for key, times in Counter(table.keys).items():
        if times == 1 or key in ("", id_key, "STID"):
            continue
        if heading(key) == ParameterName(Meaning.STANDARD_ERROR):  # calibration programs head them all alike
            continue
        second = table.keys.index(key, table.keys.index(key) + 1)
        yield table.report(COLLIDING_COLUMNS(names=spellings(table, key), key=key), HEADER, second)


def spellings(table: Table, key: str) -> str:
    """The headings that go by this name, for a message."""
    return listing([quoted(name) for name, other in zip(table.names, table.keys, strict=True) if other == key])


def required_column_faults(table: Table, column: int) -> Iterator[Diagnostic]:
    """A column that is needed must stand once, and have no formula without a result."""
    key = table.keys[column] if column < len(table.keys) else ""
    if key and table.keys.count(key) > 1:
        finding = AMBIGUOUS_COLUMN(key=key, names=spellings(table, key))
        yield table.report(finding, HEADER, table.keys.index(key, column + 1))
    record = table.first_unsaved(column)
    if record is not None:
        yield table.report(UNSAVED_FORMULA(place="this cell"), record, column)


def long_rows(table: Table) -> Iterator[Diagnostic]:
    """Rows of a CSV file that a separator inside a cell has made too long."""
    width = len(table.names)
    if table.separator is None or max(table.widths) <= width:
        return
    long = [n for n, record in enumerate(table.records) if len(record) > width]
    for n in long:
        if any(cell.strip() for cell in table.records[n][width:]):
            yield extra_cells(table, n)
        elif 2 * len(long) <= len(table):
            advice = "check that no cell of it was split in two, and remove the separator at its end"
            yield table.report(ODD_ROW(oddity="has more cells than the header", help=advice), n)


def extra_cells(table: Table, record: int, **more: object) -> Diagnostic:
    width = len(table.names)
    mark = table.separator or ""
    separator = _SEPARATOR_NAMES.get(mark, mark)
    finding = EXTRA_CELLS(cells=len(table.records[record]), columns=width, separator=separator, mark=mark)
    return table.report(finding, record, width, **more)


def bad_ids(column: Column) -> Iterator[Diagnostic]:
    """IDs that are blank or repeated."""
    assert column.origin
    table, at = column.origin
    if len(column.levels) == len(table) and not len(column.missing):
        return
    blank = set(column.missing.tolist())
    first: dict[int, int] = {}
    for record, level in enumerate(column.codes.tolist()):
        if record in blank:
            yield table.report(BLANK_ID(key=column.name), record, at)
        elif first.setdefault(level, record) != record:
            facts = {"key": column.name, "id": clip(column.levels[level]), "first": table.grid_row(first[level]) + 1}
            yield table.report(DUPLICATE_ID(help=None, edit=None, **facts), record, at)


def _odd_rows(table: Table, key: Column) -> Iterator[Diagnostic]:
    """A repeated header, a last row of totals, and footnotes: last rows with nothing but an unusual ID."""
    assert key.origin
    at = key.origin[1]
    advice = f"it is read as one of the table's rows, with the {key.name} shown; delete it if it is not one"
    if table.names[at] in key.level_of:
        yield table.report(ODD_ROW(oddity="repeats the header", help=advice), key.level_of[table.names[at]], at)
    if key.levels[-1].casefold().rstrip(":") in _TOTALS:
        yield table.report(ODD_ROW(oddity="looks like a row of totals", help=advice), len(table) - 1, at)
        return
    filled = [sum(bool(cell.strip()) for cell in record) for record in table.records[-MOST_OF_A_KIND:]]
    if 2 * filled.count(1) < len(filled):
        for back, _ in enumerate(itertools.takewhile(lambda cells: cells == 1, reversed(filled)), 1):
            if _pattern(key.levels[-back]) != _pattern(key.levels[0]):
                yield table.report(ODD_ROW(oddity="looks like a footnote", help=advice), len(table) - back, at)


def _pattern(name: str) -> str:
    """What IDs that differ only in their numbers have in common."""
    return re.sub(r"\d+", "0", name)
