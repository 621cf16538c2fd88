"""What `lint --solve` adds."""

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._options.forms import MOST
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.clock import Clock, OutOfTimeError
from tdcompiler._solve.explain.advice import explain
from tdcompiler._solve.explain.forced import forced_notes
from tdcompiler._solve.explain.most_forms import find_most_forms, for_one_form
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.solver import Solver

UNDECIDED = warning(
    "undecided",
    "{ending} before it was known {question}",
    doc="The solver was stopped. The blueprint may or may not have a form.",
)


def solve_lint(analysis: Analysis, solver: Solver) -> list[Diagnostic]:
    """Lint with a solver. The diagnostics take the place of the analysis's proofs, which were found without one."""
    blueprint = analysis.require_valid_blueprint()
    plan = analysis.plan
    if analysis.options.forms.forms == MOST:
        return _most_forms(analysis, solver)
    if analysis.proofs:
        return explain(analysis, solver)
    question = Question.of(blueprint, plan)
    solver.clock.activity = "looking for a form" if plan.forms == 1 else f"looking for {plan.forms} forms"
    reply = question.ask(solver)
    if reply.feasibility is Feasibility.INFEASIBLE:
        return explain(analysis, solver)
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


def _most_forms(analysis: Analysis, solver: Solver) -> list[Diagnostic]:
    blueprint = analysis.require_valid_blueprint()
    most = find_most_forms(analysis, solver, solver.clock.left)
    if most.bound.most == 0:
        return explain(for_one_form(analysis), solver)
    if most.counted.found == 0:
        return [existence_undecided(blueprint, Plan(), solver.clock), most.report(blueprint)]
    return [most.report(blueprint)]
