"""With position rows: as few of an earlier form's items as possible change their positions."""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from tdcompiler._lower.linear import Row
from tdcompiler._lower.programme import Programme, RowBlock
from tdcompiler._positions.heuristic import count_moved, is_allowed, mend_order
from tdcompiler._positions.rules import PositionRules
from tdcompiler._positions.vacancies import items_for_vacancies
from tdcompiler._solve.keep.order import arrange_like
from tdcompiler._solve.keep.search import search_near
from tdcompiler._solve.ordering.exact import MOST_ITEMS, OrderModel
from tdcompiler._solve.search.incumbent import StoppingCriteria
from tdcompiler._solve.search.run import SearchResult
from tdcompiler._solve.solvers.messages import Effort
from tdcompiler._solve.solvers.solver import Solver

# The solver stops at a whole number of moves that it cannot improve on by one.
_EFFORT = Effort(nodes=1000, absolute_gap=0.99)
_SHARE_OF_THE_TIME = 0.5
_SECONDS_FOR_OTHER_ITEMS = 10.0


_EarlierItems = Mapping[int, Sequence[int]]  # by form. Items that the bank has lost are numbered after its own


def with_fewest_moves(
    found: SearchResult, programme: Programme, earlier: _EarlierItems, criteria: StoppingCriteria, solver: Solver
) -> SearchResult:
    """The result of `search_near`, with forms that change as little and cost no more, but whose items move less."""
    forms = list(found.forms)
    moves = _order_like_earlier(forms, programme, earlier, solver.seed)
    if moves and solver.clock.left > 0:
        # Other new items may serve as well, and fit where the old ones stood.
        kept = [earlier.get(form) for form in range(programme.forms)]
        lists = [
            None if items is None else [item for item in items if item < len(programme.item_ids)] for items in kept
        ]
        with solver.clock.at_most(min(_SHARE_OF_THE_TIME * solver.clock.left, _SECONDS_FOR_OTHER_ITEMS)):
            other = search_near(_for_vacated_places(programme, earlier, forms), solver, lists, criteria)
        has_targets = any(total.target is not None for total in programme.totals)
        is_as_good = other.cost <= max(found.cost, criteria.tolerance if has_targets else -math.inf)
        if other.is_complete and is_as_good and _changes(other.forms, earlier) <= _changes(forms, earlier):
            other_forms = list(other.forms)
            if _order_like_earlier(other_forms, programme, earlier, solver.seed) < moves:
                forms = other_forms
    for form, before in earlier.items():
        rules, order = programme.positions[form], forms[form]
        if rules and order is not None:
            forms[form] = _fewest_moves(rules, before, order, solver)
    return found._replace(forms=forms)


def _order_like_earlier(forms: list[list[int] | None], programme: Programme, earlier: _EarlierItems, seed: int) -> int:
    """Replace each form's order by the nearest that the heuristic finds. Gives the number of items that then move."""
    moves = 0
    for form, before in earlier.items():
        rules, order = programme.positions[form], forms[form]
        if rules and order is not None:
            order = forms[form] = _nearest_order(rules, before, order, seed)
            moves += count_moved(order, _homes_in(before, order))
    return moves


def _changes(forms: Sequence[list[int] | None], earlier: _EarlierItems) -> int:
    return sum(len(set(before) ^ set(forms[form] or ())) for form, before in earlier.items())


def _homes_in(earlier: Sequence[int], items: Sequence[int]) -> dict[int, int]:
    """For each item that stays, the index that it had."""
    present = set(items)
    return {item: place for place, item in enumerate(earlier) if item in present}


def _nearest_order(rules: PositionRules, earlier: Sequence[int], order: list[int], seed: int) -> list[int]:
    """Another order that meets the rules, if the heuristic finds one that moves fewer items than `order` does."""
    homes = _homes_in(earlier, order)
    if not count_moved(order, homes):
        return order
    wished = arrange_like(earlier, order, rules.ordering, rules.blueprint)
    orders = filter(None, [mend_order(rules, wished, homes, seed), order])
    return min(orders, key=lambda found: count_moved(found, homes), default=order)


def _fewest_moves(rules: PositionRules, earlier: Sequence[int], order: list[int], solver: Solver) -> list[int]:
    """An order that moves the fewest items, as far as the time allows. `order` meets the rules."""
    homes = _homes_in(earlier, order)
    if count_moved(order, homes) <= _unavoidable_moves(rules, order, homes) or len(order) > MOST_ITEMS:
        return order
    model = OrderModel(rules, order, homes)
    seconds = _SHARE_OF_THE_TIME * solver.clock.left
    best = model.read(solver.solve(model.matrix, _EFFORT, start=model.start_from(order), seconds=seconds)).order
    return min(filter(None, [order, best]), key=lambda found: count_moved(found, homes), default=order)


def _for_vacated_places(programme: Programme, earlier: _EarlierItems, forms: Sequence[list[int] | None]) -> Programme:
    """The programme in which a form may take in only items that fit where `forms` have lost one."""
    blocks = list(programme.blocks)
    for form, before in earlier.items():
        rules, items = programme.positions[form], forms[form]
        if rules and items is not None:
            is_welcome = items_for_vacancies(rules, _homes_in(before, items), len(items))
            is_welcome[[item for item in before if item < rules.bank_size]] = True
            others = np.flatnonzero(~is_welcome).astype(np.int32)
            blocks.append(RowBlock([Row("", others, None, -math.inf, 0, ())], [(form,)]))
    # Forms that have rows of their own are no longer alike.
    return attrs.evolve(programme, blocks=blocks, kind_of=list(range(programme.forms)))


def _unavoidable_moves(rules: PositionRules, order: list[int], homes: Mapping[int, int]) -> int:
    """A lower bound: the items whose earlier positions are closed to them, or else 1 if the only gap is of no use."""
    first, last = rules.open_positions(np.array(order, np.int32))
    windows = zip(order, first.tolist(), last.tolist(), strict=True)
    displaced = sum(item in homes and not start <= homes[item] + 1 <= end for item, start, end in windows)
    if displaced or len(order) - len(homes) > 1:
        return displaced
    item_at = {place: item for item, place in homes.items()}
    newcomers = [item for item in order if item not in homes]
    unmoved = [item_at[place] if place in item_at else newcomers[0] for place in range(len(order))]
    return 0 if is_allowed(rules, unmoved) else 1
