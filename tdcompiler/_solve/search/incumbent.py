"""What a search has found so far, and whether that is enough."""

import math
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.relaxation import Relaxation
from tdcompiler._solve.search.score import Score, score_forms

# Costs that differ by less than this share count as equal.
PRECISION = 1e-6


class StoppingCriteria(NamedTuple):
    """How close to the bound, or to a target, the cost must come for the search to stop."""

    gap: float = 0.0
    tolerance: float = 0.0  # a target that is missed by no more than this is met
    persists: bool = False  # whether it goes on within the gap, while the forms still improve


@attrs.frozen(eq=False, slots=False)
class CostComparator:
    """Compares costs with bounds and with the stopping criteria, on the scale of one problem."""

    problem: Problem
    criteria: StoppingCriteria

    @cached_property
    def typical_cost(self) -> float:
        """What one column usually adds to the cost."""
        rows = self.problem.rows
        sizes = np.abs(rows.by_row.take(np.flatnonzero(rows.is_term)).values)
        if not len(sizes):
            sizes = rows.price[rows.price > 0]
        return float(np.median(sizes)) if len(sizes) else 1.0

    @cached_property
    def is_integer(self) -> bool:
        """Whether every cost is an integer, so that a bound may be rounded up."""
        rows = self.problem.rows
        priced = np.flatnonzero(~rows.is_hard)
        values = rows.by_row.take(priced).values
        numbers = np.concatenate([values, rows.lower[priced], rows.upper[priced], rows.price[priced]])
        return bool((numbers == np.rint(numbers)).all())

    @property
    def least_possible(self) -> float:
        """The bound that needs no solver: a distance from a target is never negative, nor is a penalty."""
        return -math.inf if self.problem.has_terms and not self.problem.has_targets else 0.0

    @property
    def good_enough(self) -> float:
        """The cost that meets the targets, if there are any."""
        return self.criteria.tolerance if self.problem.has_targets else -math.inf

    def size_of(self, cost: float) -> float:
        """What precision is measured against: the cost itself, unless that is near 0."""
        return max(abs(cost), min(1.0, self.typical_cost))

    def meets_target(self, cost: float) -> bool:
        return cost <= self.good_enough + PRECISION

    def are_equal(self, cost: float, bound: float) -> bool:
        return cost - bound <= PRECISION * self.size_of(cost)

    def is_enough(self, cost: float, bound: float) -> bool:
        if self.meets_target(cost) or self.are_equal(cost, bound):
            return True
        return math.isfinite(bound) and cost - bound <= self.criteria.gap * max(abs(cost), abs(bound))


class Incumbent:
    """The best forms and the best bound that one strategy knows. The forms are valid, though some may be missing."""

    def __init__(self, comparator: CostComparator) -> None:
        self._comparator = comparator
        self.forms: Forms = [None] * comparator.problem.forms
        self.found = 0
        self.score: Score | None = None  # once all the forms are found
        self.relaxation: Relaxation | None = None
        self.is_infeasible = False
        self.is_exhausted = False  # the solver has finished the whole problem, so more time would not help
        self._bounds = [comparator.least_possible]

    @property
    def cost(self) -> float:
        return self.score.cost if self.score else math.inf

    @property
    def bound(self) -> float:
        """No forms cost less. Should rounding errors give a bound that forms in hand refute, it is not believed."""
        unrefuted = (bound for bound in self._bounds if self._comparator.are_equal(bound, self.cost))
        return min(max(unrefuted, default=-math.inf), self.cost)

    @property
    def is_settled(self) -> bool:
        if self.score is None:
            return self.is_infeasible
        return self.is_exhausted or self._comparator.is_enough(self.cost, self.bound)

    def offer_some(self, forms: Forms, found: int) -> bool:
        """Keep these forms, of which `found` are present, if they are the most so far. Says whether it did."""
        if found == len(forms):
            return self.offer(forms)
        if found <= self.found:
            return False
        self.forms = list(forms)
        self.found = found
        return True

    def offer(self, forms: Forms, *, leeway: float = 0.0) -> bool:
        """Keep these forms, all present, if they cost less than the best and a `leeway`. Says whether it did."""
        score = score_forms(self._comparator.problem, forms)
        if score.cost >= self.cost + leeway:
            return False
        self.forms = list(forms)
        self.found = len(forms)
        self.score = score
        return True

    def add_bound(self, bound: float) -> None:
        if self._comparator.is_integer and math.isfinite(bound):
            bound = float(math.ceil(bound - PRECISION))
        if bound > self.bound:
            self._bounds.append(bound)

    def resume_from(self, other: "Incumbent") -> None:
        """Take over what a search with a wider gap has found. Its solver may have finished only for that gap."""
        self.learn(other)
        self.is_exhausted = False

    def learn(self, other: "Incumbent") -> None:
        """Take over whatever the other strategy has that is better."""
        if other.found > self.found or other.cost < self.cost:
            self.forms = other.forms
            self.found = other.found
            self.score = other.score
        self._bounds = sorted({*self._bounds, *other._bounds})
        self.relaxation = self.relaxation or other.relaxation
        self.is_infeasible |= other.is_infeasible
        self.is_exhausted |= other.is_exhausted
