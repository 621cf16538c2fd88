"""The items that can take another's place, as the Forms tab lists them."""

from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.page.form_items import item_cells
from tdcompiler._editors.page.messages import Json, message
from tdcompiler._editors.page.review import Review
from tdcompiler._forms.substitutes import SubstituteRanking, find_substitutes
from tdcompiler._forms.words import rounded
from tdcompiler._options.review import SUBSTITUTES_LISTED
from tdcompiler._read.noun import Noun

_DIGITS = 6


def describe_substitutes(review: Review, form: int, position: int) -> Json:
    """Raises UsageError."""
    review.id_at(form, position)  # refuses a place that does not exist
    audit = review.audit
    ids = audit.blueprint.units(Noun.ITEM).ids
    rejected = [item for item, item_id in enumerate(ids) if item_id in review.rejected]
    found = find_substitutes(audit, form, position - 1, SUBSTITUTES_LISTED, without=rejected)
    names, cells = item_cells(audit, [ranked.item for ranked in found.best])
    has_objective = any(ranked.form_objective is not None for ranked in found.best)
    rows = []
    for ranked, own_cells in zip(found.best, cells, strict=True):
        objective = [] if ranked.form_objective is None else [rounded(ranked.form_objective, _DIGITS)]
        rows.append([ids[ranked.item], *objective, *own_cells])
    return {
        "sentence": _sentence(found, has_objective),
        "header": ["ID", *(["Objective"] if has_objective else []), *names],
        "rows": rows,
        "whyNone": found.why_none and message(found.why_none, review.analysis),
    }


def _sentence(found: SubstituteRanking, has_objective: bool) -> str:
    if not found.best:
        return "No single item will do. Reject this one, and Mend the rest may find a way by changing others too."
    sentence = f"{count(found.number, 'item')} can stand here, with every row holding."
    if found.number > len(found.best):
        return f"{sentence} These are the {'best' if has_objective else 'first'} {len(found.best)}."
    return sentence
