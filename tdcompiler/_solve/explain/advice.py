"""Turns conflicts into errors. The first error gets the remedies that were tried, or says why it has none."""

from collections.abc import Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._diagnostics.record import Diagnostic, errors, in_order
from tdcompiler._diagnostics.remedy import Remedy, help_line
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, TOO_MANY_FORMS, Proof, names_of
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.explain.bounds import has_bounds
from tdcompiler._solve.explain.conflicts import name_conflicts
from tdcompiler._solve.explain.form_count import plan_with
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.remedies import RemedySearch
from tdcompiler._solve.explain.repair import Repair
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.solver import Solver

# Of the time that is left.
_SHARE_FOR_THE_CONFLICTS = 0.5
_SHARE_FOR_THE_REMEDIES = 0.6
_SECONDS_FOR_THE_ROWS_WITHOUT_BOUNDS = 3.0
_NONE_FOUND = f"no change of bounds was found that gives forms: {CHANGE_A_ROW}"


def explain(analysis: Analysis, solver: Solver) -> list[Diagnostic]:
    """The errors of a job that is known to have no forms. Raises SolverError."""
    question = Question.of(analysis.require_valid_blueprint(), analysis.plan)
    with solver.clock.at_most(_SHARE_FOR_THE_CONFLICTS * solver.clock.left):
        conflicts = name_conflicts(question, analysis.proofs, solver)
    return with_remedies(analysis, conflicts, solver)


def with_remedies(
    analysis: Analysis, conflicts: Sequence[Proof], solver: Solver, repair: Repair | None = None
) -> list[Diagnostic]:
    """An error for each conflict. `repair` is the change of bounds, if one has been looked for already."""
    blueprint = analysis.require_valid_blueprint()
    reports = [conflict.report(blueprint) for conflict in conflicts]
    place = reports.index(_first_error(analysis, reports))
    conflict = conflicts[place]
    others = [*reports[:place], *reports[place + 1 :]]

    search = RemedySearch(analysis, solver)
    with solver.clock.at_most(_SHARE_FOR_THE_REMEDIES * solver.clock.left):
        search.run(conflict, conflicts, repair)
    remedies = [tried.remedy for tried in search.found]
    if remedies:
        other_advice = conflict.finding.help if conflict.finding.rule is TOO_MANY_FORMS else None
        advice = help_line([], [*map(str, search.found), other_advice])
    elif search.is_hopeless:
        advice = f"no change of bounds is enough: {_instead_of_bounds(analysis, conflict, search, solver)}"
    else:
        remedies = [remedy for remedy in conflict.remedies if remedy not in search.refuted]
        advice = _NONE_FOUND if search.has_failed_a_trial else why_untried(solver)
        if remedies:
            advice += f". Only counting has checked this: {help_line(remedies)}"

    first = attrs.evolve(_marked_for(remedies, conflict, blueprint), help=advice)
    if _first_error(analysis, [first, *others]) is not first:
        first = attrs.evolve(reports[place], remedies=remedies, help=advice)
    return [first, *others]


def _first_error(analysis: Analysis, reports: list[Diagnostic]) -> Diagnostic:
    """The one that the user will see first."""
    return errors(in_order([*analysis.remarks, *reports]))[0]


def _marked_for(remedies: list[Remedy], conflict: Proof, blueprint: Blueprint) -> Diagnostic:
    """The error at a cell that the remedies change. A row that declares forms is among the rows of no conflict."""
    changed = {change.constraint for remedy in remedies[:1] for change in remedy.changes}
    declarations = (kind.row for kind in blueprint.kinds if kind.row and kind.row.id in changed)
    return blueprint.report(conflict.finding, next(declarations, conflict.at), conflict.field, conflict.rows, remedies)


def why_untried(solver: Solver) -> str:
    """The help where the search for a remedy was cut short."""
    if solver.clock.is_stopped:
        return "the search was stopped before a change was found that gives forms"
    return "the time ran out before a change was found that gives forms; allow more with --time-limit"


def _instead_of_bounds(analysis: Analysis, conflict: Proof, search: RemedySearch, solver: Solver) -> str:
    """What to do where no bounds will help. The rows to blame may be others than those of the conflict."""
    if not any(map(has_bounds, conflict.rows)):
        return "switch off or change one of these rows"
    blueprint = analysis.require_valid_blueprint()
    plan = plan_with(blueprint, analysis.plan, 1) if search.may_drop_forms else analysis.plan
    whole = Question.of(blueprint, plan).without_empty_forms()
    question = whole.keeping(row for row in whole.rows if not has_bounds(row))
    with solver.clock.at_most(_SECONDS_FOR_THE_ROWS_WITHOUT_BOUNDS):
        if not question.rows or question.keeping([]).ask(solver).feasibility is Feasibility.INFEASIBLE:
            return "add items to the bank, or let the forms share more"
        rows = question.minimal_conflict(solver).members
    return f"switch off or change {names_of(rows, 'or')}"
