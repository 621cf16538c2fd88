"""Fewest changes first, and then the best objective. A change is one item that goes out of a form, or comes in.

Mostly a few forms break a row, and each can be mended with as few changes as it would need by itself. That number
is then proved to be the fewest, and all other forms stay as they are. Only otherwise are all forms searched.
"""

import math

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._lower.linear import Row
from tdcompiler._lower.programme import Programme, RowBlock
from tdcompiler._solve.keep.subprogramme import panel_alone, panels_of, part_beside
from tdcompiler._solve.search.incumbent import CostComparator, StoppingCriteria
from tdcompiler._solve.search.limits import JointRow
from tdcompiler._solve.search.problem import ItemLists, Problem
from tdcompiler._solve.search.run import ProgressCallback, SearchResult, search
from tdcompiler._solve.search.score import Score, score_forms
from tdcompiler._solve.search.swaps.given import troubled_forms
from tdcompiler._solve.solvers.solver import Solver

# With more columns than this in all forms together, those that break nothing are at first left as they are.
_MOST_COLUMNS = 1_000_000
# A replacement is worth choosing with more care than whole forms are.
_GAP_DIVISOR = 10


def search_near(
    programme: Programme,
    solver: Solver,
    earlier: ItemLists,
    criteria: StoppingCriteria,
    watcher: ProgressCallback | None = None,
) -> SearchResult:
    """`earlier` has the items of each form, or None for a form that is new. Its bound is for so few changes."""
    return _NearSearch(programme, solver, earlier, criteria, watcher).run()


class _NearSearch:
    def __init__(
        self,
        programme: Programme,
        solver: Solver,
        earlier: ItemLists,
        criteria: StoppingCriteria,
        watcher: ProgressCallback | None,
    ) -> None:
        self._programme = programme
        self._solver = solver
        self._clock = solver.clock
        self._earlier = earlier
        self._criteria = criteria
        self._watcher = watcher
        self._problem = Problem(programme, seed=solver.seed, given=earlier)
        self._panels = panels_of(programme)

    def run(self) -> SearchResult:
        troubled = set(troubled_forms(self._problem, self._earlier))
        panels = [panel for panel in self._panels if troubled.intersection(panel)]
        if not panels:
            return self._judged(list(self._earlier), math.inf, are_fewest=True)
        fewest: dict[int, float] = {}  # for each form, the changes that its panel needs
        self._clock.activity = "counting the changes that are needed"
        with self._clock.at_most(self._clock.left / 3):
            for panel in panels:
                alone = self._fewest_changes(panel_alone(self._programme, panel), panel)
                if alone.is_infeasible:
                    return alone._replace(forms=[None] * self._programme.forms)
                fewest |= dict.fromkeys(panel, math.ceil(alone.bound - 0.5))
        least = sum(fewest[panel[0]] for panel in panels)
        return self._with_just(least, fewest) or self._with_more_than(least, sorted(fewest))

    def _with_just(self, least: float, fewest: dict[int, float]) -> SearchResult | None:
        """The best forms in which no panel has more changes than it needs by itself, if any are found."""
        if self._problem.has_terms and self._problem.has_soft_rows:
            # It is no use to pay a penalty for beating the worst of the forms that stay.
            fewest = dict.fromkeys(self._worst_panel_outside(fewest), 0.0) | fewest
        free = sorted(fewest)
        part = self._part(free)
        part = _with_change_rows(part, self._earlier_of(free), [fewest[form] for form in free], price=None)
        budget = self._budget(free, least)
        with self._clock.at_most(self._clock.left / 3):
            valid = search(_without_cost(part), self._solver, start=self._earlier_of(free), joint_row=budget)
        if not valid.is_complete:
            return None
        return self._improved(part, free, least, valid.forms, are_fewest=True)

    def _with_more_than(self, least: float, troubled: list[int]) -> SearchResult:
        every_form = list(range(self._programme.forms))
        is_large = self._programme.forms * self._programme.width > _MOST_COLUMNS
        for free in [troubled, every_form] if is_large else [every_form]:
            part = self._part(free)
            has_cost = self._problem.has_terms or self._problem.has_soft_rows
            self._clock.activity = "looking for the fewest changes"
            with self._clock.at_most(self._clock.left * (0.6 if has_cost or free != every_form else 1)):
                closest = self._fewest_changes(part, free)
            if closest.is_complete:
                changes = round(closest.cost)
                is_proved = free == every_form and closest.is_best
                found = self._improved(part, free, changes, closest.forms, are_fewest=is_proved or changes <= least)
                # What a part of the forms can reach says nothing of all of them.
                return found if free == every_form else self._judged(found.forms, -math.inf, found.changes_are_fewest)
        return closest

    def _fewest_changes(self, part: Programme, forms: list[int]) -> SearchResult:
        """Search for the forms nearest to these. The cost and the bound count changes."""
        earlier = self._earlier_of(forms)
        unavoidable = [self._unavoidable_changes(form) for form in forms]
        priced = _with_change_rows(_without_cost(part), earlier, unavoidable, price=1.0)
        found = search(priced, self._solver, start=earlier)
        return found._replace(cost=found.cost + sum(unavoidable), bound=found.bound + sum(unavoidable))

    def _unavoidable_changes(self, form: int) -> float:
        """Forbidden items must go out, and others must make up the length. A search that needs no more is done."""
        items = self._earlier[form]
        if items is None:
            return 0
        problem = self._problem
        allowed = int(problem.rules_of(form).allowed[problem.columns.column_of[items]].sum())
        lengths = [
            row.lower
            for block in self._programme.blocks
            if (form,) in block.groups
            for row in block.rows
            if row.coefficients is None and row.price is None and _is_about_items(row, self._programme)
        ]
        return len(items) - allowed + max(0.0, max(lengths, default=0) - allowed)

    def _improved(
        self, part: Programme, free: list[int], changes: float, start: ItemLists, are_fewest: bool
    ) -> SearchResult:
        """Serve the objective with at most so many changes, starting from valid forms."""
        criteria = self._criteria._replace(gap=self._criteria.gap / _GAP_DIVISOR)
        budget = self._budget(free, changes)
        best = search(part, self._solver, criteria, self._watcher_of(free), start=start, joint_row=budget)
        forms = list(self._earlier)
        for form, items in zip(free, best.forms if best.is_complete else start, strict=True):
            forms[form] = items
        staying = self._score([None if form in free else items for form, items in enumerate(forms)])
        bound = best.bound
        if self._problem.has_terms:
            bound = max(bound, staying.worst) if part.totals else bound + staying.worst
        return self._judged(forms, bound + staying.penalty, are_fewest, is_finished=best.is_settled)

    def _judged(
        self, forms: list[list[int] | None], bound: float, are_fewest: bool, is_finished: bool = True
    ) -> SearchResult:
        comparator = CostComparator(self._problem, self._criteria)
        cost = self._score(forms).cost
        forms = [
            self._in_order(form, items) if items is self._earlier[form] else items for form, items in enumerate(forms)
        ]
        bound = min(bound, cost)
        return SearchResult(
            forms=forms,
            cost=cost,
            bound=bound,
            is_best=comparator.are_equal(cost, bound),
            is_infeasible=False,
            is_settled=are_fewest and (is_finished or comparator.is_enough(cost, bound)),
            hardest=None,
            changes_are_fewest=are_fewest,
        )

    def _in_order(self, form: int, items: list[int] | None) -> list[int] | None:
        """A form that keeps its items may still need another order."""
        return items and self._problem.items_of(form, self._problem.columns.of_items(items))

    def _budget(self, free: list[int], changes: float) -> JointRow:
        """The row that allows these forms so many changes in all."""
        earlier = self._earlier_of(free)
        signs = [_change_signs(self._programme, kept) for kept in earlier]
        return JointRow(signs, changes - sum(len(kept or ()) for kept in earlier))

    def _part(self, free: list[int]) -> Programme:
        is_free = set(free)
        fixed = {form: items or [] for form, items in enumerate(self._earlier) if form not in is_free}
        return part_beside(self._programme, free, fixed)

    def _worst_panel_outside(self, free: dict[int, float]) -> list[int]:
        staying = self._score([None if form in free else items for form, items in enumerate(self._earlier)])
        if math.isinf(staying.worst):
            return []
        worst = int(staying.worst_of.argmax())
        return next(panel for panel in self._panels if worst in panel)

    def _watcher_of(self, free: list[int]) -> ProgressCallback | None:
        """The cost of some of the forms is not the objective, so then only the count is shown."""
        watcher = self._watcher
        staying = self._programme.forms - len(free)
        if watcher is None or not staying:
            return watcher
        return lambda found, cost, bound: watcher(staying + found, math.inf, -math.inf)

    def _earlier_of(self, forms: list[int]) -> ItemLists:
        return [self._earlier[form] for form in forms]

    def _score(self, forms: ItemLists) -> Score:
        columns = self._problem.columns
        return score_forms(self._problem, [None if items is None else columns.of_items(items) for items in forms])


def _is_about_items(row: Row, programme: Programme) -> bool:
    return bool(row.columns.max(initial=0) < len(programme.item_ids))


def _without_cost(programme: Programme) -> Programme:
    blocks = [RowBlock([row for row in block.rows if row.price is None], block.groups) for block in programme.blocks]
    return attrs.evolve(programme, blocks=blocks, totals=[])


def _change_signs(programme: Programme, kept: list[int] | None) -> Floats:
    """A form's changes are the length of the earlier form, plus the total of these signs. A new form has none."""
    if kept is None:
        return np.zeros(len(programme.item_ids))
    signs = np.ones(len(programme.item_ids))
    signs[kept] = -1
    return signs


def _with_change_rows(programme: Programme, earlier: ItemLists, most: list[float], price: float | None) -> Programme:
    """A row for each earlier form, which allows it so many changes. With a price, more may be bought."""
    items = np.arange(len(programme.item_ids), dtype=np.int32)
    blocks = list(programme.blocks)
    for form, (kept, allowed) in enumerate(zip(earlier, most, strict=True)):
        if kept is not None:
            signs = _change_signs(programme, kept)
            blocks.append(RowBlock([Row("", items, signs, -math.inf, allowed - len(kept), (), price)], [(form,)]))
    return attrs.evolve(programme, blocks=blocks)
