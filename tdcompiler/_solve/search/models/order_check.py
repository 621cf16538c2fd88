"""Makes submodels mind the position rows. Whatever it adds to one holds of every form that has an order.

A small submodel gets position variables at once. A larger one is solved without, and each selection that has no order
adds a cut (logic-based Benders decomposition). Where no cut is known, the variables are added after all, or if they
would be too many, an exact model of that one selection's order decides.
"""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Places
from tdcompiler._lower.aggregates import FormVariables
from tdcompiler._lower.matrix import Matrix
from tdcompiler._lower.position_model import PositionModel, position_model_size
from tdcompiler._positions.cuts import Cut
from tdcompiler._positions.heuristic import Unordered
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.ordering.exact import MOST_ITEMS, OrderModel
from tdcompiler._solve.search.models.submodel import Submodel
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.solvers.messages import Answer

# The position variables of all the forms of a submodel.
_FEW_VARIABLES = 600
_MOST_VARIABLES = 6000


class OrderCheck:
    """It keeps its cuts from one submodel to the next."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sequencer = problem.solver_sequencer
        # For each kind: the columns of a cut, their weights, and its upper bound.
        self._cuts: dict[int, list[tuple[Places, Floats, float]]] = defaultdict(list)
        self._position_models: dict[int, PositionModel] = {}  # of the current submodel, by form

    def begin(self, model: Submodel) -> None:
        """Call this before a submodel is first solved."""
        self._position_models = {}
        for form in self._forms_in(model):
            for cut in self._cuts[self._problem.kind_of[form.forms[0]]]:
                _add_row(model, form, *cut)
        if self._size(model) <= _FEW_VARIABLES:
            self._add_position_variables(model)

    def passes(self, model: Submodel, forms: Forms, values: Floats) -> bool:
        """Whether an order is found for each form that a solution makes."""
        return all(self._failure(form, forms, values) is None for form in self._forms_in(model))

    def tighten(self, model: Submodel, forms: Forms, values: Floats, solve: Callable[[Matrix], Answer]) -> Feasibility:
        """Whether a solution's forms have orders. With INFEASIBLE the model has been tightened, to be solved again."""
        failures = {form: self._failure(form, forms, values) for form in self._forms_in(model)}
        failed = {form: failure for form, failure in failures.items() if failure}
        if not failed:
            return Feasibility.FEASIBLE
        if any(failure.cuts for failure in failed.values()):
            for form, failure in failed.items():
                for cut in failure.cuts:
                    self._add_cut(model, form, cut)
            return Feasibility.INFEASIBLE
        if not self._position_models and self._size(model) <= _MOST_VARIABLES:
            self._add_position_variables(model)
            return Feasibility.INFEASIBLE
        for form, failure in failed.items():
            items = self._items_of(form, forms)
            answer = Feasibility.INFEASIBLE if failure.is_proved else self._decide(form.forms[0], items, solve)
            if answer is Feasibility.INFEASIBLE:
                self._add_cut(model, form, self._no_good(form.forms[0], items))
            if answer is not Feasibility.FEASIBLE:
                return answer
        return Feasibility.FEASIBLE

    def _failure(self, form: FormVariables, forms: Forms, values: Floats) -> Unordered | None:
        [number] = form.forms
        if number in self._position_models:
            order = self._position_models[number].order_in(values)
            if sorted(order) == self._items_of(form, forms) and self._sequencer.remember(number, order):
                return None
        columns = forms[number]
        assert columns is not None
        found = self._sequencer.order(number, columns)
        return found if isinstance(found, Unordered) else None

    def _decide(self, form: int, items: list[int], solve: Callable[[Matrix], Answer]) -> Feasibility:
        rules = self._problem.positions[form]
        assert rules
        if len(items) > MOST_ITEMS:
            return Feasibility.UNKNOWN
        model = OrderModel(rules, items)
        answer = model.read(solve(model.matrix))
        if answer.order is not None:
            self._sequencer.remember(form, answer.order)
        return answer.feasibility

    def _no_good(self, form: int, items: list[int]) -> Cut:
        """The cut that rules out just this selection. One with more items may well have an order."""
        rules = self._problem.positions[form]
        assert rules
        weights = np.full(rules.bank_size, -1.0)
        weights[items] = 1
        return Cut(weights, len(items) - 1, None)

    def _add_cut(self, model: Submodel, at_fault: FormVariables, cut: Cut) -> None:
        """Add it for all the forms of that kind."""
        kind_of = self._problem.kind_of
        kind = kind_of[at_fault.forms[0]]
        weights = self._problem.columns.merged(np.arange(len(cut.weights), dtype=np.int32), cut.weights)
        columns = np.flatnonzero(weights)
        self._cuts[kind].append((columns, weights[columns], cut.upper))
        for form in self._forms_in(model):
            if kind_of[form.forms[0]] == kind:
                _add_row(model, form, *self._cuts[kind][-1])

    def _add_position_variables(self, model: Submodel) -> None:
        for form in self._forms_in(model):
            rules = self._problem.positions[form.forms[0]]
            assert rules
            items = self._candidate_items(form)
            selected = form.variables_of(self._problem.columns.column_of[items])
            self._position_models[form.forms[0]] = PositionModel(model.builder, rules, items, selected)

    def _size(self, model: Submodel) -> int:
        positions = self._problem.positions
        forms = ((positions[form.forms[0]], form) for form in self._forms_in(model))
        return sum(position_model_size(rules, self._candidate_items(form)) for rules, form in forms if rules)

    def _forms_in(self, model: Submodel) -> list[FormVariables]:
        """Those that the model makes one by one, and that have position rows."""
        return [form for form in model.aggregates if form.is_exact and self._problem.positions[form.forms[0]]]

    def _candidate_items(self, form: FormVariables) -> Indexes:
        return np.array(self._problem.columns.items_of(form.candidates), np.int32)

    def _items_of(self, form: FormVariables, forms: Forms) -> list[int]:
        columns = forms[form.forms[0]]
        assert columns is not None
        return self._problem.columns.items_of(columns)


def _add_row(model: Submodel, form: FormVariables, columns: Places, weights: Floats, upper: float) -> None:
    model.builder.add_table(form.variables_of(columns)[None], weights, -math.inf, upper)
