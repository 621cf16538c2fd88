"""The two things that a row can be about."""

from enum import StrEnum


class Noun(StrEnum):
    """A row's WHAT. A *unit* is one item or one stimulus."""

    ITEM = "item"
    STIMULUS = "stimulus"
