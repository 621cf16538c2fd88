"""Answers `--forms max`: as many forms as can be found, a proved bound, and what runs out first."""

import attrs

from tdcompiler import _limits
from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import count
from tdcompiler._lint.most_forms import FormBound
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.explain.form_count import FormCount, count_forms, plan_with
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.scarcity import proofs_of_scarcity
from tdcompiler._solve.solvers.solver import Solver

_SHARE_FOR_THE_COUNT = 0.9
_SECONDS_FOR_WHAT_RUNS_OUT = 3.0


@attrs.frozen
class MostForms:
    """The forms that were found, and the bound on their number."""

    counted: FormCount
    bound: FormBound

    @property
    def is_settled(self) -> bool:
        return self.counted.found == self.bound.most

    def report(self, blueprint: Blueprint) -> Diagnostic:
        """The note on the bound. Its help says how many forms there are."""
        found = self.counted.found
        advice = f"{count(found, 'form')} {'was' if found == 1 else 'were'} found"
        if not self.counted.is_settled:
            advice += ", and more may be with a longer search (--time-limit)"
        return attrs.evolve(self.bound.report(blueprint), help=advice)


def find_most_forms(analysis: Analysis, solver: Solver, seconds: float) -> MostForms:
    """Search for as many forms as there are.

    It takes longer than these seconds only to find a first form. Raises SolverError.
    """
    blueprint = analysis.require_valid_blueprint()
    bound = analysis.form_bound
    if bound is None:
        return MostForms(FormCount(0, [], 0, 0), FormBound(0))
    limit = _limits.FORMS if bound.most is None else bound.most
    counted = count_forms(blueprint, analysis.plan, limit, solver, _SHARE_FOR_THE_COUNT * seconds)
    if counted.most == limit:
        return MostForms(counted, bound)
    if counted.most == 0:
        return MostForms(counted, FormBound(0))
    # The larger bounds are explained far sooner, and the same units are nearly always the cause.
    proofs = bound.proofs
    for most in sorted({counted.most_in_fractions, counted.most} - {limit}, reverse=True):
        too_many = Question.of(blueprint, plan_with(blueprint, analysis.plan, most + 1))
        with solver.clock.at_most(_SECONDS_FOR_WHAT_RUNS_OUT):
            tighter = proofs_of_scarcity(too_many, solver)
        if tighter[0].scarce or not any(proof.scarce for proof in proofs):
            proofs = tighter
    return MostForms(counted, FormBound(counted.most, proofs))


def for_one_form(analysis: Analysis) -> Analysis:
    """Where there is no form at all, it is the lack of one that needs explaining."""
    return attrs.evolve(analysis, plan=plan_with(analysis.require_valid_blueprint(), analysis.plan, 1))
