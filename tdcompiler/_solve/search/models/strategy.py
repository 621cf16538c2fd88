"""The course of the work that the solver does: a bound first, then small models, and proofs when those stall."""

from collections.abc import Iterator

from tdcompiler._solve.search.incumbent import CostComparator, Incumbent
from tdcompiler._solve.search.models.proofs import Prover
from tdcompiler._solve.search.models.small_models import SmallModels
from tdcompiler._solve.search.models.submodel_solver import SubmodelSolver
from tdcompiler._solve.solvers.solver import Solver

# Each turn of proofs may search this many times the nodes of the one before.
_FIRST_NODES = 100
_NODES_FOR_SMALL_JOBS = 5000
_GROWTH = 5
_MOST_NODES = 2**30
_MOST_FORMS_IN_TURN = 40
_FAILURES_BEFORE_PROOFS = 8
# With so many pieces that have a stimulus, the whole relaxation can take longer than the time limit.
_MANY_LINKS = 20_000


class ModelStrategy:
    def __init__(self, comparator: CostComparator, solver: Solver, *, has_start: bool = False) -> None:
        self._problem = comparator.problem
        self._is_near_earlier_forms = has_start and len(self._problem.kinds) == self._problem.forms
        self._solver = solver
        self.incumbent = Incumbent(comparator)
        self.submodels = SubmodelSolver(self._problem, solver)
        self._prover = Prover(comparator, self.incumbent, self.submodels)
        self._small = SmallModels(comparator, self.incumbent, self.submodels, solver.seed)
        self._steps = self._course()
        self._found_before = 0

    def work_until(self, work: float) -> None:
        """Go on until this much work has been done in all, unless there is nothing left to do."""
        if self._is_building_going_well():
            return
        while self.submodels.work < work and self._has_reason_to_go_on():
            # Even a step that finds nothing to solve must count, or such steps would never end.
            self.submodels.work += 1e-3
            next(self._steps)

    def _is_building_going_well(self) -> bool:
        """While the swaps add form after form, a long solve could only hold them up."""
        found_before = self._found_before
        self._found_before = self.incumbent.found
        return found_before < self.incumbent.found < self._problem.forms and self._problem.forms > _MOST_FORMS_IN_TURN

    def _has_reason_to_go_on(self) -> bool:
        is_wanted = self._solver.clock.left > 0 and not self._solver.cancelled.is_set()
        return is_wanted and not self.incumbent.is_settled and not self.submodels.has_given_up

    def _course(self) -> Iterator[None]:
        problem = self._problem
        if self.incumbent.relaxation is None:
            if problem.has_terms and (problem.columns.stimulus_of < problem.columns.width).sum() > _MANY_LINKS:
                self._prover.bound_without_links()
                yield
            self._prover.relax()
            yield
        if problem.forms == 1 and self._is_worth_building_in_turn:
            # A good form lets the relaxation rule out most columns.
            yield from self._small.build_in_turn(minds_cost=True)
        yield from self._find()
        yield from self._improve()

    def _find(self) -> Iterator[None]:
        """Until there are forms, or a proof that there are none."""
        nodes = self._first_nodes()
        tries = _FAILURES_BEFORE_PROOFS
        while self.incumbent.score is None:
            yield from self._prover.climb(nodes)
            nodes = min(_MOST_NODES, nodes * _GROWTH)
            if self._prover.joint_is_small:
                continue
            if self.incumbent.score is None and self._problem.forms <= _MOST_FORMS_IN_TURN:
                yield from self._small.build_in_turn(minds_cost=False)
            for _ in range(tries):
                if self.incumbent.score is None:
                    self._small.add_one_form()
                    yield
            tries *= 2

    def _improve(self) -> Iterator[None]:
        nodes = self._first_nodes()
        patience = _FAILURES_BEFORE_PROOFS
        if self._is_near_earlier_forms and not self._prover.joint_is_small:
            # Each form is drawn to its own earlier one, so the joint model lacks the symmetry that makes it hard.
            self._prover.solve_jointly(_GROWTH * nodes)
            yield
        while True:
            failures = 0
            while failures < patience and not self._prover.joint_is_small:
                failures = 0 if self._small.remake_some_forms() else failures + 1
                yield
            yield from self._prover.climb(nodes)
            if patience == _FAILURES_BEFORE_PROOFS and self._problem.forms > 1 and self._is_worth_building_in_turn:
                yield from self._small.build_in_turn(minds_cost=True)
            nodes = min(_MOST_NODES, nodes * _GROWTH)
            patience *= 2

    @property
    def _is_worth_building_in_turn(self) -> bool:
        """Fractions of items meet any target, so the aggregates would say nothing of what to leave for later forms."""
        problem = self._problem
        has_cost = problem.has_terms or problem.has_soft_rows
        return has_cost and not problem.has_targets and problem.forms <= _MOST_FORMS_IN_TURN

    def _first_nodes(self) -> int:
        return _NODES_FOR_SMALL_JOBS if self._prover.joint_is_small else _FIRST_NODES
