"""Finds and improves forms with models of one or a few forms, on a few hundred candidates. They prove nothing."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._lower.aggregates import AggregatedForms
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent
from tdcompiler._solve.search.models.candidates import Candidates
from tdcompiler._solve.search.models.scale import Scale
from tdcompiler._solve.search.models.submodel import Submodel
from tdcompiler._solve.search.models.submodel_solver import SubmodelSolver
from tdcompiler._solve.search.problem import Forms
from tdcompiler._solve.solvers.messages import Effort, Ending

_FEWEST_CANDIDATES = 60
_NODES = 30
_GAP = 0.002
# The share of the time limit that one small model may take.
_SHARE = 0.25


class SmallModels:
    def __init__(self, comparator: CostComparator, incumbent: Incumbent, solver: SubmodelSolver, seed: int) -> None:
        self._comparator = comparator
        self._problem = comparator.problem
        self._incumbent = incumbent
        self._solver = solver
        self._random = np.random.default_rng([seed, 1])
        self._candidates = float(_FEWEST_CANDIDATES)  # it follows what the solver can finish

    def build_in_turn(self, *, minds_cost: bool) -> Iterator[None]:
        """Make one form after another. Those still to come are aggregated, so that enough is left for them."""
        problem = self._problem
        forms: Forms = [None] * problem.forms
        scale = Scale.near(self._incumbent.cost, self._comparator) if minds_cost else None
        for built, form in enumerate(problem.building_order):
            made = None
            for breadth in (1, 4, math.inf):
                made = made or self._next_form(forms, form, scale, breadth)
                yield
            if made is None or (self._incumbent.score and not minds_cost):
                return
            forms = made
            self._incumbent.offer_some(forms, built + 1)

    def add_one_form(self) -> None:
        """Look for a form that is missing, while up to two others may change to make room for it."""
        problem = self._problem
        forms = self._incumbent.forms
        missing = next(form for form in problem.building_order if forms[form] is None)
        present = [form for form, columns in enumerate(forms) if columns is not None]
        freed = [missing, *self._random.permutation(present)[: self._random.integers(3)].tolist()]
        model = self._model_of(forms, freed, 8 * int(self._candidates), None)
        result = self._solver.solve(model, Effort(nodes=10 * _NODES), share=_SHARE)
        if result.forms:
            self._incumbent.offer_some(result.forms, self._incumbent.found + 1)
        elif result.ending is Ending.INFEASIBLE:
            self._candidates = min(1.5 * self._candidates, problem.columns.width)

    def remake_some_forms(self) -> bool:
        """Make a bad form again, together with one or two others. Says whether the cost fell."""
        problem = self._problem
        incumbent = self._incumbent
        score = incumbent.score
        assert score
        freed = self._forms_to_remake()
        scale = Scale.near(score.cost, self._comparator)
        # Where a penalty is at stake, it is no use to make these forms better than the worst of the others.
        others_worst = np.delete(score.worst_of, freed).max(initial=-math.inf) if problem.has_soft_rows else -math.inf
        model = self._model_of(incumbent.forms, freed, int(self._candidates), scale, others_worst)
        effort = Effort(_GAP / 4, _NODES, good_enough=self._comparator.good_enough / scale.unit)
        result = self._solver.solve(model, effort, start=incumbent.forms, share=_SHARE)
        if result.forms:
            # Another form may be just as bad as the one that has improved.
            incumbent.offer(result.forms, leeway=1e-12 * abs(score.cost))
        has_improved = not self._comparator.are_equal(score.cost, incumbent.cost)
        if result.ending is not Ending.SOLVED:
            self._candidates = max(_FEWEST_CANDIDATES / 2, self._candidates / 1.2)
        elif not has_improved:
            self._candidates = min(1.3 * self._candidates, problem.columns.width)
        return has_improved

    def _next_form(self, forms: Forms, form: int, scale: Scale | None, breadth: float) -> Forms | None:
        problem = self._problem
        candidates = Candidates(problem, forms, [], self._incumbent.relaxation, self._random)
        aggregates = []
        for forms_of_kind in problem.forms_of_kind.values():
            to_come = [other for other in forms_of_kind if forms[other] is None]
            if not to_come:
                continue
            count = breadth * (_FEWEST_CANDIDATES + 1.3 * candidates.favoured(to_come[0]))
            columns = candidates.choose(to_come[0], int(min(count, problem.columns.width)))
            if form in to_come:
                aggregates.append(AggregatedForms((form,), columns))
                to_come.remove(form)
            if to_come:
                aggregates.append(AggregatedForms(tuple(to_come), columns, is_integer=False))
        model = Submodel(problem, forms, aggregates, scale)
        return self._solver.solve(model, Effort(_GAP, int(_NODES * min(breadth, 30))), share=_SHARE).forms

    def _forms_to_remake(self) -> list[int]:
        problem = self._problem
        score = self._incumbent.score
        assert score
        random = self._random
        if score.penalty > 0 and (not problem.has_terms or random.random() < 0.5):
            first = int(random.choice(score.penalty_of.nonzero()[0]))
        else:
            first = int(random.choice((score.worst_of == score.worst_of.max()).nonzero()[0]))
        on_paths = sorted({form for _, group in problem.groups_of[first] for form in group} - {first})
        if on_paths and random.random() < 0.5:
            return [first, *random.permutation(on_paths)[:2].tolist()]
        # The better a form is, the more it has to give.
        others = [form for form in score.worst_of.argsort().tolist() if form != first]
        if not others or random.random() < 0.1:
            return [first]
        return [first, others[int(len(others) * random.random() ** 2)]]

    def _model_of(
        self, forms: Forms, freed: list[int], count: int, scale: Scale | None, least_worst: float = -math.inf
    ) -> Submodel:
        candidates = Candidates(self._problem, forms, freed, self._incumbent.relaxation, self._random)
        aggregates = [AggregatedForms((form,), candidates.choose(form, count)) for form in freed]
        return Submodel(self._problem, forms, aggregates, scale, least_worst)
