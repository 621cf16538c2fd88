"""What a row is about: its WHAT cell."""

from enum import Enum

import attrs

from tdcompiler._arrays import Mask
from tdcompiler._diagnostics.wording import plural
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun


class Among(Enum):
    """The items that a row looks at. It reads a form as if that held no others."""

    ALL = "all"
    SCORED = "scored"
    UNSCORED = "unscored"

    def includes(self, other: "Among") -> bool:
        return self in (Among.ALL, other)

    def mask(self, bank: Bank) -> Mask | None:
        """Whether it looks at each of the bank's items. None stands for all."""
        if self is Among.ALL:
            return None
        return bank.unscored if self is Among.UNSCORED else ~bank.unscored


@attrs.frozen
class What:
    """The meaning of a WHAT cell. `among` is ALL unless the noun is ITEM."""

    noun: Noun = Noun.ITEM
    among: Among = Among.ALL
    with_stimuli: bool = False  # for `Item + Stimulus`

    @property
    def unit(self) -> str:
        """One of its units, for a message: "item", "scored item" or "stimulus"."""
        return self.noun if self.among is Among.ALL else f"{self.among.value} item"

    @property
    def units(self) -> str:
        return "items and stimuli" if self.with_stimuli else plural(self.unit)

    @property
    def cell(self) -> str:
        """Its usual spelling."""
        return "Item + Stimulus" if self.with_stimuli else self.unit.title()
