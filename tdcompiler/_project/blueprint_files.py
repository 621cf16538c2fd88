"""Picks the blueprints from among a project's tables, as the pre-commit hook must."""

import re
from collections.abc import Iterable
from pathlib import Path

from tdcompiler import _limits
from tdcompiler._read.reader import Reader, split_sheet
from tdcompiler._read.roles import BLUEPRINT_COLUMNS, Role, TextRows, find_header
from tdcompiler._read.sheets import sheets_for
from tdcompiler._read.text import column_key


def blueprints_among(paths: Iterable[str], encoding: str | None) -> list[str]:
    """The files that have a blueprint's header. A workbook with several blueprints gives each as `FILE#SHEET`."""
    return [blueprint for path in paths for blueprint in _blueprints_in(path, Reader(encoding))]


def _blueprints_in(path: str, reader: Reader) -> list[str]:
    grid = reader.grid(path, Role.BLUEPRINT, [])
    if grid is not None and find_header(grid.rows, Role.BLUEPRINT) is not None:
        return [path]
    workbook = reader.opened[path].content if path in reader.opened else None
    if isinstance(workbook, list) and (sheets := sheets_for(workbook, Role.BLUEPRINT, {})):
        return [f"{path}#{sheet.sheet}" for sheet in sheets]
    # A damaged blueprint must not pass, so where the header cannot decide, the name does.
    is_named_so = re.search("constraints|blueprint", Path(split_sheet(path)[0]).name, re.IGNORECASE)
    if is_named_so and (grid is None or _has_part_of_header(grid.rows)):
        return [path]
    return []


def _has_part_of_header(rows: TextRows) -> bool:
    head = rows[: _limits.ROWS_ABOVE_HEADER + 1]
    return any(len(set(BLUEPRINT_COLUMNS).intersection(map(column_key, row))) >= 2 for row in head)
