"""Assembles forms, and says honestly how good they are."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.objective import Objective
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic, UsageError
from tdcompiler._forms.audit import Audit, audit_forms
from tdcompiler._forms.commentary import Commentary
from tdcompiler._graphs.order import Ordering
from tdcompiler._irt.models import Pool
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._lower.joint import lower
from tdcompiler._lower.linear import LinearModel, Row
from tdcompiler._solve.explain import explain_infeasible, undecided
from tdcompiler._solve.solvers.solver import OutOfTimeError, Solution, Solver, SolverError

TOLERANCE = 0.05
GAP_FOR_SEVERAL_FORMS = 0.02
_PROVEN = 1e-6
_ITEM_LESS_STIMULUS = np.array([1.0, -1.0])


@attrs.frozen(eq=False)
class Job:
    blueprint: Blueprint
    pool: Pool | None
    objective: Objective | None
    plan: Plan
    gap: float
    tolerance: float  # a target that is missed by no more than this is met

    @staticmethod
    def precision(gap: float | None, tolerance: float | None, plan: Plan) -> tuple[float, float]:
        """The gap and the tolerance, with their defaults. Asking for a gap of 0 asks for a proof."""
        if not all(value is None or 0 <= value < math.inf for value in (gap, tolerance)) or (gap or 0) > 1:
            raise UsageError("the gap must be from 0 to 1 (0.02 is 2%), and the tolerance 0 or more")
        if tolerance is None:
            tolerance = 0.0 if gap == 0 else TOLERANCE
        return GAP_FOR_SEVERAL_FORMS * (plan.forms > 1) if gap is None else gap, tolerance

    def meets_target(self, value: float) -> bool:
        return bool(self.objective and self.objective.has_targets and value <= self.tolerance + _PROVEN)


@attrs.frozen(eq=False)
class Result:
    job: Job
    status: str  # optimal, feasible, infeasible or out_of_time
    diagnostics: Sequence[Diagnostic] = ()
    audit: Audit | None = None  # the forms, if there are any
    value: float | None = None  # of the worst form
    bound: float | None = None
    gap: float | None = None

    @property
    def commentary(self) -> Commentary:
        return Commentary(verdict(self))


def assemble(job: Job, proofs: list[Proof], solver: Solver) -> Result:
    blueprint, objective = job.blueprint, job.objective
    unit, solution = _unit(objective), None
    if not proofs:
        model = _model(job, unit)
        try:
            solution = _search(model, job.gap, solver)
        except OutOfTimeError:
            question = "any form meets" if job.plan.forms == 1 else f"{job.plan.forms} forms can meet"
            return Result(job, "out_of_time", [undecided(blueprint, solver, f"whether {question} the blueprint")])
    if solution is None:
        return Result(job, "infeasible", explain_infeasible(blueprint, proofs, job.plan, solver))
    forms = list(map(Ordering(blueprint).arrange, solution.forms(model)))
    audit = audit_forms(blueprint, job.plan, objective, forms)
    if audit.errors:
        advice = "very large or very small values can cause this; rescale them"
        raise SolverError(f"the solver's answer was withheld, as {audit.errors[0].message} ({advice})")
    if objective is None:
        return Result(job, "optimal", (), audit)
    assert audit.value is not None
    value, bound = audit.value, solution.bound * unit
    if objective.has_targets and bound <= job.tolerance + _PROVEN:
        bound = 0.0  # the search was told not to look below the tolerance
    if job.meets_target(value):
        return Result(job, "optimal", (), audit, value, min(bound, value), 0.0)
    distance = (bound - value) * (1 if objective.maximize else -1)
    if (solution.finished and job.gap == 0) or distance <= _PROVEN * max(unit / 1000, abs(value)):
        return Result(job, "optimal", (), audit, value, value, 0.0)
    if math.isinf(distance):
        return Result(job, "feasible", (), audit, value)
    return Result(job, "feasible", (), audit, value, bound, distance / max(abs(value), abs(bound)))


def _unit(objective: Objective | None) -> float:
    """The power of 2 by which to divide the objective. CBC takes totals within 0.00001 of each other for equal."""
    if objective is None or objective.has_targets or not objective.terms[0].values.any():
        return 1.0
    sizes = np.abs(objective.terms[0].values[objective.terms[0].values != 0])
    usual, largest = float(np.median(sizes)), float(sizes.max())
    unit = largest / 1e6 if largest > 1e6 else min(1.0, max(usual, largest / 1e4))
    return math.ldexp(0.5, math.frexp(unit)[1])


def _model(job: Job, unit: float) -> LinearModel:
    """The model that `compile` exports, with what makes the search quicker."""
    objective, bank = job.objective, job.blueprint.bank
    model = lower(
        job.blueprint,
        objective and objective._replace(terms=[t._replace(values=t.values / unit) for t in objective.terms]),
        job.plan,
    )
    if objective and objective.has_targets:
        # A solver that stops within the gap of this floor has reached the tolerance.
        model.continuous[-1] = model.continuous[-1]._replace(lower=job.tolerance * (1 - job.gap))
    if objective and bank and model.stimulus_ids:
        # Whole solutions meet these rows anyway. Without them, a fraction of a stimulus can buy its best item.
        items = np.flatnonzero(bank.stimulus_of >= 0)
        pairs = np.column_stack([items, bank.stimulus_of[items] + len(model.item_ids)]).astype(np.int32)
        for form in range(model.forms):
            model.rows += (Row("", p, _ITEM_LESS_STIMULUS, -math.inf, 0, ()) for p in pairs + form * model.width)
    return model


def _search(model: LinearModel, gap: float, solver: Solver) -> Solution | None:
    """Several forms are first made one after another, which is often good enough, and then improved together."""
    if model.forms == 1:
        solver.activity = "assembling"
        return solver.solve(model, gap)
    first = _one_by_one(model, gap / 2 or GAP_FOR_SEVERAL_FORMS / 2, solver)
    solver.activity = f"{'improving' if first else 'assembling'} the {model.forms} forms together"
    if first is None:
        return solver.solve(model, gap)
    if model.costs is None:
        return first
    sign = 1 if model.maximize else -1
    value = float(first.values @ model.costs)
    if math.isfinite(first.bound) and sign * (first.bound - value) <= gap * max(abs(value), abs(first.bound)):
        return first
    try:
        best = solver.solve(model, gap, start=first.values)
    except OutOfTimeError:
        return first
    if best is None or sign * (value - best.values @ model.costs) > _PROVEN:
        return first
    return attrs.evolve(best, bound=(min if model.maximize else max)(first.bound, best.bound))


def _one_by_one(model: LinearModel, gap: float, solver: Solver) -> Solution | None:
    """Fix one form at a time, while those still to come may take fractions of items. This can fail where forms exist.

    The first step fixes nothing, so its bound holds for the whole model.
    """
    partial, steps = attrs.evolve(model, rows=list(model.rows)), []
    for form in range(model.forms):
        solver.activity = f"assembling form {form + 1} of {model.forms}"
        try:
            step = solver.solve(partial, gap, share=1 / (model.forms - form + 1), whole_forms=form + 1)
        except OutOfTimeError:
            return None
        if step is None:
            return None
        steps.append(step)
        columns = np.arange(form * model.width, (form + 1) * model.width, dtype=np.int32)
        chosen = step.values[columns]
        partial.rows.append(Row("", columns, 2 * chosen - 1, float(chosen.sum()), math.inf, ()))
    return Solution(steps[-1].values, steps[0].bound, finished=False)


def verdict(result: Result) -> list[str]:
    """The status and the objective, in words."""
    job, value = result.job, result.value
    several = job.plan.forms > 1
    if result.status == "infeasible":
        return [f"Status: infeasible. {'These forms cannot be made' if several else 'No form meets the blueprint'}."]
    if result.status == "out_of_time":
        detail = "The forms were not found, but they may exist." if several else "No form was found, but one may exist."
        return [f"Status: out of time. {detail}"]
    empty = ["A form is empty, because no row of the blueprint asks for any item."] * bool(
        result.audit and not all(result.audit.forms.values())
    )
    if job.objective is None or value is None:
        detail = "There is no objective, so any form that meets the blueprint is as good as another."
        return [*empty, f"Status: optimal. {detail}"]
    if job.meets_target(value):
        detail = f"The target is met, within the tolerance of {job.tolerance:g}."
    elif result.status == "optimal" and job.objective.has_targets:
        detail = "The target cannot be met, and the solver proved that nothing comes closer."
    elif result.status == "optimal":
        detail = "The solver proved that nothing better exists."
    elif result.gap is None:
        detail = "The time ran out before the solver knew how much better a form could be."
    elif job.objective.has_targets and result.bound == 0:
        detail = f"The time ran out before the target was met within {job.tolerance:g}, which may still be possible."
    else:
        size = f"{result.gap:.2%}" if result.gap >= 1e-4 else "under 0.01%"
        why = "The time ran out with a gap of" if result.gap > job.gap + _PROVEN else "The gap is"
        detail = f"{why} {size}: nothing can be better than {result.bound:.6g}."
    return [
        *empty,
        f"Objective: {value:.6g}{' for the worst form' * several} ({job.objective.goal})",
        f"Status: {result.status}. {detail}",
    ]
