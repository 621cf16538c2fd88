"""The items to write: how many new ones of what kind would let the bank meet the bounds as they stand.

The numbers come from a model of typical new units, and are no proof. `fewest_units` has that.
"""

import math
from collections import Counter
from functools import reduce

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Bounded, Count, Mean, Overlap, Share, Sum
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among
from tdcompiler._lower.linear import Side
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bound_changes import Change
from tdcompiler._solve.explain.bounds import Bound, bounds_of, is_length
from tdcompiler._solve.explain.elastic import ElasticModel
from tdcompiler._solve.explain.fewest_units import more_for_overlap, names_units
from tdcompiler._solve.explain.folding import solve_folded
from tdcompiler._solve.explain.new_units import (
    NewUnitModel,
    Shortages,
    Sort,
    Wanted,
    scorings,
    sorts_of_units,
    takes_new_units,
    would_count,
)
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.explain.repair import Repair
from tdcompiler._solve.solvers.messages import Effort, Ending
from tdcompiler._solve.solvers.solver import Solver


def find_shortages(question: Question, repair: Repair, solver: Solver) -> Shortages | None:
    """What the bank lacks. None if the time ran out. Raises SolverError."""
    sorts = sorts_of_units(question, repair.forms)
    shortages = _shortages_of(sorts, question, repair.change, solver)
    lacks_length = shortages is not None and any(is_length(wanted.bound.row) for wanted in shortages.wanted)
    if shortages and lacks_length and question.blueprint.parts(Sum, Mean):
        # Units that are wanted anyway can mend the totals too, if they are written for that.
        tailored = [sort._replace(is_tailored=is_length(sort.bound.row)) for sort in sorts if sort.value is None]
        other = _shortages_of(tailored, question, repair.change, solver)
        if other and _size(other) < _size(shortages):
            return other
    return shortages


def _size(shortages: Shortages) -> tuple[int, int]:
    return len(shortages.beyond_help), sum(wanted.amount for wanted in shortages.wanted)


def _shortages_of(sorts: list[Sort], question: Question, change: Change | None, solver: Solver) -> Shortages | None:
    while solver.clock.left > 0:
        with solver.clock.at_most(solver.clock.left / 2 if question.limits_overlap else math.inf):
            shortages = NewUnitModel(question, change, sorts, averages_overlap=True).solve(solver)
        if shortages is None and question.limits_overlap:
            shortages = NewUnitModel(question, change, sorts, averages_overlap=False).solve(solver)
        if shortages is None:
            return None
        rows = dict.fromkeys(wanted.bound.row for wanted in shortages.wanted)
        futile = [row for row in rows if _is_futile(question, row, solver)]
        if not futile:
            wanted = _combined(question, _with_room_for_overlap(question, shortages.wanted))
            return shortages._replace(wanted=_without_double_counts(wanted))
        sorts = [sort for sort in sorts if sort.bound.row not in futile]
    return None


def _is_futile(question: Question, row: Constraint, solver: Solver) -> bool:
    """Whether the rows about the same columns contradict each other, however many units of each kind there are."""
    counts = [other for other in question.rows if other.type in (RowType.NUMBER, RowType.EXCLUDE)]
    counts = [other for other in counts if not names_units(question, other)]
    if not is_length(row):
        counts = [other for other in counts if is_length(other) or not other.columns.isdisjoint(row.columns)]
    plan = Plan([attrs.evolve(kind, forms=1) for kind in question.plan.kinds])
    model = ElasticModel(Question(question.blueprint.keeping(counts), plan), 0, has_copies=True)
    return solve_folded(solver, model.matrix(), Effort()).ending is Ending.INFEASIBLE


def _with_room_for_overlap(question: Question, wanted: list[Wanted]) -> list[Wanted]:
    """The model minds overlap only on average, if at all. Counting may show that a limit on it takes more units."""
    overlaps = [limit for limit in question.plan.limits(question.blueprint) if limit.shape is Overlap]
    by_need: dict[tuple[Bound, Bounded], list[Wanted]] = {}
    for entry in wanted:
        by_need.setdefault((entry.bound, entry.need), []).append(entry)
    all_wanted = []
    for bound in bounds_of(question.rows):
        for need in bound.needs:
            if not isinstance(need, Bounded):
                continue
            entries = by_need.get((bound, need), [])
            if isinstance(need, Count) and bound.side is Side.LB and takes_new_units(question, bound.row, need):
                first, *others = entries or [Wanted(bound, need, 0, scorings(question, bound.row, need)[0])]
                beside = sum(entry.amount for entry in others)
                limits = [limit for limit in overlaps if would_count(question, limit.source, need, first.among)]
                counts = [more_for_overlap(question, bound.row, need, limit) - beside for limit in limits]
                entries = [first._replace(amount=max([first.amount, *counts])), *others]
            all_wanted += [entry for entry in entries if entry.amount]
    return all_wanted


def _combined(question: Question, wanted: list[Wanted]) -> list[Wanted]:
    """Let one new unit serve several counts, where the bank shows that a unit can be of both kinds."""
    combined: list[Wanted] = []
    for entry in wanted:
        for place, earlier in enumerate(combined):
            both = min(entry.amount, earlier.amount)
            if both and _can_be_both(question, earlier, entry):
                also = (*earlier.also, (entry.bound.row, entry.need))
                served = [(earlier.bound.row, earlier.need), *also]
                outside = tuple(
                    part for part in dict.fromkeys([*earlier.outside, *entry.outside]) if part not in served
                )
                combined[place] = earlier._replace(amount=earlier.amount - both)
                combined.append(earlier._replace(amount=both, also=also, outside=outside))
                entry = entry._replace(amount=entry.amount - both)
        combined.append(entry)
    place_of = {row: place for place, row in enumerate(question.rows)}
    return sorted((entry for entry in combined if entry.amount), key=lambda entry: place_of[entry.bound.row])


def _can_be_both(question: Question, earlier: Wanted, entry: Wanted) -> bool:
    parts = [(earlier.bound.row, earlier.need), *earlier.also]
    row, need = entry.bound.row, entry.need
    if any(is_length(each) or not isinstance(its, Count | Share) for each, its in [*parts, (row, need)]):
        return False
    if earlier.among is not entry.among:
        return False
    if any(other.what != row.what or other.paths != row.paths or other.columns & row.columns for other, _ in parts):
        return False
    of_all_kinds = reduce(np.intersect1d, (its.units for _, its in parts), need.units)
    return not question.blueprint.excluded_from(row.noun, row.paths)[of_all_kinds].all()


def _without_double_counts(wanted: list[Wanted]) -> list[Wanted]:
    """The units that are written for other rows count towards the length too."""
    others: Counter[tuple[Noun, Among]] = Counter()
    for entry in wanted:
        if not is_length(entry.bound.row):
            others[entry.need.noun, entry.among] += entry.amount
    kept = []
    for entry in wanted:
        if is_length(entry.bound.row):
            counted = min(entry.amount, others[entry.need.noun, entry.among])
            others[entry.need.noun, entry.among] -= counted
            entry = entry._replace(amount=entry.amount - counted)
        if entry.amount:
            kept.append(entry)
    return kept
