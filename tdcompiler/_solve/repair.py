"""The smallest change of bounds that gives a form."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Shape
from tdcompiler._blueprint.plan import Plan
from tdcompiler._check.row_types import ROW_TYPES, Bounds, counts_all
from tdcompiler._diagnostics.wording import clip, listing, number
from tdcompiler._forms.outcomes import measure
from tdcompiler._lower.joint import lower
from tdcompiler._lower.linear import Continuous, LinearModel, Row
from tdcompiler._solve.clock import OutOfTimeError
from tdcompiler._solve.joint import solve_joint
from tdcompiler._solve.solvers.solver import Solver


def repair_advice(blueprint: Blueprint, plan: Plan, solver: Solver) -> str | None:
    solver.clock.activity = "looking for the smallest change of bounds"
    model = _elastic(lower(blueprint, None, plan))
    try:
        solution = solve_joint(model, solver, gap=1e-4, share=0.5)
    except OutOfTimeError:
        return None
    if solution is None:
        return "no change of bounds is enough: switch off or change one of these rows"
    changes = list(_changes(blueprint, solution.forms(model)))
    gives = "a form" if plan.forms == 1 else f"{plan.forms} forms"
    which = "the smallest change of bounds" if solution.finished else "one change of bounds"
    return f"{which} that gives {gives}: {listing(changes, 30)}" if changes else None


def _elastic(model: LinearModel) -> LinearModel:
    """Let each bound give way, at a cost of 1 for about one item's worth."""
    slack: dict[tuple[Constraint, int], int] = {}
    costs = []
    rows, model.rows = model.rows, []
    for row in rows:
        if not row.sources or ROW_TYPES[(source := row.sources[0]).type].bounds is Bounds.NONE:
            model.rows.append(row)
            continue
        # The groups of one constraint share its slacks, so each side needs a row of its own.
        for sign, low, high in ((1, row.lower, math.inf), (-1, -math.inf, row.upper)):
            if math.isinf(low) and math.isinf(high):
                continue
            if (source, sign) not in slack:
                slack[source, sign] = model.add_continuous([Continuous(f"slack{len(slack)}", 0, math.inf)])
                costs.append(_cost(source, row.values))
            columns = np.append(row.columns, slack[source, sign]).astype(np.int32)
            model.rows.append(Row(row.name, columns, np.append(row.values, sign), low, high, row.sources))
    model.costs = np.append(np.zeros(model.size - len(costs)), costs)
    return model


def _cost(constraint: Constraint, coefficients: np.typing.NDArray[np.float64]) -> float:
    if constraint.requirements[0].shape in (Shape.SUM, Shape.MEAN):
        return 1 / float(np.abs(coefficients).mean()) if len(coefficients) else 1.0
    # Of two changes of the same size, the one that keeps the test's length is the likelier to be wanted.
    return 1.001 if counts_all(constraint.tree) else 1.0


def _changes(blueprint: Blueprint, forms: list[list[int]]) -> Iterator[str]:
    """The bounds that would let these forms pass."""
    lowest: dict[Constraint, float] = {}
    highest: dict[Constraint, float] = {}
    for constraint, outcome in (pair for form in forms for pair in measure(blueprint, form)):
        if outcome.ok or (value := outcome.value) is None:
            continue
        if outcome.lower is not None and value < outcome.lower:
            lowest[constraint] = min(value, lowest.get(constraint, value))
        else:
            highest[constraint] = max(value, highest.get(constraint, value))
    for constraint in blueprint.constraints:
        name = clip(constraint.id, 25)
        if constraint.record is None and (constraint in lowest or constraint in highest):
            yield "widen LB and UB in the stimulus table"
            continue
        if constraint in lowest:
            yield f"lower the LB of {name} from {number(constraint.lower)} to {_rounded(lowest[constraint], -1)}"
        if constraint in highest:
            yield f"raise the UB of {name} from {number(constraint.upper)} to {_rounded(highest[constraint], 1)}"


def _rounded(value: float, direction: int) -> str:
    """A short number that is on the safe side of the value."""
    return number(direction * math.ceil(direction * value * 1e4 - 1e-6) / 1e4)
