"""The report's lists of each form's items. Very many forms list their IDs, and share one table of attributes."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import attrs

from tdcompiler._diagnostics.wording import agree, count, listing, number
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.headline import form_figure
from tdcompiler._read.noun import Noun
from tdcompiler._read.reference import Reference
from tdcompiler._report.conversions import ConversionTable, conversion_table
from tdcompiler._report.item_columns import ItemColumns, attribute_names, attributes

_MOST_WITH_ATTRIBUTES = 100
_MOST_NAMED = 4

Labelled = list[tuple[str, str]]  # texts, each after the name of its column


@attrs.frozen
class ListedItem:
    number: str  # its position; in the table of all items used, the number of forms that have it
    id: str
    cells: list[str]
    overflow: Labelled
    tags: list[str] = attrs.Factory(list)
    remarks: Labelled = attrs.Factory(list)  # from the form file


@attrs.frozen
class Passage:
    """The items of one stimulus, or discrete items that stand together."""

    members: list[ListedItem]
    stimulus: str | None = None
    attributes: Labelled = attrs.Factory(list)
    tags: list[str] = attrs.Factory(list)


@attrs.frozen
class ListedForm:
    place: int  # counted from 1
    title: str
    summary: str
    broken: str  # the hard rows that it does not meet, in words
    missed: str  # the same for the soft rows
    ids: list[str]
    passages: list[Passage]  # empty where only the IDs are listed
    remarks: list[tuple[str, Labelled]]  # there, each ID that has any
    conversions: ConversionTable | None


class FormListings:
    def __init__(self, audit: Audit, commentary: Commentary) -> None:
        assert audit.blueprint.bank
        self._audit = audit
        self._bank = audit.blueprint.bank
        self._commentary = commentary
        self._items = self._bank.items
        self._item_holders = _holders(audit.forms)
        self._stimulus_holders = _holders(
            {form: set(self._bank.stimulus_of[list(items)].tolist()) for form, items in audit.forms.items()}
        )
        self._anchors_of_kind = [_anchors(audit, kind) for kind in range(len(audit.plan.kinds))]
        self._reference_tags = _reference_tags(self._bank.reference)
        self.have_attributes = len(audit.forms) <= _MOST_WITH_ATTRIBUTES
        tagged = audit.forms.items() if self.have_attributes else ()
        tags = ("".join(f" {tag}  " for tag in self._tags(form, item)) for form, items in tagged for item in items)
        self.columns = ItemColumns(self._items, list(self._item_holders), tags)
        self.forms = [self._listed(form) for form in audit.forms]

    def items_used(self) -> Iterator[ListedItem]:
        for item, holders in sorted(self._item_holders.items()):
            yield self._item(item, str(len(holders)))

    def _listed(self, form: int) -> ListedForm:
        audit = self._audit
        items = audit.forms[form]
        rows_missed = dict.fromkeys(measure.row for measure in audit.misses_of.get((form,), ()))
        hard = listing([row.id for row in rows_missed if row.price is None], _MOST_NAMED)
        soft = listing([row.id for row in rows_missed if row.price is not None], _MOST_NAMED)
        verb = "misses" if self._commentary.nearest else "breaks"
        unscored = int(self._bank.unscored[list(items)].sum())
        reused = sum(item in self._reference_tags and not self._bank.unscored[item] for item in items)
        summary = [
            count(len(items), "item"),
            f"{unscored} unscored" if unscored else "",
            count(reused, "anchor") + " from the reference" if reused else "",
            form_figure(audit, form),
        ]
        remarks = [(self._items.ids[item], texts) for item in items if (texts := self._remarks(form, item))]
        return ListedForm(
            place=form + 1,
            title=audit.title_of(form) if audit.plan.forms > 1 else "Items",
            summary=", ".join(filter(None, summary)),
            broken=hard and f"{verb} {hard}",
            missed=soft and f"misses {soft}",
            ids=[self._items.ids[item] for item in items],
            passages=list(self._passages(form)) if self.have_attributes else [],
            remarks=remarks,
            conversions=conversion_table(audit.scores[form]) if self.have_attributes else None,
        )

    def _passages(self, form: int) -> Iterator[Passage]:
        items = self._audit.forms[form]
        stimuli = self._bank.stimuli
        position_of = dict(zip(items, self._audit.details.positions_in(form, items), strict=True))
        for stimulus, run in itertools.groupby(items, key=lambda item: int(self._bank.stimulus_of[item])):
            members = [
                attrs.evolve(
                    self._item(item, number(position_of[item])),
                    tags=self._tags(form, item),
                    remarks=self._remarks(form, item),
                )
                for item in run
            ]
            if stimulus < 0 or stimuli is None:
                yield Passage(members)
            else:
                labelled = attributes(stimuli, stimulus, attribute_names(stimuli))
                tags = self._also_in(form, self._stimulus_holders[stimulus])
                yield Passage(members, stimuli.ids[stimulus], labelled, tags)

    def _item(self, item: int, number: str) -> ListedItem:
        return ListedItem(number, self._items.ids[item], self.columns.cells(item), self.columns.overflow(item))

    def _remarks(self, form: int, item: int) -> Labelled:
        details = self._audit.details
        labelled = zip(details.headings, details.remarks_on(form, item), strict=True)
        return [(heading, text) for heading, text in labelled if text.strip()]

    def _tags(self, form: int, item: int) -> list[str]:
        tags = ["new"] if item in self._commentary.new_items.get(form, ()) else []
        if self._bank.unscored[item]:
            tags.append("unscored")
        elif item in self._reference_tags:
            return [*tags, self._reference_tags[item], *self._also_in(form, self._item_holders[item])]
        if item in self._anchors_of_kind[self._audit.plan.kind_of[form]]:
            return [*tags, "anchor"]
        return tags + self._also_in(form, self._item_holders[item])

    def _also_in(self, form: int, holders: list[int]) -> list[str]:
        """A tag that names the other forms among the holders of a unit, if there are any."""
        if len(holders) > _MOST_NAMED + 1:
            return [f"also in {len(holders) - 1} other forms"]
        others = [self._audit.names[other] for other in holders if other != form]
        if not others:
            return []
        if self._audit.plan.kinds[0].name:
            return [f"also in {listing(others)}"]
        return [f"also in {agree(others, 'form', 'forms')} {listing(others)}"]


def _holders(units_of: Mapping[int, Iterable[int]]) -> dict[int, list[int]]:
    """The forms that hold each unit."""
    holders = defaultdict(list)
    for form, units in units_of.items():
        for unit in units:
            holders[unit].append(form)
    return holders


def _reference_tags(reference: Reference | None) -> dict[int, str]:
    """A tag for each item of the reference form, with its position there if that is known."""
    if reference is None:
        return {}
    items = reference.items.tolist()
    if reference.positions is None:
        return dict.fromkeys(items, "anchor")
    return {item: f"anchor, was {number(position)}" for item, position in zip(items, reference.positions, strict=True)}


def _anchors(audit: Audit, kind: int) -> set[int]:
    """The items that Include rows name for this kind of form."""
    parts = audit.blueprint.anchors
    needs = [need for row, need in parts if need.noun == Noun.ITEM and row.holds_for(kind)]
    return {item for need in needs for item in need.units.tolist()}
