"""A model of a programme in which the rows of each bound are known, so that they can be made to give way.

Forms are in pools. A pool of one form holds whole items. A larger one holds fractions, and meets the rows only on
average, which makes the model a relaxation that is no larger than that of one form.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Places
from tdcompiler._blueprint.plan import FormGroup, Plan, SharingLimit
from tdcompiler._blueprint.requirements import SHARING, Bounded, Common, Mean, Overlap, PerStimulus, Sum, Use
from tdcompiler._lower.form import first_column
from tdcompiler._lower.linear import Row, significant
from tdcompiler._lower.matrix import compressed_rows
from tdcompiler._lower.programme import Block, lower_programme
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bounds import AVERAGES, Bound, Side, bounds_of, has_bounds
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.search.models.builder import Builder
from tdcompiler._solve.search.models.sharing import ranges_of_uses

# Whole units in common make a pooled model stricter, and a large one too slow.
_MOST_WHOLE_IN_COMMON = 400


class Pool(NamedTuple):
    forms: FormGroup  # all of one kind
    is_whole: bool


class Line(NamedTuple):
    """Rows of the model that ask for one bound of one requirement. Their totals are in misses of one form."""

    bound: Bound
    need: Bounded
    rows: Places  # each says that its total is at most some number
    pools: tuple[int, ...]  # those whose forms are taken together; none for a limit on sharing


def pools_of(plan: Plan, apart: int) -> list[Pool]:
    """So many forms of each kind stand apart, and the others of the kind are one pool."""
    pools = []
    for kind in range(len(plan.kinds)):
        forms = plan.forms_of_kind(kind)
        pools += [Pool((form,), is_whole=True) for form in forms[:apart]]
        if others := tuple(forms[apart:]):
            pools.append(Pool(others, is_whole=apart > 0 and len(others) == 1))
    return pools


def joint_size(question: Question) -> int:
    """About how many variables the model has if every form stands apart."""
    limits = question.plan.limits(question.blueprint)
    pairs = sum(math.comb(len(limit.forms), 2) * len(limit.units) for limit in limits if limit.shape is Overlap)
    return question.plan.forms * len(question.blueprint.units(Noun.ITEM)) + pairs


class ElasticModel:
    """A pool has a variable for each column: the number of its forms that hold it.

    With `has_copies`, the bank has as many copies of each unit as the forms want. Unless it `minds_overlap`, the
    model is far smaller, and leaves out how much the forms of a pool overlap.
    """

    def __init__(
        self, question: Question, pools: Sequence[Pool], *, has_copies: bool = False, minds_overlap: bool = True
    ) -> None:
        blueprint = self._blueprint = question.blueprint
        self._plan = question.plan
        self._minds_overlap = minds_overlap
        self.pools = pools
        self.builder = Builder()
        self.lines: list[Line] = []
        self.pair_counts: list[tuple[SharingLimit, Places]] = []  # the rows that add up what all pairs of forms share
        firm_rows = [row for row in blueprint.constraints if not has_bounds(row)]
        firm = lower_programme(blueprint.keeping(firm_rows), None, self._plan)
        self._items = len(firm.item_ids)
        self._pool_of = {form: place for place, pool in enumerate(pools) for form in pool.forms}
        self._variables = [
            self.builder.add_variables(firm.width, math.inf if has_copies else len(pool.forms), whole=pool.is_whole)
            for pool in pools
        ]
        links = _links_for_copies(firm.links) if has_copies else firm.links
        for block in [*firm.blocks, Block(links, self._plan.groups(()))]:
            for pattern in self._patterns(block.groups):
                self._add_firm_rows(block.rows, pattern)
        for bound in bounds_of(blueprint.constraints):
            patterns = self._patterns(self._plan.groups(bound.row.paths))
            for need, pattern in itertools.product(bound.needs, patterns):
                if not isinstance(need, SHARING):
                    self._add_bound(bound, need, pattern)
        self._blocks: list[tuple[SharingLimit, Places]] = []  # Common limits, each with the variables of its units
        for limit in sorted(self._plan.limits(blueprint), key=lambda limit: limit.shape is Overlap):
            self._add_limit(limit)

    @property
    def is_exact(self) -> bool:
        return all(pool.is_whole for pool in self.pools)

    def give_way(self, bound_costs: dict[Bound, float], most: dict[Bound, float] | None = None) -> dict[Bound, Places]:
        """Let these bounds be missed at these costs, by at most so much. Gives the variable of each largest miss."""
        misses = {
            bound: self.builder.add_variables(1, most[bound] if most else math.inf, cost=cost, whole=bound.is_whole)
            for bound, cost in bound_costs.items()
        }
        for line in self.lines:
            if line.bound in misses:
                self.builder.add_entries(line.rows, misses[line.bound], -1.0)
        return misses

    def forms_from(self, values: Floats) -> list[list[int]]:
        """Those of an exact model."""
        return [np.flatnonzero(values[variables[: self._items]] > 0.5).tolist() for variables in self._variables]

    def selected(self, values: Floats, pools: Iterable[int], noun: Noun, units: Indexes) -> float:
        """How many of these units a group of forms from these pools holds, on average."""
        columns = self._columns(noun, units)
        return sum(float(values[self._variables[pool][columns]].sum()) / len(self.pools[pool].forms) for pool in pools)

    def _columns(self, noun: Noun, units: Indexes) -> Indexes:
        return units + first_column(self._blueprint, noun)

    def _patterns(self, groups: Iterable[FormGroup]) -> list[tuple[int, ...]]:
        """Groups whose forms come from the same pools have the same rows."""
        return list(dict.fromkeys(tuple(self._pool_of[form] for form in group) for group in groups))

    def _add_averages(self, rows: Places, pattern: Iterable[int], columns: Places, values: Floats) -> None:
        for pool, times in Counter(pattern).items():
            share = times / len(self.pools[pool].forms)
            self.builder.add_entries(rows, self._variables[pool][columns], values * share)

    def _add_firm_rows(self, rows: Sequence[Row], pattern: tuple[int, ...]) -> None:
        values, columns, starts = compressed_rows(rows)
        lower = np.array([row.lower for row in rows], np.float64)
        upper = np.array([row.upper for row in rows], np.float64)
        added = self.builder.add_rows(len(rows), lower, upper)
        self._add_averages(added.repeat(np.diff(starts)), pattern, columns, values)

    def _add_bound(self, bound: Bound, need: Bounded, pattern: tuple[int, ...]) -> None:
        side = bound.side
        if isinstance(need, PerStimulus):
            rows = self._add_stimulus_sizes(need, side, pattern)
        else:
            rows = self.builder.add_rows(1, -math.inf, 0 if isinstance(need, AVERAGES) else side * side.of(need))
            values = coefficients(need, side, len(self._blueprint.units(need.noun)))
            used = significant(values)
            self._add_averages(rows, pattern, self._columns(need.noun, used), values[used])
        self.lines.append(Line(bound, need, rows, pattern))

    def _add_stimulus_sizes(self, need: Bounded, side: Side, pattern: tuple[int, ...]) -> Places:
        """For each stimulus: its items, less the bound if it is selected."""
        assert self._blueprint.bank
        stimulus_of = self._blueprint.bank.stimulus_of
        rows = self.builder.add_rows(len(need.units), -math.inf, 0)
        items = np.flatnonzero(np.isin(stimulus_of, need.units))
        self._add_averages(rows[need.units.searchsorted(stimulus_of[items])], pattern, items, np.full(len(items), side))
        bounds = np.full(len(rows), -side * side.of(need))
        self._add_averages(rows, pattern, self._columns(Noun.STIMULUS, need.units), bounds)
        return rows

    def _add_limit(self, limit: SharingLimit) -> None:
        pools = sorted({self._pool_of[form] for form in limit.forms})
        for side in Side:
            is_idle = limit.lower <= 0 if side is Side.LB else limit.upper == math.inf
            if is_idle:
                continue
            if limit.shape is Use:
                rows = self._limit_rows(limit, side, len(limit.units))
                for pool in pools:
                    self.builder.add_entries(rows, self._uses(limit, pool), side)
            elif limit.shape is Common:
                held = self._add_held_by_all(limit, side, pools)
                if side is Side.LB:
                    self._blocks.append((limit, held))
            else:
                apart = [pool for pool in pools if self.pools[pool].is_whole]
                for pair in itertools.combinations(apart, 2):
                    self._add_held_by_all(limit, side, pair)
                if self._minds_overlap and len(apart) < len(pools) and len(limit.forms) > 1:
                    self._add_average_overlap(limit, side, pools)

    def _uses(self, limit: SharingLimit, pool: int) -> Places:
        return self._variables[pool][self._columns(limit.noun, limit.units)]

    def _limit_rows(self, limit: SharingLimit, side: Side, count: int) -> Places:
        rows = self.builder.add_rows(count, -math.inf, -limit.lower if side is Side.LB else limit.upper)
        if limit.source:
            [need] = limit.source.requirements
            assert isinstance(need, SHARING)
            self.lines.append(Line(Bound(limit.source, side), need, rows, ()))
        return rows

    def _add_held_by_all(self, limit: SharingLimit, side: Side, pools: Sequence[int]) -> Places:
        """Bound the units that are in all forms of these pools, with a variable for each that says whether it is."""
        builder = self.builder
        units = len(limit.units)
        sizes = [len(self.pools[pool].forms) for pool in pools]
        is_whole = side is Side.LB and max(sizes) > 1 and units <= _MOST_WHOLE_IN_COMMON
        held = builder.add_variables(units, 1.0, whole=is_whole)
        builder.add_entries(self._limit_rows(limit, side, 1), held, side)
        if side is Side.UB:
            rows = builder.add_rows(units, -math.inf, sum(sizes) - 1)
            builder.add_entries(rows, held, -1.0)
            for pool in pools:
                builder.add_entries(rows, self._uses(limit, pool))
            return held
        for pool, size in zip(pools, sizes, strict=True):
            rows = builder.add_rows(units, 0, math.inf)
            builder.add_entries(rows, self._uses(limit, pool))
            builder.add_entries(rows, held, -float(size))
        return held

    def _add_average_overlap(self, limit: SharingLimit, side: Side, pools: Sequence[int]) -> None:
        """A unit in u of n forms is shared by u (u - 1) / 2 pairs, which is no more than u (n - 1) / 2."""
        builder = self.builder
        forms = len(limit.forms)
        average = self._limit_rows(limit, side, 1)
        if side is Side.LB:
            for pool in pools:
                builder.add_entries(average, self._uses(limit, pool), -1 / forms)
            return
        pairs = builder.add_variables(1, math.inf)
        builder.add_entries(average, pairs, 1 / math.comb(forms, 2))
        all_pairs = builder.add_rows(1, -math.inf, 0)
        builder.add_entries(all_pairs, pairs, -1.0)
        self.pair_counts.append((limit, all_pairs))
        first_uses = builder.add_rows(len(limit.units), -math.inf, 1)
        for pool in pools:
            builder.add_entries(first_uses, self._uses(limit, pool))
        for pairs_added, uses in ranges_of_uses(forms):
            further_uses = builder.add_variables(len(limit.units), uses)
            builder.add_entries(first_uses, further_uses, -1.0)
            builder.add_entries(all_pairs, further_uses, pairs_added)
        # A unit that is in all forms is shared by all pairs. Without this, a little of every unit would do.
        for block, held in self._blocks:
            if block.noun == limit.noun and set(block.forms).issuperset(limit.forms):
                _, in_limit, in_block = np.intersect1d(limit.units, block.units, return_indices=True)
                builder.add_entries(first_uses[in_limit], held[in_block], 1.0 - forms)
                builder.add_entries(all_pairs, held[in_block], math.comb(forms, 2))
                break


def _links_for_copies(links: list[Row]) -> list[Row]:
    """A stimulus still needs an item, but nothing limits how many copies of an item it can hold."""
    return [link for link in links if link.upper == math.inf]


def coefficients(need: Bounded, side: Side, units: int) -> Floats:
    """What each of the bank's units adds to the miss of a count, a share, a total or a mean."""
    values = np.zeros(units)
    values[need.units] = need.weights if isinstance(need, Sum | Mean) else 1
    if isinstance(need, AVERAGES):
        values -= side.of(need)
    return side * values
