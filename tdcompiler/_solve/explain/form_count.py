"""How many forms a bank can give: the most that the search finds, and a proved bound.

Where a blueprint has several kinds of form, a count is the most forms that any one kind may have, or any one of
some kinds.
"""

import bisect
import itertools
from collections.abc import Collection, Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import SHARING
from tdcompiler._diagnostics.wording import count
from tdcompiler._lint.most_forms import monotone_blueprint
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.trial import is_answered_by
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.solver import Solver

# The seconds that a search may at first go without one more form. They double with each round.
_PATIENCE = 1.5
_SHARE_FOR_THE_RELAXATION = 0.25


@attrs.frozen
class FormCount:
    """`found` forms exist, and no more than `most` among the counts that were asked about."""

    found: int
    forms: list[list[int]]
    most: int
    most_in_fractions: int  # the bound of the relaxation, unless it was no tighter than what was asked about
    hardest: Constraint | None = None  # the row that most often kept one more form from being found

    @property
    def is_settled(self) -> bool:
        return self.found == self.most


def plan_with(blueprint: Blueprint, plan: Plan, forms: int, spared: Collection[int] = ()) -> Plan:
    """The plan with so many forms, or where kinds have names, with at most so many of each that is not spared."""
    if not plan.kinds[0].name:
        return Plan.of(blueprint, attrs.evolve(plan.options, forms=forms))
    kinds = [
        kind if place in spared else attrs.evolve(kind, forms=min(kind.forms, forms))
        for place, kind in enumerate(plan.kinds)
    ]
    return Plan.of(attrs.evolve(blueprint, kinds=kinds), plan.options)


def count_forms(
    blueprint: Blueprint, plan: Plan, most: int, solver: Solver, seconds: float, spared: Collection[int] = ()
) -> FormCount:
    """The largest count up to `most` that has forms, as far as these seconds can show. Raises SolverError.

    Without any forms by then, it goes on until it has some or the time runs out.
    """
    counter = _FormCounter(blueprint, plan, spared, most, solver)
    clock = solver.clock
    with clock.at_most(seconds):
        with clock.at_most(_SHARE_FOR_THE_RELAXATION * clock.left):
            counter.tighten_by_relaxation()
        most_in_fractions = counter.most
        while counter.found < counter.most and clock.left > 0:
            counter.search_round()
    while counter.found == 0 < counter.most and clock.left > 0:
        counter.search_round()
    return FormCount(counter.found, counter.forms, counter.most, most_in_fractions, counter.hardest)


class _FormCounter:
    def __init__(self, blueprint: Blueprint, plan: Plan, spared: Collection[int], most: int, solver: Solver) -> None:
        self._blueprint = blueprint
        self._plan = plan
        self._spared = spared
        self._solver = solver
        self._monotone = monotone_blueprint(blueprint)
        self._is_monotone = _bounds_in(self._monotone) == _bounds_in(blueprint)
        self._impossible: set[int] = set()  # counts without forms, though a larger one may have some
        self._patience = _PATIENCE
        self.found = 0
        self.forms: list[list[int]] = []
        self.most = most
        self.hardest: Constraint | None = None

    def tighten_by_relaxation(self) -> None:
        """A limit on overlap makes the relaxation far slower, so it is at first left to counting."""
        for minds_overlap in (False, True):

            def is_refuted(forms: int, minds_overlap: bool = minds_overlap) -> bool:
                answer = self._question(self._monotone, forms).ask_relaxation(self._solver, minds_overlap=minds_overlap)
                return answer is Feasibility.INFEASIBLE

            if self.most == 0 or (minds_overlap and not self._question(self._monotone, self.most).limits_overlap):
                return
            if is_refuted(self.most):
                self.most = bisect.bisect_left(range(1, self.most), True, key=is_refuted)

    def search_round(self) -> None:
        """Go down from the bound while counts are refuted, and then up from the forms in hand while more are found."""
        if self.found == 0 and 1 not in self._impossible:
            self._ask(1, start=None)
        for step in _doubling():
            if self._ask(self.most - step + 1, start=None) is not Feasibility.INFEASIBLE:
                break
        for step in _doubling():
            if self._ask(self.found + step, start=self.forms) is not Feasibility.FEASIBLE:
                break
        self._patience *= 2

    def _ask(self, wanted: int, start: list[list[int]] | None) -> Feasibility:
        """Search for the count nearest to this one that is still open, and note what comes of it."""
        open_counts = [forms for forms in range(self.found + 1, self.most + 1) if forms not in self._impossible]
        if not open_counts:
            return Feasibility.UNKNOWN
        forms = min(open_counts, key=lambda forms: abs(forms - wanted))
        self._solver.clock.activity = f"{count(self.found, 'form')} found, of at most {self.most}"
        question = self._question(self._blueprint, forms)
        has_one_kind = len(question.plan.kinds) == 1
        padded = [*start, *[None] * (forms - len(start))] if start and has_one_kind else None
        reply = question.ask(self._solver, self._patience, padded)
        if reply.forms is not None:
            self.found = forms
            self.forms = reply.forms
        elif reply.feasibility is Feasibility.INFEASIBLE:
            self._rule_out(forms)
        else:
            self.hardest = reply.hardest or self.hardest
            self._offer_part(question.plan, reply.partial)
        return reply.feasibility

    def _rule_out(self, forms: int) -> None:
        self._impossible.add(forms)
        if self._is_monotone or self._is_impossible_for_more(forms):
            self.most = forms - 1
        while self.most in self._impossible:
            self.most -= 1

    def _is_impossible_for_more(self, forms: int) -> bool:
        reply = self._question(self._monotone, forms).ask(self._solver, self._patience)
        return reply.feasibility is Feasibility.INFEASIBLE

    def _offer_part(self, plan: Plan, partial: Sequence[list[int] | None]) -> None:
        """Some of the forms of a larger count may be all those of a smaller one."""
        if not partial:
            return
        by_kind = [[partial[form] for form in plan.forms_of_kind(kind)] for kind in range(len(plan.kinds))]
        present = [[items for items in of_kind if items is not None] for of_kind in by_kind]
        forms = min(len(some) for some, of_kind in zip(present, by_kind, strict=True) if len(some) < len(of_kind))
        if not self.found < forms <= self.most:
            return
        question = self._question(self._blueprint, forms)
        fewer = [items for kind, some in zip(question.plan.kinds, present, strict=True) for items in some[: kind.forms]]
        if len(fewer) == question.plan.forms and is_answered_by(question, fewer):
            self.found = forms
            self.forms = fewer

    def _question(self, blueprint: Blueprint, forms: int) -> Question:
        return Question.of(blueprint, plan_with(blueprint, self._plan, forms, self._spared))


def _doubling() -> Iterator[int]:
    return (2**power for power in itertools.count())


def _bounds_in(blueprint: Blueprint) -> list[tuple[float, float]]:
    """The bounds of the rows about sharing, with an LB of 0 as open."""
    return [(max(need.lower, 0), need.upper) for _, need in blueprint.parts(*SHARING)]
