"""Assembles forms, or says why there are none and, if asked, assembles the nearest."""

import attrs

from tdcompiler._blueprint.plan import Plan
from tdcompiler._forms.audit import audit_forms
from tdcompiler._options.forms import MOST
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.explain.advice import explain, with_remedies
from tdcompiler._solve.explain.bound_changes import bound_changes
from tdcompiler._solve.explain.bounds import moved
from tdcompiler._solve.explain.conflicts import name_conflicts
from tdcompiler._solve.explain.form_count import plan_with
from tdcompiler._solve.explain.lint import existence_undecided
from tdcompiler._solve.explain.most_forms import find_most_forms, for_one_form
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.repair import find_repair
from tdcompiler._solve.explain.to_write import find_items_to_write
from tdcompiler._solve.find import find_forms
from tdcompiler._solve.job import Job, Nearest, Result, Status
from tdcompiler._solve.solvers.solver import Solver

# The shares of the time that is left, which the steps towards the nearest forms may take.
_SHARE_FOR_THE_CONFLICTS = 0.15
_SHARE_FOR_THE_REPAIR = 0.5
_SHARE_FOR_THE_SHORTAGES = 0.35
# Where there is something to improve, the search for the most forms leaves time for that.
_SHARE_FOR_THE_NUMBER_OF_FORMS = 0.5


def assemble(job: Job, analysis: Analysis, solver: Solver) -> Result:
    """The job is that of the analysis. Raises SolverError."""
    if analysis.options.forms.forms == MOST:
        return _assemble_most(job, analysis, solver)
    if not analysis.proofs:
        solver.check_loaded()
        result = find_forms(job, solver)
        if result.status is not Status.INFEASIBLE:
            return result
    return _without_forms(job, analysis, solver)


def _without_forms(job: Job, analysis: Analysis, solver: Solver) -> Result:
    if job.wants_nearest:
        return _assemble_nearest(job, analysis, solver)
    return Result(job, Status.INFEASIBLE, explain(analysis, solver))


def _assemble_most(job: Job, analysis: Analysis, solver: Solver) -> Result:
    """The number of forms comes first, and the objective second."""
    solver.check_loaded()
    clock = solver.clock
    has_cost = job.objective is not None or any(row.price is not None for row in job.blueprint.constraints)
    most = find_most_forms(analysis, solver, clock.left * (_SHARE_FOR_THE_NUMBER_OF_FORMS if has_cost else 1))
    if most.bound.most == 0:
        analysis = for_one_form(analysis)
        return attrs.evolve(_without_forms(attrs.evolve(job, plan=analysis.plan), analysis, solver), most_forms=most)

    job = attrs.evolve(job, plan=plan_with(job.blueprint, job.plan, most.counted.found or 1))
    diagnostics = [most.report(job.blueprint)]
    if most.counted.found:
        result = find_forms(job, solver, known=most.counted.forms)
    else:
        result = Result(job, Status.OUT_OF_TIME, was_cut_short=True)
        if not clock.is_stopped:
            diagnostics.insert(0, existence_undecided(job.blueprint, Plan(), clock))
    return attrs.evolve(
        result,
        status=Status.FEASIBLE if result.status is Status.OPTIMAL and not most.is_settled else result.status,
        status_then=result.status,
        diagnostics=diagnostics,
        was_stopped=clock.is_stopped,
        most_forms=most,
    )


def _assemble_nearest(job: Job, analysis: Analysis, solver: Solver) -> Result:
    solver.check_loaded()
    clock = solver.clock
    question = Question.of(job.blueprint, job.plan)
    with clock.at_most(_SHARE_FOR_THE_CONFLICTS * clock.left):
        conflicts = name_conflicts(question, analysis.proofs, solver)
    repair = find_repair(question, solver, _SHARE_FOR_THE_REPAIR * clock.left, insists=True)
    with clock.at_most(_SHARE_FOR_THE_SHORTAGES * clock.left):
        to_write = find_items_to_write(question, repair, solver)
    with clock.at_most(_SHARE_FOR_THE_CONFLICTS * clock.left):
        diagnostics = with_remedies(analysis, conflicts, solver, repair)
    if repair.change is None or repair.forms is None:
        result = Result(job, Status.INFEASIBLE, diagnostics, to_write=to_write)
        return attrs.evolve(result, was_cut_short=not repair.is_hopeless, was_stopped=clock.is_stopped)

    moves = repair.change.moves
    relaxed = attrs.evolve(job, blueprint=moved(job.blueprint, moves))
    result = find_forms(relaxed, solver, repair.forms, question.without_empty_forms().further_rows)
    assert result.audit
    forms = list(result.audit.forms.values())
    return attrs.evolve(
        result,
        job=job,
        status=Status.NEAREST,
        status_then=result.status,
        diagnostics=diagnostics,
        audit=audit_forms(job.blueprint, job.plan, job.objective, forms, names=job.names),
        nearest=Nearest(bound_changes(job.blueprint, moves), repair.is_smallest),
        to_write=to_write,
    )
