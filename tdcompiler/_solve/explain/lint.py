"""What `lint --solve` adds."""

from collections.abc import Sequence

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._lint.proofs.proof import Proof
from tdcompiler._solve.clock import Clock, OutOfTimeError
from tdcompiler._solve.explain.conflicts import name_conflicts, with_advice
from tdcompiler._solve.explain.forced import forced_notes
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.repair import find_repair
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.solver import Solver

UNDECIDED = warning(
    "undecided",
    "{ending} before it was known {question}",
    doc="The solver was stopped. The blueprint may or may not have a form.",
)

_SHARE_FOR_THE_REPAIR = 0.5


def solve_lint(blueprint: Blueprint, plan: Plan, proofs: Sequence[Proof], solver: Solver) -> list[Diagnostic]:
    """These diagnostics take the place of the `proofs`, which were found without a solver."""
    question = Question.of(blueprint, plan)
    if proofs:
        return _explain(question, proofs, solver)
    solver.clock.activity = "looking for a form" if plan.forms == 1 else f"looking for {plan.forms} forms"
    reply = question.ask(solver)
    if reply.feasibility is Feasibility.INFEASIBLE:
        return _explain(question, [], solver)
    if reply.forms is None:
        return [existence_undecided(blueprint, plan, solver.clock)]
    try:
        return forced_notes(question, reply.forms, solver)
    except OutOfTimeError:
        exist = "a form does exist" if plan.forms == 1 else "the forms do exist"
        return [_undecided(blueprint, solver.clock, f"which items every form must hold; {exist}")]


def existence_undecided(blueprint: Blueprint, plan: Plan, clock: Clock) -> Diagnostic:
    meet = "any form meets" if plan.forms == 1 else f"{plan.forms} forms can meet"
    return _undecided(blueprint, clock, f"whether {meet} the blueprint")


def _undecided(blueprint: Blueprint, clock: Clock, question: str) -> Diagnostic:
    if clock.is_stopped:
        finding = UNDECIDED(ending="the search was stopped", question=question)
    else:
        ending = f"the time limit of {clock.limit:.3g} s ran out"
        finding = UNDECIDED(ending=ending, question=question, help="allow more time with --time-limit")
    grid = blueprint.table.grid
    return finding.at(grid.path, sheet=grid.sheet)


def _explain(question: Question, proofs: Sequence[Proof], solver: Solver) -> list[Diagnostic]:
    conflicts = name_conflicts(question, proofs, solver)
    repair = find_repair(question, solver, _SHARE_FOR_THE_REPAIR * solver.clock.left)
    return with_advice(conflicts, repair.advice)
