"""Estimates how wide a table's columns are, in digits, so that the table can be made to fit a page."""

import functools
import math
import unicodedata
from collections.abc import Iterable

PAGE_WIDTH = 96  # of A4, in the print style's font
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
    return math.ceil(sum(map(_width_of, text)))


@functools.cache
def _width_of(character: str) -> float:
    """Rough widths for a broad font. Capitals get the room that they need in bold, as in headings and IDs."""
    if unicodedata.east_asian_width(character) in "WF" or character in "MWmw%@":
        return 1.6
    if character in " .,:;-/()Ifijlrt":
        return 0.6
    return 1.2 if character.isupper() else 1
