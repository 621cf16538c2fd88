"""Prints diagnostics and progress."""

import os
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from tdcompiler._diagnostics import render
from tdcompiler._diagnostics.record import Diagnostic, Severity
from tdcompiler._diagnostics.wording import count, listing

_WRONG_CALL = frozenset(["unreadable-file", "missing-table", "unknown-constraint"])
_QUIET_SECONDS = 1.0

# Notes about what the call itself asked for.
_ALWAYS_SHOWN = ("forced-item", "most-forms", "replaced-objective")


def say(message: str) -> None:
    print(render.printable(message), file=sys.stderr)


def visible(diagnostics: Sequence[Diagnostic], arguments: Namespace) -> list[Diagnostic]:
    """Notes are hidden unless asked for."""
    kept = (d for d in diagnostics if d.code not in (arguments.ignore or ()))
    return [d for d in kept if arguments.notes or d.severity is not Severity.NOTE or d.code in _ALWAYS_SHOWN]


def show(diagnostics: Sequence[Diagnostic], arguments: Namespace, stream: TextIO | None = None) -> None:
    stream = stream or sys.stderr
    shown = visible(diagnostics, arguments)
    style = getattr(arguments, "format", "full")
    if style == "json":
        print_json([render.fields(d) for d in shown], stream)
    elif style == "full":
        colour = _has_colour(stream)
        stream.write("".join(f"{render.full(d, colour)}\n\n" for d in shown))
    else:
        line = render.github if style == "github" else render.concise
        stream.write("".join(f"{line(d)}\n" for d in shown))
    stream.flush()


def print_json(content: object, stream: TextIO | None = None) -> None:
    import json

    print(json.dumps(content, indent=2, allow_nan=False), file=stream or sys.stdout)


def tally(diagnostics: Sequence[Diagnostic]) -> str:
    counts = Counter(d.severity for d in diagnostics)
    return listing([count(counts[severity], severity.value) for severity in Severity if counts[severity]])


def exit_status(diagnostics: Sequence[Diagnostic], arguments: Namespace) -> int:
    failing = (Severity.ERROR, Severity.WARNING) if arguments.strict else (Severity.ERROR,)
    codes = {d.code for d in visible(diagnostics, arguments) if d.severity in failing}
    if codes & _WRONG_CALL:
        return 2
    return 1 if codes else 0


@contextmanager
def progress_line(time_limit: float) -> Iterator[Callable[[str, float], None]]:
    """On a terminal, one line that is rewritten. Elsewhere, a line every half minute."""
    terminal = sys.stderr.isatty()
    last = ""
    due = _QUIET_SECONDS if terminal else 30.0

    def update(activity: str, seconds: float) -> None:
        nonlocal last, due
        if seconds >= due:
            line = f"{activity}: {seconds:.0f} s of at most {time_limit:g} (Ctrl-C stops)"
            print(f"\r{line:<{len(last)}}" if terminal else f"{line}\n", end="", file=sys.stderr, flush=True)
            last = line
            due += 1 if terminal else 30

    try:
        yield update
    finally:
        if terminal and last:
            print(f"\r{' ' * len(last)}\r", end="", file=sys.stderr, flush=True)


def _has_colour(stream: TextIO) -> bool:
    # The old Windows console prints the codes themselves.
    understood = os.name != "nt" or "WT_SESSION" in os.environ or "TERM" in os.environ
    return stream.isatty() and understood and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
