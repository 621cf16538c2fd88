"""Follows a remedy as a user would: its texts go into a copy of the table, which is then checked like any other."""

import attrs

from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.remedy import Remedy
from tdcompiler._lower.linear import Side
from tdcompiler._pipeline import Analysis
from tdcompiler._pipeline.linting import lint_checked
from tdcompiler._solve.explain.bound_changes import change_for
from tdcompiler._solve.explain.bounds import Bound, moved
from tdcompiler._solve.explain.question import Question


def question_after(analysis: Analysis, remedy: Remedy) -> Question | None:
    """Whether forms exist once the remedy is followed. None if it leaves a row with an error."""
    assert analysis.blueprint
    table = analysis.blueprint.table_with(change for change in remedy.changes if change.row is not None)
    faults: list[Diagnostic] = []
    blueprint, _ = analysis.loaded.check(table, analysis.sources, faults)
    if blueprint is None or errors(faults):
        return None
    in_stimulus_table = {
        Bound(row, Side[change.field]): abs(change.new)
        for change in remedy.changes
        for row in blueprint.constraints
        if change.row is None and row.record is None
    }
    blueprint = moved(blueprint, in_stimulus_table)
    options = analysis.plan.options
    return Question.of(blueprint, Plan.of(blueprint, attrs.evolve(options, forms=remedy.forms or options.forms)))


def analysis_after(analysis: Analysis, remedy: Remedy) -> Analysis:
    """What the linter says once a remedy is followed. Its changes must all be in the blueprint's table."""
    assert analysis.blueprint
    sources = analysis.sources.updated(forms=remedy.forms) if remedy.forms else analysis.sources
    table = analysis.blueprint.table_with(remedy.changes)
    found: list[Diagnostic] = []
    blueprint, loaded = analysis.loaded.check(table, sources, found)
    assert blueprint
    linted = lint_checked(blueprint, loaded, sources, found)
    return attrs.evolve(
        analysis,
        table=table,
        blueprint=blueprint,
        loaded=loaded,
        plan=linted.plan,
        remarks=found,
        proofs=linted.proofs,
        sources=sources,
        form_bound=linted.form_bound,
    )


def is_answered_by(question: Question, forms: list[list[int]]) -> bool:
    """Whether these forms pass the audit."""
    change = change_for(question.blueprint, question.plan, forms)
    return change is not None and not change.moves
