"""What a form file says beside the items: its own POSITION numbers, and its other columns, such as notes."""

from collections.abc import Mapping, Sequence

import attrs


@attrs.frozen
class FormListing:
    """One form as its file lists it."""

    items: Sequence[int]  # as presented
    positions: Sequence[float] | None = None  # ascending, one for each item
    remarks: Mapping[int, Sequence[str]] = attrs.field(factory=dict)  # by item, with a text for each heading


@attrs.frozen
class Details:
    """A remark belongs to its item, and a POSITION number to its place. So both outlast a change of the forms."""

    headings: Sequence[str] = ()  # of the other columns
    entries: Mapping[int, FormListing] = attrs.field(factory=dict)  # by the forms' places in the plan

    def remarks_on(self, form: int, item: int) -> Sequence[str]:
        """A text for each heading. All are blank for an item that the file does not have in this form."""
        remarks = self.entries[form].remarks if form in self.entries else {}
        return remarks.get(item) or [""] * len(self.headings)

    def positions_in(self, form: int, items: Sequence[int]) -> Sequence[float]:
        """The POSITION of each of the items that the form has now.

        They take the file's numbers in turn. A longer form counts on from the last. In a shorter one an item keeps
        its number where it can, and the numbers of the items that went out are skipped.
        """
        listed = self.entries.get(form)
        if listed is None or not listed.positions:
            return range(1, len(items) + 1)
        numbers = listed.positions
        spare = len(numbers) - len(items)
        if spare <= 0:
            return [*numbers, *(numbers[-1] + step for step in range(1, 1 - spare))]
        earlier_place = {item: place for place, item in enumerate(listed.items)}
        positions = []
        skipped = 0
        for place, item in enumerate(items):
            shift = earlier_place.get(item, place) - place
            if skipped < shift <= spare:
                skipped = shift
            positions.append(numbers[place + skipped])
        return positions
