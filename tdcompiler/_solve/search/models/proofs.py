"""The models whose answers hold for the whole problem. Every bound and every "infeasible" comes from here.

None of them leaves out a column, unless the relaxation has proved that better forms cannot hold it.
"""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._blueprint.requirements import Overlap
from tdcompiler._lower.aggregates import AggregatedForms
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent
from tdcompiler._solve.search.models.aggregated import aggregated_model, relaxation_from, without_singleton_rows
from tdcompiler._solve.search.models.scale import Scale
from tdcompiler._solve.search.models.submodel import Submodel
from tdcompiler._solve.search.models.submodel_solver import SubmodelSolver
from tdcompiler._solve.solvers.messages import Effort, Ending

# Joint models are counted in variables. A small one is tried early, and one over the limit never.
_SMALL_JOINT_MODEL = 400
_LARGEST_JOINT_MODEL = 50_000
# The share of the time limit that a model may take, if it is not the last resort.
_SHARE = 0.3


class Prover:
    def __init__(self, comparator: CostComparator, incumbent: Incumbent, solver: SubmodelSolver) -> None:
        self._comparator = comparator
        self._problem = comparator.problem
        self._incumbent = incumbent
        self._solver = solver
        self._spent: set[tuple[int | None, bool]] = set()  # the relaxations in integers that have no more to say

    @property
    def joint_is_small(self) -> bool:
        return self._problem.forms == 1 or self._joint_size(self._joint_candidates()) <= _SMALL_JOINT_MODEL

    def bound_without_links(self) -> None:
        """A first, weak bound, from the aggregated relaxation without the rows that tie items to their stimuli."""
        scale = Scale.near(self._incumbent.cost, self._comparator)
        model = aggregated_model(self._problem, scale, is_integer=False, links_stimuli=False)
        matrix = without_singleton_rows(model.builder.finish())
        answer = self._solver.solve_matrix(matrix, Effort(), share=_SHARE)
        if answer.ending is Ending.SOLVED:
            self._incumbent.add_bound(relaxation_from(self._problem, model, matrix, answer, scale).bound)

    def relax(self) -> None:
        """Solve the aggregated relaxation."""
        problem = self._problem
        scale = Scale.near(self._incumbent.cost, self._comparator)
        has_cost = problem.has_terms or problem.has_soft_rows
        model = aggregated_model(problem, scale if has_cost else None, is_integer=False)
        matrix = without_singleton_rows(model.builder.finish())
        answer = self._solver.solve_matrix(matrix, Effort(), share=2 * _SHARE)
        if answer.ending is Ending.SOLVED and has_cost:
            self._incumbent.relaxation = relaxation_from(problem, model, matrix, answer, scale)
            self._incumbent.add_bound(self._incumbent.relaxation.bound)
        if answer.ending is Ending.INFEASIBLE and has_cost:
            # An objective's numbers may be far apart. They must have no say in whether forms exist.
            rows_alone = aggregated_model(problem, None, is_integer=False).builder.finish()
            answer = self._solver.solve_matrix(rows_alone, Effort())
        self._incumbent.is_infeasible |= answer.ending is Ending.INFEASIBLE

    def climb(self, nodes: int) -> Iterator[None]:
        """Ever larger models in integers: one form of each kind alone, the aggregates, and all forms jointly."""
        if not self.joint_is_small:
            yield from self.relax_in_integers(nodes)
        self.solve_jointly(nodes)
        yield

    def relax_in_integers(self, nodes: int) -> Iterator[None]:
        """Solve for one form of each kind alone, and then for the aggregates."""
        problem = self._problem
        for kind, (form, *_) in problem.forms_of_kind.items():
            self._solve_relaxed(kind, nodes, AggregatedForms((form,), problem.kinds[kind].allowed.nonzero()[0]))
            yield
        if len(problem.kinds) < problem.forms:
            self._solve_relaxed(None, nodes, None)
            yield

    def solve_jointly(self, nodes: int) -> None:
        """Solve the joint model: for any forms if none are known, and else for the best."""
        problem = self._problem
        incumbent = self._incumbent
        candidates = self._joint_candidates()
        if problem.forms > 1 and self._joint_size(candidates) > min(_LARGEST_JOINT_MODEL, 50 * nodes):
            return
        scale = self._scale()
        aggregates = [AggregatedForms((form,), candidates[kind]) for form, kind in enumerate(problem.kind_of)]
        model = Submodel(problem, [None] * problem.forms, aggregates, scale)
        start = incumbent.forms if incumbent.score else None
        share = 1.0 if self.joint_is_small or nodes > 1000 else _SHARE
        result = self._solver.solve(
            model, self._effort(nodes, scale), start=start, share=share, on_forms=incumbent.offer
        )
        if result.forms:
            incumbent.offer(result.forms)
        if scale is None:
            incumbent.is_infeasible |= result.ending is Ending.INFEASIBLE
            return
        incumbent.add_bound(scale.bound(result.bound))
        # On the same scale, the same solve would only end the same way.
        incumbent.is_exhausted |= result.ending is Ending.SOLVED and scale == self._scale()

    def _solve_relaxed(self, kind: int | None, nodes: int, aggregate: AggregatedForms | None) -> None:
        """One form of a kind without the others, or else the aggregates."""
        problem = self._problem
        scale = self._scale()
        key = (kind, scale is None)
        if key in self._spent:
            return
        if aggregate is None:
            model = aggregated_model(problem, scale, is_integer=True)
        else:
            model = Submodel(problem, [None] * problem.forms, [aggregate], scale)
        if scale is not None and not model.bounds_the_cost:
            return
        result = self._solver.solve(model, self._effort(nodes, scale), share=_SHARE)
        if result.ending is not Ending.CUT_SHORT:
            self._spent.add(key)
        if scale is None:
            self._incumbent.is_infeasible |= result.ending is Ending.INFEASIBLE
        else:
            self._incumbent.add_bound(scale.bound(result.bound))

    def _scale(self) -> Scale | None:
        """The scale of costs near the incumbent's. None without forms, when the only question is whether any exist."""
        return Scale.near(self._incumbent.cost, self._comparator) if self._incumbent.score else None

    def _effort(self, nodes: int, scale: Scale | None) -> Effort:
        if scale is None:
            return Effort(nodes=nodes)
        comparator = self._comparator
        return Effort(
            gap=comparator.criteria.gap / 2,
            nodes=nodes,
            absolute_gap=0.99 / scale.unit if comparator.is_integer else 0.0,
            good_enough=comparator.good_enough / scale.unit,
        )

    def _joint_candidates(self) -> dict[int, Places]:
        """For each kind, the columns of the forms in hand, and all that better forms could hold."""
        problem = self._problem
        candidates = {}
        for kind, rules in problem.kinds.items():
            is_candidate = rules.allowed.copy()
            if self._incumbent.relaxation and self._incumbent.score:
                is_candidate &= self._incumbent.relaxation.may_help(kind, self._incumbent.cost)
                for form in problem.forms_of_kind[kind]:
                    is_candidate[self._incumbent.forms[form]] = True
            candidates[kind] = problem.columns.with_stimuli(np.flatnonzero(is_candidate[: problem.columns.pieces]))
        return candidates

    def _joint_size(self, candidates: dict[int, Places]) -> int:
        problem = self._problem
        widest = max(map(len, candidates.values()))
        overlaps = [shared.limit for shared in problem.shared if shared.limit.shape is Overlap]
        pairs = sum(math.comb(len(limit.forms), 2) for limit in overlaps)
        return sum(len(candidates[kind]) for kind in problem.kind_of) + pairs * widest
