"""Gives columns their roles, such as ID: as the user names them, or else by their usual names."""

import re
from collections.abc import Mapping

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.rule import Finding, Refusal, error
from tdcompiler._diagnostics.wording import clip, closest, listing, quoted
from tdcompiler._read.irt_names import role_heading
from tdcompiler._read.key_names import is_unnamed, item_id_columns, stimulus_id_columns
from tdcompiler._read.roles import COLUMN_ROLES, NamedColumns, Role
from tdcompiler._read.table import Table

WHICH_COLUMN = error(
    "which-column",
    "{problem}",
    doc="""The header leaves open which column has a role, such as the items' IDs or an IRT parameter. Nothing is
    guessed: name the column with `--column ROLE=NAME`, or under `columns` in `tdcompiler.toml`.""",
)
NO_SUCH_COLUMN = error(
    "no-such-column",
    "the {table} has no column {name}, which was named as its {role}",
    doc="`--column ROLE=NAME`, or `columns` in `tdcompiler.toml`, names a column that the table does not have.",
)

ROW_NUMBERS = "INDEX"  # `--column ID=INDEX` numbers the items of a table that has no IDs
_LONGEST_OPTION = 200
_LIKE_ID = re.compile(r"[A-Za-z]\S{0,40}[0-9]\w{0,3}")
_TABLE_ROLES = frozenset(role for roles in COLUMN_ROLES.values() for role in roles)


def checked_columns(columns: Mapping[str, str] | None) -> NamedColumns:
    """The user's names for columns, with roles such as `id` in capitals. Raises UsageError."""
    if columns is None:
        return {}
    if not isinstance(columns, Mapping) or not all(isinstance(text, str) for pair in columns.items() for text in pair):
        raise UsageError('columns takes roles and the names of their columns, as in {"ID": "Accession"}')
    named = {}
    for role, name in columns.items():
        if role.strip().upper() in _TABLE_ROLES:
            if not name.strip():
                raise UsageError(f"name the column that has the role {role}")
            named[role.strip().upper()] = name.strip()
        elif role_heading(role):
            named[role.strip()] = name.strip()
        else:
            usual = "ID, STID, model, a, b, c, u, intercept, scale, and b1, d1, tau1 or intercept1 for steps"
            raise UsageError(f"{quoted(role)} is not a role of a column; the usual ones are {usual}")
    return named


def column_option(role: str, name: str) -> str:
    """The option that gives a role to a column or a formula, ready to be typed."""
    setting = f"{role}={clip(name, _LONGEST_OPTION)}"
    return f"--column {setting}" if name.replace("_", "").isalnum() else f'--column "{setting}"'


def no_such_column(names: list[str], table_role: Role, role: str, name: str) -> Finding:
    near = closest(name, names)
    advice = f"did you mean {near}?" if near else f"its columns are {listing([n for n in names if n], 15)}"
    return NO_SUCH_COLUMN(table=table_role.noun, name=quoted(name), role=role, help=advice)


def give_roles(table: Table, role: Role, named: NamedColumns) -> None:
    """Let the table's columns also go by their roles. Raises Refusal."""
    places = {given: table.column_called(named[given]) for given in COLUMN_ROLES[role] if given in named}
    for given, at in places.items():
        if at is not None:
            table.give_role(given, at)
        elif role is Role.ITEMS:
            raise _refusal(table, no_such_column(table.names, role, given, named[given]))
    if role in (Role.ITEMS, Role.STIMULI) and role.key not in table.index:
        usual_columns = stimulus_id_columns if role is Role.STIMULI else item_id_columns
        groups = usual_columns(table.names)
        if groups:
            at = _only_one(table, role.key, _likeliest(table, groups))
            _refuse_row_numbers(table, at)
            table.give_role(role.key, at)


def stimulus_column(items: Table) -> int | None:
    """The column of the item table that plainly names each item's stimulus. Raises Refusal if several do."""
    groups = stimulus_id_columns(items.names)
    return _only_one(items, "STID", groups[0]) if groups else None


def _likeliest(table: Table, groups: list[list[int]]) -> list[int]:
    """The first group of columns, without those whose cells repeat too often to be IDs."""
    groups = [[column for at in group for column in table.columns_under(at)] for group in groups]
    if sum(map(len, groups)) > 1:
        for group in groups:
            varied = [at for at in group if len(set(table.stream(at)) - {""}) > 0.75 * len(table)]
            if varied:
                return varied
    return groups[0]


def _refuse_row_numbers(table: Table, at: int) -> None:
    """The numbers that R and pandas put before each row are not the IDs if another column names the rows."""
    if not is_unnamed(table.names[at]) or not all(map(str.isdigit, table.stream(at))):
        return
    for other in range(len(table.names)):
        cells = set(table.stream(other))
        if len(cells) == len(table) > 1 and all(_LIKE_ID.fullmatch(cell) for cell in cells):
            problem = f"{quoted(table.name_of(other))} or the numbers in {table.name_of(at)} could be the ID"
            advice = f"say which, as with {column_option('ID', table.name_of(other))}"
            raise _refusal(table, WHICH_COLUMN(problem=problem, help=advice))


def _only_one(table: Table, role: str, columns: list[int]) -> int:
    if len(columns) == 1:
        return columns[0]
    names = [table.name_of(at) for at in columns]
    problem = f"{listing([quoted(name) for name in names])} could each be the {role}"
    advice = f"say which, as with {column_option(role, names[0])}"
    raise _refusal(table, WHICH_COLUMN(problem=problem, help=advice))


def _refusal(table: Table, finding: Finding) -> Refusal:
    return Refusal(finding, row=table.header_row + 1)


def with_row_numbers(table: Table) -> Table:
    """The table with one more column, INDEX, that numbers its records from 1."""
    width = len(table.names)
    rows = list(table.grid.rows)
    for record, cells in enumerate(table.records):
        padding = [""] * (width - len(cells))
        rows[table.grid_row(record)] = [*cells[:width], *padding, str(record + 1), *cells[width:]]
    return Table(table.grid._replace(rows=rows), table.header_row, [*table.names, ROW_NUMBERS])
