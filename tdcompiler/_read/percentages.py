"""Bounds that a workbook shows as percentages.

A spreadsheet stores 25% as 0.25. Everywhere else that is the same value, but as a bound 25% is a share of the form,
and 0.25 a quarter of an item.
"""

from collections.abc import Iterable
from decimal import Decimal

from tdcompiler._read.roles import Role, find_header
from tdcompiler._read.text import column_key


def spell_percent_bounds(rows: list[list[str]], percent_cells: Iterable[tuple[int, int]]) -> None:
    """If the rows are a blueprint, write those of `percent_cells` that are bounds as a CSV file would have them."""
    header = find_header(rows, Role.BLUEPRINT)
    if header is None:
        return
    bound_columns = {column for column, name in enumerate(rows[header]) if column_key(name) in ("LB", "UB")}
    for row, column in set(percent_cells):
        if row > header and column in bound_columns:
            percent = Decimal(rows[row][column]).scaleb(2)  # a float would make 0.07 into 7.000000000000001
            rows[row][column] = f"{percent:f}%"
