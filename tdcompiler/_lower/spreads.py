"""Spread rows: the totals of some forms all lie in one window, whose width is the UB and whose place is free.

One variable for the low end of the window takes the place of a row for each pair of forms.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._blueprint.requirements import Spread
from tdcompiler._lower.aggregates import FormVariables
from tdcompiler._lower.builder import MatrixBuilder
from tdcompiler._lower.form import first_column
from tdcompiler._lower.linear import Auxiliary, LinearModel, Row, significant

# The rounding error of a total, as a share of the largest value.
_ROUNDING = 1e-12


class SpreadLimit(NamedTuple):
    """The totals of `values` over each of `forms` differ by at most `upper`."""

    values: Floats  # one for each column
    forms: FormGroup
    upper: float
    source: Constraint
    need: Spread

    @property
    def rounding(self) -> float:
        """What floating point may add to a difference."""
        return _ROUNDING * float(np.abs(self.values).max(initial=0))

    def window_beside(self, totals: Sequence[float]) -> tuple[float, float]:
        """The least and the most that one more form may total, beside forms with these totals."""
        width = self.upper + self.rounding
        return max(totals, default=-math.inf) - width, min(totals, default=math.inf) + width


def spread_limits(blueprint: Blueprint, plan: Plan, width: int) -> Iterator[SpreadLimit]:
    """Those that ask for something, over the `width` columns of a form."""
    for row, need in blueprint.parts(Spread):
        forms = plan.forms_in(row.paths)
        used = significant(need.weights)
        if len(forms) > 1 and len(used) and need.upper < math.inf:
            values = np.zeros(width)
            values[need.units[used] + first_column(blueprint, need.noun)] = need.weights[used]
            yield SpreadLimit(values, forms, need.upper, row, need)


def add_named_spread(model: LinearModel, spread: SpreadLimit) -> None:
    """For an export: the variable `least_c_C1`, and for each form a row such as `c_C1.form2`."""
    name = f"c_{model.names(spread.source.id)}"
    if len(spread.source.requirements) > 1:
        name += f".n{spread.source.requirements.index(spread.need) + 1}"
    least = model.add_auxiliary([Auxiliary(f"least_{name}", -math.inf, math.inf)])
    used = significant(spread.values)
    total_less_least = np.append(spread.values[used], -1)
    for form in spread.forms:
        columns = np.append(model.columns_in((form,), used), least).astype(np.int32)
        model.rows.append(Row(f"{name}.form{form + 1}", columns, total_less_least, 0, spread.upper, (spread.source,)))


def add_spread(
    builder: MatrixBuilder, spread: SpreadLimit, aggregates: Sequence[FormVariables], fixed: Mapping[int, Places]
) -> Places:
    """Keep the average total of each aggregate in the window. Gives the rows that say so of its high end."""
    forms = set(spread.forms)
    covered = [aggregate for aggregate in aggregates if aggregate.forms[0] in forms]
    totals = [float(spread.values[columns].sum()) for form, columns in fixed.items() if form in forms]
    lowest, _ = spread.window_beside(totals)
    highest = min(totals, default=math.inf) + spread.rounding
    least = builder.add_variables(1, highest, lower=min(lowest, highest))
    above_least = builder.add_rows(len(covered), 0, math.inf)
    within_width = builder.add_rows(len(covered), -math.inf, spread.upper)
    for rows in (above_least, within_width):
        builder.add_entries(rows, least, -1)
        for row, aggregate in zip(rows, covered, strict=True):
            values = spread.values[aggregate.candidates]
            used = significant(values)
            builder.add_entries(row, aggregate.variables[used], values[used] / len(aggregate.forms))
    return within_width
