"""Searches for forms, checks what was found as `verify` would, and claims no more than was proved."""

import math
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Constraint, kinds_on
from tdcompiler._blueprint.requirements import Overlap
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._forms.audit import Audit, audit_forms
from tdcompiler._graphs.order import Ordering
from tdcompiler._lower.linear import Row
from tdcompiler._lower.programme import ColumnLimit, Programme, lower_programme
from tdcompiler._solve.explain.lint import existence_undecided
from tdcompiler._solve.explain.packing import is_overcrowded
from tdcompiler._solve.explain.question import with_rows
from tdcompiler._solve.job import Job, Result, Status
from tdcompiler._solve.keep.moves import with_fewest_moves
from tdcompiler._solve.keep.order import arrange_like
from tdcompiler._solve.keep.search import search_near
from tdcompiler._solve.search.run import ProgressCallback, SearchResult, search
from tdcompiler._solve.solvers.solver import Solver, SolverError


def find_forms(
    job: Job, solver: Solver, known: list[list[int]] | None = None, further_rows: Sequence[Row] = ()
) -> Result:
    """`known` are forms that meet the blueprint, to fall back on. An infeasible result has no explanation yet.

    Each form must also meet the `further_rows`. Raises SolverError.
    """
    programme = with_rows(lower_programme(job.blueprint, job.objective, job.plan), further_rows)
    if known is None and is_overcrowded(programme):
        return Result(job, Status.INFEASIBLE)
    found = _search(job, programme, solver, known)
    if known is not None and not found.is_complete:
        found = SearchResult(
            list(known), 0.0, -math.inf, is_best=False, is_infeasible=False, is_settled=False, hardest=None
        )
    if found.is_infeasible:
        return Result(job, Status.INFEASIBLE)
    audit = checked_audit(job, found.forms)
    result = _judge(job, found, audit) if found.is_complete else _incomplete(job, found, audit, solver)
    if job.earlier and found.is_complete:
        result = _judge_changes(result, found)
    was_cut_short = not found.is_settled
    return attrs.evolve(result, was_cut_short=was_cut_short, was_stopped=was_cut_short and solver.clock.is_stopped)


def _search(job: Job, programme: Programme, solver: Solver, known: list[list[int]] | None) -> SearchResult:
    watcher = progress_watcher(job, solver)
    if job.earlier is None:
        return search(programme, solver, job.criteria, watcher, start=known)
    earlier: list[list[int] | None] = [None] * job.plan.forms
    for form, items in job.earlier.forms.items():
        earlier[form] = [item for item in items if item < len(programme.item_ids)]
    found = search_near(programme, solver, earlier, job.criteria, watcher)
    if found.is_complete and any(programme.positions):
        found = with_fewest_moves(found, programme, job.earlier.forms, job.criteria, solver)
    return found


def progress_watcher(job: Job, solver: Solver) -> ProgressCallback:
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
    audit = audit_forms(job.blueprint, job.plan, job.objective, list(_in_order(job, forms)), names=job.names)
    if audit.errors:
        advice = "very large or very small values can cause this; rescale them"
        raise SolverError(f"the solver's answer was withheld, as {audit.errors[0].message} ({advice})")
    return audit


def _in_order(job: Job, forms: list[list[int] | None]) -> Iterator[list[int] | None]:
    """Forms with position rows come from the search in their order."""
    orderings = [Ordering(job.blueprint.for_kind(kind)) for kind in range(len(job.plan.kinds))]
    earlier = job.earlier.forms if job.earlier else {}
    kinds_with_positions = {
        kind for row, _ in job.blueprint.position_parts for kind in kinds_on(row.paths, job.plan.kinds)
    }
    for form, items in enumerate(forms):
        ordering = orderings[job.plan.kind_of[form]]
        if items is None or job.plan.kind_of[form] in kinds_with_positions:
            yield items
        elif form in earlier:
            yield arrange_like(earlier[form], items, ordering, job.blueprint)
        else:
            yield ordering.arrange(items)


def _judge(job: Job, found: SearchResult, audit: Audit) -> Result:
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


def _judge_changes(result: Result, found: SearchResult) -> Result:
    """Fewer changes come before the objective, so forms that might change less are not optimal."""
    status = result.status if found.changes_are_fewest else Status.FEASIBLE
    return attrs.evolve(result, status=status, changes_are_fewest=bool(found.changes_are_fewest))


def _incomplete(job: Job, found: SearchResult, audit: Audit, solver: Solver) -> Result:
    diagnostics = []
    if not solver.clock.is_stopped:
        diagnostics.append(existence_undecided(job.blueprint, job.plan, solver.clock))
    hardest = cause_in_words(found.hardest) if found.hardest else ""
    return Result(job, Status.OUT_OF_TIME, diagnostics, audit if audit.forms else None, hardest=hardest)


def cause_in_words(cause: Constraint | ColumnLimit) -> str:
    row = cause if isinstance(cause, Constraint) else cause.source
    if row is not None:
        return f"{clip(row.id)} ({', '.join(filter(None, row.summary))})"
    assert isinstance(cause, ColumnLimit)
    if cause.shape is Overlap:
        return f"the limit that any two forms share at most {count(int(cause.upper), 'item')}"
    return f"the limit that each item is in at most {count(int(cause.upper), 'form')}"
