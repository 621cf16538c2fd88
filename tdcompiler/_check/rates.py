"""Turns the rates of Use rows, such as 15%, into counts, once the number of forms is known."""

import math
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, FormKind, bound_text, kinds_on
from tdcompiler._blueprint.requirements import Use
from tdcompiler._blueprint.shares import fewest_uses, most_uses
from tdcompiler._check.bounds import FRACTIONAL_COUNT, IMPOSSIBLE_BOUNDS, Fault
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import count, number


def with_rates_counted(blueprint: Blueprint, kinds: Sequence[FormKind], found: list[Diagnostic]) -> Blueprint:
    """The blueprint for so many forms of each kind. Rows keep their rates, and requirements get the counts."""
    if not blueprint.has_rates:
        return blueprint
    is_lone_form = sum(kind.forms for kind in kinds) == 1
    rows = []
    for row in blueprint.constraints:
        if not row.has_rate or not row.requirements:
            rows.append(row)
            continue
        need = _counted(row, sum(kinds[kind].forms for kind in kinds_on(row.paths, kinds)), is_lone_form)
        rows.append(attrs.evolve(row, requirements=[need]))
        if not is_lone_form:
            found += (blueprint.report(finding, row, field) for field, finding in _faults(row, need))
    return blueprint.keeping(rows)


def _counted(row: Constraint, forms: int, is_lone_form: bool) -> Use:
    """A lone form exposes each of its items to everyone, so no UB above 0% can be meant for it."""
    [need] = row.requirements
    assert isinstance(need, Use)
    lower = fewest_uses(row.lower, forms) if row.shares[0] else need.lower
    upper = most_uses(row.upper, forms) if row.shares[1] else need.upper
    if is_lone_form and row.shares[1] and row.upper > 0:
        upper = math.inf
    return attrs.evolve(need, lower=lower, upper=upper, forms=forms)


def _faults(row: Constraint, need: Use) -> Iterator[Fault]:
    forms = count(need.forms, "form")
    if need.lower > need.upper:
        lower, upper = map(bound_text, (row.lower, row.upper), row.shares)
        problem = f"of {forms}, {lower} to {upper} is at least {number(need.lower)} and at most {number(need.upper)}"
        yield "LB", IMPOSSIBLE_BOUNDS(problem=problem, help="widen the bounds so that a whole number lies between them")
    elif need.upper == 0 < row.upper:
        advice = "for one form, write 1; if you mean none, write 0"
        value = f"{bound_text(row.upper, is_share=True)} of {forms}"
        yield "UB", FRACTIONAL_COUNT(field="UB", value=value, meaning="none at all", help=advice)
