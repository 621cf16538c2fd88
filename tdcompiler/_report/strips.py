"""The report's strips of positions: a cell for each item of a form, in the order of presentation."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.requirements import Run, Shift
from tdcompiler._diagnostics.wording import clip, listing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.positions import position_faults
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import clean

_MOST_FORMS = 100
_KEY_NAMES = ("KEY", "ANSWERKEY", "CORRECTANSWER", "ANSWER", "CORRECT")
_LONGEST_KEY = 2  # characters that fit in a cell


class StripCell(NamedTuple):
    position: int
    key: str
    looks: list[str]  # classes of the style sheet
    stimulus: str  # its ID at the first of its items, and else blank
    description: str


class Strip(NamedTuple):
    title: str
    cells: list[StripCell]


class Strips:
    """The strips of the first forms that have position rows and an order."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._items = audit.blueprint.units(Noun.ITEM)
        kinds = [audit.blueprint.for_kind(kind) for kind in range(len(audit.plan.kinds))]
        self._blueprint_of = {form: kinds[audit.plan.kind_of[form]] for form in audit.forms}
        forms = [form for form, blueprint in self._blueprint_of.items() if blueprint.position_parts]
        forms = [form for form in forms if form not in audit.without_order]
        self.key_name, self._key_column = _key_column(audit.blueprint) if forms else ("", None)
        self.shown = [self._strip(form) for form in forms[:_MOST_FORMS]]
        self.left_out = len(forms) - len(self.shown)
        self.looks = {look for strip in self.shown for cell in strip.cells for look in cell.looks}

    def _strip(self, form: int) -> Strip:
        title = self._audit.title_of(form) if self._audit.plan.forms > 1 else ""
        return Strip(title, list(self._cells(self._blueprint_of[form], list(self._audit.forms[form]))))

    def _cells(self, blueprint: Blueprint, items: list[int]) -> Iterator[StripCell]:
        bank = blueprint.bank
        assert bank
        anchors = _anchors(blueprint)
        broken = _broken_rows(blueprint, items)
        positions = itertools.count(1)
        for stimulus, run in itertools.groupby(items, lambda item: int(bank.stimulus_of[item])):
            name = bank.stimuli.ids[stimulus] if stimulus >= 0 and bank.stimuli else ""
            for turn, item in enumerate(run):
                key = self._key_of(item)
                # Each look that the cell has, with its words.
                looks = {
                    "in-stimulus": name and f"stimulus {clip(name)}",
                    "anchor": "anchor" if item in anchors and not bank.unscored[item] else "",
                    "unscored": "unscored" if bank.unscored[item] else "",
                    "at-fault": f"breaks {listing(broken[item])}" if item in broken else "",
                }
                facts = [clip(self._items.ids[item]), key and f"{self.key_name} {clip(key)}", *looks.values()]
                yield StripCell(
                    position=next(positions),
                    key=key[:_LONGEST_KEY],
                    looks=[look for look, words in looks.items() if words],
                    stimulus="" if turn else name,
                    description=", ".join(filter(None, facts)),
                )

    def _key_of(self, item: int) -> str:
        table = self._items.table
        if table is None or self._key_column is None:
            return ""
        key = clean(table.cell(item, self._key_column))
        return "" if key == "NA" else key


def _key_column(blueprint: Blueprint) -> tuple[str, int | None]:
    """The name and the place of the column of answer keys, or else of the first column that a Run row goes by."""
    table = blueprint.units(Noun.ITEM).table
    assert table
    place_of = {_letters(name): place for place, name in enumerate(table.names)}
    by_runs = [_letters(row.text) for row, _ in blueprint.parts(Run)]
    place = next((place_of[name] for name in (*_KEY_NAMES, *by_runs) if name in place_of), None)
    return ("", None) if place is None else (table.names[place], place)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name)).upper()


def _anchors(blueprint: Blueprint) -> set[int]:
    """The items of the reference form, and those that Include rows name or Shift rows hold near a position."""
    assert blueprint.bank
    reference = blueprint.bank.reference
    needs = [need for _, need in [*blueprint.anchors, *blueprint.parts(Shift)] if need.noun == Noun.ITEM]
    lists = [need.units for need in needs] + ([reference.items] if reference else [])
    return {item for items in lists for item in items.tolist()}


def _broken_rows(blueprint: Blueprint, items: list[int]) -> dict[int, list[str]]:
    """For each item that has a part in breaking position rows, their IDs."""
    broken: dict[int, list[str]] = {}
    for row, fault in position_faults(blueprint, items):
        for item in fault.items:
            if row.id not in broken.setdefault(item, []):
                broken[item].append(row.id)
    return broken
