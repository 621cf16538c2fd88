"""What the order of each form of one kind must obey."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, PartOf, integer_bounds
from tdcompiler._blueprint.length import longest_form, shortest_form
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import Distance, Position, Run, Shift
from tdcompiler._blueprint.row_type import POSITION_TYPES, RowType
from tdcompiler._graphs.order import Ordering

# Comparing every pair of a longer form's items would take too much memory.
_MOST_ITEMS_COMPARED = 3000


class Windows(NamedTuple):
    """For each of some items, the bounds of its position: counted from the start, and from the end. Both begin at 1."""

    first: Floats
    last: Floats
    least_from_end: Floats
    most_from_end: Floats

    @classmethod
    def open(cls, count: int) -> "Windows":
        return cls(np.ones(count), np.full(count, math.inf), np.ones(count), np.full(count, math.inf))

    @classmethod
    def of(cls, need: Position | Shift) -> "Windows":
        """The windows of `need.units`."""
        windows = cls.open(len(need.units))
        if isinstance(need, Shift):
            ends = np.array([integer_bounds(value + need.lower, value + need.upper) for value in need.values.tolist()])
            first, last = ends.reshape(-1, 2).T
            return windows._replace(first=np.maximum(first, 1), last=last)
        (windows.first if need.lower > 0 else windows.most_from_end).fill(abs(need.lower))
        (windows.last if need.upper > 0 else windows.least_from_end).fill(abs(need.upper))
        return windows

    def take(self, chosen: Indexes | Mask) -> "Windows":
        return Windows(*(bounds[chosen] for bounds in self))

    def at_length(self, length: int) -> tuple[Indexes, Indexes]:
        """Each item's first and last position in a form of this length. With no position, the first is the larger."""
        first = np.maximum(self.first, length + 1 - self.most_from_end)
        last = np.minimum(self.last, length + 1 - self.least_from_end)
        return np.minimum(first, length + 1).astype(np.int32), np.maximum(last, 0).astype(np.int32)

    def capacity(self, longest: int) -> int:
        """The most positions that these items have among them, in a form of up to so many items."""
        bounds = np.unique(np.stack(self), axis=1)
        distinct = Windows(*bounds)
        lengths = [longest]
        if np.isfinite(distinct.most_from_end).any():
            # A longer form can take positions away, until the windows from its two ends have passed each other.
            lengths += range(min(longest, 2 * int(bounds[bounds <= longest].max(initial=0))))
        return max(count_positions(*distinct.at_length(length)) for length in lengths)


def count_positions(first: Indexes | Floats, last: Indexes | Floats) -> int:
    """The number of positions that lie in at least one of these ranges."""
    by_start = np.argsort(first)
    first, last = first[by_start], last[by_start]
    covered_before = np.maximum.accumulate(np.where(first <= last, last, 0))
    first = np.maximum(first, np.append(0, covered_before)[:-1] + 1)
    return int(np.maximum(last - first + 1, 0).sum())


class PositionRules:
    """The position rows of `Blueprint.for_kind`, with its Order rows and the stimuli."""

    def __init__(self, blueprint: Blueprint, *, minds_stimuli: bool = True) -> None:
        """Without `minds_stimuli`, all items count as discrete. The blueprint then has no Order rows."""
        assert blueprint.bank
        self.blueprint = blueprint
        self.minds_stimuli = minds_stimuli
        self.bank_size = len(blueprint.bank.items)
        self.stimulus_of = blueprint.bank.stimulus_of if minds_stimuli else np.full(self.bank_size, -1, np.int32)
        self.ordering = Ordering(blueprint)
        self.has_order_rows = bool(self.ordering.item_rows or self.ordering.stimulus_rows)
        self.item_ranks = self.ordering.item_rank  # -1 for an item that the Order rows are not about
        self.window_parts: Sequence[PartOf[Position | Shift]] = blueprint.parts(Position, Shift)
        self.spacing_parts: Sequence[PartOf[Run | Distance]] = blueprint.parts(Run, Distance)

    @cached_property
    def longest(self) -> int:
        return longest_form(self.blueprint).items

    @cached_property
    def lengths(self) -> range:
        """The lengths that a form may have, and perhaps some more."""
        return range(shortest_form(self.blueprint).items, self.longest + 1)

    @cached_property
    def windows(self) -> Windows:
        """The window of each item in the bank, under all Position and Shift rows."""
        windows = Windows.open(self.bank_size)
        for _, need in self.window_parts:
            for bounds, own, tighter in zip(windows, Windows.of(need), (np.maximum, np.minimum) * 2, strict=True):
                bounds[need.units] = tighter(bounds[need.units], own)
        return windows

    @cached_property
    def spacings_of(self) -> dict[int, list[int]]:
        """For each item that has any, its places in `spacing_parts`."""
        spacings_of = defaultdict(list)
        for place, (_, need) in enumerate(self.spacing_parts):
            for item in need.units.tolist():
                spacings_of[item].append(place)
        return dict(spacings_of)

    @cached_property
    def stimulus_ranks(self) -> Indexes:
        """For each item in the bank, the rank of its stimulus, or -1 for a discrete item."""
        ranks: Indexes = np.append(self.ordering.stimulus_rank, -1)[self.stimulus_of]
        return ranks

    @cached_property
    def class_of(self) -> Indexes:
        """For each item in the bank, a number that it shares with just those that these rules cannot tell from it."""
        numbers: dict[tuple[int, ...], int] = {}
        spacings = np.zeros(self.bank_size)
        for item, places in self.spacings_of.items():
            spacings[item] = numbers.setdefault(tuple(places), len(numbers) + 1)
        traits = np.column_stack([spacings, self.stimulus_of, self.item_ranks, *self.windows])
        return np.unique(traits, axis=0, return_inverse=True)[1].ravel().astype(np.int32)

    def relaxed(self, rows: Collection[Constraint], *, minds_structure: bool) -> "PositionRules":
        """Rules that allow every order that these do: only some position rows, and perhaps no stimuli or Order rows."""
        dropped = POSITION_TYPES if minds_structure else (*POSITION_TYPES, RowType.ORDER)
        kept = (row for row in self.blueprint.constraints if row in rows or row.type not in dropped)
        return PositionRules(self.blueprint.keeping(kept), minds_stimuli=minds_structure)

    def precedes(self, earlier: Indexes | int, later: Indexes | int) -> Mask:
        """Whether the Order rows put one item before another in every form that has both. The arguments broadcast."""
        stimulus_rank = self.stimulus_ranks[earlier]
        by_stimulus = (stimulus_rank >= 0) & (stimulus_rank < self.stimulus_ranks[later])
        item_rank = self.item_ranks[earlier]
        by_item = (item_rank >= 0) & (item_rank < self.item_ranks[later])
        precedes: Mask = by_stimulus | (by_item & (self.stimulus_of[earlier] == self.stimulus_of[later]))
        return precedes

    def open_positions(self, items: Indexes) -> tuple[Indexes, Indexes]:
        """The first and last position of each item of a form, by its window and by the items that Order rows rank."""
        first, last = self.windows.take(items).at_length(len(items))
        if self.has_order_rows and len(items) <= _MOST_ITEMS_COMPARED:
            precedes = self.precedes(items[:, None], items[None, :])
            first = np.maximum(first, precedes.sum(axis=0) + 1)
            last = np.minimum(last, len(items) - precedes.sum(axis=1))
        return first, last

    def window_row_of(self, item: int) -> Constraint | None:
        """The first Position or Shift row that is about an item."""
        return next((row for row, need in self.window_parts if item in need.units), None)


def rules_by_form(blueprint: Blueprint, plan: Plan) -> list[PositionRules | None]:
    """For each form, the rules of its kind, or None if no position row holds for it."""
    if not blueprint.position_parts:
        return [None] * plan.forms
    rules_of_kind = []
    for kind in range(len(plan.kinds)):
        form = (plan.forms_of_kind(kind)[0],)
        # The plan says which rows hold for a form: one that stands for a single kind has that kind's rows.
        holds = {paths: form in plan.groups(paths) for paths in {row.paths for row in blueprint.constraints}}
        view = blueprint.keeping(row for row in blueprint.constraints if row.price is None and holds[row.paths])
        rules_of_kind.append(PositionRules(view) if view.position_parts else None)
    return [rules_of_kind[kind] for kind in plan.kind_of]
