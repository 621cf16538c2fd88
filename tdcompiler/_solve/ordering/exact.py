"""Orders one form: by the heuristic, and where that neither succeeds nor proves anything, by the position model."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from tdcompiler._lower.builder import MatrixBuilder
from tdcompiler._lower.matrix import Matrix
from tdcompiler._lower.position_model import PositionModel
from tdcompiler._positions.heuristic import Unordered, find_order, is_allowed
from tdcompiler._positions.rules import PositionRules
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.messages import Answer, Effort, Ending
from tdcompiler._solve.solvers.solver import Solver

# The model of a longer form has over a million variables.
MOST_ITEMS = 1000
_ROUNDS_OF_THE_HEURISTIC = 3


@attrs.frozen
class OrderAnswer:
    """Whether some items have an order, and one if they do."""

    feasibility: Feasibility
    order: list[int] | None = None


class OrderModel:
    """The model of the order of given items."""

    def __init__(self, rules: PositionRules, items: Sequence[int], homes: Mapping[int, int] | None = None) -> None:
        """Its cost is -1 for each item that stands at the index that `homes` gives it."""
        self._rules = rules
        self._items = np.array(sorted(items), np.int32)
        builder = MatrixBuilder()
        selected = builder.add_variables(len(items), 1, lower=1)
        self._positions = PositionModel(builder, rules, self._items, selected, is_whole_form=True, by_class=not homes)
        self.matrix: Matrix = builder.finish()
        self.matrix.objective[self._variables_for(homes or {})] = -1

    def start_from(self, order: Sequence[int]) -> np.typing.NDArray[np.float64]:
        """The values that an order gives the position variables. The others are NaN, for the solver to fill in."""
        start = np.full(len(self.matrix.objective), np.nan)
        start[self._positions.at[self._positions.at >= 0]] = 0
        start[self._variables_for({item: place for place, item in enumerate(order)})] = 1
        return start

    def read(self, answer: Answer) -> OrderAnswer:
        """A solution counts only if its order passes the check."""
        if answer.ending is Ending.INFEASIBLE:
            return OrderAnswer(Feasibility.INFEASIBLE)
        if answer.values is not None:
            order = self._positions.order_in(answer.values)
            if len(order) == len(self._items) and is_allowed(self._rules, order):
                return OrderAnswer(Feasibility.FEASIBLE, order)
        return OrderAnswer(Feasibility.UNKNOWN)

    def _variables_for(self, places: Mapping[int, int]) -> list[int]:
        """The variables that put these items at these indexes, as far as the model has any."""
        at = self._positions.at
        lines = self._items.searchsorted(list(places)).tolist()
        cells = [(line, place) for line, place in zip(lines, places.values(), strict=True) if place < at.shape[1]]
        return [int(at[cell]) for cell in cells if at[cell] >= 0]


def decide_order(rules: PositionRules, items: Sequence[int], solver: Solver) -> OrderAnswer:
    """Whether some items have an order.

    It is unknown only if the solver's clock runs out, or the form is too long for a model. Raises SolverError.
    """
    if solver.clock.left <= 0:
        return OrderAnswer(Feasibility.UNKNOWN)
    found = find_order(rules, items, solver.seed, _ROUNDS_OF_THE_HEURISTIC)
    if not isinstance(found, Unordered):
        return OrderAnswer(Feasibility.FEASIBLE, found)
    if found.is_proved:
        return OrderAnswer(Feasibility.INFEASIBLE)
    if len(items) > MOST_ITEMS:
        return OrderAnswer(Feasibility.UNKNOWN)
    model = OrderModel(rules, items)
    return model.read(solver.require(solver.solve(model.matrix, Effort())))
