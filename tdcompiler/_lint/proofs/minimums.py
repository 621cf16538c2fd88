"""Groups with no unit in common whose minimums add up to more than a group around them allows.

The group around them is the *whole*, and they are its *parts*. The argument holds on a path too.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from tdcompiler._arrays import mask_of
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Apart
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.wording import clip, count, number
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, distinct, names_of
from tdcompiler._lint.proofs.quotas import Quota, families
from tdcompiler._lint.proofs.suggestions import Suggestion, has_bound_cells, lower_lbs

# The search stops after so many steps. That loses conflicts, and never invents one.
_MOST_STEPS = 150_000
_UNITS_PER_STEP = 1000  # a step is a look at one group, or at so many units of a large one


def excess_minimums(quotas: list[Quota], bank_size: int) -> Iterator[Proof]:
    minimums = [quota for quota in quotas if 0 < quota.lower <= len(quota.units)]
    if not minimums:
        return
    search = _PartSearch(minimums, bank_size)
    wholes = [quota for quota in quotas if quota.upper < len(quota.units)]
    for whole in sorted(wholes, key=_size, reverse=True):
        if search.steps > _MOST_STEPS:
            return
        parts = search.too_much_for(whole)
        if parts:
            yield _proof(whole, parts)


class _PartSearch:
    """Finds the parts of one whole after another. A blueprint may have thousands of each, so it sifts them first."""

    def __init__(self, minimums: list[Quota], bank_size: int) -> None:
        self.steps = 0
        self._minimums = minimums
        self._bank_size = bank_size
        self._smallest = min(map(_size, minimums))
        self._lowers = np.array([quota.lower for quota in minimums], np.float64)
        # A group can lie within a whole only if its first, middle and last units do.
        self._probes = np.array([quota.units[[0, _size(quota) // 2, -1]] for quota in minimums])
        first_units = self._probes[:, 0]
        self._demand_starting_at = np.bincount(first_units, self._lowers, bank_size)
        self._minimums_starting_at: defaultdict[int, list[int]] = defaultdict(list)
        for place, unit in enumerate(first_units.tolist()):
            self._minimums_starting_at[unit].append(place)

    def too_much_for(self, whole: Quota) -> list[Quota]:
        """Parts that have no unit in common and need more than the whole allows. Empty if none are found."""
        candidates = self._candidates(whole)
        if not candidates:
            return []
        self.steps += sum(1 + _size(quota) // _UNITS_PER_STEP for quota in candidates)
        in_whole = mask_of(whole.units, self._bank_size)
        parts = [quota for quota in candidates if quota is not whole and in_whole.take(quota.units).all()]
        if total_minimum(parts) <= whole.upper:
            return []
        self.steps += len(parts) * len(_orders(parts))
        return _all_disjoint_excess(parts, whole.upper, self._bank_size)

    def _candidates(self, whole: Quota) -> list[Quota]:
        """The minimums that may lie within the whole. Empty if even all of them would fit."""
        if _size(whole) < self._smallest:
            return []
        demands = self._demand_starting_at.take(whole.units)
        if demands.sum() <= whole.upper:
            return []
        starts = whole.units[demands > 0].tolist()
        places = np.array(sorted(place for unit in starts for place in self._minimums_starting_at[unit]), np.intp)
        probes = self._probes[places]
        nearest_in_whole = whole.units.take(whole.units.searchsorted(probes), mode="clip")
        places = places[(nearest_in_whole == probes).all(axis=1)]
        if self._lowers[places].sum() <= whole.upper:
            return []
        return [self._minimums[place] for place in places]


def disjoint_excess(parts: list[Quota], room: float, bank_size: int) -> list[Quota]:
    """Groups of few rows that have no unit in common and need more than `room`. Empty if none are found."""
    return _of_fewest_rows(_all_disjoint_excess(parts, room, bank_size), room)


def _all_disjoint_excess(parts: list[Quota], room: float, bank_size: int) -> list[Quota]:
    """Finding the neediest groups with no unit in common is a hard problem, so a few greedy choices are tried."""
    for order in _orders(parts):
        chosen = _disjoint(order, bank_size)
        if total_minimum(chosen) > room:
            return chosen
    return []


def _orders(parts: list[Quota]) -> list[list[Quota]]:
    """The orders in which to try picking groups. Those that give the simplest proofs come first."""
    densest_first = sorted(parts, key=lambda part: part.lower / _size(part), reverse=True)
    neediest_first = sorted(parts, key=lambda part: part.lower, reverse=True)
    orders = [neediest_first[:1]]
    for family in families(parts):
        orders.append(family)
        orders.append(sorted(family, key=_size) + densest_first)
    return [*orders, neediest_first, densest_first, parts]


def _disjoint(order: list[Quota], bank_size: int) -> list[Quota]:
    """Each group that has no unit in common with those picked before it."""
    taken = np.zeros(bank_size, bool)
    chosen = []
    for part in order:
        # Most groups that clash do so in their first units, which are quick to look at.
        if taken[part.units[0]] or taken[part.units[:50]].any() or taken.take(part.units).any():
            continue
        taken[part.units] = True
        chosen.append(part)
    return chosen


def _of_fewest_rows(chosen: list[Quota], room: float) -> list[Quota]:
    """The neediest groups, until they exceed the room, with the other groups of the same rows."""
    neediest_first = sorted(chosen, key=lambda part: part.lower, reverse=True)
    rows = set()
    total = 0.0
    for part in neediest_first:
        rows.add(part.row)
        total += part.lower
        if total > room:
            break
    return [part for part in neediest_first if part.row in rows]


def _size(quota: Quota) -> int:
    return len(quota.units)


def total_minimum(parts: Iterable[Quota]) -> float:
    return sum(part.lower for part in parts)


def demand_in_words(parts: list[Quota]) -> str:
    """As in "C2 and C3 need at least 12 items together"."""
    first = parts[0]
    amount = f"at least {count(total_minimum(parts), first.need.noun)}"
    if len(parts) == 1:
        return f"{first.label} needs {amount}{first.lower_origin}"
    rows = distinct(part.row for part in parts)
    if len(rows) == 1:
        words = f"{clip(first.row.id)} needs {amount} over its {len(parts)} values"
    else:
        words = f"{names_of(rows)} need {amount} together"
    for part in parts:
        if part.length:
            return f"{words} (with each share of {number(part.length.lower)} rounded up)"
    return words


def _proof(whole: Quota, all_parts: list[Quota]) -> Proof:
    """The proof of an excess. It names only the rows that it needs, but suggests room for the others too."""
    parts = _of_fewest_rows(all_parts, whole.upper)
    demand = demand_in_words(parts)
    all_rows = [*whole.upper_rows, *(row for part in parts for row in part.lower_rows)]
    if isinstance(whole.need, Apart) or whole.row.type == RowType.EXCLUDE:
        ban = "makes them all enemies" if isinstance(whole.need, Apart) else "excludes all that match"
        finding = CONFLICT(problem=f"{demand}, but {whole.label} {ban}", help="change one of these rows")
        return Proof(finding, whole.row, all_rows)

    subject = f"{whole.label}, which counts them too," if whole.row.text else whole.label
    problem = f"{demand}, but {subject} allows {number(whole.upper)}{whole.upper_origin}"
    if further_rows := [part.row for part in all_parts if part.row not in all_rows]:
        problem += f"; with {names_of(further_rows)} they need {number(total_minimum(all_parts))}"
    finding = CONFLICT(problem=problem)
    more_room = whole.allowing(total_minimum(all_parts))
    less = smaller_minimums(parts, whole.upper)
    part_rows = distinct(part.row for part in parts)
    if len(part_rows) == 1:
        return Proof(finding, part_rows[0], all_rows, "LB", suggestions=[*less, more_room])
    return Proof(finding, whole.row, all_rows, "UB", suggestions=[more_room, *less])


def smaller_minimums(parts: list[Quota], room: float) -> list[Suggestion]:
    """Ways to make the parts fit: each row that can give up the excess alone, or else as many rows as it takes."""
    parts_of: defaultdict[Constraint, list[Quota]] = defaultdict(list)
    for part in sorted(parts, key=lambda part: part.lower, reverse=True):
        if has_bound_cells(part.row):
            parts_of[part.row].append(part)
    excess = total_minimum(parts) - room
    alone = [own[0].needing(_lowered(own, excess)[0]) for own in parts_of.values() if total_minimum(own) >= excess]
    if alone:
        return alone

    together = {}
    for row, own in parts_of.items():
        kept = _lowered(own, excess)
        together[row] = own[0].lb_for(kept[0])
        excess -= total_minimum(own) - sum(kept)
        if excess <= 0:
            return [lower_lbs(together)]
    return []


def _lowered(groups: list[Quota], excess: float) -> list[float]:
    """The minimums of one row's groups, each lowered by the least step that gives up the excess, or else to 0."""

    def lowered_by(step: int) -> list[float]:
        return [max(group.lower - step, 0) for group in groups]

    wanted = total_minimum(groups) - excess
    steps = range(math.ceil(max(group.lower for group in groups)))
    return lowered_by(bisect_left(steps, True, key=lambda step: sum(lowered_by(step)) <= wanted))
