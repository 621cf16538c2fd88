"""What `assemble` has to say about its forms, beyond what they achieve. The text output and the report both show it."""

from collections.abc import Sequence
from typing import NamedTuple


class Listing(NamedTuple):
    """A small table with a title, such as the items to write. All its cells are plain text."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    hint: str = ""  # a sentence to go under the title


class Commentary(NamedTuple):
    sentences: Sequence[str] = ()  # the objective and the status: they end the text, and head the report
    listings: Sequence[Listing] = ()
