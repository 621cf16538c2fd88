"""What a command has to say about its forms, beyond what they achieve. The text output and the report both show it."""

from collections.abc import Mapping, Sequence, Set

import attrs


@attrs.frozen
class Listing:
    """A small table with a title, such as the items to write. All its cells are plain text."""

    title: str
    header: Sequence[str]  # empty where the columns need no names
    rows: Sequence[Sequence[str]]
    hint: str = ""  # a sentence to go under the title

    def first(self, most: int) -> "Listing":
        """This listing with no more than `most` rows, and a hint that says so."""
        if len(self.rows) <= most:
            return self
        hint = f"{self.hint} These are the first {most} of {len(self.rows)}.".lstrip()
        return attrs.evolve(self, rows=self.rows[:most], hint=hint)


@attrs.frozen
class Commentary:
    sentences: Sequence[str] = ()  # the objective and the status: they end the text, and head the report
    listings: Sequence[Listing] = ()
    nearest: bool = False  # whether hard rows were allowed to give way, so that they are missed and not broken
    new_items: Mapping[int, Set[int]] = {}  # for each form that was to be kept, the items that came in
    tolerance: float | None = None  # of a target, where the call gives one
