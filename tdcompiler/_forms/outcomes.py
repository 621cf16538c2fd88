"""What forms achieve on each row, as the API and JSON give it."""

import math
from collections.abc import Sequence

import attrs

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Bounded, allowed_range
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.meter import Measure
from tdcompiler._forms.sharing import Sharing
from tdcompiler._read.noun import Noun


@attrs.frozen(kw_only=True)
class Outcome:
    """One row of the blueprint, or one group of such a row, beside what was achieved.

    Attributes:
        constraint: The row's ID.
        type: Its TYPE.
        what: "Item", "Scored Item", "Unscored Item", "Stimulus" or "Item + Stimulus".
        condition: Its CONDITION.
        group: Which value of a column, or which stimulus, this is about, where the row has several.
        lower: The lower bound, or None. A share is a fraction: 25% is 0.25.
        upper: The upper bound, or None.
        value: What was achieved, or None.
        ok: Whether the row is met. A soft row that is not met fails no form.
        items: The IDs of the selected items that the row is about, as presented.
        penalty: What the miss of a soft row costs. None for a hard row.
        reference: What `ref` came to, where a bound uses it. Else None.

    Example:
        >>> result = tdcompiler.verify("demo/math/constraints.csv", "demo/math/items.csv", form=["M004", "M118"])
        >>> length = result.forms[0].rows[0]
        >>> length.constraint, length.lower, length.value, length.ok
        ('C1', 20.0, 2.0, False)
    """

    constraint: str
    type: str
    what: str
    condition: str
    group: str | None
    lower: float | None
    upper: float | None
    value: float | None
    ok: bool
    items: tuple[str, ...]
    penalty: float | None = None
    reference: float | None = None


def form_outcomes(audit: Audit, form: int) -> list[Outcome]:
    """Every row that holds for one form by itself."""
    ids = audit.blueprint.units(Noun.ITEM).ids
    return [outcome_of(measure, ids) for measure in audit.meter.measures((form,), audit.blueprint.constraints)]


def joint_outcomes(audit: Audit) -> list[Outcome]:
    """The rows over several forms: those of each path, whose name leads the `group`, and then those that compare."""
    ids = audit.blueprint.units(Noun.ITEM).ids
    rows = [row for row in audit.blueprint.constraints if row.paths]
    outcomes = []
    for path in audit.paths:
        for measure in audit.meter.measures(path, rows):
            group = ": ".join(filter(None, [audit.name_of(path), measure.group]))
            outcomes.append(outcome_of(measure._replace(group=group), ids))
    for sharing in audit.sharing:
        if sharing.limit.source:
            outcomes.append(_of_sharing(audit, sharing, sharing.limit.source))
    for spread in audit.spreads:
        measure = Measure(
            spread.row, spread.need, tuple(spread.totals), spread.value, spread.miss, (), spread.need.group
        )
        outcomes.append(outcome_of(measure, ids))
    return outcomes


def outcome_of(measure: Measure, ids: Sequence[str]) -> Outcome:
    row = measure.row
    lower, upper = allowed_range(measure.need)
    return Outcome(
        constraint=row.id,
        type=str(row.type),
        what=row.what.cell,
        condition=row.text,
        group=measure.group,
        lower=_finite(lower),
        upper=_finite(upper),
        value=_finite(measure.value),
        ok=not measure.miss,
        items=tuple([ids[item] for item in measure.items]),
        penalty=None if row.price is None else float(measure.penalty),
        reference=_finite(measure.need.on_reference) if isinstance(measure.need, Bounded) else None,
    )


def _of_sharing(audit: Audit, sharing: Sharing, row: Constraint) -> Outcome:
    """The outcome of a sharing row: the most that is shared, unless the least is too little, and the items at fault."""
    limit = sharing.limit
    too_little = sharing.least is not None and sharing.least < limit.lower
    ids = audit.blueprint.units(Noun.ITEM).ids
    at_fault = sorted({unit for breach in sharing.breaches for unit in breach.units})
    return Outcome(
        constraint=row.id,
        type=str(row.type),
        what=row.what.cell,
        condition=row.text,
        group=None,
        lower=_finite(limit.lower),
        upper=_finite(limit.upper),
        value=_finite(sharing.least if too_little else sharing.most),
        ok=not sharing.breaches,
        items=tuple(ids[item] for item in at_fault) if limit.noun == Noun.ITEM else (),
    )


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
