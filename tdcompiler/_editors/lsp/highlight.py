"""Semantic tokens: the grammar's tokens in conditions, and the keywords, bounds and kinds of form around them."""

import itertools
import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from lark import Token
from lsprotocol import types

from tdcompiler._check.kinds import name_key
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.kinds import names_and_pluses
from tdcompiler._editors.lsp.positions import Positions
from tdcompiler._editors.lsp.sheet import LONGEST_DECORATED
from tdcompiler._parse.nodes import RESERVED
from tdcompiler._parse.parser import tokens


class Colour(IntEnum):
    """The protocol's types of token, by their places in the legend. The editor's theme chooses how each looks."""

    KEYWORD = 0
    PROPERTY = 1
    FUNCTION = 2
    PARAMETER = 3
    STRING = 4
    NUMBER = 5
    OPERATOR = 6
    COMMENT = 7
    TYPE = 8  # a kind of form


class _Piece(NamedTuple):
    start: int
    end: int
    colour: Colour


LEGEND = types.SemanticTokensLegend([colour.name.lower() for colour in Colour], [])
_BY_COLUMN = {"TYPE": Colour.KEYWORD, "WHAT": Colour.KEYWORD, "LB": Colour.NUMBER, "UB": Colour.NUMBER}
_BY_TERMINAL = {
    "NAME": Colour.PROPERTY,
    "QUOTED_NAME": Colour.PROPERTY,
    "TEXT": Colour.STRING,
    "NUMBER": Colour.NUMBER,
    "PER": Colour.KEYWORD,
}
_PUNCTUATION = frozenset("()[],")
_COMMENT = re.compile(r"\s*(#[^\r\n]*)")
_WORD_OR_PRICE = re.compile(r"(?P<word>[^\W\d]+)|[\d.,][\w.,+-]*")
_IN_ONE_LINE = re.compile(r"[^\r\n]+")
_LONGEST_REMEMBERED = 500
_MOST_REMEMBERED = 16384


class Highlighter:
    """It remembers short conditions, since an edit changes one row and the editor then asks for all."""

    def __init__(self) -> None:
        self._short_condition = lru_cache(_MOST_REMEMBERED)(_condition)

    def semantic_tokens(self, draft: Draft, shown: types.Range | None = None) -> types.SemanticTokens:
        rows = draft.sheet.rows(shown.start.line, shown.end.line) if shown else draft.sheet.rows()
        in_text = []
        for row in rows:
            for column, field in row.cells.items():
                for start, end, colour in self._pieces(draft, column, field.value):
                    in_text.append(_Piece(field.offset(start), field.offset(end), colour))
        return types.SemanticTokens(_encode(in_text, draft.positions))

    def _pieces(self, draft: Draft, column: str, value: str) -> Iterable[_Piece]:
        word = value.strip()
        if not word or len(value) > LONGEST_DECORATED:
            return ()
        if column == "CONDITION":
            return self._short_condition(value) if len(value) <= _LONGEST_REMEMBERED else _condition(value)
        if column == "ONOFF":
            return _switch(value)
        if column == "FORM":
            return _paths(draft, value)
        start = value.index(word)
        return [_Piece(start, start + len(word), _BY_COLUMN[column])]


def _encode(pieces: list[_Piece], positions: Positions) -> list[int]:
    """Five numbers for each piece and line, with its place given from the one before."""
    data: list[int] = []
    last_line = 0
    last_start = 0
    for piece in pieces:
        for part in _IN_ONE_LINE.finditer(positions.text, piece.start, piece.end):
            line = positions.line_of(part.start())
            start = positions.character(line, part.start())
            end = positions.character(line, part.end())
            if line != last_line:
                last_start = 0
            data += [line - last_line, start - last_start, end - start, piece.colour.value, 0]
            last_line = line
            last_start = start
    return data


def _switch(value: str) -> Iterator[_Piece]:
    for found in _WORD_OR_PRICE.finditer(value):
        yield _Piece(*found.span(), Colour.KEYWORD if found["word"] else Colour.NUMBER)


def _paths(draft: Draft, value: str) -> Iterator[_Piece]:
    """A name that no row declares stays plain, and so does a column of remarks."""
    if not draft.kinds:
        return
    for found in names_and_pluses(value):
        if found[0] == "+":
            yield _Piece(*found.span(), Colour.OPERATOR)
        elif name_key(found[0]) in draft.kinds:
            yield _Piece(*found.span(), Colour.TYPE)


def _condition(text: str) -> list[_Piece]:
    pieces = list(_comments(text, 0))
    depth = 0
    for token, following in itertools.pairwise([*tokens(text), None]):
        assert token is not None and token.start_pos is not None and token.end_pos is not None
        if token == "(":
            depth += 1
        elif token == ")":
            depth -= 1
        if token not in _PUNCTUATION:
            pieces.append(_Piece(token.start_pos, token.end_pos, _colour(token, following, in_brackets=depth > 0)))
        pieces += _comments(text, token.end_pos)
    return pieces


def _colour(token: Token, following: Token | None, in_brackets: bool) -> Colour:
    if token.type == "NAME":
        if token in RESERVED:
            return Colour.KEYWORD
        if following == "(":
            return Colour.FUNCTION
        if following == "=" and in_brackets:
            return Colour.PARAMETER
    return _BY_TERMINAL.get(token.type, Colour.OPERATOR)


def _comments(text: str, at: int) -> Iterator[_Piece]:
    """The grammar passes over comments, so they are what lies between two tokens."""
    while found := _COMMENT.match(text, at):
        yield _Piece(*found.span(1), Colour.COMMENT)
        at = found.end()
