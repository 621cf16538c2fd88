"""One form under review as the Forms tab shows it: its items, and which rows hold."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler._diagnostics.wording import agree, count, listing
from tdcompiler._editors.page.bank import unit_cells
from tdcompiler._editors.page.messages import Json, message, with_labels
from tdcompiler._editors.page.review import Review
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.digest import Digest, Line, sharing_lines
from tdcompiler._forms.words import rounded
from tdcompiler._parse.nodes import text_literal
from tdcompiler._read.noun import Noun

_MOST_FAULTS = 20
_MOST_NAMED = 4
_DIGITS = 6


def describe_form(review: Review, form: int) -> Json:
    """If there is no such form any more, the first is shown."""
    audit = review.audit
    if form not in audit.forms:
        form = min(audit.forms)
    header, cells = item_cells(audit, audit.forms[form])
    return {
        "place": form,
        "choices": [{"place": place, "label": _form_label(review, place)} for place in audit.forms],
        "header": header,
        "items": list(_items(review, form, cells)),
        "standing": standing_of(review),
        "isFaulty": review.is_faulty,
        "objective": _objective(audit, form),
        "rows": [_row(line) for line in _lines(audit, form)],
        "faults": [message(fault, review.analysis) for fault in audit.errors[:_MOST_FAULTS]],
        "rejected": f"ID %in% c({', '.join(map(text_literal, sorted(review.rejected)))})" if review.rejected else "",
        "changes": review.steps,
    }


def item_cells(audit: Audit, items: Sequence[int]) -> tuple[list[str], list[list[str]]]:
    """The names of the bank's columns, and the cells of these items. The columns that rows name come first."""
    named = {column.name for row in audit.blueprint.constraints for column in row.columns}
    return unit_cells(audit.blueprint.units(Noun.ITEM), items, named)


def standing_of(review: Review) -> str:
    """Whether all the forms are sound, in a sentence or two."""
    audit = review.audit
    sentences = []
    if broken := [row.id for row in audit.blueprint.constraints if row in audit.broken_rows]:
        sentences.append(f"{listing(broken)} {agree(broken, 'does', 'do')} not hold.")
    elif audit.errors:
        sentences.append(f"This does not hold: {with_labels(audit.errors[0].message)}.")
    else:
        sentences.append("Every hard row holds." if audit.missed_soft_rows else "Every row holds.")
    if rejected := review.rejected_in_forms:
        sentences.append(f"{listing(rejected)} {agree(rejected, 'is', 'are')} rejected, and not replaced yet.")
    if not audit.is_complete:
        sentences.append(f"Only {len(audit.forms)} of {count(audit.plan.forms, 'form')} were found.")
    return " ".join(sentences)


def _form_label(review: Review, form: int) -> str:
    audit = review.audit
    breaks_a_row = any(measure.row.price is None for measure in audit.misses_of.get((form,), ()))
    needs_work = breaks_a_row or not review.rejected.isdisjoint(review.ids_in(form))
    return f"{audit.title_of(form)} (to mend)" if needs_work else audit.title_of(form)


def _items(review: Review, form: int, cells: list[list[str]]) -> Iterator[Json]:
    audit = review.audit
    broken_by = _rows_broken_by(audit, form)
    others_with = _other_forms_with(audit, form)
    for position, (item, item_id) in enumerate(zip(audit.forms[form], review.ids_in(form), strict=True), 1):
        is_locked = review.is_locked(form, item_id)
        is_rejected = item_id in review.rejected
        remarks = []
        if is_locked:
            remarks.append("locked")
        if is_rejected:
            remarks.append("rejected")
        if item in broken_by:
            remarks.append(f"see {listing(broken_by[item], _MOST_NAMED)}")
        if item in others_with:
            remarks.append(f"also in {listing(others_with[item], _MOST_NAMED)}")
        yield {
            "position": position,
            "id": item_id,
            "cells": cells[position - 1],
            "remarks": "; ".join(remarks),
            "isLocked": is_locked,
            "isRejected": is_rejected,
            "isAtFault": item in broken_by,
        }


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


def _objective(audit: Audit, form: int) -> str:
    value = audit.form_objectives[form]
    if audit.objective is None or value is None:
        return ""
    direction = "larger" if audit.objective.maximize else "smaller"
    return f"Objective of this form: {rounded(value, _DIGITS)} ({direction} is better)"


def _lines(audit: Audit, form: int) -> list[Line]:
    """The rows of a form, of the paths through it, and about sharing. Those that are not met come first."""
    digest = Digest(audit)
    lines = digest.lines([(form,)])
    for path in audit.paths:
        if form in path:
            name = audit.name_of(path)
            lines += [attrs.evolve(line, subject=f"{line.subject} in {name}") for line in digest.lines([path])]
    lines += sharing_lines(audit)
    return sorted(lines, key=lambda line: not line.missed_by or line.is_soft)


def _row(line: Line) -> Json:
    holds = "yes"
    mood = "good"
    if line.missed_by:
        holds = "no, but it is soft" if line.is_soft else "no"
        mood = "doubtful" if line.is_soft else "bad"
    return {
        "id": with_labels(line.id),
        "subject": f"{line.type} {line.subject}",
        "allowed": line.allowed,
        "achieved": line.achieved(),
        "holds": holds,
        "mood": mood,
    }
