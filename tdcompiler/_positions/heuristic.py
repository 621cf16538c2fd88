"""Orders one form without a solver. Where that fails, it says what the selection should do otherwise."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._positions.annealing import Annealer
from tdcompiler._positions.cuts import Cut, crowding_cut, cuts_for, guess_for, row_of
from tdcompiler._positions.groups import PositionGroup, groups_in
from tdcompiler._positions.matching import crowded_items
from tdcompiler._positions.rules import PositionRules
from tdcompiler._positions.starts import packed, with_windows_met
from tdcompiler._positions.structure import Structure

# Patience is in steps for each item. The first attempt is short, since a proof may spare the others.
_FIRST_PATIENCE = 5
_PATIENCE = 30
# A move that breaks one more limit is made with a chance of exp(-1 / temperature).
_COLD = 0.1
_TEMPERATURES = (_COLD, 0.2, 0.4)
_MOST_FAULTS_EXPLAINED = 30
_ATTEMPTS_TO_KEEP = 12


@attrs.frozen(eq=False)
class Unordered:
    """No order was found for a selection."""

    is_proved: bool  # whether there is none
    cuts: Sequence[Cut]  # the selection breaks each, and no form with an order does
    guesses: Sequence[Cut]  # the selection breaks each, but so may some forms with an order
    rows: frozenset[Constraint]  # the position rows that the first attempt broke


def find_order(rules: PositionRules, items: Iterable[int], seed: int, rounds: int = 1) -> list[int] | Unordered:
    """The items in an order that meets the rules. It depends on the seed, and not on the order that they come in.

    The first attempt starts from the order that the form would have without position rows.
    """
    items = sorted(items)
    random = Random(seed)
    structure = Structure(rules, items)
    groups = groups_in(rules, items)
    usual = rules.ordering.arrange(items)
    annealer = Annealer(with_windows_met(usual, groups, structure, random), groups, structure, {})
    if annealer.run(random, _COLD, _FIRST_PATIENCE * len(items)):
        return annealer.order
    failure = _explain(rules, items, annealer.faults())
    if failure.is_proved:
        return failure
    for temperature in _TEMPERATURES * rounds:
        start = packed if temperature == _COLD else with_windows_met
        annealer = Annealer(start(annealer.order, groups, structure, random), groups, structure, {})
        if annealer.run(random, temperature, _PATIENCE * len(items)):
            return annealer.order
    return failure


def is_allowed(rules: PositionRules, order: Sequence[int]) -> bool:
    """Whether an order meets the rules."""
    structure = Structure(rules, order)
    return structure.allows(order) and not Annealer(order, groups_in(rules, order), structure, {}).faults()


def mend_order(rules: PositionRules, order: Sequence[int], homes: Mapping[int, int], seed: int) -> list[int] | None:
    """An order near the given one that meets the rules, if any is found. The given one follows the Order rows.

    `homes` has the index at which an item stood in an earlier form. Few items end up elsewhere.
    """
    random = Random(seed)
    structure = Structure(rules, order)
    groups = groups_in(rules, order)
    mended = []
    for _ in range(_ATTEMPTS_TO_KEEP):
        annealer = Annealer(order, groups, structure, homes)
        if annealer.run(random, _COLD, _FIRST_PATIENCE * len(order)):
            mended.append(annealer.order)
    return min(mended, key=lambda order: count_moved(order, homes), default=None)


def count_moved(order: Sequence[int], homes: Mapping[int, int]) -> int:
    return sum(homes.get(item, place) != place for place, item in enumerate(order))


def _explain(rules: PositionRules, items: list[int], faults: list[tuple[PositionGroup, list[int]]]) -> Unordered:
    selection = np.array(items, np.int32)
    cuts: list[Cut] = []
    guesses = []
    for group, at_fault in faults[:_MOST_FAULTS_EXPLAINED]:
        cut = next((cut for cut in cuts_for(rules, group, at_fault) if cut.rules_out(selection)), None)
        if cut is None:
            guesses.append(guess_for(rules, group, at_fault, selection))
        elif not any(np.array_equal(cut.weights, other.weights) for other in cuts):
            cuts.append(cut)
    rows = frozenset(filter(None, (row_of(rules, group) for group, _ in faults)))
    if all(group.part for group, _ in faults):  # each item is in its window
        return Unordered(bool(cuts), cuts, guesses, rows)

    first, last = rules.windows.take(selection).at_length(len(items))
    crowded = crowded_items(items, first.tolist(), last.tolist())
    if crowded and (crowding := crowding_cut(rules, crowded, len(items))).rules_out(selection):
        cuts.append(crowding)
    first, last = rules.open_positions(selection)
    return Unordered(bool(cuts or crowded_items(items, first.tolist(), last.tolist())), cuts, guesses, rows)
