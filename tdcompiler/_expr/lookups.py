"""Checks the values that `==`, `!=`, `%in%` and `has` look for in a column."""

import itertools
from collections.abc import Sequence

from tdcompiler._diagnostics.record import Severity
from tdcompiler._diagnostics.rule import Edit, Finding
from tdcompiler._diagnostics.wording import clip, closest, quoted
from tdcompiler._expr import column_warnings
from tdcompiler._expr.evaluate import SHORT_LOGICALS, members_of
from tdcompiler._expr.names import Scope
from tdcompiler._expr.operands import OperandChecker
from tdcompiler._expr.spelling import value_faults
from tdcompiler._expr.type_faults import COMPARED_AS_TEXT
from tdcompiler._parse.nodes import Binary, Logical, Name, Node, Number, Text
from tdcompiler._parse.syntax_errors import UNQUOTED_TEXT
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.column import Column, Kind

Members = Sequence[Number | Text | Logical]


def check_test(cell: OperandChecker, test: Binary, name: Node, column: Column, members: Members) -> None:
    """`name`, which is one side of `test`, stands for the column."""
    if column.is_id and not column.na_levels and all(member.value in column.level_of for member in members):
        return  # most rows of a large blueprint list known IDs, and nothing can be amiss with those
    if listed := column_warnings.list_warning(test, name, column, members):
        cell.report(listed)
    elif column.stray and any(type(member) is Number for member in members):
        cell.warn(stray_warning(name, column))
        return
    check_values(cell, column, members)


def check_values(cell: OperandChecker, column: Column, members: Members) -> None:
    """Values that no cell holds, or that some cells spell differently."""
    assert cell.scope.units is not None
    if cell.has_enough(Severity.WARNING):
        return
    absent = value_faults(column, cell.scope.units.noun, members)
    for finding in itertools.chain(absent, column_warnings.similar_values(column, members)):
        cell.report(finding)
        if cell.has_enough(Severity.WARNING):
            return


def stray_warning(name: Node, column: Column) -> Finding | None:
    """A column that would be numbers but for one cell."""
    stray = column.stray
    if stray is None or column.shares is not None:
        return None
    if stray.ambiguous:
        return ambiguous_number(stray.text, stray.place, name.span)
    return COMPARED_AS_TEXT(name.span, column=column.name, place=stray.place, text=quoted(stray.text))


def unquoted_text(values: Node, column: Column, scope: Scope) -> Finding | None:
    """`FORMAT == MC` and `FORMAT %in% c(MC, CR)`, where the words are values and not columns."""
    assert scope.units is not None
    members = members_of(values)
    words = [m for m in members if type(m) is Name and m.name not in SHORT_LOGICALS and not scope.column(m)]
    if not words or column.kind is not Kind.TEXT:
        return None
    if words[0].name not in column.level_of and closest(words[0].name, scope.units.keys):
        return None
    mended = [str(Text(m.span, m.name)) if type(m) is Name and not scope.column(m) else str(m) for m in members]
    edit = Edit(members[0].span[0], members[-1].span[1], ", ".join(mended))
    return UNQUOTED_TEXT(words[0].span, text=clip(words[0].name), edit=edit)
