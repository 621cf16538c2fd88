"""A proved bound on how many new units a bank needs, whatever they are like.

In its relaxation, a new unit may count wherever that helps and nowhere else, and may have any values.
"""

import bisect
import math
from functools import partial

import numpy as np

from tdcompiler._arrays import Indexes, Places
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import SharingLimit
from tdcompiler._blueprint.requirements import Common, Count, Overlap, PerStimulus, Share, Spread, Use
from tdcompiler._blueprint.what import Among
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.functions.declaration import ResultKind
from tdcompiler._lint.proofs.across.overlap import least_overlap
from tdcompiler._lower.linear import Side
from tdcompiler._lower.matrix import Matrix
from tdcompiler._parse.nodes import Binary, Call, Name, Number, Text, bare, walk
from tdcompiler._read.column import Column
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bounds import is_length
from tdcompiler._solve.explain.elastic import ElasticModel, ElasticRows
from tdcompiler._solve.explain.folding import solve_folded
from tdcompiler._solve.explain.packing import can_be_packed
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.supply import Supply, add_supply, exact_forms
from tdcompiler._solve.solvers.messages import Effort
from tdcompiler._solve.solvers.solver import Solver

_NODES = 2000


def fewest_new_units(question: Question, noun: Noun, solver: Solver) -> int:
    """No fewer new units of this noun give forms, however many of the other noun come with them.

    It is 0 where nothing was proved. Raises SolverError.
    """
    if _rests_on_summaries(question.blueprint):
        return 0
    answer = solve_folded(solver, _WildcardModel(question, noun).matrix(), Effort(nodes=_NODES))
    by_counting = (
        more_for_overlap(question, row, need, limit)
        for limit in question.plan.limits(question.blueprint)
        if limit.shape is Overlap and _limits_any_new_unit(question, noun, limit.source)
        for row, need in question.blueprint.parts(Count)
        if need.noun == noun and need.lower > 0
    )
    return max(math.ceil(max(answer.bound, 0) - 1e-6), *by_counting, 0)


def more_for_overlap(question: Question, row: Constraint, need: Count, limit: SharingLimit) -> int:
    """The fewest new units with which a count can be met under a limit on overlap that holds for them."""
    forms = sum(len(group) == 1 and group[0] in limit.forms for group in question.plan.groups(row.paths))
    if forms < 2 or limit.upper == math.inf:
        return 0
    usable = need.units[~question.blueprint.excluded_from(need.noun, row.paths)[need.units]]
    units = int(np.isin(usable, limit.units).sum())
    each = int(need.lower) - (len(usable) - units)
    most_shared = int(limit.upper)

    def is_enough(more: int) -> bool:
        if units + more < each:
            return False
        fits_on_average = least_overlap([each] * forms, units + more) <= most_shared
        return fits_on_average and can_be_packed(forms, each, units + more, most_shared)

    return 0 if each <= 0 else bisect.bisect_left(range(forms * each), True, key=is_enough)


def names_units(question: Question, row: Constraint) -> bool:
    """Whether a row has a condition on the IDs."""
    key = question.blueprint.units(row.noun).key
    return row.tree is not None and any(type(node) is Name and node.name == key for node in walk(row.tree))


def _rests_on_summaries(blueprint: Blueprint) -> bool:
    """Whether new units could change what a row says of the old ones, as with `b > median(b)`."""
    nodes = (node for row in blueprint.constraints if row.tree for node in walk(row.tree))
    functions = (FUNCTIONS.get(node.function) for node in nodes if type(node) is Call)
    return any(function and function.result is ResultKind.SINGLE for function in functions)


def _limits_any_new_unit(question: Question, noun: Noun, source: Constraint | None) -> bool:
    """Whether no new unit can escape a limit on sharing: by failing its row's condition, or by being Included."""
    if source:
        return source.noun == noun and source.tree is None and source.among is Among.ALL
    includes = [row for row, need in question.blueprint.anchors if need.noun == Noun.ITEM]
    return noun == Noun.ITEM and all(names_units(question, row) and _compares_a_column(row, "%in%") for row in includes)


def _compares_a_column(row: Constraint, *more_operators: str) -> bool:
    """Whether the condition is like `DOK == 3`."""
    tree = row.tree and bare(row.tree)
    if type(tree) is not Binary or type(tree.left) is not Name:
        return False
    return tree.operator in more_operators or (tree.operator == "==" and isinstance(tree.right, Number | Text))


class _WildcardModel:
    """A relaxation whose cost is the number of new units of one noun."""

    def __init__(self, question: Question, noun: Noun) -> None:
        # A stimulus may be selected without an item, since a new one may join it.
        self._model = ElasticModel(question, exact_forms(question), needs_items=False)
        self._builder = self._model.builder
        limits = question.plan.limits(question.blueprint)
        self._supplies = {
            each: add_supply(self._model, limits, partial(_limits_any_new_unit, question, each), float(each == noun))
            for each in Noun
        }
        each_needs_an_item = self._builder.add_rows(len(self._model.aggregates), -math.inf, 0)
        self._builder.add_entries(each_needs_an_item, self._supplies[Noun.STIMULUS].places)
        self._builder.add_entries(each_needs_an_item, self._supplies[Noun.ITEM].places, -1.0)

        # For each column and sort of group: the row that shares out the new units, and the units of its values so far.
        self._values: dict[tuple[Column, tuple[int, ...]], tuple[Places, list[Indexes]]] = {}
        for elastic in self._model.elastic_rows:
            self._let_help(elastic)

    def matrix(self) -> Matrix:
        return self._model.matrix()

    def _let_help(self, elastic: ElasticRows) -> None:
        (row, side), need = elastic.bound, elastic.need
        supply = self._supplies[row.noun]
        if isinstance(need, Use | Overlap | Common):
            if side is Side.LB and not isinstance(need, Use):
                self._builder.add_entries(elastic.rows, supply.amount, elastic.weight)
        elif isinstance(need, Spread):  # new units may have any values, so the bound does without this row
            self._model.add_slack(elastic.rows, side, self._builder.add_variables(1, math.inf))
        elif isinstance(need, Count) and side is Side.LB:
            self._builder.add_entries(elastic.rows, self._matching(elastic, supply), elastic.weight)
        elif effect := _best_effect(elastic):
            supply.add_to(self._builder, elastic.rows, elastic.aggregates, effect * elastic.weight)

    def _matching(self, elastic: ElasticRows, supply: Supply) -> Places:
        """A variable for the new units in a group that match a count. None has two values in one column."""
        row, units = elastic.bound.row, elastic.need.units
        matching = self._builder.add_variables(1, math.inf)
        is_one_value = len(units) > 0 and len(row.columns) == 1 and (type(row.tree) is Name or _compares_a_column(row))
        if not is_one_value:
            self._builder.add_entries(self._share_out(elastic, supply), matching)
            return matching
        [column] = row.columns
        key = column, elastic.aggregates
        if key not in self._values:
            self._values[key] = self._share_out(elastic, supply), []
        shared_row, values = self._values[key]
        if any(np.isin(units, others).any() for others in values):
            shared_row = self._share_out(elastic, supply)
        else:
            values.append(units)
        self._builder.add_entries(shared_row, matching)
        return matching

    def _share_out(self, elastic: ElasticRows, supply: Supply) -> Places:
        """A row that holds a total, yet to be added, to the number of new units in a group."""
        row = self._builder.add_rows(1, -math.inf, 0)
        supply.add_to(self._builder, row, elastic.aggregates, -1.0)
        return row


def _best_effect(elastic: ElasticRows) -> float:
    """What a new unit adds to the total of some rows, at its most helpful."""
    (row, side), need = elastic.bound, elastic.need
    if isinstance(need, Count):
        return float(is_length(row) and row.among is Among.ALL)
    if isinstance(need, Share):
        return 1 - need.lower if side is Side.LB else -need.upper
    if isinstance(need, PerStimulus):
        return float(side is Side.LB)
    assert elastic.row
    largest_miss = abs(side.of(elastic.row)) + len(elastic.aggregates) * float(np.abs(elastic.row.values).sum())
    return -side * largest_miss
