"""The one reader: any source of a table, to a `Table`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

from tdcompiler import _limits
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import listing
from tdcompiler._files import open_shared
from tdcompiler._read.decode import Decoded, check_encoding, decode
from tdcompiler._read.delimited import SEPARATORS, Delimited
from tdcompiler._read.header import headed_table
from tdcompiler._read.key_columns import ROW_NUMBERS, checked_columns, give_roles, no_such_column, with_row_numbers
from tdcompiler._read.program_files import program_table
from tdcompiler._read.roles import NamedColumns, Role, TextRows, exact_header, filled, find_header, role_of
from tdcompiler._read.sheets import WHICH_SHEET, choose_sheet, named_sheet, sheets_for
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.table import Grid, Table
from tdcompiler._read.table_like import TableLike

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
    doc="The header is that of another of the tables. Where two files have changed places, the advice says so.",
)

_OPTIONS = {
    Role.BLUEPRINT: "constraints",
    Role.ITEMS: "items",
    Role.STIMULI: "stimuli",
    Role.POOL: "pool",
    Role.JOINED: "join",
}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NAME_PARAMETERS = "name the parameters' columns, as with --column a=NAME --column b=NAME"
_ORDER_OF_FILES = "the blueprint comes first, then --items, --stimuli and --pool"


class Unsaved(NamedTuple):
    """The text of a CSV file as an editor holds it."""

    path: str
    text: str


Source: TypeAlias = TableLike | Unsaved
# The content of a file: a workbook's sheets, or text.
Content: TypeAlias = list[Grid] | Decoded


class OpenFile(NamedTuple):
    content: Content
    data: bytes  # as they were read, for the record of a job


class TableRead(NamedTuple):
    """Where a table came from."""

    option: str  # the argument that it served as, such as "items"
    path: str
    sheet: str | None
    data: bytes | None  # of its file, if it has one


def split_sheet(source: str | os.PathLike[str]) -> tuple[str, str | None]:
    """Split `book.xlsx#Sheet`. A file whose own name holds a # wins."""
    name = os.fspath(source)
    if not os.path.lexists(name):
        for at, character in enumerate(name):
            if character == "#" and os.path.isfile(name[:at]):  # noqa: PTH113 (Path raises on names that are too long)
                return name[:at], name[at + 1 :]
    return name, None


class Reader:
    """Reads tables, opening each file once.

    `columns` are the user's names for columns with a role. `given` are all the tables of the call, by which a mistake
    is known for a swap. `opened` are files that have been read already. `form_option` is what a table of forms
    serves as. Raises UsageError.
    """

    def __init__(
        self,
        encoding: str | None = None,
        columns: Mapping[str, str] | None = None,
        given: Mapping[Role, Source | None] | None = None,
        opened: Mapping[str, OpenFile] | None = None,
        form_option: str = "reference",
    ) -> None:
        self.encoding = encoding and check_encoding(encoding)
        self.named = checked_columns(columns)
        self.opened = dict(opened or {})
        self._given = given or {}
        self._options = {**_OPTIONS, Role.FORM: form_option}
        self._tables_read: dict[tuple[Role, str, str | None], TableRead] = {}

    @property
    def paths(self) -> list[str]:
        """The files that have been opened."""
        return list(self.opened)

    @property
    def tables_read(self) -> list[TableRead]:
        return list(self._tables_read.values())

    def note_read(self, role: Role, path: str, sheet: str | None = None, is_file: bool = True) -> None:
        data = self.opened[path].data if is_file else None
        self._tables_read[role, path, sheet] = TableRead(self._options[role], path, sheet, data)

    def table(self, source: Source, role: Role, found: list[Diagnostic]) -> Table | None:
        """Read `source` as the table `role`, or add to `found` why it cannot be."""
        try:
            if (table := self._program_table(source, role, found)) is not None:
                self.note_read(role, split_sheet(str(source))[0])
                return table
        except Refusal as refusal:
            found.append(refusal.finding.at(str(source), **refusal.place))
            return None
        grid = self.grid(source, role, found)
        if grid is None:
            return None
        try:
            table = self._table(grid, role)
        except Refusal as refusal:
            found.append(refusal.finding.at(grid.path, **{"sheet": grid.sheet} | refusal.place))
            return None
        found += table.swallowed_rows()
        return table

    def grid(self, source: Source, role: Role, found: list[Diagnostic]) -> Grid | None:
        """The cells of `source`, whatever its header; or add to `found` why they cannot be read."""
        path = f"<{role.noun}>"
        sheet = None
        try:
            if isinstance(source, Unsaved):
                path = source.path
                grid = _text_grid(path, Decoded(source.text.removeprefix("\ufeff")), role, self.named)
            elif isinstance(source, str | os.PathLike):
                path, sheet = split_sheet(source)
                grid = self._file_grid(path, sheet, role, found)
            else:
                from tdcompiler._read.frames import frame_grid

                grid = frame_grid(path, source)
        except Refusal as refusal:
            found.append(refusal.finding.at(path, **{"sheet": sheet} | refusal.place))
            return None
        self.note_read(role, path, grid.sheet, is_file=isinstance(source, str | os.PathLike))
        return grid

    def text(self, source: Source) -> str | None:
        """The content of `source`, if it is a text file that can be read."""
        content = self._content(source)
        return content.text if isinstance(content, Decoded) else None

    def workbook_with(self, source: Source | None, role: Role, exactly: bool = False) -> str | None:
        """The workbook that `source` is in, if that also has a sheet for `role`.

        With `exactly`, the sheet must have the very column that it needs, and not only one of its usual names.
        """
        content = self._content(source)
        if not isinstance(content, list) or len(content) < 2:
            return None
        for grid in sheets_for(content, role, self.named):
            if not exactly or exact_header(grid.rows, role, self.named) is not None:
                return grid.path
        return None

    def swap_advice(self, role: Role, actual: Role) -> str:
        """What to tell someone who gave the table `actual` as the table `role`."""
        other = self._given.get(actual)
        grid = None if other is None else self.grid(other, role, [])
        if grid is not None and role_of(grid.rows, self.named) is role:
            return f"the files are swapped, as {grid.path} looks like the {role.noun}: {_ORDER_OF_FILES}"
        if role is Role.ITEMS and actual is Role.STIMULI:
            return "if it does list items, name the column of their IDs with --column ID=NAME"
        if role is Role.POOL and actual is Role.ITEMS:
            return f"if it does hold IRT parameters, {_NAME_PARAMETERS}"
        return f"the {role.noun} must have {role.needs}"

    def _content(self, source: Source | None) -> Content | None:
        if not isinstance(source, str | os.PathLike):
            return None
        try:
            return self._open(split_sheet(source)[0])
        except Refusal:
            return None

    def _program_table(self, source: Source, role: Role, found: list[Diagnostic]) -> Table | None:
        """The items of a calibration program's own file, if `source` is one. Raises Refusal."""
        content = self._content(source) if role in (Role.ITEMS, Role.POOL) else None
        if not isinstance(content, Decoded) or (table := program_table(str(source), content.text)) is None:
            return None
        if content.doubt:
            found.append(content.doubt.at(table.grid.path))
        return self._with_roles(table, role)

    def _file_grid(self, path: str, sheet: str | None, role: Role, found: list[Diagnostic]) -> Grid:
        content = self._open(path)
        if isinstance(content, list):
            return named_sheet(content, sheet) if sheet else choose_sheet(path, content, role, self.named)
        if sheet is not None:
            raise Refusal(WHICH_SHEET(problem="this is a text file, which has no sheets", help=f"leave out #{sheet}"))
        grid = _text_grid(path, content, role, self.named)
        if content.doubt:
            found.append(content.doubt.at(path))
        return grid

    def _open(self, path: str) -> Content:
        if path not in self.opened:
            data = _read_bytes(path)
            if data.startswith(_WORKBOOK_MARKS):
                from tdcompiler._read.workbook import workbook_grids

                self.opened[path] = OpenFile(workbook_grids(path, data), data)
            else:
                self.opened[path] = OpenFile(decode(data, self.encoding), data)
        return self.opened[path].content

    def _table(self, grid: Grid, role: Role) -> Table:
        """Raises Refusal."""
        header = find_header(grid.rows, role, self.named)
        if header is None and self._numbers_rows(role):
            header = _widest_row(grid.rows)
        if role is not Role.BLUEPRINT and find_header(grid.rows, Role.BLUEPRINT) is not None:
            header = None
        if header is None:
            raise self._no_header(grid.rows, role)
        return self._with_roles(headed_table(grid, header, role), role)

    def _numbers_rows(self, role: Role) -> bool:
        return role is Role.ITEMS and self.named.get("ID", "").upper() == ROW_NUMBERS

    def _with_roles(self, table: Table, role: Role) -> Table:
        """The table, whose columns now also go by their roles. Raises Refusal."""
        if not len(table):
            finding = EMPTY_TABLE(table=role.noun, detail=": it has a header and no rows")
            raise Refusal(finding, row=table.header_row + 1)
        if self._numbers_rows(role) and ROW_NUMBERS not in table.index:
            table = with_row_numbers(table)
        give_roles(table, role, self.named)
        if role in (Role.ITEMS, Role.STIMULI) and role.key not in table.index:
            raise self._no_header(table.grid.rows, role)
        return table

    def _no_header(self, rows: TextRows, role: Role) -> Refusal:
        """Why these rows are not the table `role`."""
        if not any("".join(row).strip() for row in rows):
            return Refusal(EMPTY_TABLE(table=role.noun, detail=""))
        row = _widest_row(rows) or 0
        names = [cell.strip() for cell in rows[row] if cell.strip()]
        actual = role_of(rows)
        if role in (Role.ITEMS, Role.STIMULI) and role.key in self.named and actual is not Role.BLUEPRINT:
            return Refusal(no_such_column(names, role, role.key, self.named[role.key]), row=row + 1)
        # `Passage ID` does not make a stimulus table of an item table whose own IDs have an unusual name.
        is_other_table = actual is not Role.STIMULI or exact_header(rows, Role.STIMULI) is not None
        if actual and actual is not role and is_other_table:
            return Refusal(WRONG_TABLE(table=role.noun, actual=actual.noun, help=self.swap_advice(role, actual)))
        advice = f"row {row + 1} has {listing(names, 6)}" if names else "its first rows are blank"
        if role in (Role.ITEMS, Role.STIMULI):
            advice += f"; name the column of IDs with --column {role.key}=NAME"
        if role is Role.ITEMS:
            advice += f", or number the rows with --column ID={ROW_NUMBERS}"
        elif role is Role.POOL:
            advice += f"; {_NAME_PARAMETERS}"
        return Refusal(NO_HEADER(table=role.noun, needs=role.needs, help=advice), row=row + 1)


def _widest_row(rows: TextRows) -> int | None:
    """The row near the top that is most likely a header."""
    return max(range(len(rows[:20])), key=lambda n: filled(rows[n]), default=None)


def _read_bytes(path: str) -> bytes:
    try:
        if Path(path).is_dir():
            raise Refusal(UNREADABLE_FILE(reason="it is a folder"))
        with open_shared(path) as file:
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


def _text_grid(path: str, decoded: Decoded, role: Role, named: NamedColumns) -> Grid:
    """Split with the separator that shows the table's header best."""
    readings = [Delimited(decoded, mark) for mark in SEPARATORS if mark == SEPARATORS[0] or mark in decoded.text]
    best = _best_split(readings, role, named) if readings[1:] else readings[0]
    return Grid(path, best.rows(), delimited=best)


def _best_split(readings: list[Delimited], role: Role, named: NamedColumns) -> Delimited:
    """The one that shows this table's header, or else another table's, and has the most columns."""
    heads = [reading.head() for reading in readings]
    headers = [find_header(head, role, named) for head in heads]
    fits: list[tuple[bool, int]] = []
    for head, header in zip(heads, headers, strict=True):
        if header is not None:
            fits.append((True, len(head[max(0, header)])))
        elif any(other is not None for other in headers):
            fits.append((False, 0))
        else:
            fits.append((role_of(head) is not None, max(map(len, head), default=0)))
    return readings[fits.index(max(fits))]
