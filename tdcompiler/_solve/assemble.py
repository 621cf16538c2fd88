"""Assembles forms: searches, checks what was found as `verify` would, and claims no more than was proved."""

import math

import attrs

from tdcompiler._blueprint.blueprint import Constraint, Shape
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._forms.audit import Audit, audit_forms
from tdcompiler._graphs.order import Ordering
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._lower.programme import Limit, lower_programme
from tdcompiler._solve.explain import explain_infeasible, undecided
from tdcompiler._solve.job import Job, Result, Status
from tdcompiler._solve.search.run import Found, Watcher, search
from tdcompiler._solve.solvers.solver import Solver, SolverError


def assemble(job: Job, proofs: list[Proof], solver: Solver) -> Result:
    """`proofs` are the linter's, that there are no forms. Raises SolverError."""
    if proofs:
        return Result(job, Status.INFEASIBLE, explain_infeasible(job.blueprint, proofs, job.plan, solver))
    solver.check_loaded()
    programme = lower_programme(job.blueprint, job.objective, job.plan)
    found = search(programme, solver, job.demand, progress_watcher(job, solver))
    if found.is_infeasible:
        return Result(job, Status.INFEASIBLE, explain_infeasible(job.blueprint, [], job.plan, solver))
    audit = checked_audit(job, found.forms)
    result = _judge(job, found, audit) if found.is_complete else _incomplete(job, found, audit, solver)
    was_cut_short = not found.is_settled
    return attrs.evolve(result, was_cut_short=was_cut_short, was_stopped=was_cut_short and solver.clock.is_stopped)


def progress_watcher(job: Job, solver: Solver) -> Watcher:
    """Keeps the clock's line of progress up to date: the forms so far, the objective and the bound."""

    def watch(found: int, cost: float, bound: float) -> None:
        parts = [f"{found} of {count(job.plan.forms, 'form')}"]
        if math.isfinite(cost):
            parts.append(f"objective {job.sign * cost + 0:.6g}")
        if math.isfinite(bound) and (job.objective or math.isfinite(cost)):
            parts.append(f"bound {job.sign * bound + 0:.6g}")
        solver.clock.activity = ", ".join(parts)

    return watch


def checked_audit(job: Job, forms: list[list[int] | None]) -> Audit:
    """The forms in order, checked against the blueprint itself. Raises SolverError if they fail."""
    orderings = [Ordering(job.blueprint.for_kind(kind)) for kind in range(len(job.plan.kinds))]
    arranged = [
        None if items is None else orderings[kind].arrange(items)
        for items, kind in zip(forms, job.plan.kind_of, strict=True)
    ]
    audit = audit_forms(job.blueprint, job.plan, job.objective, arranged)
    if audit.errors:
        advice = "very large or very small values can cause this; rescale them"
        raise SolverError(f"the solver's answer was withheld, as {audit.errors[0].message} ({advice})")
    return audit


def _judge(job: Job, found: Found, audit: Audit) -> Result:
    value = audit.value
    if value is None:
        return Result(job, Status.OPTIMAL, (), audit)
    if job.meets_target(value):
        return Result(job, Status.OPTIMAL, (), audit, value, bound=0.0, gap=0.0)
    if found.is_best:
        return Result(job, Status.OPTIMAL, (), audit, value, bound=value, gap=0.0)
    if math.isinf(found.bound):
        return Result(job, Status.FEASIBLE, (), audit, value)
    bound = job.sign * found.bound + 0
    return Result(job, Status.FEASIBLE, (), audit, value, bound, gap=abs(value - bound) / max(abs(value), abs(bound)))


def _incomplete(job: Job, found: Found, audit: Audit, solver: Solver) -> Result:
    question = "any form meets" if job.plan.forms == 1 else f"{job.plan.forms} forms can meet"
    diagnostics = []
    if not solver.clock.is_stopped:
        diagnostics.append(undecided(job.blueprint, solver, f"whether {question} the blueprint"))
    hardest = _in_words(found.hardest) if found.hardest else ""
    return Result(job, Status.OUT_OF_TIME, diagnostics, audit if audit.forms else None, hardest=hardest)


def _in_words(cause: Constraint | Limit) -> str:
    row = cause if isinstance(cause, Constraint) else cause.source
    if row is not None:
        return f"{clip(row.id)} ({', '.join(filter(None, row.summary))})"
    assert isinstance(cause, Limit)
    if cause.shape is Shape.OVERLAP:
        return f"the limit that any two forms share at most {count(int(cause.upper), 'item')}"
    return f"the limit that each item is in at most {count(int(cause.upper), 'form')}"
