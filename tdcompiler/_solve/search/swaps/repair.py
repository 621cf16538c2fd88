"""Mends forms one after another. A form may take what another holds, which then has to be mended in its turn."""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.swaps.coefficients import RowCoefficients
from tdcompiler._solve.search.swaps.form_rows import Cause, FormRows, RepairGoal
from tdcompiler._solve.search.swaps.neighbourhood import Neighbourhood
from tdcompiler._solve.search.swaps.order_cuts import OrderCuts
from tdcompiler._solve.search.swaps.tabu import TabuSearch, Violations
from tdcompiler._solve.search.swaps.use_prices import UsePrices
from tdcompiler._solve.search.swaps.working_forms import WorkingForms

_MOST_STEPS_OF_A_VISIT = 500
_URGENCY_RISE = 1.3
_MOST_URGENCY = 20.0
_USE_WEIGHT_DECAY = 0.99  # at each visit
# How many columns that are used too often or too seldom get a form to see to them, after each visit.
_USES_PASSED_ON = 3
# For each item of a form, what ordering it costs, and what it costs to fail without a proof.
_STEPS_TO_ORDER = 0.1
_STEPS_TO_GIVE_UP = 2


class Repairer:
    """Repairs the working forms. For each violation, the queue has a form that could mend it, so empty means valid."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem = problem
        self._random = random
        self.coefficients = RowCoefficients(problem.rows)
        self.working = WorkingForms(problem)
        self._orders = OrderCuts(problem)
        self._use_weights = np.ones(problem.columns.width + 1)
        self._urgency = np.ones(problem.forms)  # it rises while a form leaves shared rows to others
        self._queue: deque[int] = deque()
        self._is_queued = np.zeros(problem.forms, bool)
        self._blame: Counter[int] = Counter()  # how often each cause was left unmet, by its id
        self._causes: dict[int, Cause] = {}

    @property
    def hardest(self) -> Cause | None:
        """The row or limit that was most often left unmet since the last success."""
        return self._causes[self._blame.most_common(1)[0][0]] if self._blame else None

    @property
    def is_done(self) -> bool:
        return not self._queue

    def enqueue(self, forms: Iterable[int]) -> None:
        for form in forms:
            if not self._is_queued[form]:
                self._is_queued[form] = True
                self._queue.append(form)

    def load(self, forms: Forms) -> None:
        """Make these the working forms, with an empty queue."""
        self.working.load(forms)
        self._queue.clear()
        self._is_queued[:] = False

    def repair(self, goal: RepairGoal, patience: float) -> Iterator[int]:
        """Yields the steps of each visit. Gives up after `patience` steps in which the queue got no shorter."""
        shortest = math.inf
        waited = 0
        while self._queue:
            if len(self._queue) < shortest:
                shortest = len(self._queue)
                waited = 0
            if waited > patience:
                return
            form = self._queue.popleft()
            self._is_queued[form] = False
            steps = 1 + self._visit(form, goal)
            waited += steps
            yield steps
        self._blame.clear()

    def is_troubled(self, form: int) -> bool:
        """Whether a form breaks a hard row, has a part in breaking a limit, or gets no order."""
        violations, _, _ = self._search_from(form, RepairGoal(), most_steps=0)
        return any(violations.rank) or self._orders.failure_of(form, violations.held) is not None

    def _visit(self, form: int, goal: RepairGoal) -> int:
        """Search from one form, and queue forms for what is still violated. Gives the number of steps."""
        self._use_weights -= (self._use_weights - 1) * (1 - _USE_WEIGHT_DECAY)
        violations, rows, steps = self._search_from(form, goal, _MOST_STEPS_OF_A_VISIT)
        self._pass_on_rows(form, rows, violations)
        self._pass_on_uses(form)
        for totals in self.working.spreads:
            self.enqueue(totals.too_far_apart().tolist())
        return steps + self._order(form, violations)

    def _order(self, form: int, violations: Violations) -> int:
        """Queue a form again if it meets its own rows but gets no order. Gives the work, as a number of steps."""
        if self._problem.positions[form] is None:
            return 0
        if violations.own_miss:  # it is in the queue, perhaps for a wrong guess
            self._orders.forget_guesses(form)
            return 0
        failure = self._orders.failure_of(form, violations.held)
        if failure:
            self._note(next((cut.source for cut in (*failure.cuts, *failure.guesses)), None))
            self.enqueue([form])
        steps_for_each_item = _STEPS_TO_GIVE_UP if failure and not failure.is_proved else _STEPS_TO_ORDER
        return math.ceil(steps_for_each_item * len(violations.held))

    def _search_from(self, form: int, goal: RepairGoal, most_steps: int) -> tuple[Violations, FormRows, int]:
        """Run the tabu search on one form, and replace the form by the best version that it saw."""
        problem = self._problem
        held = self.working.forms[form]
        assert held is not None
        self.working.put(form, None)
        rules = problem.rules_of(form)
        rows = FormRows(
            problem, self.coefficients, self.working, form, goal, self._urgency[form], self._orders.rows_for(form)
        )
        uses = UsePrices(self.working, form, rules.allowed, self._use_weights, self._random)
        if goal.reduced_costs:
            uses.add_reduced_costs(goal.reduced_costs[problem.kind_of[form]])
        visit = TabuSearch(Neighbourhood(problem.columns, rules, held, self._random), rows, uses, self._random)
        violations = visit.run(most_steps)
        self.working.put(form, violations.held)
        return violations, rows, visit.steps

    def _pass_on_rows(self, form: int, rows: FormRows, violations: Violations) -> None:
        broken = violations.missed_rows[rows.properties.price[violations.missed_rows] == 0]
        for row in broken.tolist():
            cause, forms = rows.blame(row)
            self._note(cause)
            self._enqueue_one_of(np.array(forms), rather_not=form)
        if rows.properties.is_shared[broken].any():
            self._urgency[form] = min(_MOST_URGENCY, self._urgency[form] * _URGENCY_RISE)
        else:
            self._urgency[form] = max(1.0, self._urgency[form] / _URGENCY_RISE)
        if len(violations.wrong_sizes):
            self._note(self._problem.rules_of(form).size_source)
            self.enqueue([form])

    def _pass_on_uses(self, form: int) -> None:
        holds = self.working.holds
        for use, tally in self.working.uses:
            is_over = tally.counts > use.upper
            wrong = (is_over | (tally.counts + tally.missing < use.lower)).nonzero()[0]
            for column in self._random.permutation(wrong)[:_USES_PASSED_ON].tolist():
                self._note(use.limit_on(column, is_over[column]))
                could_mend = use.covers & (holds[column] == is_over[column])
                self._enqueue_one_of(could_mend.nonzero()[0], rather_not=form)

    def _enqueue_one_of(self, forms: Places, rather_not: int) -> None:
        others = forms[self.working.is_present[forms] & (forms != rather_not)]
        if not len(others):
            self.enqueue([rather_not])
        elif not self._is_queued[others].any():
            self.enqueue([int(self._random.choice(others))])

    def _note(self, cause: Cause | None) -> None:
        if cause is not None:
            self._causes[id(cause)] = cause
            self._blame[id(cause)] += 1
