"""Tries the remedies of rows that have no meaning, such as an LB above its UB, and adds what else forms take."""

import attrs

from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.remedy import BoundChange, Remedy, help_line
from tdcompiler._options.forms import MOST
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.explain.advice import explain, why_untried
from tdcompiler._solve.explain.most_forms import for_one_form
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.trial import analysis_after
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.solver import Solver

# The user is waiting to hear of a slip of the pen.
_MOST_SECONDS = 20.0


def has_remedies_for_its_faults(analysis: Analysis) -> bool:
    """Whether the analysis has faulty rows and a bank, and a remedy for each fault."""
    faults = errors(analysis.remarks)
    has_bank = analysis.blueprint is not None and analysis.blueprint.bank is not None
    return bool(faults) and has_bank and all(fault.remedies for fault in faults)


def with_tried_remedy(analysis: Analysis, solver: Solver) -> list[Diagnostic]:
    """The diagnostics of such an analysis. The first error has a remedy for all, or says why not.

    Raises SolverError.
    """
    diagnostics = analysis.diagnostics
    first = errors(diagnostics)[0]
    with solver.clock.at_most(_MOST_SECONDS):
        remedy, doubt = _whole_remedy(analysis, solver)
    if remedy is None:
        mended = attrs.evolve(first, help=f"{first.help}; but {doubt}")
    else:
        words = f"{remedy} (this gives forms)"
        counted = help_line(first.remedies)
        advice = first.help.replace(counted, words) if first.help and counted else words
        mended = attrs.evolve(first, remedies=[remedy], help=advice)
    return [mended if found is first else found for found in diagnostics]


def _whole_remedy(analysis: Analysis, solver: Solver) -> tuple[Remedy | None, str | None]:
    """A remedy that gives forms, or else why there is none."""
    remedy = Remedy()
    for fault in errors(analysis.remarks):
        remedy = _joined(remedy, fault.remedies[0])
    after = analysis_after(analysis, remedy)
    if errors(after.remarks):
        return None, f"that leaves an error: {errors(after.remarks)[0].message}"
    if after.options.forms.forms == MOST:
        after = for_one_form(after)
    if not after.proofs:
        answer = Question.of(after.require_valid_blueprint(), after.plan).ask(solver).feasibility
        if answer is Feasibility.FEASIBLE:
            return attrs.evolve(remedy, gives_forms=True), None
        if answer is Feasibility.UNKNOWN:
            return None, why_untried(solver)
    next_error = explain(after, solver)[0]
    if next_error.remedies and next_error.remedies[0].gives_forms:
        return _joined(remedy, next_error.remedies[0]), None
    return None, f"that alone gives no forms, as {next_error.message}, and {next_error.help}"


def _joined(first: Remedy, then: Remedy) -> Remedy:
    """One remedy that does as much as following one and then the other."""
    changes: dict[tuple[int | None, str], BoundChange] = {}
    for change in [*first.changes, *then.changes]:
        earlier = changes.get((change.row, change.field), change)
        changes[change.row, change.field] = attrs.evolve(change, old=earlier.old)
    in_row_order = sorted(changes.values(), key=lambda change: (change.row or 0, change.field))
    real = [change for change in in_row_order if change.old != change.new]
    return Remedy(changes=real, forms=then.forms or first.forms, gives_forms=then.gives_forms)
