"""Converts between offsets in a text and the protocol's positions.

pygls cannot do this for us: it also ends lines at VT, FF, U+0085 and U+2028, which the protocol does not.
"""

import itertools
import re
from bisect import bisect_left, bisect_right
from functools import partial

from lsprotocol import types

from tdcompiler._diagnostics.record import Span
from tdcompiler._read.delimited import Lines

_BOM = "\ufeff"
# The characters that take more than one code unit, in each encoding that a client may count in.
_WIDE = {"utf-8": re.compile(r"[^\x00-\x7f]"), "utf-16": re.compile(r"[\U00010000-\U0010ffff]")}


class Positions:
    """The positions in one document. Offsets count the characters of `text`, which has no byte-order mark."""

    def __init__(self, source: str, encoding: str) -> None:
        self.text = source.removeprefix(_BOM)
        self.lines = Lines(self.text)
        self._mark_width = _width(_BOM, encoding) if source.startswith(_BOM) else 0
        self._wide_offsets: list[int] = []
        if encoding in _WIDE and not self.text.isascii():
            self._wide_offsets = [found.start() for found in _WIDE[encoding].finditer(self.text)]
        extra_units = (_width(self.text[offset], encoding) - 1 for offset in self._wide_offsets)
        self._extra_units_so_far = list(itertools.accumulate(extra_units, initial=0))

    @property
    def line_count(self) -> int:
        return len(self.lines.starts)

    def line_of(self, offset: int) -> int:
        return bisect_right(self.lines.starts, offset) - 1

    def line(self, line: int) -> tuple[int, int]:
        """Where a line starts and ends, without its line end."""
        starts = self.lines.starts
        if line + 1 >= len(starts):
            return starts[-1], len(self.text)
        next_start = starts[line + 1]
        line_end = 2 if self.text.endswith("\r\n", 0, next_start) else 1
        return starts[line], next_start - line_end

    def line_text(self, line: int) -> str:
        start, end = self.line(line)
        return self.text[start:end]

    def position(self, offset: int) -> types.Position:
        line = self.line_of(offset)
        return types.Position(line, self.character(line, offset))

    def character(self, line: int, offset: int) -> int:
        """How many code units lie between the start of the line and an offset in it."""
        start = self.lines.starts[line]
        units = offset - start + self._extra_units(offset) - self._extra_units(start)
        if line == 0:
            units += self._mark_width
        return units

    def offset(self, position: types.Position) -> int:
        """The offset of a position. One past the end of a line, or of the text, means that end."""
        if position.line >= self.line_count:
            return len(self.text)
        start, end = self.line(position.line)
        character_at = partial(self.character, position.line)
        return start + bisect_left(range(start, end), position.character, key=character_at)

    def between(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def range(self, span: Span) -> types.Range:
        return self.between(*self.lines.offsets(span))

    def _extra_units(self, offset: int) -> int:
        """By how many the code units before an offset outnumber the characters."""
        return self._extra_units_so_far[bisect_left(self._wide_offsets, offset)]


def _width(character: str, encoding: str) -> int:
    if encoding == "utf-8":
        return len(character.encode("utf-8", "surrogatepass"))
    if encoding == "utf-16" and ord(character) > 0xFFFF:
        return 2
    return 1
