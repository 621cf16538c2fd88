"""One form under review as the Forms tab shows it: which rows hold, and what it achieves."""

from collections import defaultdict

import attrs

from tdcompiler._diagnostics.wording import agree, count, listing
from tdcompiler._editors.page.form_items import describe_items
from tdcompiler._editors.page.messages import Json, message, with_labels
from tdcompiler._editors.page.review import Review
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.digest import Digest, Line, sharing_lines
from tdcompiler._forms.score_tables import cut_listing
from tdcompiler._forms.words import rounded
from tdcompiler._parse.nodes import text_literal

_MOST_FAULTS = 20
_MOST_NAMED = 4
_DIGITS = 6


def describe_form(review: Review, form: int) -> Json:
    """If there is no such form any more, the first is shown."""
    audit = review.audit
    if form not in audit.forms:
        form = min(audit.forms)
    return describe_items(review, form) | {
        "place": form,
        "choices": [{"place": place, "label": _form_label(review, place)} for place in audit.forms],
        "standing": standing_of(review),
        "isFaulty": review.is_faulty,
        "objective": _objective(audit, form),
        "overlap": _overlap(audit, form),
        "scores": _scores(audit, form),
        "rows": [_row(line) for line in _lines(audit, form)],
        "faults": [message(fault, review.analysis) for fault in audit.errors[:_MOST_FAULTS]],
        "rejected": f"ID %in% c({', '.join(map(text_literal, sorted(review.rejected)))})" if review.rejected else "",
        "changes": review.steps,
    }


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


def _objective(audit: Audit, form: int) -> str:
    value = audit.form_objectives[form]
    if audit.objective is None or value is None:
        return ""
    direction = "larger" if audit.objective.maximize else "smaller"
    return f"Objective of this form: {rounded(value, _DIGITS)} ({direction} is better)"


def _overlap(audit: Audit, form: int) -> str:
    """What a form shares with the others, anchors included. The largest overlaps come first."""
    own = set(audit.forms[form])
    titles_by_size = defaultdict(list)
    for other, items in audit.forms.items():
        if other != form and (shared := own.intersection(items)):
            titles_by_size[len(shared)].append(audit.title_of(other))
    if not titles_by_size:
        return "It shares no item with another form." if len(audit.forms) > 1 else ""
    largest = sorted(titles_by_size.items(), reverse=True)[:_MOST_NAMED]
    phrases = [f"{count(size, 'item')} with {listing(titles, _MOST_NAMED)}" for size, titles in largest]
    if len(titles_by_size) > len(largest):
        phrases.append("fewer with others")
    return f"It shares {'; '.join(phrases)}."


def _scores(audit: Audit, form: int) -> Json | None:
    """The form's reliability and cut scores, beside those of the reference, if the options ask for them."""
    if audit.scorer is None:
        return None
    return attrs.asdict(cut_listing(attrs.evolve(audit, forms={form: audit.forms[form]})))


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
