"""What is being typed in a condition, judged from the tokens before the cursor. It need not parse yet."""

import re
from collections.abc import Iterator

import attrs

from tdcompiler._parse.parser import tokens

NAMES = ("NAME", "QUOTED_NAME")
_MEMBERS = "MEMBERS"
_OPERANDS = (*NAMES, "NUMBER", "TEXT", "RPAREN", "RBRACKET", "PER")
_QUOTES = "\"'`"
_REST_OF_WORD = re.compile(r"[\w.]*")
_SPACE_AND_COMMENTS = re.compile(r"(?:\s|#[^\r\n]*[\r\n])*+")
_PLAIN_MEMBER = r""""[^"\\]*+"|'[^'\\]*+'|[0-9]++(?:\.[0-9]++)?"""
_MANY_MEMBERS = re.compile(rf"(?:\s*+(?:{_PLAIN_MEMBER})\s*+,){{50,}}+")


@attrs.frozen
class Word:
    """A token of the grammar, or a long run of a list's members with the comma after each."""

    type: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def name(self) -> str:
        return self.text.strip("`")


def words(text: str) -> Iterator[Word]:
    """The words of a text, as far as it has any. The grammar's lexer would take seconds over a list of 50,000 IDs."""
    start = 0
    while True:
        for token in tokens(text[start:]):
            word = Word(token.type, token.value, start + (token.start_pos or 0))
            yield word
            if word.text in ("(", ",") and (run := _MANY_MEMBERS.match(text, word.end)):
                yield Word(_MEMBERS, run[0], run.start())
                start = run.end()
                break
        else:
            return


@attrs.frozen
class ValueContext:
    """A place where a value of a column belongs."""

    column: str
    listed: set[str]  # the members that the list around it has so far
    is_part: bool = False  # whether `has` looks for it among the several values of a cell


@attrs.frozen
class Caret:
    """The word at the cursor. A completion replaces `start` to `end`, of which `typed` lies before the cursor."""

    before: list[Word]
    start: int
    end: int
    typed: str
    quote: str = ""  # the mark that is open, just before `start`

    @classmethod
    def at(cls, text: str, cursor: int) -> "Caret | None":
        """Find the word at the cursor. None in a comment, and after something that is no token."""
        before = list(words(text[:cursor]))
        gap = _SPACE_AND_COMMENTS.match(text, before[-1].end if before else 0, cursor)
        assert gap
        if gap.end() < cursor:
            return cls._in_quotes(text, gap.end(), cursor, before)
        start = cursor
        while before and before[-1].type in ("NAME", "NUMBER") and before[-1].end == start:
            start = before.pop().start
        if start == cursor:
            return cls(before, cursor, cursor, "")
        rest = _REST_OF_WORD.match(text, cursor)
        assert rest
        return cls(before, start, rest.end(), text[start:cursor])

    @classmethod
    def _in_quotes(cls, text: str, opening: int, cursor: int, before: list[Word]) -> "Caret | None":
        quote = text[opening]
        if quote not in _QUOTES:
            return None
        # The next mark may as well open another text, further on in the condition.
        closed = re.compile(f"[^{quote}&|,()\\r\\n]*{quote}").match(text, cursor)
        end = closed.end() if closed else cursor
        return cls(before, opening + 1, end, text[opening + 1 : cursor], quote)

    @property
    def follows_operand(self) -> bool:
        return bool(self.before) and self.before[-1].type in _OPERANDS

    def value_context(self) -> ValueContext | None:
        """The column whose value belongs here, if there is one."""
        opening = self._list_start()
        lead = self.before[:opening]
        if len(lead) < 2 or lead[-2].type not in NAMES:
            return None
        column = lead[-2].name
        operator = lead[-1].text
        listed = set()
        if opening is not None:
            listed = _members(self.before[opening + 2 :])  # after `c` and its bracket
        if operator in ("==", "!="):
            return ValueContext(column, listed)
        if operator == "%in%" and (opening is not None or self.quote):
            return ValueContext(column, listed)
        if operator == "," and [word.text for word in lead[-4:-2]] == ["has", "("]:
            return ValueContext(column, listed, is_part=True)
        return None

    def _list_start(self) -> int | None:
        """The place of the `c` among the words, if the next member of a `c(...)` belongs here."""
        before = self.before
        if not before:
            return None
        if before[-1].text not in ("(", ",") and before[-1].type != _MEMBERS:
            return None
        for at in reversed(range(1, len(before))):
            if before[at].text == ")":
                return None
            if before[at].text == "(":
                return at - 1 if before[at - 1].text == "c" else None
        return None


def _members(inside: list[Word]) -> set[str]:
    written = []
    for word in inside:
        if word.type == _MEMBERS:
            written += re.findall(_PLAIN_MEMBER, word.text)
        elif word.type in ("TEXT", "NUMBER", "NAME"):
            written.append(word.text)
    return set(map(_unquoted, written))


def _unquoted(member: str) -> str:
    is_bare = member[0].isalnum() or member[0] == "."
    return member if is_bare else member[1:-1]
