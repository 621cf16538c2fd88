"""The lines of the report's blueprint table: each row's bounds, and where the forms fall within them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Constraint, Shape
from tdcompiler._forms.meter import Measure
from tdcompiler._forms.words import allowed, subject

# The groups of such a row differ from form to form, so one line stands for them all.
_MERGED = (Shape.PER_STIMULUS, Shape.APART, Shape.TOGETHER)
_MARGIN = 12.0


class Bar(NamedTuple):
    """Places are percentages of the width."""

    left: float
    right: float
    dots: list[tuple[int, float]]  # a form and a place


class Line(NamedTuple):
    constraint: str
    type: str
    subject: str
    allowed: str
    values: list[list[float]]  # for each form
    bar: Bar | None


def coverage(forms: Sequence[Sequence[Measure]]) -> Iterator[Line]:
    lines: dict[tuple[Constraint, str | None, str], list[tuple[int, Measure]]] = {}
    for form, measured in enumerate(forms):
        for outcome in measured:
            constraint = outcome.row
            group = None if constraint.requirements[0].shape in _MERGED else outcome.group
            lines.setdefault((constraint, group, allowed(outcome.need)), []).append((form, outcome))
    place = {constraint: (constraint.record is None, constraint.record) for constraint, _, _ in lines}
    for (constraint, group, limits), outcomes in sorted(lines.items(), key=lambda line: place[line[0][0]]):
        values: list[list[float]] = [[] for _ in forms]
        for form, outcome in outcomes:
            values[form] += [] if outcome.value is None else [outcome.value]
        first = outcomes[0][1]
        about = subject(first.row, first.group)
        if constraint.requirements[0].shape is Shape.PER_STIMULUS:
            about = "(items of each stimulus)"
        elif first.group and not group:
            about = f"{constraint.text} (the fullest group)"
        is_count = constraint.requirements[0].weights is None
        lower = first.need.lower if math.isfinite(first.need.lower) else None
        upper = first.need.upper if math.isfinite(first.need.upper) else None
        if lower is None and upper is not None and is_count:
            lower = 0
        yield Line(constraint.id, constraint.type, about, limits, values, _bar(lower, upper, values))


def _bar(lower: float | None, upper: float | None, values: list[list[float]]) -> Bar | None:
    """An open end of the bounds runs to the edge."""
    if lower is None and upper is None:
        return None
    shown = [bound for bound in (lower, upper) if bound is not None] + [value for form in values for value in form]
    least, most = min(shown), max(shown)

    def place(value: float) -> float:
        return round(_MARGIN + (100 - 2 * _MARGIN) * (value - least) / (most - least), 1) if most > least else 50.0

    if lower == upper:  # a total may miss an exact bound by a rounding error, which is not worth drawing
        least = most
    dots = sorted({(form, place(value)) for form, achieved in enumerate(values) for value in achieved})
    return Bar(0 if lower is None else place(lower), 100 if upper is None else place(upper), dots)
