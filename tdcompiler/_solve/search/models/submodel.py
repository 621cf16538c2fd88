"""A model of some forms of a problem, while the others are fixed or absent. The search has no other models."""

import math
from collections.abc import Sequence

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._lower.aggregates import AggregatedForms
from tdcompiler._lower.formulation import Formulation, PlacedRows
from tdcompiler._lower.linear import Side
from tdcompiler._solve.search.models.scale import Scale
from tdcompiler._solve.search.problem import Forms, Problem


class Submodel(Formulation):
    """The forms outside the aggregates are as in `forms`.

    Without a `scale`, the model only asks for valid forms. With one, it minimises their cost, in the scale's units.
    Terms that no aggregate has a part in are left out, and `least_worst` may stand in for them.
    Without `links_stimuli`, items and stimuli are selected apart, which is a relaxation.
    """

    def __init__(
        self,
        problem: Problem,
        forms: Forms,
        aggregates: Sequence[AggregatedForms],
        scale: Scale | None,
        least_worst: float = -math.inf,
        *,
        links_stimuli: bool = True,
    ) -> None:
        free = {form for aggregate in aggregates for form in aggregate.forms}
        self._fixed_forms: Forms = [None if form in free else columns for form, columns in enumerate(forms)]
        fixed = {form: columns for form, columns in enumerate(self._fixed_forms) if columns is not None}
        super().__init__(problem.columns.width, aggregates, fixed)
        self._problem = problem
        self._scale = scale
        self._least_worst = least_worst
        self._worst: Places | None = None  # the variable for the cost of the worst term

        rows = problem.rows
        for placed in self.place(rows, None if scale else rows.is_hard):
            if rows.is_term[placed.rows[0]]:
                self._add_term(placed)
            else:
                self._add_rows_with_penalty(placed)
        if problem.columns.stimuli and links_stimuli:
            for placed in self.place(problem.stimulus_rows):
                self.add_rows(placed)
        self.add_limits(problem.limits, hard=problem.limits)
        for spread in problem.spreads:
            self.add_spread(spread)
        self._add_joint_row()

    @property
    def bounds_the_cost(self) -> bool:
        """Whether its optimum bounds the problem's. Without any of the terms, which may be negative, it does not."""
        return self._scale is not None and (self._worst is not None or not self._problem.has_terms)

    def start_from(self, forms: Forms) -> Floats:
        """The values that these forms give the aggregates' variables. The others are NaN, for the solver to fill in."""
        start = np.full(self.builder.variable_count, np.nan)
        for aggregate in self.aggregates:
            start[aggregate.variables] = 0
            for form in aggregate.forms:
                if (columns := forms[form]) is not None:
                    variables = aggregate.variables_of(columns)
                    start[variables[variables >= 0]] += 1
        return start

    def forms_from(self, values: Floats) -> Forms:
        """The fixed forms, and the exact ones as a solution selects them."""
        forms = list(self._fixed_forms)
        for aggregate in self.aggregates:
            if aggregate.is_exact:
                forms[aggregate.forms[0]] = aggregate.candidates[values[aggregate.variables] > 0.5]
        return forms

    def forbid(self, forms: Forms, group: FormGroup) -> None:
        """Add a no-good cut: the forms of this group may not all be as they are in `forms`."""
        exact = [aggregate for aggregate in self.aggregates if aggregate.is_exact and aggregate.forms[0] in group]
        variables = np.concatenate([aggregate.variables for aggregate in exact])
        is_held = self.start_from(forms)[variables] > 0
        self.builder.add_table(variables[None], np.where(is_held, 1.0, -1.0), -math.inf, float(is_held.sum() - 1))

    def _add_rows_with_penalty(self, placed: PlacedRows) -> None:
        """Add rows, and give each side of a soft one a slack variable at its price."""
        added = self.add_rows(placed)
        rows = self._problem.rows
        is_soft = rows.is_soft[placed.rows]
        if not is_soft.any():
            return
        assert self._scale
        for side, bounds in ((Side.LB, placed.lower), (Side.UB, placed.upper)):
            has_slack = is_soft & np.isfinite(bounds)
            costs = rows.price[placed.rows[has_slack]] / self._scale.unit
            self.add_slack(added[has_slack], side, self.builder.add_variables(len(costs), math.inf, cost=costs))

    def _add_term(self, placed: PlacedRows) -> None:
        """The worst term costs at least as much as this one does on average."""
        assert self._scale
        unit, cap = self._scale
        if self._worst is None:
            least = max(self._least_worst, 0.0) if self._problem.has_targets else self._least_worst
            self._worst = self.builder.add_variables(1, math.inf, lower=least / unit, cost=1.0)
        _, variables, values = placed.entries
        for side, bound in ((Side.LB, float(placed.lower[0])), (Side.UB, float(placed.upper[0]))):
            if math.isfinite(bound):
                costs = np.minimum(side * values, cap)
                row = self.builder.add_table(variables[None], costs / unit, -math.inf, side * bound / unit)
                self.add_slack(row, Side.UB, self._worst, placed.groups)

    def _add_joint_row(self) -> None:
        joint_row = self._problem.joint_row
        if joint_row is None:
            return
        room = joint_row.room_for({aggregate.forms[0] for aggregate in self.aggregates}, self._fixed_forms)
        row = self.builder.add_rows(1, -math.inf, room)
        for aggregate in self.aggregates:
            coefficients = joint_row.coefficients[aggregate.forms[0]]
            self.builder.add_entries(row, aggregate.variables, coefficients[aggregate.candidates])
