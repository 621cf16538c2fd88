"""A model of a programme that may fill places in its forms with new units, of which it wants as few as it can.

A new unit of a row's kind is taken to suit the other rows as well as the one whose place it takes.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Places
from tdcompiler._blueprint.blueprint import Constraint, PartOf
from tdcompiler._blueprint.requirements import (
    Bounded,
    Count,
    Mean,
    PerStimulus,
    Share,
    Spread,
    Sum,
    SumWithStimuli,
    WeightedShare,
)
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among
from tdcompiler._lower.linear import Side
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bound_changes import Change
from tdcompiler._solve.explain.bounds import Bound, bounds_of, is_length
from tdcompiler._solve.explain.elastic import ElasticModel, ElasticRows
from tdcompiler._solve.explain.fewest_units import names_units
from tdcompiler._solve.explain.folding import solve_folded
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.supply import add_supply, exact_forms
from tdcompiler._solve.solvers.messages import Effort, Ending
from tdcompiler._solve.solvers.solver import Solver

_COUNTS = (Count, Share)
_TOTALS = (Sum, Mean)
# What a new unit costs. One that a count asks for is plainest, and those of the rows that were missed come first.
_COST_FOR_A_COUNT = 1.0
_COST_FOR_A_LENGTH = 1.5
_COST_FOR_A_TOTAL = 4.0
_DISCOUNT = 0.9
_EXTRA_COST_IF_UNSCORED = 0.0001
# A bound is still missed only where no number of new units would help.
_COST_OF_A_MISS = 1e5
_NODES = 2000


class Wanted(NamedTuple):
    """New units that serve one bound of one requirement."""

    bound: Bound
    need: Bounded
    amount: int
    among: Among = Among.ALL  # as in `Sort`
    value: float | None = None  # what each should add to a Sum or a Mean, or better
    outside: tuple[PartOf[Bounded], ...] = ()  # what they must not match, for it has no room left
    also: tuple[PartOf[Bounded], ...] = ()  # further counts that they must match
    suited_to: tuple[Constraint, ...] = ()  # the totals for which average values will not do


class Shortages(NamedTuple):
    wanted: list[Wanted]
    beyond_help: list[Constraint]  # the rows that are missed, whatever is written


class Sort(NamedTuple):
    """A sort of unit that could be written."""

    bound: Bound
    need: Bounded
    among: Among  # whether it is scored or unscored; ALL where the blueprint tells no such units apart
    gain: float = 1.0  # by how much one of them lessens the miss of its requirement
    value: float | None = None
    is_tailored: bool = False  # for a length: whether its values are chosen to suit the totals, and not average

    @property
    def cost(self) -> float:
        if self.value is not None:
            return _COST_FOR_A_TOTAL
        return _COST_FOR_A_LENGTH if is_length(self.bound.row) else _COST_FOR_A_COUNT


def sorts_of_units(question: Question, forms: list[list[int]] | None) -> list[Sort]:
    """`forms` are the nearest, if there are any."""
    if forms is None:
        forms = [question.blueprint.units(Noun.ITEM).everything.tolist()] * question.plan.forms
    sorts = []
    for bound in bounds_of(question.rows):
        for need in bound.needs:
            if isinstance(need, _COUNTS) and bound.side is Side.LB and takes_new_units(question, bound.row, need):
                sorts += [Sort(bound, need, among) for among in scorings(question, bound.row, need)]
            elif isinstance(need, _TOTALS) and (sort := _best_for_total(question, bound, need, forms)):
                sorts.append(sort)
            elif isinstance(need, WeightedShare):
                sorts += _for_weighted_share(question, bound, need)
    return sorts


def takes_new_units(question: Question, row: Constraint, need: Bounded) -> bool:
    return not names_units(question, row) and not question.blueprint.picks_from_reference(row, need.units)


def scorings(question: Question, row: Constraint, need: Bounded) -> list[Among]:
    """Whether the new units for a requirement are scored or unscored. The likelier comes first."""
    bank = question.blueprint.bank
    assert bank
    if need.noun != Noun.ITEM or row.among is not Among.ALL or not bank.unscored.any():
        return [row.among]
    if is_length(row):
        return [Among.SCORED, Among.UNSCORED]
    are_unscored = len(need.units) > 0 and bank.unscored[need.units].all()
    return [Among.UNSCORED if are_unscored else Among.SCORED]


def _those_among(question: Question, among: Among, units: Indexes) -> Indexes:
    assert question.blueprint.bank
    mask = among.mask(question.blueprint.bank)
    return units if mask is None else units[mask[units]]


def _for_weighted_share(question: Question, bound: Bound, need: WeightedShare) -> list[Sort]:
    """Units of average weight that match the condition, or for the UB do not, in the place of others."""
    if bound.side is Side.LB and not takes_new_units(question, bound.row, need):
        return []
    return [Sort(bound, need, scorings(question, bound.row, need)[0], gain=bound.unit)]


def _best_for_total(question: Question, bound: Bound, need: Sum | Mean, forms: list[list[int]]) -> Sort | None:
    """Units as good as the bank's best for this bound, in the place of units like those that the forms have."""
    bank = question.blueprint.bank
    assert bank
    if question.blueprint.picks_from_reference(bound.row, need.units):
        return None
    values = np.zeros(len(question.blueprint.units(need.noun)))
    values[need.units] = need.weights
    held = np.array([item for form in question.plan.forms_in(bound.row.paths) for item in forms[form]], np.int32)
    if need.noun == Noun.STIMULUS:
        held = bank.stimulus_of[held][bank.stimulus_of[held] >= 0]
    if not len(held):
        return None
    best = float(values.max() if bound.side is Side.LB else values.min())
    gain = max(abs(best - float(usual(values[held]))) for usual in (np.median, np.mean))
    among = scorings(question, bound.row, need)[0]
    return Sort(bound, need, among, gain, best) if gain > 1e-6 * bound.unit else None


class NewUnitModel:
    """For each sort, it has the number of new units, and the places that they fill in each aggregate."""

    def __init__(self, question: Question, change: Change | None, sorts: list[Sort], *, averages_overlap: bool) -> None:
        """Where new units do not help, bounds are missed: those of the change, or without one any."""
        self._question = question
        self._model = ElasticModel(question, exact_forms(question), averages_overlap=averages_overlap)
        self._limits = question.plan.limits(question.blueprint)
        misses = change.misses if change else dict.fromkeys(bounds_of(question.rows), math.inf)
        most = {bound: miss + 1e-6 for bound, miss in misses.items() if not bound.is_positional}
        self._misses = self._model.relax({bound: _COST_OF_A_MISS * bound.cost for bound in most}, most)
        self._counts = {sort: self._add_sort(sort, sort.bound in misses) for sort in sorts}

    def solve(self, solver: Solver) -> Shortages | None:
        """The units to write.

        None if the search ended before it had a list, or before it knew whether a row is beyond help.
        """
        answer = solve_folded(solver, self._model.matrix(), Effort(nodes=_NODES))
        values = answer.values
        if values is None:
            return Shortages([], []) if answer.ending is Ending.INFEASIBLE else None
        counts = {sort: round(float(values[variable].sum())) for sort, variable in self._counts.items()}
        wanted = [self._wanted(sort, count, values) for sort, count in counts.items() if count]
        still_missed = [bound.row for bound, miss in self._misses.items() if values[miss].sum() > 1e-5 * bound.unit]
        if still_missed and answer.ending is not Ending.SOLVED:
            return None
        return Shortages(wanted, list(dict.fromkeys(still_missed)))

    def _wanted(self, sort: Sort, amount: int, values: Floats) -> Wanted:
        totals = [row for row, need in self._question.blueprint.parts(*_TOTALS) if need.noun == sort.need.noun]
        outside = tuple(self._full_rows(sort, values))
        suited_to = totals if sort.is_tailored else []
        if is_length(sort.bound.row):  # the model does not mind what further units do to a spread
            suited_to += [row for row, need in self._question.blueprint.parts(Spread) if need.noun == sort.need.noun]
        return Wanted(
            sort.bound, sort.need, amount, sort.among, sort.value, outside, suited_to=tuple(dict.fromkeys(suited_to))
        )

    def _add_sort(self, sort: Sort, was_missed: bool) -> Places:
        cost = sort.cost * (_DISCOUNT if was_missed else 1)
        if sort.among is Among.UNSCORED:
            cost += _EXTRA_COST_IF_UNSCORED
        is_limited = partial(would_count, self._question, need=sort.need, among=sort.among)
        supply = add_supply(self._model, self._limits, is_limited, cost)
        for elastic in self._model.elastic_rows:
            if elastic.aggregates and (effect := self._effect(sort, elastic)):
                coefficient = elastic.bound.side * effect * elastic.weight
                supply.add_to(self._model.builder, elastic.rows, elastic.aggregates, coefficient)
        return supply.amount

    def _effect(self, sort: Sort, elastic: ElasticRows) -> float:
        """What a new unit adds to the miss of some rows.

        One for the length is a further unit, with none of the kinds that rows count. Its values are average, or if
        it is tailored, anything within the bank's range. Any other takes the place of a unit, and differs from it
        only in what its row is about.
        """
        need = elastic.need
        side = elastic.bound.side
        if need.noun != sort.need.noun or isinstance(need, PerStimulus):
            return 0.0
        if not elastic.bound.row.among.includes(sort.among):
            return 0.0
        if not is_length(sort.bound.row):
            if need is sort.need:
                return -sort.gain if side is sort.bound.side else 0.0
            return -1.0 if side is Side.LB and _implies(sort.bound.row, sort.need, elastic.bound.row, need) else 0.0
        if is_length(elastic.bound.row):
            return side
        if isinstance(need, Sum | SumWithStimuli | Mean | WeightedShare):
            assert elastic.row
            peers = _those_among(self._question, sort.among, self._question.blueprint.units(need.noun).everything)
            values = elastic.row.values
            if need.noun == Noun.ITEM:
                values = values[np.isin(elastic.row.columns, peers)]
            if sort.is_tailored and isinstance(need, _TOTALS) and len(values):
                return float((side * values).min())
            return side * float(values.sum()) / max(len(peers), 1)
        return -side * side.of(need) if isinstance(need, Share) else 0.0

    def _full_rows(self, sort: Sort, values: Floats) -> list[PartOf[Bounded]]:
        """The counts that leave no room for new units, and that these might well match."""
        row = sort.bound.row
        units = _those_among(self._question, sort.among, sort.need.units)
        excluded = [
            (other, need)
            for other, need in self._question.blueprint.parts(Count)
            if other.type == RowType.EXCLUDE and need.noun == row.noun and _are_mostly(units, need.units)
        ]
        full = [
            (elastic.bound.row, elastic.need)
            for elastic in self._model.elastic_rows
            if self._is_in_the_way(elastic, sort, values)
        ]
        parts = dict.fromkeys([*excluded, *full])
        return [(other, need) for other, need in parts if not names_units(self._question, other)]

    def _is_in_the_way(self, elastic: ElasticRows, sort: Sort, values: Floats) -> bool:
        row, need = elastic.bound.row, elastic.need
        is_maximum = isinstance(need, Count) and elastic.bound.side is Side.UB and not is_length(row)
        if not is_maximum or need.noun != sort.need.noun or not row.columns.isdisjoint(sort.bound.row.columns):
            return False
        if not row.among.includes(sort.among):
            return False
        if is_length(sort.bound.row):
            return self._model.selected(values, elastic.aggregates, need.noun, need.units) > need.upper - 1e-6
        return need.upper < sort.need.lower and _lie_within(sort.need.units, need.units)


def _lie_within(units: Indexes, others: Indexes) -> bool:
    return len(units) <= len(others) and bool(np.isin(units, others).all())


def _are_mostly(units: Indexes, among: Indexes) -> bool:
    return 2 * int(np.isin(units, among).sum()) >= len(units)


def _implies(row: Constraint, need: Bounded, other: Constraint, other_need: Bounded) -> bool:
    """Whether every unit of one count's kind is of another's, by their conditions and not by chance."""
    are_counts = isinstance(need, _COUNTS) and isinstance(other_need, _COUNTS) and need.noun == other_need.noun
    return are_counts and not row.columns.isdisjoint(other.columns) and _lie_within(need.units, other_need.units)


def would_count(question: Question, source: Constraint | None, need: Bounded, among: Among) -> bool:
    """Whether the limit of this row, or an implied one, would hold for the new units of a requirement."""
    if source is None:
        return need.noun == Noun.ITEM
    [limited] = source.requirements
    return limited.noun == need.noun and _lie_within(_those_among(question, among, need.units), limited.units)
