"""Assembles forms, or says why there are none and, if asked, assembles the nearest."""

from collections.abc import Sequence

import attrs

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._forms.audit import audit_forms
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._solve.explain.bound_changes import bound_changes
from tdcompiler._solve.explain.bounds import moved
from tdcompiler._solve.explain.conflicts import name_conflicts, with_advice
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.repair import find_repair
from tdcompiler._solve.explain.shortages import find_shortages
from tdcompiler._solve.explain.to_write import to_write
from tdcompiler._solve.find import find_forms
from tdcompiler._solve.job import Job, Nearest, Result, Status
from tdcompiler._solve.solvers.solver import Solver

# The shares of the time that is left, which the steps towards the nearest forms may take.
_SHARE_FOR_THE_CONFLICTS = 0.15
_SHARE_FOR_THE_REPAIR = 0.5
_SHARE_FOR_THE_SHORTAGES = 0.25
# The rows in conflict are what the user waits for. With several forms, advice on their bounds can take far longer.
_SECONDS_FOR_ADVICE = 1.5


def assemble(job: Job, proofs: Sequence[Proof], solver: Solver) -> Result:
    """`proofs` are the linter's, that there are no forms. Raises SolverError."""
    if not proofs:
        solver.check_loaded()
        result = find_forms(job, solver)
        if result.status is not Status.INFEASIBLE:
            return result
    question = Question.of(job.blueprint, job.plan)
    if job.wants_nearest:
        return _assemble_nearest(job, question, proofs, solver)
    return Result(job, Status.INFEASIBLE, _explain(question, proofs, solver))


def _explain(question: Question, proofs: Sequence[Proof], solver: Solver) -> list[Diagnostic]:
    conflicts = name_conflicts(question, proofs, solver)
    if any(proof.across_forms for proof in proofs):
        return conflicts  # such proofs come with advice of their own
    seconds = _SHARE_FOR_THE_REPAIR * solver.clock.left
    if question.plan.forms > 1:
        seconds = min(seconds, _SECONDS_FOR_ADVICE)
    advice = find_repair(question, solver, seconds).advice
    if advice is None and question.plan.forms > 1 and not proofs:
        advice = "--nearest looks for the smallest change of bounds that gives the forms"
    return with_advice(conflicts, advice)


def _assemble_nearest(job: Job, question: Question, proofs: Sequence[Proof], solver: Solver) -> Result:
    solver.check_loaded()
    clock = solver.clock
    with clock.at_most(_SHARE_FOR_THE_CONFLICTS * clock.left):
        conflicts = name_conflicts(question, proofs, solver)
    repair = find_repair(question, solver, _SHARE_FOR_THE_REPAIR * clock.left, insists=True)
    if repair.change is None or repair.forms is None:
        is_cut_short = repair.advice is None
        diagnostics = with_advice(conflicts, repair.advice)
        return Result(job, Status.INFEASIBLE, diagnostics, was_cut_short=is_cut_short, was_stopped=clock.is_stopped)
    with clock.at_most(_SHARE_FOR_THE_SHORTAGES * clock.left):
        shortages = find_shortages(question, repair.change, repair.forms, solver)

    relaxed = attrs.evolve(job, blueprint=moved(job.blueprint, repair.change.moves))
    result = find_forms(relaxed, solver, known=repair.forms)
    assert result.audit
    forms = list(result.audit.forms.values())
    nearest = Nearest(
        bound_changes=bound_changes(job.blueprint, repair.change.moves),
        advice=repair.advice or "",
        is_smallest=repair.is_smallest,
        to_write=None if shortages is None else list(to_write(shortages)),
        status_then=result.status,
    )
    audit = audit_forms(job.blueprint, job.plan, job.objective, forms, names=job.names)
    return attrs.evolve(result, job=job, status=Status.NEAREST, diagnostics=conflicts, audit=audit, nearest=nearest)
