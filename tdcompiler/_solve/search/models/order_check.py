"""Makes submodels mind the position rows. Whatever it adds to one holds of every form that has an order.

A submodel is solved without position variables, and each selection that has no order adds cuts (logic-based Benders
decomposition). Where cuts get nowhere, variables are added after all: first for the rows at fault, and then for more.
As a last resort, an exact model of that one selection's order decides.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Position
from tdcompiler._lower.aggregates import FormVariables
from tdcompiler._lower.matrix import Matrix
from tdcompiler._lower.position_model import PositionModel, position_model_size
from tdcompiler._positions.cuts import Cut
from tdcompiler._positions.heuristic import Unordered
from tdcompiler._positions.rules import PositionRules
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.ordering.exact import MOST_ITEMS, OrderModel
from tdcompiler._solve.search.models.submodel import Submodel
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.solvers.messages import Answer

# The position variables of all the forms of a submodel.
_FEW_VARIABLES = 2000
_MOST_VARIABLES = 6000
_ROUNDS_OF_CUTS = 4  # before more than a few variables are added


class OrderCheck:
    """Checks that a submodel's forms have orders, and keeps its cuts from one submodel to the next."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sequencer = problem.solver_sequencer
        # For each kind: the columns of a cut, their weights, and its upper bound.
        self._cuts: dict[int, list[tuple[Places, Floats, float]]] = defaultdict(list)
        self._needed: dict[int, PositionRules] = {}  # for each kind, the rules that last had to be given variables
        self._relaxations = cache(_relaxations)
        # Of the current submodel:
        self._rounds = 0
        self._modelled: set[PositionRules] = set()
        self._position_models: dict[int, PositionModel] = {}  # the latest for each form

    def begin(self, model: Submodel) -> None:
        """Call this before a submodel is first solved."""
        self._rounds = 0
        self._modelled = set()
        self._position_models = {}
        for form in self._forms_in(model):
            for cut in self._cuts[self._problem.kind_of[form.forms[0]]]:
                _add_row(model, form, *cut)
        for kind, rules in list(self._needed.items()):
            self._add_variables(model, kind, [rules], _FEW_VARIABLES)

    def passes(self, model: Submodel, forms: Forms, values: Floats) -> bool:
        """Whether an order is found for each form that a solution makes."""
        return all(self._failure(form, forms, values) is None for form in self._forms_in(model))

    def tighten(self, model: Submodel, forms: Forms, values: Floats, solve: Callable[[Matrix], Answer]) -> Feasibility:
        """Whether a solution's forms have orders. With INFEASIBLE the model has been tightened, to be solved again."""
        failures = {form: self._failure(form, forms, values) for form in self._forms_in(model)}
        failed = {form: failure for form, failure in failures.items() if failure}
        if not failed:
            return Feasibility.FEASIBLE
        self._rounds += 1
        has_added = [self._answer(model, form, failure) for form, failure in failed.items()]
        if any(has_added):
            return Feasibility.INFEASIBLE
        for form, failure in failed.items():
            items = self._items_of(form, forms)
            answer = Feasibility.INFEASIBLE if failure.is_proved else self._decide(form.forms[0], items, solve)
            if answer is Feasibility.INFEASIBLE:
                self._add_cut(model, form, self._no_good(form.forms[0], items))
            if answer is not Feasibility.FEASIBLE:
                return answer
        return Feasibility.FEASIBLE

    def _answer(self, model: Submodel, form: FormVariables, failure: Unordered) -> bool:
        """Add cuts or position variables for a failure. Says whether there were any to add."""
        [number] = form.forms
        rules = self._problem.positions[number]
        assert rules
        for cut in failure.cuts:
            self._add_cut(model, form, cut)
        most = _FEW_VARIABLES if failure.cuts and self._rounds < _ROUNDS_OF_CUTS else _MOST_VARIABLES
        choices = self._relaxations(rules, failure.rows)
        return self._add_variables(model, self._problem.kind_of[number], choices, most) or bool(failure.cuts)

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

    def _add_variables(self, model: Submodel, kind: int, choices: list[PositionRules], most: int) -> bool:
        """Give the forms of a kind variables for the first of these rules that is new, and that needs few enough."""
        forms = [form for form in self._forms_in(model) if self._problem.kind_of[form.forms[0]] == kind]
        items_of = {form: self._candidate_items(form) for form in forms}
        for rules in choices:
            if rules in self._modelled:
                continue
            if sum(position_model_size(rules, items, by_class=True) for items in items_of.values()) > most:
                continue
            for form, items in items_of.items():
                selected = form.variables_of(self._problem.columns.column_of[items])
                added = PositionModel(model.builder, rules, items, selected, by_class=True)
                self._position_models[form.forms[0]] = added
            self._modelled.add(rules)
            self._needed[kind] = rules
            return True
        return False

    def _forms_in(self, model: Submodel) -> list[FormVariables]:
        """The forms that the model makes one by one, and that have position rows."""
        return [form for form in model.aggregates if form.is_exact and self._problem.positions[form.forms[0]]]

    def _candidate_items(self, form: FormVariables) -> Indexes:
        return np.array(self._problem.columns.items_of(form.candidates), np.int32)

    def _items_of(self, form: FormVariables, forms: Forms) -> list[int]:
        columns = forms[form.forms[0]]
        assert columns is not None
        return self._problem.columns.items_of(columns)


def _add_row(model: Submodel, form: FormVariables, columns: Places, weights: Floats, upper: float) -> None:
    model.builder.add_table(form.variables_of(columns)[None], weights, -math.inf, upper)


def _relaxations(rules: PositionRules, at_fault: frozenset[Constraint]) -> list[PositionRules]:
    """Ever tighter rules: the rows at fault and the Position rows, these with stimuli and Order rows, and then all."""
    rows = at_fault | {row for row, need in rules.window_parts if isinstance(need, Position)}
    relaxations = [rules]
    if any(row not in rows for row, _ in rules.blueprint.position_parts):
        relaxations.insert(0, rules.relaxed(rows, minds_structure=True))
    if rules.has_order_rows or rules.stimulus_of.max() >= 0:
        relaxations.insert(0, rules.relaxed(rows, minds_structure=False))
    return relaxations
