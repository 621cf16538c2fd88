"""Semantic tokens: the grammar's tokens in conditions, and the keywords and bounds around them."""

import itertools
import re
from collections.abc import Iterator
from functools import lru_cache

from lsprotocol import types

from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.sheet import LONGEST_DECORATED, Cell
from tdcompiler._parse.nodes import RESERVED
from tdcompiler._parse.parser import tokens

_TYPES = ["keyword", "property", "function", "parameter", "string", "number", "operator", "comment"]
LEGEND = types.SemanticTokensLegend(_TYPES, [])
_BY_COLUMN = dict.fromkeys(["TYPE", "WHAT", "ONOFF", "FORM"], "keyword") | dict.fromkeys(["LB", "UB"], "number")
_BY_TERMINAL = {"NAME": "property", "QUOTED_NAME": "property", "TEXT": "string", "NUMBER": "number", "PER": "keyword"}
_NAME_BEFORE = {"(": "function", "=": "parameter"}
_PUNCTUATION = frozenset("()[],")
_COMMENT = re.compile(r"\s*(#[^\r\n]*)")
_LONGEST_REMEMBERED = 500
_IN_ONE_LINE = re.compile(r"[^\r\n]+")

_Piece = tuple[int, int, str]


def semantic_tokens(draft: Draft, shown: types.Range | None = None) -> types.SemanticTokens:
    positions = draft.positions
    lines = (shown.start.line, shown.end.line) if shown else (0, len(positions.lines.starts))
    data: list[int] = []
    last_line = last_character = 0
    for cell in (cell for row in draft.sheet.rows(*lines) for cell in map(Cell._make, row.cells.items())):
        for start, end, kind in _pieces(cell):
            for part in _IN_ONE_LINE.finditer(positions.text, cell.field.offset(start), cell.field.offset(end)):
                line = positions.line_of(part.start())
                first, last = (positions.character(line, offset) for offset in part.span())
                step = first - last_character if line == last_line else first
                data += line - last_line, step, last - first, _TYPES.index(kind), 0
                last_line, last_character = line, first
    return types.SemanticTokens(data)


def _start(cell: Cell) -> int:
    return cell.field.start


def _pieces(cell: Cell) -> Iterator[_Piece]:
    if cell.column == "CONDITION":
        if len(cell.field.value) <= _LONGEST_REMEMBERED:
            yield from _remembered(cell.field.value)
        elif len(cell.field.value) <= LONGEST_DECORATED:
            yield from _condition(cell.field.value)
    elif word := cell.field.value.strip():
        start = cell.field.value.index(word)
        yield start, start + len(word), _BY_COLUMN[cell.column]


@lru_cache(maxsize=16384)
def _remembered(text: str) -> tuple[_Piece, ...]:
    return tuple(_condition(text))


def _condition(text: str) -> Iterator[_Piece]:
    yield from _comments(text, 0)
    depth = 0
    for token, following in itertools.pairwise([*tokens(text), None]):
        assert token is not None
        depth += (token == "(") - (token == ")")
        kind = _BY_TERMINAL.get(token.type, "operator")
        if token.type == "NAME" and token in RESERVED:
            kind = "keyword"
        elif token.type == "NAME" and following and (depth > 0 or following == "("):
            kind = _NAME_BEFORE.get(following, kind)
        if token not in _PUNCTUATION:
            yield token.start_pos or 0, token.end_pos or 0, kind
        yield from _comments(text, token.end_pos or 0)


def _comments(text: str, at: int) -> Iterator[_Piece]:
    """The grammar passes over comments, so they are what lies between two tokens."""
    while found := _COMMENT.match(text, at):
        yield *found.span(1), "comment"
        at = found.end()
