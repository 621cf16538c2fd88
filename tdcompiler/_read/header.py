"""From a grid and its header row to a table with named columns. A header may take two rows."""

import re
from collections import Counter

from tdcompiler._read.irt_names import Meaning, heading, is_parameter, words_of
from tdcompiler._read.key_names import item_id_columns, stimulus_id_columns
from tdcompiler._read.roles import Role, TextRow, filled, has_numbers
from tdcompiler._read.table import Grid, Table
from tdcompiler._read.text import clean_all, column_key

_SAYS_NOTHING_ALONE = (["est"], ["estimate"], ["value"])
# Under these, a Difficulty or a C is no IRT parameter.
_STATISTICS = re.compile(r"classical|ctt|dif|(option|distractor|choice|answer|proportion|percentage)s?")


def headed_table(grid: Grid, header: int, role: Role) -> Table:
    """The table below this row. With a `header` of -1, its columns have no names."""
    if header < 0:
        return Table(grid, header, [])
    if role is not Role.BLUEPRINT:
        if _continues_below(grid, header):
            return _two_row_table(grid, header + 1)
        if _continues_above(grid, header):
            return _two_row_table(grid, header)
    table = Table(grid, header)
    return Table(grid, header, ["", *table.names], shift=1) if _has_row_names(table) else table


def _continues_below(grid: Grid, header: int) -> bool:
    """Whether the next row divides some of this row's headings."""
    if header + 2 >= len(grid.rows):
        return False
    upper, lower = _padded(grid.rows[header], grid.rows[header + 1])
    divides = any(below and not above for above, below in zip(upper, lower, strict=True))
    if _merged_down(grid, header):
        return divides or upper != lower
    # A text file keeps nothing of merged cells but the blanks, and one of them is then where an ID should be.
    keys = [at for at, name in enumerate(upper) if name.upper() in ("ID", "STID")]
    keys += [at for group in item_id_columns(upper) + stimulus_id_columns(upper) for at in group]
    return divides and _may_be_headings(lower) and not any(lower[at] for at in keys or [0])


def _may_be_headings(row: TextRow) -> bool:
    """Words are, and so are the numbers 1, 2, 3 that divide a heading such as Step."""
    numbers = [cell for cell in row if has_numbers([cell])]
    return numbers == [str(n) for n in range(1, len(numbers) + 1)] and len(numbers) != 1


def _continues_above(grid: Grid, header: int) -> bool:
    """Whether the row above holds the headings of groups of columns."""
    if header == 0:
        return False
    upper, lower = _padded(grid.rows[header - 1], grid.rows[header])
    if _merged_down(grid, header - 1):
        return True
    if filled(upper) < 2 or has_numbers(upper):
        return False
    keys = [column_key(name) for name in lower if name]
    has_groups = any(top == header - 1 for top, *_ in grid.merged)
    if has_groups or len(set(keys)) < len(keys) or (bool(upper[0]) and not lower[0]):
        return True
    return _some_group_gives_role(upper, lower)


def _some_group_gives_role(upper: TextRow, lower: TextRow) -> bool:
    group = ""
    for above, name in zip(upper, lower, strict=True):
        group = above or group
        if group and name and _group_gives_role(group, name, f"{group} {name}"):
            return True
    return False


def _merged_down(grid: Grid, row: int) -> bool:
    return any(top == row and bottom == row + 1 for top, _, bottom, _ in grid.merged)


def _padded(first: TextRow, second: TextRow) -> tuple[list[str], list[str]]:
    width = max(len(first), len(second), 1)
    return clean_all([*first, *[""] * (width - len(first))]), clean_all([*second, *[""] * (width - len(second))])


def _two_row_table(grid: Grid, lower_row: int) -> Table:
    """A column goes by its lower heading where that is enough, and in any case by both, as in `IRT b`."""
    upper, lower = _padded(grid.rows[lower_row - 1], grid.rows[lower_row])
    for at in range(1, len(upper)):
        if lower[at] and not upper[at] and lower[at - 1] and _same_group(grid, lower_row - 1, at):
            upper[at] = upper[at - 1]
    both = [above if above == below else f"{above} {below}".strip() for above, below in zip(upper, lower, strict=True)]
    shortest = list(map(_shortest_name, upper, lower, both))
    times = Counter(map(column_key, shortest))
    names = [short if times[column_key(short)] == 1 else whole for short, whole in zip(shortest, both, strict=True)]
    table = Table(grid, lower_row, names)
    lower_times = Counter(map(column_key, lower))
    for at, (below, whole) in enumerate(zip(lower, both, strict=True)):
        if whole:
            table.index.setdefault(column_key(whole), at)
        is_id_of_stimulus = column_key(below) == "ID" and bool(stimulus_id_columns([whole]))
        if below and lower_times[column_key(below)] == 1 and not is_id_of_stimulus:
            table.index.setdefault(column_key(below), at)
    return table


def _same_group(grid: Grid, row: int, column: int) -> bool:
    """Whether a blank heading belongs to the one on its left. Without merged cells to tell, it does."""
    ranges = [(left, right) for top, left, _, right in grid.merged if top == row]
    return not ranges or any(left < column <= right for left, right in ranges)


def _shortest_name(group: str, name: str, whole: str) -> str:
    """The lower heading, unless it says too little, or would mislead without its group."""
    says_nothing = not name or name.isdigit() or words_of(name) in _SAYS_NOTHING_ALONE
    return whole if says_nothing or _group_gives_role(group, name, whole) else name


def _group_gives_role(group: str, name: str, whole: str) -> bool:
    """As with ID under Passage, Code under Item, b under SE or Rasch, and C under Options."""
    if stimulus_id_columns([whole]) or (item_id_columns([whole]) and column_key(name) != "ID"):
        return True
    meant = heading(whole)
    words = words_of(group)
    if meant:
        return meant.meaning is Meaning.STANDARD_ERROR or words in (["rasch"], ["1pl"])
    is_of_statistics = "irt" not in words and any(map(_STATISTICS.fullmatch, words))
    return is_of_statistics and is_parameter(heading(name))


def _has_row_names(table: Table) -> bool:
    """R's `write.table` writes each row's name first, and gives that column no cell in the header."""
    width = len(table.names) + 1
    delimited = table.grid.delimited
    if not delimited or width == 1 or table.widths != {width} or not any(row[-1].strip() for row in table.records):
        return False
    is_quoted = delimited.field(table.grid_row(0), 0).body is not None
    if not all(row[0].isdigit() for row in table.records):
        return all(heading(name) for name in table.names)  # items by name, and nothing but their parameters
    # The numbers of a subset have gaps. R puts them in quotes, which a column of numeric IDs does not have.
    return is_quoted or all(row[0] == str(n) for n, row in enumerate(table.records, 1))
