"""The smallest change of bounds that gives forms.

The joint model settles small jobs. For larger ones, aggregated models say how small a change can be at best,
and the search looks for forms under that change. If it finds none, the bounds are widened until it does, and then
drawn in again as far as time allows. The bounds of position rows move only in that way.
Every change that is given has forms to show for it.
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import attrs

from tdcompiler._arrays import Floats, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Mean, Share, WeightedShare
from tdcompiler._blueprint.row_type import POSITION_TYPES
from tdcompiler._graphs.order import Ordering
from tdcompiler._solve.explain.bound_changes import Change, change_for
from tdcompiler._solve.explain.bounds import Bound, Moves, bounds_of, moved
from tdcompiler._solve.explain.elastic import ElasticModel, joint_variables
from tdcompiler._solve.explain.folding import solve_folded
from tdcompiler._solve.explain.question import Question, Reply
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.messages import Effort, Ending
from tdcompiler._solve.solvers.solver import Solver

# Joint models are counted in variables. A small one is solved at once, and one over the limit never.
_SMALL_JOINT_MODEL = 400
_LARGEST_JOINT_MODEL = 4000
# Costs that differ by less than this share count as equal.
_GAP = 1e-4
# What one step may take of the time that is left, where others may follow.
_SHARE = 0.25
# The seconds that a search may go without one more form: a fixed part, and a part for each form.
_PATIENCE = 1.0
_PATIENCE_FOR_A_FORM = 0.01
# A bound is first widened by this share of its estimated move, and by at least a step.
_FIRST_WIDENING = 0.25
_WIDENING_GROWTH = 2
# After so many widenings of the bounds that are under suspicion, all bounds are.
_WIDENINGS_OF_FEW_BOUNDS = 3
_MOST_WIDENINGS = 20
# A Sum or a Mean moves in steps of this part of a unit's contribution.
_FINE_STEP = 0.1


class Repair(NamedTuple):
    """The end of a search for a change of bounds. Without a change, either none exists or none was found in time."""

    change: Change | None = None
    forms: list[list[int]] | None = None  # they meet the changed bounds
    is_smallest: bool = False
    is_hopeless: bool = False  # it was proved that no change gives forms

    @property
    def rows(self) -> set[Constraint]:
        return {bound.row for bound in self.change.moves} if self.change else set()


def find_repair(
    question: Question,
    solver: Solver,
    seconds: float,
    *,
    insists: bool = False,
    rows: Collection[Constraint] | None = None,
) -> Repair:
    """The question is known to have the answer no. An empty form does not count as a form. Raises SolverError.

    If it `insists`, and has found no change within the seconds, it goes on until it has one or the time runs out.
    With `rows`, only their bounds may move, and all that it finds out holds among such changes.
    """
    solver.clock.activity = "looking for the smallest change of bounds"
    bound_search = _BoundSearch(question.without_empty_forms(), set(question.rows if rows is None else rows), solver)
    with solver.clock.at_most(seconds):
        bound_search.run()
    if insists and bound_search.best is None:
        bound_search.go_on()
    return Repair(bound_search.best, bound_search.forms, bound_search.is_smallest, bound_search.is_hopeless)


class _BoundSearch:
    def __init__(self, question: Question, movable: Collection[Constraint], solver: Solver) -> None:
        self._question = question
        self._solver = solver
        self._clock = solver.clock
        self._bounds = bounds_of([row for row in question.rows if row in movable])
        self._has_positions = bool(question.blueprint.position_parts)
        self._patience = _PATIENCE + _PATIENCE_FOR_A_FORM * question.plan.forms
        self._least_cost = 0.0  # no change costs less
        self._estimate: Moves = {}  # the smallest change, as far as the aggregated models can tell
        self._divisors: dict[Constraint, float] = {}  # for each average, the least that it divides by in that estimate
        self._failed: list[Moves] = []
        # The rows that the models do not see, and those that the search found hardest.
        self._suspects = {bound.row for bound in self._bounds if bound.is_positional}
        self._widenings = 0
        self._has_solved_jointly = False
        self.best: Change | None = None
        self.forms: list[list[int]] | None = None
        self.is_hopeless = not self._bounds

    @property
    def is_smallest(self) -> bool:
        return self.best is not None and self.best.cost <= self._least_cost * (1 + 2 * _GAP) + 1e-6

    @property
    def _goes_on(self) -> bool:
        return self._clock.left > 0 and not self.is_hopeless and not self.is_smallest

    def run(self) -> None:
        forms = self._question.plan.forms
        size = joint_variables(self._question)
        if size <= (_LARGEST_JOINT_MODEL if forms == 1 else _SMALL_JOINT_MODEL):
            self._solve_model(exact=forms, share=_SHARE)
        if self._question.limits_overlap:
            self._solve_model(exact=0, share=_SHARE, averages_overlap=False)
        self._solve_model(exact=0, share=_SHARE)
        self._try_estimate()
        self._rule_out_smaller_changes()
        self._solve_model(exact=1, share=_SHARE / 2, averages_overlap=size <= _LARGEST_JOINT_MODEL)
        self._try_estimate()
        self._try_without_positions()
        self._widen(needs_seconds=self._patience / 2)
        self._draw_in()
        self._rule_out_smaller_changes()
        if (forms == 1 or size <= _LARGEST_JOINT_MODEL) and not self._has_solved_jointly:
            self._solve_model(exact=forms, share=1.0)

    def go_on(self) -> None:
        """Find some change whatever it takes, and spend half of the time that is left on making it smaller."""
        self._widen(needs_seconds=0)
        with self._clock.at_most(self._clock.left / 2):
            self._draw_in()

    def _solve_model(self, exact: int, share: float, *, averages_overlap: bool = True) -> None:
        """Solve the elastic model with `exact` integer forms of each kind, and update the bound and the best change."""
        if not self._goes_on:
            return
        model = ElasticModel(self._question, exact, averages_overlap=averages_overlap)
        variables = model.relax({bound: bound.cost for bound in self._bounds if not bound.is_positional})
        answer = solve_folded(self._solver, model.matrix(), Effort(_GAP), share * self._clock.left)
        self.is_hopeless = answer.ending is Ending.INFEASIBLE and self.best is None
        is_stricter = answer.ending is Ending.SOLVED and answer.bound >= self._least_cost * (1 - _GAP)
        self._least_cost = max(self._least_cost, answer.bound)
        self._has_solved_jointly |= model.is_exact and answer.ending is Ending.SOLVED
        if answer.values is None:
            return
        if model.is_exact:
            self._offer(self._sorted(model.forms_from(answer.values)))
        if (self._has_positions or not model.is_exact) and (is_stricter or not self._estimate):
            self._note_estimate(model, variables, answer.values)

    def _note_estimate(self, model: ElasticModel, variables: dict[Bound, Places], values: Floats) -> None:
        self._note_divisors(model, values)
        misses = {bound: float(values[variable].sum()) for bound, variable in variables.items()}
        self._estimate = {bound: self._move_for(bound, miss) for bound, miss in misses.items() if miss > 1e-6}

    def _try_estimate(self) -> None:
        if self._estimate and self._goes_on:
            self._try(self._estimate)

    def _try_without_positions(self) -> None:
        """Forms in any order give a first change, in which the position rows give way as far as it takes."""
        if self._has_positions and self.best is None and self._goes_on:
            selection = self._question.keeping(row for row in self._question.rows if row.type not in POSITION_TYPES)
            if forms := self._ask(selection, self._estimate).forms:
                self._offer(self._sorted(forms))

    def _sorted(self, forms: list[list[int]]) -> list[list[int]]:
        """The forms in an order that obeys the Order rows and keeps stimuli together, where the order matters."""
        if not self._has_positions:
            return forms
        blueprint, plan = self._question.blueprint, self._question.plan
        orderings = [Ordering(blueprint.for_kind(kind)) for kind in range(len(plan.kinds))]
        return [orderings[kind].arrange(items) for kind, items in zip(plan.kind_of, forms, strict=True)]

    def _note_divisors(self, model: ElasticModel, values: Floats) -> None:
        self._divisors = {}
        for (row, _), need, _, _, aggregates, _ in model.elastic_rows:
            if isinstance(need, WeightedShare):
                divisor = model.selected(values, aggregates, need.noun, need.base, need.base_weights) or 1.0
            elif isinstance(need, Share | Mean):
                divisor = max(1, round(model.selected(values, aggregates, need.noun, need.base)))
            else:
                continue
            self._divisors[row] = min(divisor, self._divisors.get(row, divisor))

    def _move_for(self, bound: Bound, miss: float) -> float:
        """The move that allows this miss. A share moves to an integer of units."""
        if bound.is_integer:
            return round(miss)
        length = self._divisors.get(bound.row, 1)
        if not bound.is_share:
            return miss / length
        units = bound.side * bound.side.of(bound.row) * length
        return (math.ceil(units + miss - 1e-6) - units + 1e-6) / length

    def _step(self, bound: Bound) -> float:
        """The least move that is worth a search of its own."""
        length = self._divisors.get(bound.row, 1) if bound.is_average else 1
        step = 1 / length if bound.is_share else _FINE_STEP * bound.unit / length
        return math.ceil(step) if bound.is_integer else step

    def _widen(self, needs_seconds: float) -> None:
        """Move bounds beyond the estimate, further each time, until there are forms.

        It is generous, since a search that succeeds is quick, and one that fails takes all its patience. A search
        without the seconds that it needs would fail for no good reason, and is not begun.
        """
        while self.best is None and self._goes_on and self._widenings < _MOST_WIDENINGS:
            if self._clock.left < needs_seconds:
                return
            bounds = [bound for bound in self._bounds if bound in self._estimate or bound.row in self._suspects]
            if self._widenings >= _WIDENINGS_OF_FEW_BOUNDS or not bounds:
                bounds = self._bounds
            wider = {}
            for bound in bounds:
                move = self._estimate.get(bound, 0)
                steps = max(1, round(_FIRST_WIDENING * move / self._step(bound)))
                wider[bound] = move + steps * self._step(bound) * _WIDENING_GROWTH**self._widenings
            self._widenings += 1
            self._try(self._estimate | wider)

    def _draw_in(self) -> None:
        """Take back as much of each move as the search finds forms for. Those outside the estimate go first."""
        if self.best is None:
            return
        for bound in sorted(self.best.moves, key=lambda bound: (bound in self._estimate, -bound.cost)):
            if bound not in self._estimate and bound in self.best.moves and self._goes_on:
                self._try(self.best.moves | {bound: 0.0})
        for bound in sorted(self.best.moves, key=lambda bound: -self._size_beyond_estimate(bound)):
            self._bisect(bound)

    def _size_beyond_estimate(self, bound: Bound) -> float:
        assert self.best
        return (self.best.moves[bound] - self._estimate.get(bound, 0)) / bound.unit

    def _bisect(self, bound: Bound) -> None:
        step = self._step(bound)
        too_little = self._estimate.get(bound, 0) - step
        while self.best and self._goes_on:
            steps_between = round((self.best.moves.get(bound, 0) - too_little) / step)
            if steps_between < 2:
                return
            move = too_little + steps_between // 2 * step
            if not self._try(self.best.moves | {bound: move}):
                too_little = move

    def _rule_out_smaller_changes(self) -> None:
        """No smaller change exists if there are no forms though every bound moves by just less than the whole."""
        if self.best is None or not self._goes_on:
            return
        size = self.best.size
        moves = {
            bound: math.ceil(size * bound.unit - 1e-9) - 1 if bound.is_integer else size * bound.unit * (1 - _GAP)
            for bound in self._bounds
        }
        # The rows that moved are often proof enough, and far quicker to decide than all.
        moved_rows = {bound.row for bound in self.best.moves}
        few_rows = self._question.keeping(row for row in self._question.rows if row in moved_rows)
        if (
            not any(moves.values())
            or self._ask(few_rows, moves).feasibility is Feasibility.INFEASIBLE
            or self._ask(self._question, moves).feasibility is Feasibility.INFEASIBLE
        ):
            self._least_cost = self.best.cost

    def _try(self, moves: Moves) -> bool:
        """Whether the search finds forms under these moves, that need a cheaper change than the best so far."""
        if any(all(move <= failed.get(bound, 0) for bound, move in moves.items()) for failed in self._failed):
            return False
        reply = self._ask(self._question, moves)
        if reply.forms is not None:
            return self._offer(reply.forms)
        self._failed.append(moves)
        if reply.hardest:
            self._suspects.update(row for row in self._question.rows if row.record == reply.hardest.record)
        return False

    def _ask(self, question: Question, moves: Moves) -> Reply:
        relaxed = attrs.evolve(question, blueprint=moved(question.blueprint, moves))
        seconds = self._patience if self.best is None else min(self._patience, max(_PATIENCE, self._clock.left / 2))
        return relaxed.ask(self._solver, seconds, start=self.forms)

    def _offer(self, forms: list[list[int]]) -> bool:
        change = change_for(self._question.blueprint, self._question.plan, forms)
        if change is None or not change.moves or not change.moves.keys() <= set(self._bounds):
            return False
        if self.best and change.cost >= self.best.cost:
            return False
        self.best = change
        self.forms = forms
        return True
