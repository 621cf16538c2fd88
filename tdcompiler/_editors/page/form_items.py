"""The items of one form under review, as the Forms tab lists them."""

from collections import defaultdict
from collections.abc import Sequence

from tdcompiler._diagnostics.wording import count, listing, number
from tdcompiler._editors.page.bank import unit_cells
from tdcompiler._editors.page.messages import Json
from tdcompiler._editors.page.review import Review
from tdcompiler._forms.audit import Audit
from tdcompiler._read.noun import Noun

_MOST_NAMED = 4


def describe_items(review: Review, form: int) -> Json:
    """The columns of the form's own file, such as notes, come before those of the bank."""
    audit = review.audit
    items = audit.forms[form]
    names, cells = item_cells(audit, items)
    numbers = audit.details.positions_in(form, items)
    broken_by = _rows_broken_by(audit, form)
    others_with = _other_forms_with(audit, form)
    bank = audit.blueprint.bank
    assert bank
    lines = []
    for place, (item, item_id) in enumerate(zip(items, review.ids_in(form), strict=True)):
        is_locked = review.is_locked(form, item_id)
        is_rejected = item_id in review.rejected
        remarks = []
        if is_locked:
            remarks.append("locked")
        if is_rejected:
            remarks.append("rejected")
        if role := bank.role_of(item):
            remarks.append(role)
        if item in broken_by:
            remarks.append(f"see {listing(broken_by[item], _MOST_NAMED)}")
        if item in others_with:
            others = others_with[item]
            remarks.append(f"also in {listing(others) if len(others) < 3 else count(len(others), 'other form')}")
        lines.append(
            {
                "position": place + 1,
                "number": number(numbers[place]),
                "id": item_id,
                "cells": [*audit.details.remarks_on(form, item), *cells[place]],
                "remarks": "; ".join(remarks),
                "isLocked": is_locked,
                "isRejected": is_rejected,
                "isAtFault": item in broken_by,
            }
        )
    return {"header": [*audit.details.headings, *names], "items": lines}


def item_cells(audit: Audit, items: Sequence[int]) -> tuple[list[str], list[list[str]]]:
    """The names of the bank's columns, and the cells of these items. The columns that rows name come first."""
    named = {column.name for row in audit.blueprint.constraints for column in row.columns}
    return unit_cells(audit.blueprint.units(Noun.ITEM), items, named)


def _rows_broken_by(audit: Audit, form: int) -> dict[int, list[str]]:
    """For the items of a form that a broken row is about, the IDs of those rows. A row about all items marks none."""
    rows = defaultdict(list)
    for measure in audit.misses_of.get((form,), ()):
        if measure.row.price is None and len(measure.items) < len(audit.forms[form]):
            for item in measure.items:
                rows[item].append(measure.row.id)
    return {item: list(dict.fromkeys(ids)) for item, ids in rows.items()}


def _other_forms_with(audit: Audit, form: int) -> dict[int, list[str]]:
    """For the items that a form shares, anchors included, the other forms that have them."""
    own = set(audit.forms[form])
    titles = defaultdict(list)
    for other, items in audit.forms.items():
        if other != form:
            for item in own.intersection(items):
                titles[item].append(audit.title_of(other))
    return titles
