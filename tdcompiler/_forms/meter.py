"""Measures a form, or the forms of a path, against the requirements. It never looks at the lowered model."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.blueprint import SHARING, TOLERANCE, Blueprint, Constraint, Requirement, Shape
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._forms.order import out_of_order
from tdcompiler._graphs.order import Ordering
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun

# The items of each form as presented, by the form's place in the plan.
Forms = Mapping[int, Sequence[int]]

# Shapes that relate units to each other. A blueprint may have tens of thousands of them.
RELATIONS = (Shape.APART, Shape.TOGETHER)

# Shapes whose bounds are for each selected unit.
_AVERAGES = (Shape.MEAN, Shape.SHARE)

# The part of a total's size that is put down to the rounding of its terms.
_ROUNDING = 1e-14


class Measure(NamedTuple):
    """What some forms together achieve on one requirement."""

    row: Constraint
    need: Requirement
    forms: FormGroup
    value: float | None
    miss: float  # 0 where the requirement is met; else the amount for which a soft row is priced
    items: Sequence[int]  # the selected items that it is about, as presented
    group: str | None  # which part of its row this is, where the row has several

    @property
    def penalty(self) -> float:
        return self.miss * (self.row.price or 0)


class _Selected:
    """The units of some forms together, as presented. A unit stands once for each form that holds it."""

    def __init__(self, bank: Bank, forms: Forms, group: FormGroup) -> None:
        self.forms = group
        self.items = [item for form in group for item in forms[form]]
        self.stimulus_of = dict(zip(self.items, bank.stimulus_of[self.items].tolist(), strict=True))
        self.stimuli = []
        for form in group:
            stimuli = dict.fromkeys(self.stimulus_of[item] for item in forms[form])
            self.stimuli += [stimulus for stimulus in stimuli if stimulus >= 0]

    def units(self, noun: Noun) -> list[int]:
        return self.items if noun == Noun.ITEM else self.stimuli

    def items_of(self, noun: Noun, units: Sequence[int]) -> Sequence[int]:
        if noun == Noun.ITEM or not units:
            return units
        stimuli = set(units)
        return [item for item in self.items if self.stimulus_of[item] in stimuli]


class Meter:
    """Knows the requirements that each selected unit is in, so that work grows with the forms and not with the rows."""

    def __init__(self, blueprint: Blueprint, plan: Plan, forms: Forms, ordered: bool) -> None:
        assert blueprint.bank
        self._blueprint = blueprint
        self._bank = blueprint.bank
        self._plan = plan
        self._forms = forms
        self._ordered = ordered
        self._orderings: dict[int, Ordering] = {}
        self._row_of = {
            need: row for row in blueprint.constraints for need in row.requirements if need.shape not in SHARING
        }
        self._place_of = {need: place for place, need in enumerate(self._row_of)}
        self._broken_by_nothing = [need for need in self._row_of if need.lower > 0 or need.upper < 0]
        self._needs_of = self._index()

    def _index(self) -> dict[Noun, dict[int, list[Requirement]]]:
        """For each unit that is in a form, the requirements that are about it."""
        bank = self._bank
        used_items = np.zeros(len(bank.items), bool)
        for items in self._forms.values():
            used_items[list(items)] = True
        used_stimuli = np.isin(np.arange(len(bank.stimuli or ())), bank.stimulus_of[used_items])
        used = {Noun.ITEM: used_items, Noun.STIMULUS: used_stimuli}
        needs_of: dict[Noun, dict[int, list[Requirement]]] = {noun: defaultdict(list) for noun in Noun}
        for need in self._row_of:
            for unit in need.units[used[need.noun][need.units]].tolist():
                needs_of[need.noun][unit].append(need)
        return needs_of

    def misses(self, group: FormGroup) -> list[Measure]:
        """Each requirement that these forms do not meet, in the order of the rows."""
        selected = _Selected(self._bank, self._forms, group)
        chosen = self._chosen(selected)
        suspects = {need for need, units in chosen.items() if need.shape is not Shape.APART or len(units) > 1}
        suspects.update(self._broken_by_nothing)
        path = self._path(group)
        misses = []
        for need in sorted(suspects, key=self._place_of.__getitem__):
            row = self._row_of[need]
            if _holds_on(row, path):
                measures = self._measure(row, need, selected, chosen.get(need, ()))
                misses += [measure for measure in measures if measure.miss]
        return misses

    def measures(self, group: FormGroup, rows: Iterable[Constraint]) -> Iterator[Measure]:
        """What these forms achieve on each of `rows` that holds for them."""
        selected = _Selected(self._bank, self._forms, group)
        chosen = self._chosen(selected)
        path = self._path(group)
        for row in rows:
            if not _holds_on(row, path):
                continue
            needs = [need for need in row.requirements if need.shape not in SHARING]
            measures = [m for need in needs for m in self._measure(row, need, selected, chosen.get(need, ()))]
            if len(needs) > 1 and needs[0].shape in RELATIONS:
                # Such a row may have thousands of groups. The broken ones stand for it, or else the fullest.
                broken = [measure for measure in measures if measure.miss]
                measures = broken or [max(measures, key=lambda measure: measure.value or 0)]
            yield from measures

    def _path(self, group: FormGroup) -> tuple[int, ...]:
        return tuple(self._plan.kind_of[form] for form in group)

    def _chosen(self, selected: _Selected) -> dict[Requirement, list[int]]:
        """The selected units of each requirement that has any."""
        chosen: dict[Requirement, list[int]] = defaultdict(list)
        for noun, needs_of in self._needs_of.items():
            for unit in selected.units(noun):
                for need in needs_of.get(unit, ()):
                    chosen[need].append(unit)
        return chosen

    def _measure(
        self, row: Constraint, need: Requirement, selected: _Selected, units: Sequence[int]
    ) -> Iterator[Measure]:
        """`units` are those of the requirement that are selected."""
        if need.shape is Shape.ORDER:
            if self._ordered:
                pair = out_of_order(self._ordering(selected.forms[0]), need.noun, selected.items)
                pair.sort(key=selected.items.index)
                yield Measure(row, need, selected.forms, None, float(bool(pair)), pair, None)
        elif need.shape is Shape.PER_STIMULUS:
            ids = self._blueprint.units(Noun.STIMULUS).ids
            for stimulus in units:
                items = selected.items_of(Noun.STIMULUS, [stimulus])
                miss = _distance(len(items), need.lower, need.upper)
                yield Measure(row, need, selected.forms, len(items), miss, items, f"STID {ids[stimulus]}")
        else:
            value, miss = _value_and_miss(need, units, len(selected.units(need.noun)))
            yield Measure(row, need, selected.forms, value, miss, selected.items_of(need.noun, units), need.group)

    def _ordering(self, form: int) -> Ordering:
        kind = self._plan.kind_of[form]
        if kind not in self._orderings:
            self._orderings[kind] = Ordering(self._blueprint.for_kind(kind))
        return self._orderings[kind]


def _holds_on(row: Constraint, path: tuple[int, ...]) -> bool:
    if len(path) == 1:
        return row.holds_for(path[0])
    return path in row.paths


def _value_and_miss(need: Requirement, units: Sequence[int], all_selected: int) -> tuple[float | None, float]:
    """For a count, a share, a total or a mean. A mean of nothing has no value, and meets any bounds."""
    if need.shape is Shape.TOGETHER:
        return len(units), min(len(units), len(need.units) - len(units))
    if need.shape in (Shape.COUNT, Shape.APART):
        return len(units), _distance(len(units), need.lower, need.upper)

    divisor = all_selected if need.shape in _AVERAGES else 1
    if divisor == 0:
        return None, 0
    total: float = len(units)
    slack = TOLERANCE
    if need.weights is not None:
        weights = need.weights[need.units.searchsorted(units)].tolist()
        total = math.fsum(weights)
        slack += _ROUNDING * sum(map(abs, weights))
    miss = _distance(total, need.lower * divisor, need.upper * divisor)
    return total / divisor, miss if miss > slack else 0


def _distance(value: float, lower: float, upper: float) -> float:
    return max(lower - value, value - upper, 0)
