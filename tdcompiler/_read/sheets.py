"""Which sheet of a workbook holds which table."""

from collections.abc import Callable, Iterable

from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import listing, quoted
from tdcompiler._read.roles import NamedColumns, Role, exact_header, find_header, names_only_parameters, role_of
from tdcompiler._read.table import Grid

WHICH_SHEET = error(
    "which-sheet",
    "{problem}",
    "name the sheet after the file, as in {example}",
    doc="Sheets are found by their headers. Where several fit, or a named one is absent, write `book.xlsx#Sheet`.",
)


def sheets_for(grids: list[Grid], role: Role, named: NamedColumns) -> list[Grid]:
    """The sheets that most likely hold this table."""
    if role is Role.POOL:
        fits = [grid for grid in grids if role_of(grid.rows, named) is role]
        fits = fits or [grid for grid in grids if _holds_parameters(grid, named)]
    elif role is Role.JOINED:
        fits = [grid for grid in grids if find_header(grid.rows, role, named) is not None]
    else:
        wanted = Role.ITEMS if role is Role.FORM else role
        fits = [grid for grid in grids if role_of(grid.rows, named) is wanted]
        fits = _preferring(fits, lambda grid: not _holds_only_parameters(grid, named))
        fits = _preferring(fits, lambda grid: exact_header(grid.rows, role, named) is not None)
    fits = _preferring(fits, lambda grid: not grid.hidden)
    by_name = [grid for grid in fits if _is_named_for(grid, role)]
    if role is Role.ITEMS and len(by_name) != 1:
        by_name = [grid for grid in by_name or fits if not _is_named_for(grid, Role.POOL)]
    return by_name if len(by_name) == 1 else fits


def _preferring(grids: list[Grid], is_better: Callable[[Grid], bool]) -> list[Grid]:
    return list(filter(is_better, grids)) or grids


def _is_named_for(grid: Grid, role: Role) -> bool:
    return any(word in str(grid.sheet).casefold() for word in role.sheet_words)


def _holds_only_parameters(grid: Grid, named: NamedColumns) -> bool:
    header = find_header(grid.rows, Role.POOL, named)
    return header is not None and header >= 0 and names_only_parameters(grid.rows[header])


def _holds_parameters(grid: Grid, named: NamedColumns) -> bool:
    if role_of(grid.rows, named) is not Role.ITEMS or find_header(grid.rows, Role.POOL, named) is None:
        return False
    return _is_named_for(grid, Role.POOL) or _holds_only_parameters(grid, named)


def choose_sheet(path: str, grids: list[Grid], role: Role, named: NamedColumns) -> Grid:
    """The one sheet for this table. Raises Refusal if several fit."""
    fits = sheets_for(grids, role, named)
    if not fits:
        filled = [grid for grid in grids if grid.rows]
        fits = [grid for grid in filled if find_header(grid.rows, role, named) is not None]
        if not fits:
            # The longest sheet is likeliest to be meant, and the reader goes on to say what its header lacks.
            others = _preferring(filled, lambda grid: role_of(grid.rows, named) is None)
            return max(others, key=lambda grid: len(grid.rows), default=Grid(path, []))
    if len(fits) > 1:
        problem = f"{_sheet_names(fits)} could each be the {role.noun}"
        raise Refusal(WHICH_SHEET(problem=problem, example=f'"{path}#{fits[0].sheet}"'))
    return fits[0]


def named_sheet(grids: list[Grid], name: str) -> Grid:
    """Raises Refusal."""
    for grid in grids:
        if str(grid.sheet).casefold().strip() == name.casefold().strip():
            return grid
    problem = f"the workbook has no sheet {quoted(name)}"
    raise Refusal(WHICH_SHEET(problem=problem, help=f"it has {_sheet_names(grids)}"))


def _sheet_names(grids: Iterable[Grid]) -> str:
    return f"the sheets {listing([quoted(str(grid.sheet)) for grid in grids])}"
