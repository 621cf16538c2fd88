"""The patterns of `grepl`. RE2 runs them, in time that grows no faster than the text."""

import re
import time
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import clip, quoted

BAD_PATTERN = error(
    "bad-pattern",
    "{pattern} is not a pattern that grepl can use: {reason}",
    "to look for exactly this text, add fixed = TRUE",
    doc="""`grepl` takes a regular expression. Back-references and look-around are not supported, because
    they can take unbounded time.""",
)

_LONGEST = 100_000
# A step is one instruction of the pattern on one character. RE2 seldom needs them all, so most work is only timed.
_MOST_STEPS = 200_000_000
_MOST_SECONDS = 5
_SECONDS_PER_TEXT = 2e-5
_WORD = r"\pL\pN_"
# R's classes know every script; RE2's own know ASCII alone.
_CLASSES = {
    "[:alpha:]": r"\pL",
    "[:alnum:]": r"\pL\pN",
    "[:upper:]": r"\p{Lu}",
    "[:lower:]": r"\p{Ll}",
    "[:punct:]": r"\pP\pS",
    "[:graph:]": r"\pL\pM\pN\pP\pS",
    "[:print:]": r"\pL\pM\pN\pP\pS\pZ",
}
_ESCAPES = {r"\w": f"[{_WORD}]", r"\W": f"[^{_WORD}]"}
# RE2 has no \< or \>, and its \b knows ASCII alone. So for these each character of the text is put between two
# marks: letters if it belongs in a word, or else line ends.
_BOUNDARIES = {r"\b": r"(?:\b|^|$)", r"\B": r"\B", r"\<": r"(?:\b(?m:^))", r"\>": r"(?:\b(?m:$))"}
_PIECE = re.compile(
    r"(?P<sign>[(|)*+?^$](?:(?<=\()\?[a-zA-Z-]*+[:)])?|\{\d*+,?\d*+\})"
    r"|\\x\{\w*+\}|\\x[0-9a-fA-F]{2}|\\.|\[\^?+\]?+(?:\[:\w++:\]|[^]])*+\]?|.",
    re.DOTALL,
)
_QUOTED = re.compile(r"\\Q(.*?)(?:\\E|\Z)|\\.", re.DOTALL)
_IN_BRACKETS = re.compile(r"\[:\w++:\]|[\\[]")


def search(pattern: str, texts: Iterable[str | None], ignore_case: bool, perl: bool) -> Iterator[bool]:
    """Whether each text holds a match. A missing one does not."""
    compiled, marked = _compile(pattern, ignore_case, perl)
    size, steps, deadline = compiled.programsize, 0, time.process_time() + _MOST_SECONDS
    for text in texts:
        if text is None:
            yield False
            continue
        data = _bytes("".join(map(_mark, text)) if marked else text)
        steps += size * len(data)
        if steps > _MOST_STEPS:
            if size * len(data) > _MOST_STEPS or time.process_time() > deadline:
                raise _refusal(pattern, "it takes too long on this column", "shorten it, or list the values after %in%")
            steps = 0
        deadline += _SECONDS_PER_TEXT
        yield compiled.search(data) is not None


def _mark(character: str) -> str:
    return f"a{character}a" if character.isalnum() or character == "_" else f"\n{character}\n"


@lru_cache(maxsize=64)
def _compile(pattern: str, ignore_case: bool, perl: bool) -> tuple[Any, bool]:
    """RE2's form of the pattern, and whether it is for marked text."""
    import re2

    if len(pattern) > _LONGEST:
        raise _refusal(pattern, f"it has over {_LONGEST:,} characters")
    options = re2.Options()
    options.case_sensitive = not ignore_case
    options.log_errors = False
    options.dot_nl = not perl
    options.never_capture = True
    translated, marked = (pattern, False) if perl else _translate(pattern, ignore_case)
    try:
        return re2.compile(_bytes(translated), options), marked
    except re2.error as problem:
        reason = problem.args[0].decode(errors="replace") if isinstance(problem.args[0], bytes) else str(problem)
        raise _refusal(pattern, clip(reason)) from None


def _refusal(pattern: str, reason: str, advice: str | None = None) -> Refusal:
    if pattern.startswith("*"):
        reason, advice = "* repeats what stands before it, and nothing does", "for any text, write .* or leave it out"
    return Refusal(BAD_PATTERN(pattern=quoted(pattern), reason=reason, help=advice))


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")


def _translate(pattern: str, ignore_case: bool) -> tuple[str, bool]:
    """From R's own dialect, which is POSIX's with some escapes added."""
    plain = _QUOTED.sub(lambda found: found[0] if found[1] is None else re.escape(found[1]), pattern)
    pieces = [(found[0], bool(found["sign"])) for found in _PIECE.finditer(plain)]
    if pieces[-1:] == [("\\", False)]:
        raise _refusal(pattern, "it ends with a backslash")
    marked = any(piece in _BOUNDARIES for piece, _ in pieces)
    parts, depth = [], 0
    for piece, is_sign in pieces:
        if piece in _BOUNDARIES:
            parts.append(_BOUNDARIES[piece])
        elif is_sign and (depth or piece != ")"):
            depth += piece.count("(") - piece.count(")")
            parts.append(piece.replace("{,", "{0,"))
        else:
            atom = _atom(piece, ignore_case)
            parts.append(f"(?:.{atom}.)" if marked else atom)
    return f"^(?:...)*?(?:{''.join(parts)})" if marked else "".join(parts), marked


def _atom(piece: str, ignore_case: bool) -> str:
    """What matches one character."""
    if piece.startswith("["):
        if ignore_case:
            piece = re.sub(r"\[:(?:upper|lower):\]", "[:alpha:]", piece)
        # Between brackets, R reads a backslash as itself.
        return "[" + _IN_BRACKETS.sub(lambda m: _CLASSES.get(m[0], m[0]) if m[0][1:] else "\\" + m[0], piece[1:])
    return r"\)" if piece == ")" else _ESCAPES.get(piece, piece) if piece.isascii() else piece[-1]
