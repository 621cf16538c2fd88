"""Runs the grammar, building the tree as it goes."""

import math
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token
from lark.exceptions import UnexpectedInput, UnexpectedToken
from lark.lexer import LexerThread

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Edit, Refusal, Where, error
from tdcompiler._parse import nodes
from tdcompiler._parse.nodes import Node
from tdcompiler._parse.syntax_errors import explain
from tdcompiler._parse.template_cache import TemplateCache
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.text import normal

BAD_ESCAPE = error(
    "bad-escape",
    "{escape} has no meaning inside quotation marks",
    "write two backslashes for one: \\{escape}",
    doc=r"""In quoted text a backslash starts an escape, such as `\"` or `\n`. A pattern for `grepl` that needs a
    backslash doubles it: `"3\\.1"`.""",
)

_ESCAPE = re.compile(
    r"\\(?:x([0-9a-fA-F]{1,2})|u([0-9a-fA-F]{1,4})|U([0-9a-fA-F]{1,8})|[uU]\{([0-9a-fA-F]{1,8})\}|([0-7]{1,3})|(.))",
    re.DOTALL,
)
_ESCAPED = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True)) | {c: c for c in "\\\"'` “”‘’"}
_SPELLINGS = {"**": "^", "\u2212": "-"}


def parse(text: str) -> Node | None:
    """The tree of a cell, or None if it holds no more than a comment. Raises Refusal."""
    return _grammar().templates.parse(text)


def by_grammar(text: str) -> Node | None:
    if len(text) > _limits.CONDITION_CHARACTERS:
        limit = f"{_limits.CONDITION_CHARACTERS:,} characters"
        raise Refusal(TOO_LARGE((0, 1), what="this condition", limit=limit))
    try:
        tree: Any = _grammar().lark.parse(text) if len(text) <= _limits.CONDITION_TOKENS else _parse_within_limits(text)
    except UnexpectedInput as problem:
        at = _fault(problem, text)
        if at == len(text) and next(tokens(text), None) is None:
            return None
        raise Refusal(explain(text, at, _first_fault, tokens)) from None
    if len(text) > _limits.NESTING:
        _refuse_depth(tree)
    return tree  # type: ignore[no-any-return]


def tokens(text: str) -> Iterator[Token]:
    """The tokens of a text, as far as it has any."""
    try:
        # Lark.lex would build a new lexer for each text.
        yield from LexerThread.from_text(_grammar().lark.parser.lexer, text).lex(None)
    except UnexpectedInput:
        return


def _parse_within_limits(text: str) -> Any:
    parser: Any = _grammar().lark.parse_interactive(text)
    for n, token in enumerate(parser.iter_parse()):
        if n == _limits.CONDITION_TOKENS:
            limit = f"{_limits.CONDITION_TOKENS:,} names, values and signs"
            raise Refusal(TOO_LARGE((0, 1), what="this condition", limit=limit))
        # No level of nesting holds more than a few tokens open.
        if len(parser.parser_state.state_stack) > 10 * _limits.NESTING:
            raise _too_deep((token.start_pos or 0, token.end_pos or 0))
    return parser.feed_eof()


def _first_fault(text: str) -> int | None:
    try:
        _grammar().lark.parse(text)
    except UnexpectedInput as problem:
        return _fault(problem, text)
    except Refusal:  # a bad escape further on, which is reported once the syntax is sound
        pass
    return None


def _fault(problem: UnexpectedInput, text: str) -> int:
    # Lark places the end of the input at the last token.
    at_end = isinstance(problem, UnexpectedToken) and problem.token.type == "$END"
    return len(text) if at_end else problem.pos_in_stream or 0


def _refuse_depth(tree: Node) -> None:
    level = [tree]
    for _ in range(_limits.NESTING):
        level = [child for node in level for child in node.children]
        if not level:
            return
    raise _too_deep(level[0].span)


def _too_deep(where: Where) -> Refusal:
    advice = "use fewer brackets inside one another; each + or other sign of arithmetic also counts as a level"
    limit = f"{_limits.NESTING} levels"
    return Refusal(TOO_LARGE(where, what="the nesting of this condition", limit=limit, help=advice))


class _Grammar(NamedTuple):
    """The compiled grammar, and the shapes of condition that it has read."""

    lark: Lark
    templates: TemplateCache


@cache
def _grammar() -> _Grammar:
    here = Path(__file__).parent
    # A wheel carries the grammar beside this file; an editable install reads it from the checkout.
    grammar = next(p for p in (here / "condition.lark", here.parents[1] / "grammar" / "condition.lark") if p.exists())
    source = grammar.read_text(encoding="utf-8")
    lark = Lark(
        source, start="cell", parser="lalr", lexer="basic", transformer=_TreeBuilder(), maybe_placeholders=False
    )
    return _Grammar(lark, TemplateCache(by_grammar))


def _unescape(body: str, offset: int) -> str:
    def character(found: re.Match[str]) -> str:
        *hexadecimal, octal, plain = found.groups()
        code = 0
        if digits := next(filter(None, hexadecimal), None):
            code = int(digits, 16)
        elif octal:
            code = int(octal, 8)
        if 0 < code < 0xD800 or 0xE000 <= code <= 0x10FFFF:
            return chr(code)
        if plain in _ESCAPED:
            return _ESCAPED[plain]
        start = offset + found.start()
        raise Refusal(BAD_ESCAPE((start, offset + found.end()), escape=found[0], edit=Edit(start, start, "\\")))

    return _ESCAPE.sub(character, body)


class _TreeBuilder:
    """One method for each alias in the grammar."""

    def number(self, parts: list[Any]) -> Node:
        token = parts[0]
        if token.endswith("%"):
            return nodes.Number((token.start_pos, token.end_pos), float(f"{token[:-1]}e-2"), is_percentage=True)
        digits = token.removesuffix("L")
        value = float.fromhex(digits[:250]) if digits[1:2] in ("x", "X") else float(digits)
        return nodes.Number((token.start_pos, token.end_pos), value)

    def text(self, parts: list[Any]) -> Node:
        token = parts[0]
        body = token[1:-1]
        if "\\" in body:
            body = _unescape(body, token.start_pos + 1)
        return nodes.Text((token.start_pos, token.end_pos), normal(body))

    def name(self, parts: list[Any]) -> Node:
        token = parts[0]
        span = token.start_pos, token.end_pos
        name = token.value
        if name in nodes.LOGICALS:
            return nodes.Logical(span, nodes.LOGICALS[name])
        return nodes.Number(span, math.inf) if name == "Inf" else nodes.Name(span, name)

    def quoted_name(self, parts: list[Any]) -> Node:
        token = parts[0]
        return nodes.Name((token.start_pos, token.end_pos), token[1:-1])

    def group(self, parts: list[Any]) -> Node:
        return nodes.Group((parts[0].start_pos, parts[2].end_pos), parts[1])

    def unary(self, parts: list[Any]) -> Node:
        sign, operand = parts
        return nodes.Unary((sign.start_pos, operand.span[1]), _SPELLINGS.get(sign, sign.value), operand)

    def binary(self, parts: list[Any]) -> Node:
        left, sign, right = parts
        return nodes.Binary((left.span[0], right.span[1]), _SPELLINGS.get(sign, sign.value), left, right)

    def all_of(self, parts: list[Any]) -> Node:
        return nodes.Chain((parts[0].span[0], parts[-1].span[1]), "&", tuple(parts))

    def any_of(self, parts: list[Any]) -> Node:
        return nodes.Chain((parts[0].span[0], parts[-1].span[1]), "|", tuple(parts))

    def named(self, parts: list[Any]) -> Node:
        return nodes.Named((parts[0].start_pos, parts[1].span[1]), parts[0].value, parts[1])

    def first_argument(self, parts: list[Any]) -> list[Any]:
        return parts

    def next_argument(self, parts: list[Any]) -> Any:
        parts[0].append(parts[1])
        return parts[0]

    def call(self, parts: list[Any]) -> Node:
        arguments = tuple(parts[2]) if len(parts) == 4 else ()
        return nodes.Call((parts[0].start_pos, parts[-1].end_pos), parts[0].value, arguments)

    def restricted(self, parts: list[Any]) -> Node:
        end = parts[2].end_pos if len(parts) == 3 else parts[1].span[1]
        return nodes.Restricted((parts[0].span[0], end), parts[0], parts[1])

    def per(self, parts: list[Any]) -> Node:
        token = parts[0]
        return nodes.Per((token.start_pos, token.end_pos), token.split()[1].lower() != "test")
