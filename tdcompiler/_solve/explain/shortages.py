"""The items to write: how many new ones of what kind would let the bank meet the bounds as they stand.

A model of the programme may fill places in its forms with new units, of which it wants as few as it can. A new unit
of a row's kind is taken to suit the other rows as well as the one whose place it takes. So the numbers are the least
that can do, and enough where the new units are written with the whole blueprint in mind.
"""

import bisect
import math
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.blueprint import Constraint, Part, Requirement, Shape
from tdcompiler._blueprint.plan import Plan, SharingLimit
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._lint.proofs.across.overlap import least_overlap
from tdcompiler._read.column import Floats, Indexes
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bounds import Bound, Change, Side, bounds_of, is_length
from tdcompiler._solve.explain.elastic import ElasticModel, Line, coefficients, joint_size, pools_of
from tdcompiler._solve.explain.folding import solve_folded
from tdcompiler._solve.explain.packing import can_be_packed
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.search.sparse import Places
from tdcompiler._solve.solvers.messages import Effort, Ending
from tdcompiler._solve.solvers.solver import Solver

_SMALL_JOINT_MODEL = 400
_COUNTS = (Shape.COUNT, Shape.SHARE)
_TOTALS = (Shape.SUM, Shape.MEAN)
# What a new unit costs. One that a count asks for is plainest, and those of the rows that were missed come first.
_COST_FOR_A_COUNT = 1.0
_COST_FOR_A_LENGTH = 1.5
_COST_FOR_A_TOTAL = 4.0
_DISCOUNT = 0.9
# A bound is still missed only where no number of new units would help.
_COST_OF_A_MISS = 1e5
_NODES = 2000


class Wanted(NamedTuple):
    """New units that serve one bound of one requirement."""

    bound: Bound
    need: Requirement
    count: int
    value: float | None = None  # what each should add to a Sum or a Mean, or better
    outside: tuple[Part, ...] = ()  # what they must not match, for it has no room left


class Shortages(NamedTuple):
    wanted: list[Wanted]
    beyond_help: list[Constraint]  # the rows that are missed, whatever is written


def find_shortages(question: Question, change: Change, forms: list[list[int]], solver: Solver) -> Shortages | None:
    """`forms` need this change of bounds. None if the time ran out. Raises SolverError."""
    solver.clock.activity = "counting the items to write"
    sorts = _sorts_of_units(question, forms)
    while solver.clock.left > 0:
        with solver.clock.at_most(solver.clock.left / 2 if question.limits_overlap else math.inf):
            shortages = _Order(question, change, sorts, minds_overlap=True).solve(solver)
        if shortages is None and question.limits_overlap:
            shortages = _Order(question, change, sorts, minds_overlap=False).solve(solver)
        if shortages is None:
            return None
        rows = dict.fromkeys(wanted.bound.row for wanted in shortages.wanted)
        futile = [row for row in rows if _is_futile(question, row, solver)]
        if not futile:
            return shortages._replace(wanted=_without_double_counts(_with_room_for_overlap(question, shortages.wanted)))
        sorts = [sort for sort in sorts if sort.bound.row not in futile]
    return None


class _Sort(NamedTuple):
    """A sort of unit that could be written."""

    bound: Bound
    need: Requirement
    gain: float = 1.0  # by how much one of them lessens the miss of its requirement
    value: float | None = None

    @property
    def cost(self) -> float:
        if self.value is not None:
            return _COST_FOR_A_TOTAL
        return _COST_FOR_A_LENGTH if is_length(self.bound.row) else _COST_FOR_A_COUNT


def _sorts_of_units(question: Question, forms: list[list[int]]) -> list[_Sort]:
    sorts = []
    for bound in bounds_of(question.rows):
        for need in bound.needs:
            if need.shape in _COUNTS and bound.side is Side.LB and not _names_units(question, bound.row):
                sorts.append(_Sort(bound, need))
            elif need.shape in _TOTALS and (sort := _best_for_total(question, bound, need, forms)):
                sorts.append(sort)
    return sorts


def _names_units(question: Question, row: Constraint) -> bool:
    """No new unit can match a condition on the IDs."""
    key = question.blueprint.units(row.noun).column("ID" if row.noun == Noun.ITEM else "STID")
    return key in row.columns


def _best_for_total(question: Question, bound: Bound, need: Requirement, forms: list[list[int]]) -> _Sort | None:
    """Units as good as the bank's best for this bound, in the place of units like those that the forms have."""
    bank = question.blueprint.bank
    assert bank
    values = np.zeros(len(question.blueprint.units(need.noun)))
    values[need.units] = need.weights
    held = np.array([item for form in question.plan.forms_in(bound.row.paths) for item in forms[form]], np.int32)
    if need.noun == Noun.STIMULUS:
        held = bank.stimulus_of[held][bank.stimulus_of[held] >= 0]
    if not len(held):
        return None
    best = float(values.max() if bound.side is Side.LB else values.min())
    gain = max(abs(best - float(usual(values[held]))) for usual in (np.median, np.mean))
    return _Sort(bound, need, gain, best) if gain > 1e-6 * bound.unit else None


class _Order:
    """The model that orders new units. For each sort it has their number, and the places they fill in each pool."""

    def __init__(self, question: Question, change: Change, sorts: list[_Sort], *, minds_overlap: bool) -> None:
        plan = question.plan
        is_small = plan.forms == 1 or joint_size(question) <= _SMALL_JOINT_MODEL
        self._question = question
        self._model = ElasticModel(question, pools_of(plan, plan.forms if is_small else 0), minds_overlap=minds_overlap)
        self._limits_on_use = [limit for limit in plan.limits(question.blueprint) if _most_uses(limit) > 0]
        self._misses = self._model.give_way(
            {bound: _COST_OF_A_MISS * bound.cost for bound in change.misses},
            most={bound: miss + 1e-6 for bound, miss in change.misses.items()},
        )
        self._counts = {sort: self._add_sort(sort, sort.bound in change.misses) for sort in sorts}

    def solve(self, solver: Solver) -> Shortages | None:
        answer = solve_folded(solver, self._model.builder.finish(), Effort(nodes=_NODES))
        values = answer.values
        if values is None:
            return None
        counts = {sort: round(float(values[variable].sum())) for sort, variable in self._counts.items()}
        wanted = [
            Wanted(sort.bound, sort.need, count, sort.value, tuple(self._full_rows(sort, values)))
            for sort, count in counts.items()
            if count
        ]
        still_missed = [bound.row for bound, miss in self._misses.items() if values[miss].sum() > 1e-5 * bound.unit]
        return Shortages(wanted, list(dict.fromkeys(still_missed)))

    def _add_sort(self, sort: _Sort, was_missed: bool) -> Places:
        builder = self._model.builder
        pools = self._model.pools
        count = builder.add_variables(1, math.inf, cost=sort.cost * (_DISCOUNT if was_missed else 1), whole=True)
        places = builder.add_variables(len(pools), math.inf, whole=np.array([pool.is_whole for pool in pools]))
        sizes = np.array([len(pool.forms) for pool in pools], np.float64)

        once_in_a_form = builder.add_rows(len(pools), -math.inf, 0)
        builder.add_entries(once_in_a_form, places)
        builder.add_entries(once_in_a_form, count, -sizes)
        for limit in self._limits_on_use:
            if _would_count(limit, sort.need):
                uses = builder.add_rows(1, -math.inf, 0)
                builder.add_entries(uses, places[[pool.forms[0] in limit.forms for pool in pools]])
                builder.add_entries(uses, count, -_most_uses(limit))

        for line in self._model.lines:
            if line.pools and (effect := self._effect(sort, line)):
                builder.add_entries(line.rows, places[list(line.pools)], effect / sizes[list(line.pools)])
        return count

    def _effect(self, sort: _Sort, line: Line) -> float:
        """What a new unit adds to the miss of a line.

        One for the length is a further unit, with average values and none of the kinds that rows count. Any other
        takes the place of a unit, and differs from it only in what its row is about.
        """
        need = line.need
        side = line.bound.side
        if need.noun != sort.need.noun or need.shape is Shape.PER_STIMULUS:
            return 0.0
        if not is_length(sort.bound.row):
            if need is sort.need:
                return -sort.gain if side is sort.bound.side else 0.0
            return -1.0 if side is Side.LB and _implies(sort.bound.row, sort.need, line.bound.row, need) else 0.0
        if is_length(line.bound.row):
            return side
        if need.shape in _TOTALS:
            return float(coefficients(need, side, len(self._question.blueprint.units(need.noun))).mean())
        return -side * side.of(need) if need.shape is Shape.SHARE else 0.0

    def _full_rows(self, sort: _Sort, values: Floats) -> list[Part]:
        """The counts that leave no room for new units, and that these might well match."""
        row = sort.bound.row
        excluded = [
            (other, need)
            for other, need in self._question.blueprint.parts(Shape.COUNT)
            if other.type == RowType.EXCLUDE and need.noun == row.noun and _are_mostly(sort.need.units, need.units)
        ]
        full = [(line.bound.row, line.need) for line in self._model.lines if self._is_in_the_way(line, sort, values)]
        parts = dict.fromkeys([*excluded, *full])
        return [(other, need) for other, need in parts if not _names_units(self._question, other)]

    def _is_in_the_way(self, line: Line, sort: _Sort, values: Floats) -> bool:
        row, need = line.bound.row, line.need
        is_maximum = need.shape is Shape.COUNT and line.bound.side is Side.UB and not is_length(row)
        if not is_maximum or need.noun != sort.need.noun or not row.columns.isdisjoint(sort.bound.row.columns):
            return False
        if is_length(sort.bound.row):
            return self._model.selected(values, line.pools, need.noun, need.units) > need.upper - 1e-6
        return need.upper < sort.need.lower and _lie_within(sort.need.units, need.units)


def _lie_within(units: Indexes, others: Indexes) -> bool:
    return len(units) <= len(others) and bool(np.isin(units, others).all())


def _are_mostly(units: Indexes, among: Indexes) -> bool:
    return 2 * int(np.isin(units, among).sum()) >= len(units)


def _implies(row: Constraint, need: Requirement, other: Constraint, other_need: Requirement) -> bool:
    """Whether every unit of one count's kind is of another's, by their conditions and not by chance."""
    are_counts = need.shape in _COUNTS and other_need.shape in _COUNTS and need.noun == other_need.noun
    return are_counts and not row.columns.isdisjoint(other.columns) and _lie_within(need.units, other_need.units)


def _most_uses(limit: SharingLimit) -> float:
    """In how many of its forms a limit lets one unit be, or 0 where it does not say."""
    if limit.shape is Shape.OVERLAP and limit.upper == 0:
        return 1
    return limit.upper if limit.shape is Shape.USE and limit.upper < len(limit.forms) else 0


def _would_count(limit: SharingLimit, need: Requirement) -> bool:
    """Whether a limit would hold for the new units of a requirement."""
    return limit.noun == need.noun and (limit.source is None or _lie_within(need.units, limit.units))


def _is_futile(question: Question, row: Constraint, solver: Solver) -> bool:
    """Whether the rows about the same columns contradict each other, however many units of each kind there are."""
    counts = [other for other in question.rows if other.type in (RowType.NUMBER, RowType.EXCLUDE)]
    counts = [other for other in counts if not _names_units(question, other)]
    if not is_length(row):
        counts = [other for other in counts if is_length(other) or not other.columns.isdisjoint(row.columns)]
    plan = Plan([kind._replace(forms=1) for kind in question.plan.kinds])
    model = ElasticModel(Question(question.blueprint.keeping(counts), plan), pools_of(plan, 0), has_copies=True)
    return solve_folded(solver, model.builder.finish(), Effort()).ending is Ending.INFEASIBLE


def _with_room_for_overlap(question: Question, wanted: list[Wanted]) -> list[Wanted]:
    """The model lets any number of forms share a new unit. Counting says how many a limit on overlap takes."""
    overlaps = [limit for limit in question.plan.limits(question.blueprint) if limit.shape is Shape.OVERLAP]
    by_need = {(entry.bound, entry.need): entry for entry in wanted}
    all_wanted = []
    for bound in bounds_of(question.rows):
        for need in bound.needs:
            entry = by_need.get((bound, need), Wanted(bound, need, 0))
            if need.shape is Shape.COUNT and bound.side is Side.LB and not _names_units(question, bound.row):
                counts = [_more_for_overlap(question, bound.row, need, limit) for limit in overlaps]
                entry = entry._replace(count=max([entry.count, *counts]))
            if entry.count:
                all_wanted.append(entry)
    return all_wanted


def _more_for_overlap(question: Question, row: Constraint, need: Requirement, limit: SharingLimit) -> int:
    forms = sum(len(group) == 1 and group[0] in limit.forms for group in question.plan.groups(row.paths))
    if forms < 2 or limit.upper == math.inf or not _would_count(limit, need):
        return 0
    usable = need.units[~question.blueprint.excluded_from(need.noun, row.paths)[need.units]]
    units = int(np.isin(usable, limit.units).sum())
    each = int(need.lower) - (len(usable) - units)
    most_shared = int(limit.upper)

    def is_enough(more: int) -> bool:
        fits_on_average = least_overlap([each] * forms, units + more) <= most_shared
        return fits_on_average and can_be_packed(forms, each, units + more, most_shared)

    return 0 if each <= 0 else bisect.bisect_left(range(forms * each), True, key=is_enough)


def _without_double_counts(wanted: list[Wanted]) -> list[Wanted]:
    """The units that are written for other rows count towards the length too."""
    others = dict.fromkeys(Noun, 0)
    for entry in wanted:
        if not is_length(entry.bound.row):
            others[entry.need.noun] += entry.count
    kept = []
    for entry in wanted:
        if is_length(entry.bound.row):
            counted = min(entry.count, others[entry.need.noun])
            others[entry.need.noun] -= counted
            entry = entry._replace(count=entry.count - counted)
        if entry.count:
            kept.append(entry)
    return kept
