"""Assembles forms, and says honestly how good they are."""

import math
from collections.abc import Sequence

import attrs

from tdcompiler._check.blueprint import Blueprint
from tdcompiler._check.irt import Pool
from tdcompiler._check.objective import Objective
from tdcompiler._check.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._forms.outcomes import Outcome
from tdcompiler._forms.verify import Selection, check_forms
from tdcompiler._graphs.order import Ordering
from tdcompiler._lint.proof import Proof
from tdcompiler._lower.assembly import lower
from tdcompiler._solve.explain import explain_infeasible, undecided
from tdcompiler._solve.solver import OutOfTimeError, Solver, SolverError

TOLERANCE = 0.05
GAP_FOR_SEVERAL_FORMS = 0.02
_PROVEN = 1e-6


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
            raise ValueError("the gap must be from 0 to 1 (0.02 is 2%), and the tolerance 0 or more")
        if tolerance is None:
            tolerance = 0.0 if gap == 0 else TOLERANCE
        return GAP_FOR_SEVERAL_FORMS * (plan.forms > 1) if gap is None else gap, tolerance


@attrs.frozen(eq=False)
class Result:
    job: Job
    status: str  # optimal, feasible, infeasible or out_of_time
    diagnostics: Sequence[Diagnostic] = ()
    forms: Sequence[list[int]] = ()  # the items of each, as presented
    outcomes: Sequence[list[Outcome]] = ()
    value: float | None = None  # of the worst form
    bound: float | None = None
    gap: float | None = None


def assemble(job: Job, proofs: list[Proof], solver: Solver) -> Result:
    blueprint, objective = job.blueprint, job.objective
    solution = None
    if not proofs:
        model = lower(blueprint, objective, job.plan)
        if objective and objective.targets is not None:
            model.continuous[-1] = model.continuous[-1]._replace(lower=job.tolerance)
        solver.activity = "assembling"
        try:
            solution = solver.solve(model, job.gap)
        except OutOfTimeError:
            return Result(job, "out_of_time", [undecided(blueprint, solver, "whether any form meets the blueprint")])
    if solution is None:
        return Result(job, "infeasible", explain_infeasible(blueprint, proofs, job.plan, solver))
    forms = list(map(Ordering(blueprint).arrange, solution.forms(model)))
    faults: list[Diagnostic] = []
    measured = check_forms(blueprint, [Selection(str(n), form) for n, form in enumerate(forms, 1)], job.plan, faults)
    if errors(faults):
        advice = "very large or very small values can cause this; rescale them"
        raise SolverError(f"the solver's answer was withheld, as {errors(faults)[0].message} ({advice})")
    outcomes = [[outcome for _, outcome in pairs] for pairs in measured]
    if objective is None:
        return Result(job, "optimal", (), forms, outcomes)
    value, bound = objective.worst(forms), solution.bound
    if objective.targets is not None and bound <= job.tolerance + _PROVEN:
        bound = 0.0
    if objective.targets is not None and value <= job.tolerance + _PROVEN:
        return Result(job, "optimal", (), forms, outcomes, value, bound, 0.0)
    distance = (bound - value) * (1 if objective.maximize else -1)
    if (solution.finished and job.gap == 0) or distance <= _PROVEN * max(1e-3, abs(value)):
        return Result(job, "optimal", (), forms, outcomes, value, value, 0.0)
    if math.isinf(distance):
        return Result(job, "feasible", (), forms, outcomes, value)
    return Result(job, "feasible", (), forms, outcomes, value, bound, distance / max(abs(value), abs(bound)))


def verdict(result: Result) -> list[str]:
    """The status and the objective, in words."""
    job, value = result.job, result.value
    if result.status == "infeasible":
        return [
            "Status: infeasible. "
            + ("No form meets the blueprint." if job.plan.forms == 1 else "These forms cannot be made.")
        ]
    if result.status == "out_of_time":
        return ["Status: out of time. No form was found, but one may exist."]
    if job.objective is None or value is None:
        return ["Status: optimal. There is no objective, so any form that meets the blueprint is as good as another."]
    if job.objective.targets is not None and value <= job.tolerance + _PROVEN:
        detail = f"The target is met, within the tolerance of {job.tolerance:g}."
    elif result.status == "optimal":
        detail = "The solver proved that nothing better exists."
    elif result.gap is None:
        detail = "The time ran out before the solver knew how much better a form could be."
    else:
        detail = f"The gap is {result.gap:.2%}: nothing can be better than {result.bound:.6g}."
    of_worst = " for the worst form" * (job.plan.forms > 1)
    return [f"Objective: {value:.6g}{of_worst} ({job.objective.goal})", f"Status: {result.status}. {detail}"]
