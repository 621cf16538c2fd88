"""Estimates how wide a table's columns are, in characters, so that the table can be made to fit a page."""

import unicodedata
from collections.abc import Iterable

PAGE_WIDTH = 94  # of A4, in the print style's font
_LONGEST_WHOLE_WORD = 14  # a longer word may be broken anywhere
_LONGEST_LINE = 8  # a text up to this length does not wrap
_PADDING = 1


def column_width(texts: Iterable[str]) -> int:
    """The width of a column in which each text has one line."""
    return max(map(_length, set(texts)), default=0) + _PADDING


def wrapped_width(texts: Iterable[str]) -> int:
    """The width of a column whose texts wrap."""
    unbroken = [part for text in texts for part in ([text] if wrapping(text) == "line" else text.split())]
    return min(column_width(unbroken), _LONGEST_WHOLE_WORD + _PADDING)


def wrapping(text: str) -> str:
    """The class of the style sheet that says where a cell may wrap: nowhere, between its words, or anywhere."""
    if _length(text) <= _LONGEST_LINE:
        return "line"
    return "whole" if all(_length(word) <= _LONGEST_WHOLE_WORD for word in text.split()) else "broken"


def _length(text: str) -> int:
    """A Chinese or Japanese character takes the room of two."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)
