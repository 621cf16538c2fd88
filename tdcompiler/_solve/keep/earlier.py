"""The forms that `assemble --keep` is to change as little as it can."""

from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan, anchor_items
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import agree, count, listing
from tdcompiler._forms.commentary import Listing
from tdcompiler._forms.details import Details
from tdcompiler._forms.labels import MISSING_FORM, GivenForms, match_forms
from tdcompiler._forms.meter import ItemsByForm
from tdcompiler._positions.heuristic import count_moved
from tdcompiler._read.noun import Noun

# How much of the changes is listed.
_MOST_FORMS = 100
_MOST_ITEMS = 60

CANNOT_KEEP = warning(
    "cannot-keep",
    "{problem}",
    doc="""`assemble --keep` gives up a part of the earlier forms for a reason that is no row of the blueprint: the
    bank has no such item any more, fewer forms are asked for, or nothing lets the forms share what they shared.""",
)


@attrs.frozen(kw_only=True)
class FormChange:
    """How one form differs from the earlier form that was to be kept.

    Attributes:
        form: Its name.
        removed: The IDs of the items that went out, in their earlier order. The bank may not have them any more.
        added: The IDs of the items that came in, as presented.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> items = tdcompiler.assemble(*tables).forms[0].items
        >>> [change] = tdcompiler.assemble(*tables, keep=items[1:]).changes
        >>> change.form, change.removed, len(change.added)
        ('1', [], 1)
    """

    form: str
    removed: list[str]
    added: list[str]


@attrs.frozen
class Earlier:
    """The forms to keep. Items are numbered as in the bank, and those that it has no more come after its last."""

    forms: ItemsByForm  # as presented, by their places in the plan; a form that is new has no entry
    names: Sequence[str]  # of all the forms of the plan
    ids: Sequence[str]
    details: Details = attrs.field(factory=Details)
    counts_moves: bool = False  # whether the forms record positions, and the blueprint has rows about them

    def changes(self, forms: ItemsByForm) -> list[FormChange]:
        """One for each of these forms that is not as it was. A new form is none of them."""
        changes = []
        for form, items in forms.items():
            before = self.forms.get(form, items)
            removed = self._ids_of(before, but=items)
            added = self._ids_of(items, but=before)
            if removed or added:
                changes.append(FormChange(form=self.names[form], removed=removed, added=added))
        return changes

    def count_moved(self, forms: ItemsByForm) -> int:
        """How many items stay in their forms, but at another position."""
        return sum(
            count_moved(items, {item: place for place, item in enumerate(self.forms[form])})
            for form, items in forms.items()
            if form in self.forms
        )

    def listing(self, forms: ItemsByForm) -> Listing:
        """The changes, as a table for the text output and the report."""
        changes = self.changes(forms)
        moves = f" {count(self.count_moved(forms), 'item')} changed position." if self.counts_moves else ""
        if not changes:
            return Listing("Changes", [], [[f"No item went out, and none came in.{moves}"]])
        rows = [
            [change.form, listing(change.removed, _MOST_ITEMS), listing(change.added, _MOST_ITEMS)]
            for change in changes
        ]
        went_out = sum(len(change.removed) for change in changes)
        came_in = sum(len(change.added) for change in changes)
        hint = f"{count(went_out, 'item')} went out, and {came_in} came in.{moves}"
        return Listing("Changes", ["Form", "Out", "In"], rows, hint).first(_MOST_FORMS)

    def new_items(self, forms: ItemsByForm) -> dict[int, set[int]]:
        """For each of these forms that was to be kept, the items that came in."""
        return {form: set(items) - set(self.forms[form]) for form, items in forms.items() if form in self.forms}

    def _ids_of(self, items: Sequence[int], but: Sequence[int]) -> list[str]:
        others = set(but)
        return [self.ids[item] for item in items if item not in others]


def earlier_forms(blueprint: Blueprint, plan: Plan, given: GivenForms, found: list[Diagnostic]) -> Earlier:
    """Give each form of a file its place in the plan. Adds to `found` what cannot be kept, and unknown names."""
    if plan.kinds[0].name:
        faults: list[Diagnostic] = []
        matched = match_forms(blueprint, plan, given, faults)
        found += [fault for fault in faults if fault.code != MISSING_FORM.code]
        forms = {place: items for place, items in enumerate(matched.forms) if items is not None}
        names = plan.names
        details = matched.details
    else:
        forms = dict(enumerate(list(given.forms.values())[: plan.forms]))
        names = _names([label or "1" for label in given.forms], plan.forms)
        details = given.details(dict(zip(forms, given.forms, strict=False)), blueprint)
    ids = [*blueprint.units(Noun.ITEM).ids, *given.unknown_ids]
    earlier = Earlier(forms, names, ids, details, counts_moves=given.ordered and bool(blueprint.position_parts))
    for problem, advice in _losses(blueprint, plan, given, earlier):
        found.append(CANNOT_KEEP(problem=problem, help=advice).at(given.path))
    return earlier


def _names(labels: list[str], forms: int) -> list[str]:
    """The file's own names, and for further forms the next numbers that are free."""
    taken = set(labels)
    numbers = map(str, range(len(labels) + 1, len(labels) + forms + 1))
    return [*labels, *(number for number in numbers if number not in taken)][:forms]


def _losses(blueprint: Blueprint, plan: Plan, given: GivenForms, earlier: Earlier) -> Iterator[tuple[str, str]]:
    """What cannot be kept whatever the rows say, as a problem and its advice."""
    if gone := given.unknown_ids:
        go_out = agree(gone, "it goes out", "they go out")
        problem = f"the bank has no {agree(gone, 'item', 'items')} {listing(gone, 20)}, so {go_out}"
        yield problem, "if an ID is misspelt, correct it in this file"
    labels = list(given.forms)
    if not plan.kinds[0].name and (dropped := labels[plan.forms :]):
        problem = (
            f"the file has {len(labels)} forms, but only {plan.forms} can stay, which leaves out {listing(dropped)}"
        )
        yield problem, f"to keep them all, give --forms {len(labels)}"
    shares_by_default = plan.implied_limits and plan.options.max_use is None and plan.options.max_overlap is None
    if shares_by_default and (shared := _shared_items(blueprint, earlier.forms)):
        problem = f"the earlier forms share {count(shared, 'item')}, and by default forms share none"
        yield problem, "give the --max-use or --max-overlap with which they were made"


def _shared_items(blueprint: Blueprint, forms: ItemsByForm) -> int:
    """How many items of the bank are in several forms, though no row Includes them."""
    is_anchor = anchor_items(blueprint)
    uses = Counter(item for items in forms.values() for item in items if item < len(is_anchor))
    return sum(times > 1 and not is_anchor[item] for item, times in uses.items())
