"""Estimates how wide a table's columns are, in characters, so that the table can be made to fit a page."""

import unicodedata
from collections.abc import Iterable

PAGE_WIDTH = 94  # of A4, in the print style's font
LONGEST_WHOLE_WORD = 14  # a longer word may be broken anywhere
_PADDING = 1


def column_width(texts: Iterable[str]) -> int:
    """That of a column in which each text has one line."""
    return max(map(_length, set(texts)), default=0) + _PADDING


def wrapped_width(texts: Iterable[str]) -> int:
    """That of a column whose texts wrap."""
    return min(column_width(word for text in texts for word in text.split()), LONGEST_WHOLE_WORD + _PADDING)


def wrapping(text: str) -> str:
    """The class of the style sheet that keeps a cell's words whole, unless they are too long for that."""
    return "whole" if all(_length(word) <= LONGEST_WHOLE_WORD for word in text.split()) else "broken"


def _length(text: str) -> int:
    """A Chinese or Japanese character takes the room of two."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)
