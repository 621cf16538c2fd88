"""The meaning of `listed_in(COLUMN)`: each unit is an enemy of those whose IDs its cell lists."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.requirements import Apart, Requirement
from tdcompiler._check.statement import IDLE_ROW, Statement
from tdcompiler._diagnostics.wording import listing, quoted
from tdcompiler._expr.spelling import UNKNOWN_VALUE
from tdcompiler._parse.nodes import Call
from tdcompiler._read.bank import Units
from tdcompiler._read.borrowed_column import BorrowedColumn
from tdcompiler._read.column import Column
from tdcompiler._read.text import to_number


def listed_enemies(row: Statement, call: Call) -> list[Requirement]:
    return [Apart(row.noun, pair) for pair in listed_pairs(row, call)]


def listed_pairs(row: Statement, call: Call) -> list[Indexes]:
    """Each pair of units of which one lists the other."""
    cell = row.cell
    column = cell.bare_column(call.arguments[0]) if len(call.arguments) == 1 else None
    if column is None:
        raise cell.wrong(call, "one column in listed_in, as in listed_in(ENEMIES)")
    pairs, unknown = _pairs(column, cell.units)
    if unknown:
        names = listing([quoted(name) for name in unknown], 5, "or")
        advice = f"the first is listed in {_place_of(*next(iter(unknown.items())), column)}"
        cell.report(UNKNOWN_VALUE(call.span, noun=row.noun, column=cell.units.key, value=names, help=advice))
    elif not pairs:
        cell.report(IDLE_ROW(matches=f"{column.name} lists no other {row.noun}"))
    in_order = np.array(sorted(pairs), np.int32).reshape(-1, 2)
    return list(in_order if row.looked_at is None else in_order[row.looked_at[in_order].all(axis=1)])


def _place_of(name: str, level: int, column: Column) -> str:
    """The address of a cell that lists an ID. In a joined table, each ID of a level may have a row of its own."""
    if isinstance(column, BorrowedColumn) and name in column.source.level_of:
        return column.source.place(column.source.level_of[name])
    return column.place(level)


def _pairs(column: Column, units: Units) -> tuple[set[tuple[int, int]], dict[str, int]]:
    """The pairs of enemies; and the IDs that no unit has, each with the first level of the column that lists it."""
    ids = units.column(units.key)
    assert ids
    pairs: set[tuple[int, int]] = set()
    unknown: dict[str, int] = {}
    for level, text in enumerate(column.levels):
        if level in column.na_levels or (text in ("N/A", "#N/A") and text not in units.position):
            continue
        listers = column.units([level]).tolist()
        for name in _ids_in(text, units.position):
            enemy = _unit_called(name, ids)
            if enemy is None:
                unknown.setdefault(name, level)
            else:
                pairs.update((min(enemy, lister), max(enemy, lister)) for lister in listers if lister != enemy)
    return pairs, unknown


def _unit_called(name: str, ids: Column) -> int | None:
    """A spreadsheet may have made the ID 007 into the number 7."""
    found = ids.find(name)
    value = to_number(name)
    if not found and value is not None:
        found = ids.find(value)
    return found[0] if len(found) == 1 else None


def _ids_in(text: str, known: dict[str, int]) -> Iterator[str]:
    """The IDs in a cell. An ID may itself hold a space, a comma or a semicolon."""
    if text in known:
        yield text
        return
    for part in map(str.strip, text.split(";")):
        for piece in [part] if part in known else map(str.strip, part.split(",")):
            yield from [piece] if piece in known else piece.split()
