"""The patterns of `grepl`. RE2 runs them, in time that grows no faster than the text."""

import time
from collections.abc import Iterable, Iterator
from typing import Protocol

from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import clip, quoted
from tdcompiler._expr import dialects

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


class _Program(Protocol):
    """A pattern that RE2 has compiled."""

    programsize: int

    def search(self, text: bytes) -> object: ...


class _CompiledPattern:
    """One pattern, and the allowance of time that it has for a column. Raises Refusal."""

    def __init__(self, written: str, ignore_case: bool, perl: bool) -> None:
        self.written = written
        self.ignore_case = ignore_case
        self.perl = perl
        if len(written) > _LONGEST:
            raise self._refusal(f"it has over {_LONGEST:,} characters")
        try:
            self.translation = dialects.from_perl(written) if perl else dialects.from_extended(written, ignore_case)
        except dialects.UntranslatableError as problem:
            raise self._refusal(problem.reason, problem.advice) from None
        self.program = self._compile(self.translation.pattern)
        self.size = self.program.programsize
        self.steps = 0
        self.deadline = time.process_time() + _MOST_SECONDS

    def is_in(self, text: str) -> bool:
        program = self.program
        if self.translation.needs_marks:
            text = dialects.with_marks(text)
        elif self.translation.for_final_newline and text.endswith("\n"):
            if "\n" in text[:-1]:
                reason = "its $ meets a text of several lines that ends with a line break"
                raise self._refusal(reason, "put trimws around the text")
            program = self._compile(self.translation.for_final_newline)  # RE2 remembers it
        data = text.encode(errors="replace")
        self._spend(self.size * len(data))
        return program.search(data) is not None

    def _spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MOST_STEPS:
            if steps > _MOST_STEPS or time.process_time() > self.deadline:
                raise self._refusal("it takes too long on this column", "shorten it, or list the values after %in%")
            self.steps = 0
        self.deadline += _SECONDS_PER_TEXT

    def _compile(self, translated: str) -> _Program:
        import re2

        options = re2.Options()
        options.case_sensitive = not self.ignore_case
        options.log_errors = False
        options.dot_nl = not self.perl
        options.never_capture = True
        try:
            program: _Program = re2.compile(translated.encode(errors="replace"), options)
        except re2.error as problem:
            detail = problem.args[0]
            reason = detail.decode(errors="replace") if isinstance(detail, bytes) else str(problem)
            raise self._refusal(clip(reason)) from None
        return program

    def _refusal(self, reason: str, advice: str | None = None) -> Refusal:
        if self.written.startswith("*"):
            reason = "* repeats what stands before it, and nothing does"
            advice = "for any text, write .* or leave it out"
        return Refusal(BAD_PATTERN(pattern=quoted(self.written), reason=reason, help=advice))


def search(pattern: str, texts: Iterable[str | None], ignore_case: bool, perl: bool) -> Iterator[bool]:
    """Whether each text holds a match. A missing one does not. Raises Refusal."""
    compiled = _CompiledPattern(pattern, ignore_case, perl)
    for text in texts:
        yield text is not None and compiled.is_in(text)
