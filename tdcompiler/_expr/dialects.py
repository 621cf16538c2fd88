"""Translates the two dialects of R's regular expressions, its own and Perl's, into that of RE2."""

import re
import unicodedata
from typing import NamedTuple


class UntranslatableError(Exception):
    """RE2 cannot be made to read the pattern as R does."""

    def __init__(self, reason: str, advice: str | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.advice = advice


class Translation(NamedTuple):
    pattern: str
    needs_marks: bool = False  # the text must go through `with_marks`
    for_final_newline: str | None = None  # the pattern for a text whose one line break is its last character


_LETTER = r"\pL\p{Nl}"
_ALPHANUMERIC = rf"{_LETTER}\p{{Nd}}"
_BLANK = r"\t \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{205f}\x{3000}"
_SPACE = rf"{_BLANK}\n\v\f\r\x{{2028}}\x{{2029}}"
_VISIBLE = r"\pL\pM\pN\pP\pS\p{Cf}\p{Co}"
# R's classes know every script; RE2's own know ASCII alone.
_CLASSES = {
    "[:alpha:]": _LETTER,
    "[:alnum:]": _ALPHANUMERIC,
    "[:upper:]": r"\p{Lu}\p{Lt}\x{2160}-\x{216f}",
    "[:lower:]": r"\p{Ll}\x{aa}\x{ba}\x{2170}-\x{217f}",
    "[:blank:]": _BLANK,
    "[:space:]": _SPACE,
    "[:punct:]": r"\pP\pS\p{No}\p{Cf}\p{Co}",
    "[:graph:]": _VISIBLE,
    "[:print:]": rf"{_VISIBLE}\p{{Zs}}",
    "[:cntrl:]": r"\p{Cc}\p{Zl}\p{Zp}",
}
_ESCAPES = {
    r"\w": f"[{_ALPHANUMERIC}_]",
    r"\W": f"[^{_ALPHANUMERIC}_]",
    r"\s": f"[{_SPACE}]",
    r"\S": f"[^{_SPACE}]",
    r"\e": r"\x1b",
}
_SHARED_ESCAPES = "adDfnrt"  # R's own dialect and RE2 read these alike
_BOUNDARIES = {r"\b": r"(?:\b|^|$)", r"\B": r"\B", r"\<": r"(?:\b(?m:^))", r"\>": r"(?:\b(?m:$))"}
_PIECE = re.compile(
    r"(?P<sign>[(|)*+?^$](?:(?<=\()\?[a-zA-Z-]*+[:)])?|\{\d*+,?\d*+\})"
    r"|\\x\{\w*+\}|\\x[0-9a-fA-F]{2}|\\.|\[\^?+\]?+(?:\[:\w++:\]|[^]])*+\]?|.",
    re.DOTALL,
)
_QUOTED = re.compile(r"\\Q(.*?)(?:\\E|\Z)|\\.", re.DOTALL)
_IN_BRACKETS = re.compile(r"\[:\w++:\]|[\\[]")

# Perl's \s has the vertical tab, which RE2's lacks, and its \v is any line break. These stand between brackets.
_PERL_CLASSES = {r"\s": "[:space:]", r"\S": "[:^space:]", r"\v": r"\n-\r\x{85}\x{2028}\x{2029}"}
_PERL_PIECE = re.compile(r"\\.|\[\^?+\]?+(?:\[:\^?\w++:\]|\\.|[^]])*+\]?|.", re.DOTALL)
_ESCAPE = re.compile(r"\\.", re.DOTALL)


def with_marks(text: str) -> str:
    r"""Put each character between two marks: letters if it belongs in a word, or else line ends.

    RE2 has no \< or \>, and its \b knows ASCII alone, so it looks for the ends of words among the marks.
    """
    return "".join(f"a{c}a" if _is_in_word(c) else f"\n{c}\n" for c in text)


def _is_in_word(character: str) -> bool:
    return character.isalpha() or character == "_" or unicodedata.category(character) in ("Nd", "Nl")


def from_extended(pattern: str, ignore_case: bool) -> Translation:
    """From R's own dialect, which is POSIX's with some escapes added. Raises UntranslatableError."""
    pieces = list(_PIECE.finditer(_unquoted(pattern)))
    needs_marks = any(found[0] in _BOUNDARIES for found in pieces)
    parts = []
    depth = 0
    for found in pieces:
        piece = found[0]
        closes_nothing = piece == ")" and depth == 0
        if piece in _BOUNDARIES:
            parts.append(_BOUNDARIES[piece])
        elif found["sign"] and not closes_nothing:
            depth += piece.count("(") - piece.count(")")
            parts.append(piece.replace("{,", "{0,"))
        elif needs_marks:
            parts.append(f"(?:.{_one_character(piece, ignore_case)}.)")
        else:
            parts.append(_one_character(piece, ignore_case))
    translated = "".join(parts)
    if needs_marks:
        return Translation(f"^(?:...)*?(?:{translated})", needs_marks=True)
    return Translation(translated)


def _unquoted(pattern: str) -> str:
    r"""The pattern with what stands between \Q and \E escaped."""
    return _QUOTED.sub(lambda found: found[0] if found[1] is None else re.escape(found[1]), pattern)


def _one_character(piece: str, ignore_case: bool) -> str:
    if piece.startswith("["):
        if ignore_case:
            piece = re.sub(r"\[:(?:upper|lower):\]", "[:alpha:]", piece)
        return "[" + _IN_BRACKETS.sub(_between_brackets, piece[1:])
    if piece.startswith("\\"):
        return _escape(piece)
    return r"\)" if piece == ")" else piece


def _between_brackets(found: re.Match[str]) -> str:
    if len(found[0]) == 1:
        return "\\" + found[0]  # here R reads a backslash as itself
    return _CLASSES.get(found[0], found[0])


def _escape(piece: str) -> str:
    if piece == "\\":
        raise UntranslatableError("it ends with a backslash")
    if piece in _ESCAPES:
        return _ESCAPES[piece]
    escaped = piece[1:]
    if not escaped.isascii():
        return escaped
    if escaped.isdigit():
        raise UntranslatableError(f"{piece} is a back-reference")
    if len(escaped) == 1 and escaped.isalpha() and escaped not in _SHARED_ESCAPES:
        advice = "add perl = TRUE; or write ^ for the start, $ for the end, and a class such as [[:alpha:]]"
        raise UntranslatableError(f"without perl = TRUE, R reads {piece} as the letter {escaped}", advice)
    return piece


def from_perl(pattern: str) -> Translation:
    """From the dialect of `perl = TRUE`, whose `$` also matches before a line break that ends the text."""
    pieces = [_perl_piece(piece) for piece in _PERL_PIECE.findall(_unquoted(pattern))]
    if "$" not in pieces:
        return Translation("".join(pieces))
    by_line = ["(?m:$)" if piece == "$" else piece for piece in pieces]
    return Translation("".join(pieces), for_final_newline="".join(by_line))


def _perl_piece(piece: str) -> str:
    if piece in _PERL_CLASSES:
        return f"[{_PERL_CLASSES[piece]}]"
    if piece.startswith("["):
        return _ESCAPE.sub(lambda found: _PERL_CLASSES.get(found[0], found[0]), piece)
    return piece
