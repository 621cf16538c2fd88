"""Completion in a condition: columns, functions, and the values that a column holds."""

import heapq
import itertools
from collections.abc import Iterator
from enum import StrEnum

import attrs
import numpy as np

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.rule import Edit
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.caret import Caret, ValueContext, words
from tdcompiler._editors.column_summary import value_literal
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._parse.nodes import name_literal, text_literal
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.spellings import listed_values

_MOST_VALUES = 200
# What can only be the whole condition, and only in rows of some TYPEs.
_PHRASES: dict[str, list[str]] = {
    RowType.NUMBER: ["Per Stimulus", "Per Test", "each"],
    RowType.ENEMY: ["listed_in", "each"],
    RowType.ALL_OR_NONE: ["each"],
    RowType.RUN: ["each"],
    RowType.DISTANCE: ["listed_in", "each"],
}


class CompletionKind(StrEnum):
    KEYWORD = "keyword"
    COLUMN = "column"
    FUNCTION = "function"
    VALUE = "value"
    KIND = "kind"  # of form


@attrs.frozen
class Completion:
    """Something that can be written at the cursor. `edit` puts it into the text."""

    label: str
    kind: CompletionKind
    edit: Edit
    detail: str | None = None
    documentation: str | None = None


def condition_completions(
    text: str, cursor: int, units: Units | None, row_type: str | None = None, quote: str = '"'
) -> list[Completion]:
    """What can be written at `cursor`, best first. `quote` is the mark for text, unless another is already open.

    Values are narrowed to those that hold what has been typed. Columns and functions are few, and are left for the
    caller to narrow.
    """
    caret = Caret.at(text, cursor)
    if caret is None:
        return []
    if caret.follows_operand:
        return list(_phrases(text, caret, row_type))
    if caret.quote == "`":
        return list(_columns(units, caret))
    context = caret.value_context()
    if context and units is not None:
        values = list(_values(units, context, caret, caret.quote or quote))
        if values:
            return values
    if caret.quote:
        return []
    return [*_columns(units, caret), *_phrases(text, caret, row_type), *_functions(caret)]


def is_inside_stimulus(text: str, cursor: int) -> bool:
    """Whether the cursor stands in the brackets of `stimulus()`, where names are those of the stimulus table."""
    open_calls: list[str] = []
    previous = ""
    for word in words(text[:cursor]):
        if word.text == "(":
            open_calls.append(previous)
        elif word.text == ")":
            del open_calls[-1:]
        previous = word.text
    return "stimulus" in open_calls


def _columns(units: Units | None, caret: Caret) -> Iterator[Completion]:
    if units is None:
        return
    for key in units.keys:
        written = f"{key}`" if caret.quote else name_literal(key)
        yield Completion(key, CompletionKind.COLUMN, Edit(caret.start, caret.end, written), f"{units.noun} column")


def _functions(caret: Caret) -> Iterator[Completion]:
    for name, function in FUNCTIONS.items():
        yield Completion(
            name, CompletionKind.FUNCTION, Edit(caret.start, caret.end, name), function.usage, function.summary
        )


def _phrases(text: str, caret: Caret, row_type: str | None) -> Iterator[Completion]:
    typed = text[: caret.start] + caret.typed
    for phrase in _PHRASES.get(row_type or "", []):
        if phrase.casefold().startswith(typed.casefold()):
            yield Completion(phrase, CompletionKind.KEYWORD, Edit(0, caret.end, phrase))


def _values(units: Units, context: ValueContext, caret: Caret, quote: str) -> Iterator[Completion]:
    column = units.column(context.column)
    if column is None:
        return
    if context.is_part and column.lists_by_value:
        yield from _listed_values(column, units, context, caret, quote)
        return
    sizes = np.bincount(column.codes)
    offered = set(context.listed)
    for level in _best_levels(column, caret.typed, context.listed):
        value = column.values[level]
        # Only in quotation marks is 1.10 another code than 1.1.
        if column.kind is Kind.TEXT or caret.quote or value in column.twins:
            label = column.levels[level]
            written = _in_marks(label, quote).removeprefix(caret.quote)
            size = sizes[level]
        else:
            label = value_literal(value, column.kind)
            written = label
            size = sizes[list(column.find(value))].sum()
        if label not in offered:
            offered.add(label)
            yield Completion(
                label, CompletionKind.VALUE, Edit(caret.start, caret.end, written), count(size, units.noun)
            )


def _listed_values(
    column: Column, units: Units, context: ValueContext, caret: Caret, quote: str
) -> Iterator[Completion]:
    """For `has`: the single values in a column whose cells may list several."""
    typed = caret.typed.casefold()
    left_out = context.listed | {column.levels[level] for level in column.missing_levels}
    candidates = {*column.levels, *column.lists_by_value} - left_out
    fitting = [value for value in candidates if typed in value.casefold()]
    fitting.sort(key=lambda value: (not value.casefold().startswith(typed), value.casefold(), value))
    single = (value for value in fitting if listed_values(value) == {value})
    sizes = np.bincount(column.codes)
    for value in itertools.islice(single, _MOST_VALUES):
        levels = [*column.find(value), *column.lists_by_value.get(value, [])]
        edit = Edit(caret.start, caret.end, _in_marks(value, quote).removeprefix(caret.quote))
        yield Completion(value, CompletionKind.VALUE, edit, count(sizes[levels].sum(), units.noun))


def _best_levels(column: Column, typed: str, listed: set[str]) -> list[int]:
    """The first levels that hold what has been typed. Those that start with it come before the others."""
    typed = typed.casefold()
    is_text = column.kind is Kind.TEXT
    missing = set(column.na_levels)
    fitting = []
    for level, cell in enumerate(column.levels):
        spelling = cell.casefold() if is_text else cell.casefold().replace(",", ".")
        if spelling and typed in spelling and level not in missing and cell not in listed:
            rank = spelling if is_text else column.values[level]
            fitting.append((not spelling.startswith(typed), rank, level))
    return [level for _, _, level in heapq.nsmallest(_MOST_VALUES, fitting)]


def _in_marks(text: str, quote: str) -> str:
    literal = text_literal(text)
    if quote == '"':
        return literal
    return "'" + literal[1:-1].replace("'", "\\'") + "'"
