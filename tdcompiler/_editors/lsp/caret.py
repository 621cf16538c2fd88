"""What is being typed in a condition, judged from the tokens before the cursor. It need not parse yet."""

import re

import attrs
from lark import Token

from tdcompiler._parse.parser import tokens

NAMES = ("NAME", "QUOTED_NAME")
_OPERANDS = (*NAMES, "NUMBER", "TEXT", "RPAREN", "RBRACKET", "PER")
_QUOTES = "\"'`"
_REST_OF_WORD = re.compile(r"[\w.]*")


@attrs.frozen
class Caret:
    """A completion takes the place of `start` to `end`. `typed` is the part of that before the cursor."""

    before: list[Token]
    start: int
    end: int
    typed: str
    quote: str = ""  # the mark that is open, just before `start`

    @classmethod
    def at(cls, text: str, cursor: int) -> "Caret | None":
        """None in a comment, and after something that is no token."""
        before = list(tokens(text[:cursor]))
        done = end_of(before[-1]) if before else 0
        rest = re.sub(r"\A(?:\s|#[^\r\n]*[\r\n])*+", "", text[done:cursor])
        if rest:
            if (quote := rest[0]) not in _QUOTES:
                return None
            # The next mark may as well open another text, further on in the condition.
            closed = re.compile(f"[^{quote}&|,()\\r\\n]*{quote}").match(text, cursor)
            return cls(before, cursor - len(rest) + 1, closed.end() if closed else cursor, rest[1:], quote)
        start = cursor
        while before and before[-1].type in ("NAME", "NUMBER") and end_of(before[-1]) == start:
            start -= len(before.pop())
        word = _REST_OF_WORD.match(text, cursor)
        return cls(before, start, word.end() if word and start < cursor else cursor, text[start:cursor])

    @property
    def follows_operand(self) -> bool:
        return bool(self.before) and self.before[-1].type in _OPERANDS

    def comparison(self) -> tuple[str, set[str]] | None:
        """The column whose value belongs here, and the members that the list has so far."""
        before = self.before
        end = len(before)
        if before and before[-1] in ("(", ","):
            opening = next((n for n in reversed(range(end)) if before[n].type in ("LPAREN", "RPAREN")), 0)
            if opening == 0 or before[opening - 1 : opening + 1] != ["c", "("]:
                return None
            end = opening - 1
        operators = ("==", "!=", "%in%") if end < len(before) or self.quote else ("==", "!=")
        if end < 2 or before[end - 1] not in operators or before[end - 2].type not in NAMES:
            return None
        listed = {token[1:-1] if token.type == "TEXT" else str(token) for token in before[end + 2 :]}
        return name_of(before[end - 2]), listed


def name_of(token: Token) -> str:
    return token.strip("`")


def end_of(token: Token) -> int:
    return (token.start_pos or 0) + len(token)
