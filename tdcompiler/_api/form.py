"""One form, as `assemble` and `verify` give it."""

from typing import TYPE_CHECKING

import attrs

from tdcompiler._forms.audit import Audit
from tdcompiler._forms.outcomes import Outcome, form_outcomes
from tdcompiler._forms.scores import CutScore, ScoreConversion
from tdcompiler._read.noun import Noun


@attrs.frozen(kw_only=True, slots=False)
class Form:
    """The items of one form, and what it achieves.

    Attributes:
        name: "1", "2" and so on, or where the blueprint names kinds of form, "Easy" or "Easy 1".
        items: The IDs of its items, as presented.
        objective: The worst of the objective's totals that it has a part in, without any penalty. Else None.
        penalty: The price of the soft rows that it misses by itself.
        rows: An `Outcome` for each row that holds for this form by itself.
        cuts: A `CutScore` for each ability in `cut`.
        reliability: With `cut` or `population`, the variance of the true score over that of the raw score. Else None.
        scores: With either, a `ScoreConversion` for each raw score from 0. Else empty.

    Example:
        >>> form = tdcompiler.assemble("demo/math/constraints.csv", "demo/math/items.csv").forms[0]
        >>> form.name, len(form.items), all(row.ok for row in form.rows)
        ('1', 20, True)
    """

    name: str = "1"
    items: list[str]
    objective: float | None = None
    penalty: float = 0.0
    rows: list[Outcome] = attrs.field(repr=False)
    cuts: list[CutScore] = attrs.field(factory=list, repr=False)
    reliability: float | None = attrs.field(default=None, repr=False)
    scores: list[ScoreConversion] = attrs.field(factory=list, repr=False)

    # 1,000 forms with 50,000 rows each would fill the memory, so `forms_of` leaves `rows` out until it is asked for.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> list[Outcome]:
            if name != "rows":
                raise AttributeError(f"'Form' object has no attribute {name!r}")
            return vars(self).setdefault("rows", form_outcomes(*self._source))

    def __getstate__(self) -> dict[str, object]:
        """A pickle or a copy has the rows, and not the whole blueprint."""
        return attrs.asdict(self, recurse=False)


def forms_of(audit: Audit) -> list[Form]:
    ids = audit.blueprint.units(Noun.ITEM).ids
    forms = []
    for place, items in audit.forms.items():
        form = Form(
            name=audit.names[place],
            items=[ids[item] for item in items],
            objective=audit.form_objectives[place],
            penalty=audit.form_penalties[place],
            rows=[],
            **attrs.asdict(audit.scores[place], recurse=False),
        )
        del vars(form)["rows"]
        vars(form)["_source"] = (audit, place)
        forms.append(form)
    return forms
