"""The patterns of `grepl`. RE2 runs them, in time that grows no faster than the text."""

import re
from collections.abc import Callable
from functools import lru_cache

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
_WORD = r"\pL\pN_"
# R's classes know every script; RE2's own know ASCII alone.
_CLASSES = {"[:alpha:]": r"\pL", "[:alnum:]": r"\pL\pN", "[:upper:]": r"\p{Lu}", "[:lower:]": r"\p{Ll}"}
_ESCAPES = {r"\w": f"[{_WORD}]", r"\W": f"[^{_WORD}]", r"\<": r"\b", r"\>": r"\b", "{,": "{0,"}
_PIECE = re.compile(r"\\.|\{,(?=\d)|\[\^?+\]?+(?:\[:\w+:\]|[^]])*+\]", re.DOTALL)
_IN_BRACKETS = re.compile(r"\[:\w+:\]|\\[wds]|[\\[]")


@lru_cache(maxsize=64)
def searcher(pattern: str, ignore_case: bool, perl: bool) -> Callable[[str], object]:
    """A function that finds the pattern in a text, or gives None."""
    import re2

    if len(pattern) > _LONGEST:
        raise Refusal(BAD_PATTERN(pattern=quoted(pattern), reason=f"it has over {_LONGEST:,} characters"))
    options = re2.Options()
    options.case_sensitive = not ignore_case
    options.log_errors = False
    options.dot_nl = not perl
    options.never_capture = True
    try:
        compiled = re2.compile(_bytes(pattern if perl else _PIECE.sub(_translate, pattern)), options)
    except re2.error as problem:
        reason = problem.args[0].decode(errors="replace") if isinstance(problem.args[0], bytes) else str(problem)
        raise Refusal(BAD_PATTERN(pattern=quoted(pattern), reason=clip(reason))) from None
    return lambda text: compiled.search(_bytes(text))


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")


def _translate(found: re.Match[str]) -> str:
    piece = found[0]
    if not piece.startswith("["):
        return _ESCAPES.get(piece, piece)
    return "[" + _IN_BRACKETS.sub(_member, piece[1:])


def _member(found: re.Match[str]) -> str:
    """Between brackets, R reads a backslash as itself."""
    piece = found[0]
    return _CLASSES.get(piece, piece) if piece.startswith("[:") else "\\" + piece
