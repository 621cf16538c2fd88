"""What the swaps learn from selections that have no order: rows that steer the next visits away from them."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._positions.cuts import Cut
from tdcompiler._positions.heuristic import Unordered
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.swaps.form_rows import Cause, Float32s, RowProperties, RowSource

# Each step prices every row that is kept, so old ones are forgotten.
_MOST_CUTS = 40
_MOST_GUESSES = 20


class OrderCuts:
    """A cut holds for every form of a kind. A guess may be wrong, so it serves one form until that has an order."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._cuts: dict[int, deque[Cut]] = defaultdict(lambda: deque(maxlen=_MOST_CUTS))
        self._guesses: dict[int, deque[Cut]] = defaultdict(lambda: deque(maxlen=_MOST_GUESSES))

    def rows_for(self, form: int) -> list[RowSource]:
        cuts = [*self._cuts.get(self._problem.kind_of[form], ()), *self._guesses.get(form, ())]
        return [_CutRows(cuts, form)] if cuts else []

    def failure_of(self, form: int, held: Places) -> Unordered | None:
        """Order a form. If that fails, its next visits have rows that rule this selection out."""
        if self._problem.positions[form] is None:
            return None
        found = self._problem.sequencer.order(form, held)
        if not isinstance(found, Unordered):
            self.forget_guesses(form)
            return None
        self._cuts[self._problem.kind_of[form]].extend(map(self._over_columns, found.cuts))
        if not found.cuts:
            self._guesses[form].extend(map(self._over_columns, found.guesses))
        return found

    def forget_guesses(self, form: int) -> None:
        self._guesses.pop(form, None)

    def _over_columns(self, cut: Cut) -> Cut:
        items = np.arange(len(cut.weights), dtype=np.int32)
        return cut._replace(weights=self._problem.columns.merged(items, cut.weights))


class _CutRows:
    """Cuts whose weights are for the search's columns, as rows of one form."""

    def __init__(self, cuts: Sequence[Cut], form: int) -> None:
        self._weights = np.array([cut.weights for cut in cuts], np.float32)
        self._sources: list[Constraint | None] = [cut.source for cut in cuts]
        self._form = form
        self.properties = RowProperties(
            lower=np.full(len(cuts), -math.inf),
            upper=np.array([cut.upper for cut in cuts], np.float64),
            reach=np.ptp(self._weights, axis=1).astype(np.float64),
            weight=np.ones(len(cuts)),
            price=np.zeros(len(cuts)),
            is_shared=np.zeros(len(cuts), bool),
        )

    def totals(self, columns: Places) -> Floats:
        totals: Floats = self._weights[:, columns].sum(axis=1, dtype=np.float64)
        return totals

    def block(self, columns: Places, rows: Places) -> Float32s:
        block: Float32s = self._weights[np.ix_(rows, columns)]
        return block

    def weighted_sum(self, rows: Places, weights: Floats) -> Floats:
        return weights @ self._weights[rows]

    def blame(self, row: int) -> tuple[Cause | None, FormGroup]:
        return self._sources[row], (self._form,)
