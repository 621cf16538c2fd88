"""The one reader: any source of a table, to a `Table`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from tdcompiler import _limits
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import clip, closest, listing, quoted
from tdcompiler._read.decode import Decoded, check_encoding, decode
from tdcompiler._read.delimited import SEPARATORS, Delimited
from tdcompiler._read.roles import Role, Rows, find_header, only_resembles_pool, role_of
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.table import Grid, Table

UNREADABLE_FILE = error(
    "unreadable-file",
    "this file cannot be read: {reason}",
    doc="The path does not exist, is a folder, or may not be read. The command line exits with status 2.",
)
EMPTY_TABLE = error(
    "empty-table",
    "the {table} is empty{detail}",
    doc="The file or sheet has no rows, or a header and nothing below it.",
)
NO_HEADER = error(
    "no-header",
    "this is not a usable {table}: it must have {needs}",
    doc="""A table is known by its header, which may stand below up to 100 title rows. Cells are separated by
    commas, semicolons or tabs, or by what a first line such as `sep=|` declares.""",
)
WRONG_TABLE = error(
    "wrong-table",
    "this file was given as the {table}, but it looks like the {actual}",
    "the files may be swapped: the blueprint comes first, then --items, --stimuli and --pool",
    doc="The header is that of another of the tables.",
)
WHICH_SHEET = error(
    "which-sheet",
    "{problem}",
    "name the sheet after the file, as in {example}",
    doc="Sheets are found by their headers. Where several fit, or a named one is absent, write `book.xlsx#Sheet`.",
)

# A path, an Unsaved text, a pandas or polars data frame, or a list of dicts.
Source = Any
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Unsaved(NamedTuple):
    """The text of a CSV file as an editor holds it."""

    path: str
    text: str


def split_sheet(source: str | os.PathLike[str]) -> tuple[str, str | None]:
    """Split `book.xlsx#Sheet`. A file whose own name holds a # wins."""
    name = os.fspath(source)
    if not os.path.lexists(name):
        for at, character in enumerate(name):
            if character == "#" and os.path.isfile(name[:at]):  # noqa: PTH113 (Path raises on names that are too long)
                return name[:at], name[at + 1 :]
    return name, None


class Reader:
    """Reads tables, opening each file once. `paths` lists the files that it has opened."""

    def __init__(self, encoding: str | None = None) -> None:
        self.encoding = encoding and check_encoding(encoding)
        self._files: dict[str, list[Grid] | Decoded] = {}

    @property
    def paths(self) -> list[str]:
        return list(self._files)

    def table(self, source: Source, role: Role, found: list[Diagnostic]) -> Table | None:
        """Read `source` as the table `role`, or add to `found` why it cannot be."""
        path, sheet = f"<{role.noun}>", None
        try:
            if isinstance(source, Unsaved):
                path = source.path
                grid = _text_grid(path, Decoded(source.text.removeprefix("\ufeff")), role)
            elif isinstance(source, str | os.PathLike):
                path, sheet = split_sheet(source)
                grid = self._file_grid(path, sheet, role, found)
            else:
                from tdcompiler._read.frames import frame_grid

                grid = frame_grid(path, source)
            sheet = grid.sheet
            table = _table(grid, role)
            found += table.swallowed_rows()
            return table
        except Refusal as refusal:
            found.append(refusal.finding.at(path, **{"sheet": sheet} | refusal.place))
            return None

    def workbook_with(self, source: Source, role: Role) -> str | None:
        """The workbook that `source` is in, if that also has a sheet for `role`."""
        if not isinstance(source, str | os.PathLike):
            return None
        path, _ = split_sheet(source)
        try:
            content = self._open(path)
        except Refusal:
            return None
        return path if isinstance(content, list) and len(content) > 1 and _sheets_for(content, role) else None

    def _file_grid(self, path: str, sheet: str | None, role: Role, found: list[Diagnostic]) -> Grid:
        content = self._open(path)
        if isinstance(content, list):
            return _named_sheet(content, sheet) if sheet else _choose_sheet(path, content, role)
        if sheet is not None:
            raise Refusal(WHICH_SHEET(problem="this is a text file, which has no sheets", help=f"leave out #{sheet}"))
        grid = _text_grid(path, content, role)
        if content.doubt:
            found.append(content.doubt.at(path))
        return grid

    def _open(self, path: str) -> list[Grid] | Decoded:
        if path not in self._files:
            data = _read_bytes(path)
            if data.startswith(_WORKBOOK_MARKS):
                from tdcompiler._read.workbook import workbook_grids

                self._files[path] = workbook_grids(path, data)
            else:
                self._files[path] = decode(data, self.encoding)
        return self._files[path]


def _read_bytes(path: str) -> bytes:
    try:
        if Path(path).is_dir():
            raise Refusal(UNREADABLE_FILE(reason="it is a folder"))
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so the limit also bounds the read.
            data = b"" if size > _limits.FILE_BYTES else file.read(size or _limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise Refusal(UNREADABLE_FILE(reason="it does not exist")) from None
    except (OSError, ValueError) as problem:
        raise Refusal(UNREADABLE_FILE(reason=str(getattr(problem, "strerror", None) or problem).lower())) from None
    if max(size, len(data)) > _limits.FILE_BYTES:
        raise Refusal(TOO_LARGE(what="this file", limit=f"{_limits.FILE_BYTES // 2**20} MiB"))
    return data


def _text_grid(path: str, decoded: Decoded, role: Role) -> Grid:
    """Split with the separator that shows the table's header best."""

    readings = [Delimited(decoded, mark) for mark in SEPARATORS if mark == SEPARATORS[0] or mark in decoded.text]
    heads = {reading: reading.head() for reading in readings}
    headers = {reading: find_header(head, role) for reading, head in heads.items()}
    if widths := {reading: len(heads[reading][max(0, at)]) for reading, at in headers.items() if at is not None}:
        best = max(widths, key=widths.__getitem__)
    else:
        best = max(heads, key=lambda r: (role_of(heads[r]) is not None, max(map(len, heads[r]), default=0)))
    return Grid(path, best.rows(), delimited=best)


def _sheets_for(grids: list[Grid], role: Role) -> list[Grid]:
    fits = [grid for grid in grids if role_of(grid.rows) is (Role.ITEMS if role is Role.FORM else role)]
    fits = [grid for grid in fits if not grid.hidden] or fits
    named = [grid for grid in fits if any(word in str(grid.sheet).casefold() for word in role.sheet_words)]
    return named if len(named) == 1 else fits


def _choose_sheet(path: str, grids: list[Grid], role: Role) -> Grid:
    fits = _sheets_for(grids, role) or [grid for grid in grids if grid.rows]
    if len(fits) <= 1:
        return fits[0] if fits else Grid(path, [])
    fits = [grid for grid in fits if find_header(grid.rows, role) is not None]
    if len(fits) == 1:
        return fits[0]
    if not fits:
        raise Refusal(NO_HEADER(table=role.noun, needs=role.needs, help=f"none of {_sheet_names(grids)} does"))
    problem = f"{_sheet_names(fits)} could each be the {role.noun}"
    raise Refusal(WHICH_SHEET(problem=problem, example=f'"{path}#{fits[0].sheet}"'))


def _named_sheet(grids: list[Grid], name: str) -> Grid:
    for grid in grids:
        if str(grid.sheet).casefold().strip() == name.casefold().strip():
            return grid
    problem = f"the workbook has no sheet {quoted(name)}"
    raise Refusal(WHICH_SHEET(problem=problem, help=f"it has {_sheet_names(grids)}"))


def _sheet_names(grids: Iterable[Grid]) -> str:
    return f"the sheets {listing([quoted(str(grid.sheet)) for grid in grids])}"


def _table(grid: Grid, role: Role) -> Table:
    header, actual = find_header(grid.rows, role), role_of(grid.rows)
    if role is Role.POOL and actual and only_resembles_pool(grid.rows):
        header = None
    if actual and actual is not role and (header is None or actual is Role.BLUEPRINT):
        # An item table whose ID column has another name is not a swapped stimulus table.
        if role is Role.ITEMS and actual is Role.STIMULI:
            advice = "if it does list items, head the column of their IDs ID; if not, the files may be swapped"
            raise Refusal(WRONG_TABLE(table=role.noun, actual=actual.noun, help=advice))
        raise Refusal(WRONG_TABLE(table=role.noun, actual=actual.noun))
    if header is None:
        raise _no_header(grid.rows, role)
    table = Table(grid, header, [] if header < 0 else None)
    if _has_row_names(table):
        table = Table(grid, header, ["", *table.names])
    if not len(table):
        raise Refusal(EMPTY_TABLE(table=role.noun, detail=": it has a header and no rows"), row=header + 1)
    return table


def _has_row_names(table: Table) -> bool:
    """R's `write.table` numbers the rows and gives that column no cell in the header."""
    width, delimited = len(table.names) + 1, table.grid.delimited
    if not delimited or width == 1 or not all(len(row) == width and row[0].isdigit() for row in table.records):
        return False
    if not any(row[-1].strip() for row in table.records):
        return False
    # The numbers of a subset have gaps. R puts them in quotes, which a column of numeric IDs does not have.
    in_order = all(row[0] == str(n) for n, row in enumerate(table.records, 1))
    return in_order or delimited.field(table.grid_row(0), 0).body is not None


def _no_header(rows: Rows, role: Role) -> Refusal:
    filled = [(n, cells) for n, row in enumerate(rows[:20]) if (cells := [c.strip() for c in row if c.strip()])]
    if not filled and not any("".join(row).strip() for row in rows):
        return Refusal(EMPTY_TABLE(table=role.noun, detail=""))
    row, cells = max(filled, key=lambda pair: len(pair[1]), default=(0, []))
    advice = f"row {row + 1} has {listing(cells, 6)}" if cells else None
    if role in (Role.ITEMS, Role.FORM) and (near := closest("item id", cells)):
        advice = f"if {clip(near)} holds the items' IDs, rename it to ID"
    return Refusal(NO_HEADER(table=role.noun, needs=role.needs, help=advice), row=row + 1)
