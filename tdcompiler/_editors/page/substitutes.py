"""The items that can take another's place, as the Forms tab lists them."""

from tdcompiler._editors.page.form_view import item_cells
from tdcompiler._editors.page.messages import Json
from tdcompiler._editors.page.review import Review
from tdcompiler._forms.words import rounded
from tdcompiler._read.noun import Noun

_MOST_LISTED = 10


def describe_substitutes(review: Review, form: int, position: int) -> Json:
    ids = review.audit.blueprint.units(Noun.ITEM).ids
    taken = {*review.ids_in(form), *review.rejected}
    sign = -1 if review.audit.objective and review.audit.objective.maximize else 1
    values = {}
    for item, item_id in enumerate(ids):
        if item_id not in taken:
            audit = review.with_substitute(form, position, item_id).audit
            if not audit.errors:
                values[item] = audit.form_objectives[form] or 0.0
    best = sorted(values, key=lambda item: sign * values[item])[:_MOST_LISTED]
    header, cells = item_cells(review.audit, best)
    return {
        "sentence": "With each of these, every row holds." if best else "With no other item does every row hold.",
        "header": ["ID", "Objective", *header],
        "rows": [[ids[item], rounded(values[item], 6), *row] for item, row in zip(best, cells, strict=True)],
    }
