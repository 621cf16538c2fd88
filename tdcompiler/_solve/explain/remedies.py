"""Finds remedies that give forms: a change of bounds, fewer forms, or both. Each has forms to show for it."""

from collections.abc import Collection, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.remedy import Remedy
from tdcompiler._diagnostics.wording import count
from tdcompiler._lint.most_forms import form_bound
from tdcompiler._lint.proofs.proof import TOO_MANY_FORMS, Proof
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.explain.bound_changes import bound_changes
from tdcompiler._solve.explain.bounds import moved
from tdcompiler._solve.explain.fewest_rows import in_fewer_rows
from tdcompiler._solve.explain.form_count import FormCount, count_forms, plan_with
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.repair import Repair, find_repair
from tdcompiler._solve.explain.trial import is_answered_by, question_after
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.solver import Solver

# With several forms, it can take far longer to show that a remedy is the best than to find it.
_SECONDS_TO_IMPROVE = 3.0
_SECONDS_FOR_AN_ALTERNATIVE = 1.5
_SECONDS_FOR_FEWER_ROWS = 6.0
# Of the time. The rest is for the remedies of counting, and for a change of both the bounds and the number of forms.
_SHARE_FOR_THE_FIRST_STEPS = 0.7


@attrs.frozen
class TriedRemedy:
    """A remedy that gives forms, and what else is known of it, in words."""

    remedy: Remedy
    remark: str

    def __str__(self) -> str:
        return f"{self.remedy} ({self.remark})"


class RemedySearch:
    """Looks for the remedies of a job that is known to have no forms. Its methods raise SolverError."""

    def __init__(self, analysis: Analysis, solver: Solver) -> None:
        self._analysis = analysis
        self._blueprint = analysis.require_valid_blueprint()
        self._plan = analysis.plan
        self._solver = solver
        self._clock = solver.clock
        self._asked = max(kind.forms for kind in self._plan.kinds)
        # A rate of use falls with the number of forms.
        self.may_drop_forms = self._asked > 1 and not self._plan.has_rates(self._blueprint)
        self.found: list[TriedRemedy] = []
        self.refuted: list[Remedy] = []  # those of counting that were proved to give no forms
        self.has_failed_a_trial = False  # whether a change had forms, but broke a rule of the language
        self.is_hopeless = False  # whether it was proved that no bounds and no smaller numbers of forms will do

    def run(self, first: Proof, conflicts: Sequence[Proof], repair: Repair | None = None) -> None:
        """`first` is the first of the conflicts. `repair` is a change of bounds that has been looked for already."""
        is_given = repair is not None
        blames_the_number = first.finding.rule is TOO_MANY_FORMS and not is_given
        with self._clock.at_most(_SHARE_FOR_THE_FIRST_STEPS * self._clock.left):
            if blames_the_number:
                self._add_fewer_forms(first)
            repair = repair or self._repair()
            if not is_given and not self.found:
                self._add_in_fewer_rows(repair, conflicts)
            if repair.is_smallest or blames_the_number or not self.found:
                self._add_repair(repair, _remark_on(repair, self._plan))
            if first.across_forms and not blames_the_number:
                self._add_fewer_forms(first)
        self.is_hopeless = repair.is_hopeless and not self.may_drop_forms
        for remedy in () if self.is_hopeless else first.remedies:
            self._add_counted(remedy)
        if not self.found and self.may_drop_forms:
            self._add_repair_for_fewer_forms(after=repair)

    def _seconds(self) -> float:
        """For making the next remedy as good as it can be."""
        if self.found:
            return _SECONDS_FOR_AN_ALTERNATIVE
        half = self._clock.left / 2
        return half if self._plan.forms == 1 else min(half, _SECONDS_TO_IMPROVE)

    def _repair(self) -> Repair:
        question = Question.of(self._blueprint, self._plan)
        return find_repair(question, self._solver, self._seconds(), insists=not self.found)

    def _add_in_fewer_rows(self, repair: Repair, conflicts: Sequence[Proof]) -> None:
        question = Question.of(self._blueprint, self._plan)
        with self._clock.at_most(_SECONDS_FOR_FEWER_ROWS):
            fewer = in_fewer_rows(question, repair, conflicts, self._solver)
        if fewer is None:
            return
        assert fewer.change
        assert repair.change
        if repair.is_smallest and fewer.change.cost <= repair.change.cost * (1 + 1e-9):
            self._add_repair(fewer, _remark_on(repair, self._plan))
        else:
            self._add_repair(fewer, f"this gives {_forms_in_words(self._plan)}")

    def _add_repair(self, repair: Repair, remark: str) -> None:
        """A second change is no news if it comes with the same remark."""
        if repair.change and repair.forms and all(other.remark != remark for other in self.found):
            self._add(Remedy(changes=bound_changes(self._blueprint, repair.change.moves)), repair.forms, remark)

    def _add_fewer_forms(self, conflict: Proof) -> None:
        """The kinds that have no part in the conflict keep their forms, if that is enough."""
        if not self.may_drop_forms:
            return
        for spared in dict.fromkeys([_kinds_outside(conflict, self._blueprint), frozenset[int]()]):
            most = max(kind.forms for place, kind in enumerate(self._plan.kinds) if place not in spared) - 1
            if not self._plan.kinds[0].name and most > 0:
                by_counting = form_bound(self._blueprint, self._plan.options).most
                most = most if by_counting is None else min(most, by_counting)
            seconds = self._seconds()
            with self._clock.at_most(seconds if self.found or spared else self._clock.left):
                counted = count_forms(self._blueprint, self._plan, most, self._solver, seconds, spared)
            if counted.found:
                self._add(self._fewer_forms(counted.found, spared), counted.forms, self._remark_on_count(counted))
                return

    def _remark_on_count(self, counted: FormCount) -> str:
        if len(self._plan.kinds) > 1:
            return "this gives the forms"
        found = "it was found" if counted.found == 1 else "they were found"
        if counted.is_settled:
            return f"{found}, and one more cannot be made"
        return f"{found}, and up to {counted.most} may exist"

    def _add_repair_for_fewer_forms(self, after: Repair) -> None:
        """Mend one form of each kind, and then see how many there are."""
        plan = plan_with(self._blueprint, self._plan, 1)
        question = Question.of(self._blueprint, plan)
        reply = question.ask(self._solver)
        if reply.forms is not None:
            self._add(self._fewer_forms(1), reply.forms, "this gives forms, and more may exist")
        if reply.feasibility is not Feasibility.INFEASIBLE:
            return
        repair = find_repair(question, self._solver, min(_SECONDS_TO_IMPROVE, self._clock.left / 2), insists=True)
        self.is_hopeless = after.is_hopeless and repair.is_hopeless
        if repair.change is None or repair.forms is None:
            return
        mended = moved(self._blueprint, repair.change.moves)
        with self._clock.at_most(_SECONDS_TO_IMPROVE):
            counted = count_forms(mended, self._plan, self._asked, self._solver, _SECONDS_TO_IMPROVE)
        fewer = self._fewer_forms(counted.found or 1)
        changes = [*fewer.changes, *bound_changes(self._blueprint, repair.change.moves)]
        self._add(attrs.evolve(fewer, changes=changes), counted.forms or repair.forms, "this gives forms")

    def _fewer_forms(self, most: int, spared: Collection[int] = ()) -> Remedy:
        """The remedy to have at most so many forms of each kind: in the call, or in the rows that declare them."""
        if self._plan.options.forms is not None:
            return Remedy(forms=most if most < self._asked else None)
        kinds = [kind for place, kind in enumerate(self._plan.kinds) if place not in spared]
        rows = [kind.row for kind in kinds if kind.row and kind.forms > most]
        return Remedy(
            changes=[self._blueprint.bound_change(row, field, most) for row in rows for field in ("LB", "UB")]
        )

    def _add_counted(self, remedy: Remedy) -> None:
        """Try a remedy that counting has checked, unless it changes all that one in hand does."""
        if any(_changed_by(remedy) >= _changed_by(other.remedy) for other in self.found):
            return
        question = question_after(self._analysis, remedy)
        reply = question.without_empty_forms().ask(self._solver, _SECONDS_FOR_AN_ALTERNATIVE) if question else None
        if reply is None or reply.feasibility is Feasibility.INFEASIBLE:
            self.refuted.append(remedy)
        elif reply.forms is not None:
            self._add(remedy, reply.forms, "this works too" if self.found else "this gives forms")

    def _add(self, remedy: Remedy, forms: Sequence[list[int]], remark: str) -> None:
        question = question_after(self._analysis, remedy)
        if question and is_answered_by(question, list(forms)):
            self.found.append(TriedRemedy(attrs.evolve(remedy, gives_forms=True), remark))
        else:
            self.has_failed_a_trial = True


def _forms_in_words(plan: Plan) -> str:
    return "a form" if plan.forms == 1 else count(plan.forms, "form")


def _remark_on(repair: Repair, plan: Plan) -> str:
    forms = _forms_in_words(plan)
    if repair.is_smallest:
        return f"the smallest change of bounds that gives {forms}"
    return f"this gives {forms}, and a smaller change may do"


def _kinds_outside(conflict: Proof, blueprint: Blueprint) -> frozenset[int]:
    """The kinds that the rows of a conflict do not name, if they name any. A path joins kinds of equal numbers."""
    named = {kind for row in conflict.rows for path in row.paths for kind in path}
    paths = {path for row in blueprint.constraints for path in row.paths}
    while partners := {kind for path in paths if named.intersection(path) for kind in path} - named:
        named |= partners
    return frozenset(range(len(blueprint.kinds))) - named if named else frozenset()


def _changed_by(remedy: Remedy) -> set[tuple[str, str] | None]:
    """The bounds that a remedy changes, and None if it changes the number of forms in the call."""
    bounds: set[tuple[str, str] | None] = {(change.constraint, change.field) for change in remedy.changes}
    return bounds | {None} if remedy.forms else bounds
