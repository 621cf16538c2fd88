"""Names the rows that leave no forms."""

import math
from collections.abc import Sequence

from tdcompiler._blueprint.blueprint import Constraint, in_file_order
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import clip
from tdcompiler._lint.proofs.proof import TOO_MANY_FORMS, Proof, names_of
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.minimiser import Conflict
from tdcompiler._solve.solvers.solver import Solver

INFEASIBLE = error(
    "infeasible",
    "no {forms} can meet {rows}{detail}",
    doc="""The solver proved that these rows cannot all hold. Unless the message says that the search was cut
    short, the set is minimal: leave out any one of them and the others can hold.""",
)

_MOST_PROOFS_NARROWED = 5
# A proof across forms is an explanation already. To show that it has no row too many, the forms must be found.
_SECONDS_FOR_PROOFS_ACROSS_FORMS = 2.0
# For the question whether the default or the options on sharing have a part in a conflict.
_SECONDS_FOR_THE_WORDING = 3.0
# The share of the time that may go into the question whether even one form exists.
_SHARE_FOR_SINGLE_FORMS = 0.25


def name_conflicts(question: Question, proofs: Sequence[Proof], solver: Solver) -> list[Proof]:
    """One or more proofs, for a question that is known to have the answer no. `proofs` are the linter's, if any."""
    solver.clock.activity = "looking for the rows that conflict"
    if not proofs:
        at_fault = _impossible_single_form(question, solver) or question
        return [_proof_of(at_fault, at_fault.minimal_conflict(solver), solver)]
    are_across_forms = any(proof.across_forms for proof in proofs)
    with solver.clock.at_most(_SECONDS_FOR_PROOFS_ACROSS_FORMS if are_across_forms else math.inf):
        narrowed = [_narrowed(proof, question, solver) for proof in proofs[:_MOST_PROOFS_NARROWED]]
    found: dict[frozenset[Constraint], Proof] = {}
    for proof in narrowed:
        found.setdefault(frozenset(proof.rows), proof)
    return [*found.values(), *proofs[_MOST_PROOFS_NARROWED:]]


def _narrowed(proof: Proof, question: Question, solver: Solver) -> Proof:
    """The proof with only the rows that are needed. One that has no row too many keeps its own words."""
    at_fault = _question_of(proof, question)
    conflict = at_fault.minimal_conflict(solver)
    if len(conflict.members) == len(at_fault.rows):
        return proof
    return _proof_of(at_fault, conflict, solver)


def _impossible_single_form(question: Question, solver: Solver) -> Question | None:
    """The question about a kind of which not even one form exists. That is plainer than a conflict across forms."""
    if question.plan.forms == 1:
        return None
    with solver.clock.at_most(_SHARE_FOR_SINGLE_FORMS * solver.clock.left):
        for kind in range(len(question.plan.kinds)):
            single = question.for_one_form(kind)
            if single.ask(solver).feasibility is Feasibility.INFEASIBLE:
                return single
    return None


def _question_of(proof: Proof, question: Question) -> Question:
    """The question that a proof answers."""
    proved = question.keeping(row for row in question.rows if row in proof.rows)
    if proof.across_forms:
        return proved
    kinds = range(len(question.plan.kinds))
    return proved.for_one_form(next(kind for kind in kinds if all(row.holds_for(kind) for row in proved.rows)))


def _proof_of(question: Question, conflict: Conflict[Constraint], solver: Solver) -> Proof:
    rows = in_file_order(conflict.members)
    detail = ""
    if not conflict.is_minimal:
        ended = "was stopped" if solver.clock.is_stopped else "ran out of time"
        detail = f"; the search {ended}, so fewer of these rows may be enough"
    if question.plan.forms == 1:
        finding = _about_one_form(question, conflict, detail)
    else:
        finding = _about_several_forms(question, conflict, detail, solver)
    return Proof(finding, rows[-1], rows, across_forms=question.plan.forms > 1)


def _about_one_form(question: Question, conflict: Conflict[Constraint], cut_short: str) -> Finding:
    [kind] = question.plan.kinds
    places = range(len(question.blueprint.kinds))
    is_about_every_kind = all(row.holds_for(place) for row in conflict.members for place in places)
    forms = "form" if is_about_every_kind else f"{clip(kind.name)} form"
    return INFEASIBLE(forms=forms, rows=names_of(conflict.members), detail=_together(conflict) + cut_short)


def _about_several_forms(question: Question, conflict: Conflict[Constraint], cut_short: str, solver: Solver) -> Finding:
    plan = question.plan
    names = names_of(conflict.members)
    with_free_sharing = Feasibility.INFEASIBLE
    if plan.implied_limits:
        unlimited = question.keeping(conflict.members).without_implied_limits()
        with_free_sharing = unlimited.ask(solver, _SECONDS_FOR_THE_WORDING).feasibility
    forms = f"set of {plan.forms} forms"
    if with_free_sharing is Feasibility.INFEASIBLE:
        return INFEASIBLE(forms=forms, rows=names, detail=_together(conflict) + cut_short)
    if with_free_sharing is Feasibility.UNKNOWN:
        doubt = "; it is not known whether sharing more would help"
        return INFEASIBLE(forms=forms, rows=names, detail=f", with {plan.implied_in_words}{doubt}{cut_short}")
    problem = f"the bank cannot supply {plan.forms} forms that meet {names}, with {plan.implied_in_words}{cut_short}"
    return TOO_MANY_FORMS(problem=problem, help="let the forms share more")


def _together(conflict: Conflict[Constraint]) -> str:
    if len(conflict.members) == 1:
        return ""
    order_rows = [row for row in conflict.members if row.type == RowType.ORDER]
    if conflict.is_minimal and len(order_rows) <= 1:
        return " together; without any one of them, the others can be met"
    return " together"
