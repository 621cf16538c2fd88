"""Finds valid forms by swaps. The objective and the soft rows play no part, so they cannot cost a form."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._solve.search.incumbent import Incumbent
from tdcompiler._solve.search.problem import Forms, ItemLists, Problem
from tdcompiler._solve.search.swaps.form_rows import Cause, RepairGoal
from tdcompiler._solve.search.swaps.given import draft_of
from tdcompiler._solve.search.swaps.repair import Repairer

# After this many steps without progress it starts afresh, with twice the patience.
_PATIENCE = 2000
_STEPS_OF_A_GIVEN_FORM = 10


class Construction:
    """Adds forms one by one and repairs each. When a repair fails, it restarts with more patience."""

    def __init__(self, problem: Problem, incumbent: Incumbent, repairer: Repairer, random: np.random.Generator) -> None:
        self._problem = problem
        self._incumbent = incumbent
        self._repairer = repairer
        self._working = repairer.working
        self._random = random
        self._most_built = 0
        self._hardest: Cause | None = None

    @property
    def hardest(self) -> Cause | None:
        """What most often kept one more form from being found."""
        return self._hardest or self._repairer.hardest

    def steps(self, start: ItemLists | None = None) -> Iterator[int]:
        """Go on until some strategy has found all the forms. The first attempt builds on the incumbent's."""
        patience = _PATIENCE
        foundation = self._incumbent.forms
        while self._incumbent.score is None:
            attempt = self._build(foundation, patience) if start is None else self._mend(start, patience)
            for steps in attempt:
                yield steps
                if self._incumbent.score is not None:
                    return
            foundation = [None] * self._problem.forms
            patience *= 2

    def _build(self, foundation: Forms, patience: int) -> Iterator[int]:
        """Add one form after another to some valid ones."""
        self._repairer.load(foundation)
        missing = [form for form in self._problem.building_order if foundation[form] is None]
        given = self._problem.forms - len(missing)
        self._most_built = max(self._most_built, given)
        spent = _STEPS_OF_A_GIVEN_FORM * given
        for built, form in enumerate(missing, given):
            self._working.put(form, self._first_draft(form))
            self._repairer.enqueue([form])
            # The more has been built, the less readily it is thrown away.
            for steps in self._repairer.repair(RepairGoal(), patience + spent):
                spent += steps
                yield steps
            if not self._repairer.is_done:
                if built == self._most_built:
                    self._hardest = self._repairer.hardest
                return
            if built == self._most_built:
                self._most_built += 1
                self._hardest = None
                self._incumbent.offer_some(self._working.forms, built + 1)

    def _mend(self, start: ItemLists, patience: int) -> Iterator[int]:
        """Start from all the given forms at once, so that no form takes what a later one was to keep."""
        problem = self._problem
        self._repairer.load([draft_of(problem, form, items or []) for form, items in enumerate(start)])
        self._repairer.enqueue(range(problem.forms))
        yield from self._repairer.repair(RepairGoal(), patience)
        if self._repairer.is_done:
            self._incumbent.offer(self._working.forms)

    def _first_draft(self, form: int) -> Places:
        """As many little-used pieces as the form before it has. With stimuli, pieces drawn so would be of no use."""
        problem = self._problem
        is_first_of_its_kind = form == problem.forms_of_kind[problem.kind_of[form]][0]
        before = self._working.forms[form - 1]
        if is_first_of_its_kind or before is None or problem.columns.stimuli:
            return np.empty(0, np.int64)
        allowed = problem.rules_of(form).allowed.nonzero()[0]
        length = len(before)
        if length >= len(allowed):
            return allowed
        uses = self._working.overall.counts[allowed]
        noisy_uses = uses + self._random.random(len(allowed)) * (1 + uses.mean() / 2)
        return np.sort(allowed[noisy_uses.argpartition(length)[:length]])
