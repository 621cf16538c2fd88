"""Converts between offsets in a text and the protocol's positions.

pygls cannot do this for us: it also ends lines at VT, FF, U+0085 and U+2028, which the protocol does not.
"""

import itertools
import re
from bisect import bisect_left, bisect_right

from lsprotocol import types

from tdcompiler._diagnostics.record import Span
from tdcompiler._read.delimited import Lines

_BOM = "\ufeff"
# The characters that take more than one code unit, in each encoding that a client may count in.
_WIDE = {"utf-8": re.compile(r"[^\x00-\x7f]"), "utf-16": re.compile(r"[\U00010000-\U0010ffff]")}


class Positions:
    """`text` is the document without its byte-order mark, as the reader has it. Offsets count its characters."""

    def __init__(self, source: str, encoding: str) -> None:
        self.text = source.removeprefix(_BOM)
        self.lines = Lines(self.text)
        self._mark = _width(_BOM, encoding) if source.startswith(_BOM) else 0
        wide = None if self.text.isascii() else _WIDE.get(encoding)
        self._wide = [found.start() for found in wide.finditer(self.text)] if wide else []
        self._extra = [0, *itertools.accumulate(_width(self.text[at], encoding) - 1 for at in self._wide)]

    def line_of(self, offset: int) -> int:
        return bisect_right(self.lines.starts, offset) - 1

    def line(self, line: int) -> tuple[int, int]:
        """Where a line starts and ends, without its line end."""
        starts = self.lines.starts
        if line + 1 >= len(starts):
            return starts[-1], len(self.text)
        return starts[line], starts[line + 1] - (2 if self.text.endswith("\r\n", 0, starts[line + 1]) else 1)

    def position(self, offset: int) -> types.Position:
        line = self.line_of(offset)
        return types.Position(line, self.character(line, offset))

    def character(self, line: int, offset: int) -> int:
        start = self.lines.starts[line]
        extra = self._extra[bisect_left(self._wide, offset)] - self._extra[bisect_left(self._wide, start)]
        return offset - start + extra + (0 if line else self._mark)

    def offset(self, position: types.Position) -> int:
        """A position past the end of a line, or of the text, means that end."""
        if position.line >= len(self.lines.starts):
            return len(self.text)
        start, end = self.line(position.line)
        return start + bisect_left(
            range(start, end), position.character, key=lambda at: self.character(position.line, at)
        )

    def between(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def range(self, span: Span) -> types.Range:
        return self.between(*self.lines.offsets(span))


def _width(character: str, encoding: str) -> int:
    if encoding == "utf-8":
        return len(character.encode("utf-8", "surrogatepass"))
    return 2 if encoding == "utf-16" and ord(character) > 0xFFFF else 1
