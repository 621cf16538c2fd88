"""Position rows that leave less room than other rows need, shown by counting and by matching items to positions."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint, PartOf
from tdcompiler._blueprint.length import longest_form, shortest_form
from tdcompiler._blueprint.requirements import Distance, PerStimulus, Run, units_of
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.wording import agree, clip, count, number
from tdcompiler._lint.proofs.forced import where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.item_demands import ItemDemands
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, CONFLICT, Proof, distinct, names_of, needed_premises
from tdcompiler._lint.proofs.suggestions import Suggestion, lower_lb, raise_ub
from tdcompiler._positions.matching import crowded_items
from tdcompiler._positions.room import (
    confined_groups,
    most_that_fit,
    most_together,
    rival_sets,
    stimulus_sizes,
    whole_stimuli,
    window_rows_of,
)
from tdcompiler._positions.rules import PositionRules, Windows, count_positions
from tdcompiler._read.noun import Noun

# The search stops after so many groups, and so many lengths. That loses conflicts, and never invents one.
_MOST_GROUPS = 300
_MOST_LENGTHS = 30


def too_few_positions(facts: FormFacts) -> Iterator[Proof]:
    if not facts.blueprint.position_parts:
        return
    prover = _PositionProver(facts)
    yield from prover.full_windows()
    yield from prover.full_spacings()
    yield from prover.full_stretches()
    yield from prover.full_rows()
    yield from prover.full_stimuli()
    yield from prover.crowded_anchors()


class _PositionProver:
    def __init__(self, facts: FormFacts) -> None:
        self._facts = facts
        self._rules = PositionRules(facts.blueprint)
        self._items = facts.blueprint.units(Noun.ITEM)
        self._longest = longest_form(facts.blueprint)
        self._shortest = shortest_form(facts.blueprint)
        self._demands = ItemDemands(facts)

    def full_windows(self) -> Iterator[Proof]:
        """The items of one row, and then those of several rows, that must fit into some positions."""
        parts = [part for part in self._rules.window_parts if len(part[1].units)][:_MOST_GROUPS]
        for row, need in parts:
            if proof := self._full_window([row], need.units, Windows.of(need)):
                yield proof
                return
        for items in rival_sets(self._rules):
            rows = window_rows_of(self._rules, items)
            if proof := self._full_window(rows, items, self._rules.windows.take(items)):
                yield proof
                return

    def _full_window(self, rows: list[Constraint], items: Indexes, windows: Windows) -> Proof | None:
        """The proof rests on the length of the form only if it has to."""
        room = windows.capacity(self._longest.items)
        demand = self._demands.above(room, items)
        if demand is None:
            return None
        in_any_form = _room_in_any_form(windows)
        rests_on_length = demand.amount <= in_any_form
        positions = room if rests_on_length else in_any_form
        left = f"only {count(positions, 'position')}" if positions else "no position"
        problem = f"{demand.words}, but {names_of(rows)} {agree(rows, 'leaves', 'leave')} them {left}"
        suggestions = [*_wider_windows(rows, demand.amount - room), *demand.lowered_to(room)]
        return self._proof(problem, rows, demand.rows, rests_on_length, suggestions)

    def full_spacings(self) -> Iterator[Proof]:
        """A group of a Run or Distance row that has to hold more items than fit."""
        largest_first = sorted(self._rules.spacing_parts, key=lambda part: -len(part[1].units))
        for row, need in largest_first[:_MOST_GROUPS]:
            room = most_that_fit(need, self._longest.items)
            if demand := self._demands.above(room, need.units):
                closer = _closer_spacing(row, need, demand.amount, self._longest.items)
                suggestions = [*closer, *demand.lowered_to(room)]
                rests_on_length = demand.amount <= most_that_fit(need, len(self._items))
                room = room if rests_on_length else most_that_fit(need, len(self._items))
                which = f" with {clip(need.group)}" if need.group else ""
                problem = f"{demand.words}{which}, but {_spacing_in_words(row, need)}, only {number(room)} fit"
                yield self._proof(problem, [row], demand.rows, rests_on_length, suggestions)

    def full_rows(self) -> Iterator[Proof]:
        """A Run or Distance row whose groups together have to hold more items than fit."""
        for row in distinct(row for row, need in self._rules.spacing_parts if need.group):
            needs = [need for own, need in self._rules.spacing_parts if own is row]
            most = most_that_fit(needs[0], self._longest.items)
            room = sum(min(most, len(need.units)) for need in needs)
            if len(needs) > 1 and (demand := self._demands.above(room, units_of(needs))):
                closer = _closer_spacing(row, needs[0], demand.amount / len(needs), self._longest.items)
                spacing = _spacing_in_words(row, needs[0])
                fit = f"only {room} (up to {most} for each of {len(needs)} values) fit"
                problem = f"{demand.words}, but {spacing}, {fit}"
                yield self._proof(problem, [row], demand.rows, True, [*closer, *demand.lowered_to(room)])

    def full_stretches(self) -> Iterator[Proof]:
        """A group of a Run or Distance row that a Position row keeps to too short a stretch."""
        for (row, need), (window_row, window), items, width in confined_groups(self._rules):
            room = most_that_fit(need, width)
            if demand := self._demands.above(room, items):
                widths = range(width, self._longest.items + 1)
                enough = next((wider for wider in widths if most_that_fit(need, wider) >= demand.amount), widths[-1])
                suggestions = [
                    *_wider_windows([window_row], enough - width),
                    *_closer_spacing(row, need, demand.amount, width),
                    *demand.lowered_to(room),
                ]
                problem = (
                    f"{demand.words}, but {_spacing_in_words(row, need)}, only {room} fit in the "
                    f"{count(width, 'position')} that {clip(window_row.id)} leaves them"
                )
                rests_on_length = width < _room_in_any_form(Windows.of(window))
                yield self._proof(problem, [window_row, row], demand.rows, rests_on_length, suggestions)

    def full_stimuli(self) -> Iterator[Proof]:
        """Stimuli that give more items than a Run or Distance row lets stand together, and that a form needs."""
        bank = self._facts.blueprint.bank
        assert bank
        fewest, _ = stimulus_sizes(self._rules)
        sizing_rows = [row for row, need in self._facts.blueprint.parts(PerStimulus) if need.lower > 1]
        shut_out: dict[PartOf[Run | Distance], Indexes] = {
            part: stimuli[fewest[stimuli] > max(most_together(part[1]), 1)]
            for part, stimuli in whole_stimuli(self._rules)
        }
        for row in distinct(row for row, _ in shut_out):
            need = next(need for own, need in shut_out if own is row)
            stimuli = np.concatenate([stimuli for (own, _), stimuli in shut_out.items() if own is row])
            if demand := self._demands.above(0, where(np.isin(bank.stimulus_of, stimuli))):
                size = fewest[stimuli].min()
                problem = (
                    f"{demand.words}, but each of their stimuli has at least {count(size, 'item')} side by side "
                    f"(by {names_of(sizing_rows)}), and {_spacing_in_words(row, need)}, none fits"
                )
                is_too_close = isinstance(need, Distance) and need.lower > 1
                looser = lower_lb(row, 1) if is_too_close else raise_ub(row, need.upper + size - most_together(need))
                yield self._proof(problem, [row], [*demand.rows, *sizing_rows], False, [looser])

    def crowded_anchors(self) -> Iterator[Proof]:
        """Items that every form must hold, and that cannot each have a position of its own at any length."""
        rules = self._rules
        bound = units_of([need for _, need in rules.window_parts])
        anchors = np.intersect1d(self._demands.required, bound).astype(np.int32)
        windows = rules.windows.take(anchors)
        # Without a bound on how far from the end an item may be, a longer form only has more room.
        lengths = rules.lengths[-1:] if np.isinf(windows.most_from_end).all() else rules.lengths
        if not len(anchors) or not 0 < len(lengths) <= _MOST_LENGTHS:
            return
        crowds = [_crowd(anchors, windows, length) for length in lengths]
        if not all(crowds):
            return
        crowd = np.array(sorted({item for items in crowds for item in items}), np.int32)
        rows = distinct(row for row, need in rules.window_parts if np.isin(crowd, need.units).any())
        rows = needed_premises(rows, lambda fewer: self._are_crowded(crowd, fewer, lengths))
        room = count_positions(*rules.windows.take(crowd).at_length(lengths[-1]))
        left = f"only {count(room, 'position')}" if room else "no position"
        left = left if room < len(crowd) else "too few positions"
        forcing = self._facts.forced.why_in(Noun.ITEM, crowd)
        problem = (
            f"every form must hold {self._items.names(crowd)} (by {names_of(forcing)}), "
            f"but {names_of(rows)} {agree(rows, 'leaves', 'leave')} {agree(crowd.tolist(), 'it', 'them')} {left}"
        )
        crowded_windows = rules.windows.take(crowd)
        rests_on_length = len(crowd) <= _room_in_any_form(crowded_windows)
        if rests_on_length and np.isfinite(windows.most_from_end).any():
            forcing += self._shortest.rows
        yield self._proof(problem, rows, forcing, rests_on_length, _wider_windows(rows, max(len(crowd) - room, 1)))

    def _are_crowded(self, items: Indexes, rows: list[Constraint], lengths: range) -> bool:
        windows = PositionRules(self._facts.blueprint.keeping(rows)).windows.take(items)
        room = count_positions(*self._rules.windows.take(items).at_length(lengths[-1]))
        is_as_tight = _room_in_any_form(windows) == _room_in_any_form(self._rules.windows.take(items))
        is_as_tight &= count_positions(*windows.at_length(lengths[-1])) == room
        return is_as_tight and all(_crowd(items, windows, length) for length in lengths)

    def _proof(
        self,
        problem: str,
        rows: list[Constraint],
        demanding: Sequence[Constraint],
        rests_on_length: bool,
        suggestions: list[Suggestion],
    ) -> Proof:
        if rests_on_length:
            problem += f" in a form of {'' if self._has_one_length else 'up to '}{count(self._longest.items, 'item')}"
        length_rows = self._longest.rows if rests_on_length else ()
        finding = CONFLICT(problem=problem, help=CHANGE_A_ROW)
        return Proof(finding, rows[-1], [*length_rows, *demanding, *rows], suggestions=suggestions)

    @property
    def _has_one_length(self) -> bool:
        return self._shortest.items == self._longest.items


def _wider_windows(rows: Sequence[Constraint], positions: float) -> list[Suggestion]:
    """Each bound of these Position and Shift rows, moved outward. A position stops at either end of the form."""
    suggestions = []
    for row in reversed(rows):
        lower = row.lower - positions
        upper = row.upper + positions
        if row.type == RowType.POSITION:
            lower = max(lower, 1) if row.lower > 0 else lower
            upper = min(upper, -1) if row.upper < 0 else upper
        if upper > row.upper:
            suggestions.append(raise_ub(row, upper))
        if lower < row.lower:
            suggestions.append(lower_lb(row, lower))
    return suggestions


def _closer_spacing(row: Constraint, need: Run | Distance, items: float, length: int) -> Iterator[Suggestion]:
    """The nearest LB, and the nearest UB, with which so many items fit into a form of this length."""
    for lower in range(int(max(min(need.lower - 1, length), 0)), 0, -1):
        if most_that_fit(attrs.evolve(need, lower=lower), length) >= items:
            yield lower_lb(row, lower)
            break
    for upper in range(int(min(need.upper, length)) + 1, length + 1):
        if most_that_fit(attrs.evolve(need, upper=upper), length) >= items:
            yield raise_ub(row, upper)
            break


def _room_in_any_form(windows: Windows) -> float:
    """No form gives these items more positions, however long it is."""
    from_start = np.isfinite(windows.last)
    from_end = ~from_start & np.isfinite(windows.most_from_end)
    is_empty = (windows.first > windows.last) | (windows.least_from_end > windows.most_from_end)
    if not (from_start | from_end | is_empty).all():
        return math.inf
    early = windows.take(from_start & ~is_empty)
    late = windows.take(from_end & ~is_empty)
    return count_positions(early.first, early.last) + count_positions(late.least_from_end, late.most_from_end)


def _crowd(items: Indexes, windows: Windows, length: int) -> list[int]:
    first, last = windows.at_length(length)
    return crowded_items(items.tolist(), first.tolist(), last.tolist())


def _spacing_in_words(row: Constraint, need: Run | Distance) -> str:
    if isinstance(need, Run):
        return f"with at most {number(need.upper)} in a row by {clip(row.id)}"
    if need.upper == math.inf:
        return f"at least {number(need.lower)} apart by {clip(row.id)}"
    return f"{number(min(max(need.lower, 1), need.upper))} to {number(need.upper)} apart by {clip(row.id)}"
