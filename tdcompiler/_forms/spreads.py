"""Measures how far apart the totals of some forms are."""

import math
from collections.abc import Iterator

import attrs

from tdcompiler._blueprint.blueprint import TOLERANCE, Blueprint, Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Spread
from tdcompiler._forms.meter import ItemsByForm
from tdcompiler._forms.sharing import units_held

# The part of a total's size that is put down to the rounding of its terms.
_ROUNDING = 1e-11


@attrs.frozen(eq=False)
class MeasuredSpread:
    """What the forms achieve on one requirement of a Spread row."""

    row: Constraint
    need: Spread
    totals: dict[int, float]  # of those of the row's forms that there are; at least one

    @property
    def lowest_form(self) -> int:
        return min(self.totals, key=self.totals.__getitem__)

    @property
    def highest_form(self) -> int:
        return max(self.totals, key=self.totals.__getitem__)

    @property
    def value(self) -> float:
        return max(self.totals.values()) - min(self.totals.values())

    @property
    def miss(self) -> float:
        """0 where the row is met."""
        excess = self.value - self.need.upper
        return excess if excess > TOLERANCE + _ROUNDING * abs(self.need.weights).max(initial=0) else 0


def measure_spreads(blueprint: Blueprint, plan: Plan, forms: ItemsByForm) -> Iterator[MeasuredSpread]:
    for row, need in blueprint.parts(Spread):
        present = {form: forms[form] for form in plan.forms_in(row.paths) if form in forms}
        held = units_held(blueprint, need.noun, need.units, present)
        totals = {form: math.fsum(need.weights[need.units.searchsorted(units)]) for form, units in held.items()}
        if totals:
            yield MeasuredSpread(row, need, totals)
