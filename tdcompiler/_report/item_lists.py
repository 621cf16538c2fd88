"""The report's lists of each form's items. The more forms there are, the less room each takes."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tdcompiler._diagnostics.wording import agree, count, listing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.commentary import Commentary
from tdcompiler._forms.headline import form_figure
from tdcompiler._read.bank import Units
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import clean

_MOST_UNFOLDED = 12
_MOST_WITH_ATTRIBUTES = 100  # more forms list just their IDs, and one table gives the attributes of all items used
_FORMS_IN_A_DRAWER = 50
_MOST_NAMED = 4


class Item(NamedTuple):
    number: int  # its position; in the table of all items used, the number of forms that have it
    id: str
    cells: list[str]
    tags: list[str]


class Passage(NamedTuple):
    """The items of one stimulus, or discrete items that stand together."""

    stimulus: str | None
    attributes: list[tuple[str, str]]
    members: list[Item]


class ListedForm(NamedTuple):
    place: int  # counted from 1
    title: str
    summary: str
    broken: str  # the hard rows that it does not meet, in words
    missed: str  # the same for the soft rows
    ids: list[str]
    passages: list[Passage]  # empty where only the IDs are listed


class Drawer(NamedTuple):
    """Some forms of one kind, folded away together."""

    title: str
    forms: list[ListedForm]

    @property
    def failing(self) -> int:
        return sum(bool(form.broken) for form in self.forms)


class ItemLists:
    def __init__(self, audit: Audit, commentary: Commentary) -> None:
        self._audit = audit
        self._commentary = commentary
        self._items = audit.blueprint.units(Noun.ITEM)
        self._item_columns = _columns(self._items)
        self._holders: dict[int, list[int]] = defaultdict(list)
        for form, items in audit.forms.items():
            for item in items:
                self._holders[item].append(form)
        self._anchors_of_kind = [_anchors(audit, kind) for kind in range(len(audit.plan.kinds))]
        self.columns = list(self._item_columns.values())
        self.are_folded = len(audit.forms) > _MOST_UNFOLDED
        self.have_attributes = len(audit.forms) <= _MOST_WITH_ATTRIBUTES
        self.forms = [self._listed(form) for form in audit.forms]

    def drawers(self) -> Iterator[Drawer]:
        for _, run in itertools.groupby(self.forms, key=lambda form: self._audit.plan.kind_of[form.place - 1]):
            of_kind = list(run)
            for start in range(0, len(of_kind), _FORMS_IN_A_DRAWER):
                forms = of_kind[start : start + _FORMS_IN_A_DRAWER]
                yield Drawer(" to ".join(dict.fromkeys([forms[0].title, forms[-1].title])), forms)

    def items_used(self) -> Iterator[Item]:
        for item in sorted(self._holders):
            yield Item(len(self._holders[item]), self._items.ids[item], self._cells(item), [])

    def _listed(self, form: int) -> ListedForm:
        audit = self._audit
        items = audit.forms[form]
        rows_missed = dict.fromkeys(measure.row for measure in audit.misses_of.get((form,), ()))
        hard = listing([row.id for row in rows_missed if row.price is None], _MOST_NAMED)
        soft = listing([row.id for row in rows_missed if row.price is not None], _MOST_NAMED)
        verb = "misses" if self._commentary.nearest else "breaks"
        return ListedForm(
            place=form + 1,
            title=audit.title_of(form) if audit.plan.forms > 1 else "Items",
            summary=", ".join(filter(None, [count(len(items), "item"), form_figure(audit, form)])),
            broken=hard and f"{verb} {hard}",
            missed=soft and f"misses {soft}",
            ids=[self._items.ids[item] for item in items],
            passages=list(self._passages(form)) if self.have_attributes else [],
        )

    def _passages(self, form: int) -> Iterator[Passage]:
        bank = self._audit.blueprint.bank
        assert bank
        new = self._commentary.new_items.get(form, set())
        position = itertools.count(1)
        for stimulus, run in itertools.groupby(self._audit.forms[form], key=lambda item: int(bank.stimulus_of[item])):
            members = [
                Item(next(position), self._items.ids[item], self._cells(item), self._tags(form, item, item in new))
                for item in run
            ]
            if stimulus < 0 or bank.stimuli is None:
                yield Passage(None, [], members)
            else:
                yield Passage(bank.stimuli.ids[stimulus], _attributes(bank.stimuli, stimulus), members)

    def _cells(self, item: int) -> list[str]:
        table = self._items.table
        assert table
        return [clean(table.cell(item, column)) for column in self._item_columns]

    def _tags(self, form: int, item: int, is_new: bool) -> list[str]:
        audit = self._audit
        tags = ["new"] if is_new else []
        others = [audit.names[other] for other in self._holders[item] if other != form]
        if item in self._anchors_of_kind[audit.plan.kind_of[form]]:
            tags.append("anchor")
        elif len(others) > _MOST_NAMED:
            tags.append(f"also in {len(others)} other forms")
        elif others and audit.plan.kinds[0].name:
            tags.append(f"also in {listing(others)}")
        elif others:
            tags.append(f"also in {agree(others, 'form', 'forms')} {listing(others)}")
        return tags


def _anchors(audit: Audit, kind: int) -> set[int]:
    """The items that Include rows name for this kind of form."""
    parts = audit.blueprint.anchors
    needs = [need for row, need in parts if need.noun == Noun.ITEM and row.holds_for(kind)]
    return {item for need in needs for item in need.units.tolist()}


def _columns(units: Units) -> dict[int, str]:
    """The names of the columns to show, by their places."""
    table = units.table
    if table is None:
        return {}
    shown_elsewhere = (table.index.get(units.key), table.index.get("STID"))
    return {at: table.names[at] for at, key in enumerate(table.keys) if key and at not in shown_elsewhere}


def _attributes(units: Units, unit: int) -> list[tuple[str, str]]:
    table = units.table
    if table is None:
        return []
    return [(name, clean(table.cell(unit, at))) for at, name in _columns(units).items()]
