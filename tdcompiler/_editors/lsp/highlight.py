"""Semantic tokens: the grammar's tokens in conditions, and the keywords, bounds and kinds of form around them."""

import itertools
import re
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import lru_cache

import attrs
from lark import Token
from lsprotocol import types

from tdcompiler._check.kinds import name_key
from tdcompiler._editors.lsp.csv_blueprint import LONGEST_DECORATED
from tdcompiler._editors.lsp.document import Snapshot
from tdcompiler._editors.lsp.kinds import names_and_pluses
from tdcompiler._editors.lsp.positions import Positions
from tdcompiler._parse.nodes import RESERVED
from tdcompiler._parse.parser import tokens


class TokenType(IntEnum):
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


@attrs.frozen
class _Highlight:
    start: int
    end: int
    token_type: TokenType


LEGEND = types.SemanticTokensLegend([token_type.name.lower() for token_type in TokenType], [])
_BY_COLUMN = {"TYPE": TokenType.KEYWORD, "WHAT": TokenType.KEYWORD, "LB": TokenType.NUMBER, "UB": TokenType.NUMBER}
_BY_TERMINAL = {
    "NAME": TokenType.PROPERTY,
    "QUOTED_NAME": TokenType.PROPERTY,
    "TEXT": TokenType.STRING,
    "NUMBER": TokenType.NUMBER,
    "PER": TokenType.KEYWORD,
}
_PUNCTUATION = frozenset("()[],")
_COMMENT = re.compile(r"\s*(#[^\r\n]*)")
_WORD_OR_PRICE = re.compile(r"(?P<word>[^\W\d]+)|[\d.,][\w.,+-]*")
_IN_ONE_LINE = re.compile(r"[^\r\n]+")
_LONGEST_REMEMBERED = 500
_MOST_REMEMBERED = 16384


class Highlighter:
    """Gives semantic tokens. It remembers those of short conditions, as editors ask for all rows after each edit."""

    def __init__(self) -> None:
        self._short_condition = lru_cache(_MOST_REMEMBERED)(_condition)

    def semantic_tokens(self, snapshot: Snapshot, shown: types.Range | None = None) -> types.SemanticTokens:
        rows = snapshot.csv.rows(shown.start.line, shown.end.line) if shown else snapshot.csv.rows()
        in_text = []
        for row in rows:
            for column, field in row.cells.items():
                for part in self._highlights(snapshot, column, field.value):
                    in_text.append(_Highlight(field.offset(part.start), field.offset(part.end), part.token_type))
        return types.SemanticTokens(_encode(in_text, snapshot.positions))

    def _highlights(self, snapshot: Snapshot, column: str, value: str) -> Iterable[_Highlight]:
        word = value.strip()
        if not word or len(value) > LONGEST_DECORATED:
            return ()
        if column == "CONDITION":
            return self._short_condition(value) if len(value) <= _LONGEST_REMEMBERED else _condition(value)
        if column == "ONOFF":
            return _switch(value)
        if column == "FORM":
            return _paths(snapshot, value)
        start = value.index(word)
        return [_Highlight(start, start + len(word), _BY_COLUMN[column])]


def _encode(highlights: list[_Highlight], positions: Positions) -> list[int]:
    """Five numbers for each highlight and line, with its place given from the one before."""
    data: list[int] = []
    last_line = 0
    last_start = 0
    for highlight in highlights:
        for part in _IN_ONE_LINE.finditer(positions.text, highlight.start, highlight.end):
            line = positions.line_of(part.start())
            start = positions.character(line, part.start())
            end = positions.character(line, part.end())
            if line != last_line:
                last_start = 0
            data += [line - last_line, start - last_start, end - start, highlight.token_type.value, 0]
            last_line = line
            last_start = start
    return data


def _switch(value: str) -> Iterator[_Highlight]:
    for found in _WORD_OR_PRICE.finditer(value):
        yield _Highlight(*found.span(), TokenType.KEYWORD if found["word"] else TokenType.NUMBER)


def _paths(snapshot: Snapshot, value: str) -> Iterator[_Highlight]:
    """The kinds and pluses in a FORM cell. A name that no row declares stays plain, as does a column of remarks."""
    if not snapshot.kinds:
        return
    for found in names_and_pluses(value):
        if found[0] == "+":
            yield _Highlight(*found.span(), TokenType.OPERATOR)
        elif name_key(found[0]) in snapshot.kinds:
            yield _Highlight(*found.span(), TokenType.TYPE)


def _condition(text: str) -> list[_Highlight]:
    highlights = list(_comments(text, 0))
    depth = 0
    for token, following in itertools.pairwise([*tokens(text), None]):
        assert token is not None and token.start_pos is not None and token.end_pos is not None
        if token == "(":
            depth += 1
        elif token == ")":
            depth -= 1
        if token not in _PUNCTUATION:
            highlights.append(
                _Highlight(token.start_pos, token.end_pos, _token_type(token, following, in_brackets=depth > 0))
            )
        highlights += _comments(text, token.end_pos)
    return highlights


def _token_type(token: Token, following: Token | None, in_brackets: bool) -> TokenType:
    if token.type == "NAME":
        if token in RESERVED:
            return TokenType.KEYWORD
        if following == "(":
            return TokenType.FUNCTION
        if following == "=" and in_brackets:
            return TokenType.PARAMETER
    return _BY_TERMINAL.get(token.type, TokenType.OPERATOR)


def _comments(text: str, at: int) -> Iterator[_Highlight]:
    """The comments from an offset to the next token. The grammar passes over them."""
    while found := _COMMENT.match(text, at):
        yield _Highlight(*found.span(1), TokenType.COMMENT)
        at = found.end()
