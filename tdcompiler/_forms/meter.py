"""Measures a form, or the forms of a path, against the requirements. It never looks at the lowered model."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, assert_never

import numpy as np

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._blueprint.blueprint import TOLERANCE, Blueprint, Constraint, Part
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._blueprint.requirements import (
    ACROSS_FORMS,
    Apart,
    Bounded,
    Common,
    Count,
    Distance,
    Maximize,
    Mean,
    Minimize,
    Order,
    Overlap,
    PerStimulus,
    Position,
    Positional,
    Requirement,
    Run,
    Share,
    Shift,
    Spread,
    Sum,
    SumWithStimuli,
    Together,
    Unscored,
    Use,
    WeightedShare,
    allowed_range,
)
from tdcompiler._blueprint.shares import least_count, most_count
from tdcompiler._forms.order import out_of_order
from tdcompiler._forms.positions import margin, observe, positions_of
from tdcompiler._graphs.order import Ordering
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun

# The items of each form as presented, by the form's place in the plan.
ItemsByForm = Mapping[int, Sequence[int]]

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

    def __init__(self, bank: Bank, forms: ItemsByForm, group: FormGroup) -> None:
        self.forms = group
        self.items = [item for form in group for item in forms[form]]
        self.stimulus_of = dict(zip(self.items, bank.stimulus_of[self.items].tolist(), strict=True))
        self.stimuli = []
        for form in group:
            stimuli = dict.fromkeys(self.stimulus_of[item] for item in forms[form])
            self.stimuli += [stimulus for stimulus in stimuli if stimulus >= 0]

    @cached_property
    def position_of(self) -> dict[int, int]:
        return positions_of(self.items)

    def units(self, noun: Noun) -> list[int]:
        return self.items if noun == Noun.ITEM else self.stimuli

    def among(self, noun: Noun, units: Indexes) -> list[int]:
        """The selected ones of some units, which are in the bank's order."""
        selected = np.array(self.units(noun), np.int32)
        if not len(units):
            return []
        return list(selected[units.take(units.searchsorted(selected), mode="clip") == selected].tolist())

    def items_of(self, noun: Noun, units: Sequence[int]) -> Sequence[int]:
        if noun == Noun.ITEM or not units:
            return units
        stimuli = set(units)
        return [item for item in self.items if self.stimulus_of[item] in stimuli]


class Meter:
    """Knows the requirements that each selected unit is in, so that work grows with the forms and not with the rows."""

    def __init__(self, blueprint: Blueprint, plan: Plan, forms: ItemsByForm, ordered: bool) -> None:
        assert blueprint.bank
        self._blueprint = blueprint
        self._bank = blueprint.bank
        self._plan = plan
        self._forms = forms
        self._ordered = ordered
        self._orderings: dict[int, Ordering] = {}
        self._parts: list[Part] = []  # each is known by its place in this list
        self._parts_of_row: dict[Constraint, range] = {}
        for row in blueprint.constraints:
            first = len(self._parts)
            self._parts += [(row, need) for need in row.requirements if not isinstance(need, ACROSS_FORMS)]
            self._parts_of_row[row] = range(first, len(self._parts))
        self._broken_by_nothing = [at for at, (_, need) in enumerate(self._parts) if _is_broken_by_nothing(need)]
        self._parts_of_unit = self._index()

    def _index(self) -> dict[Noun, dict[int, list[int]]]:
        """For each unit that is in a form, the parts that are about it."""
        bank = self._bank
        used_items = np.zeros(len(bank.items), bool)
        for items in self._forms.values():
            used_items[list(items)] = True
        used_stimuli = np.isin(np.arange(len(bank.stimuli or ())), bank.stimulus_of[used_items])
        used = {Noun.ITEM: used_items, Noun.STIMULUS: used_stimuli}
        parts_of: dict[Noun, dict[int, list[int]]] = {noun: defaultdict(list) for noun in used}
        for part, (_, need) in enumerate(self._parts):
            for unit in need.units[used[need.noun][need.units]].tolist():
                parts_of[need.noun][unit].append(part)
        return parts_of

    def misses(self, group: FormGroup) -> list[Measure]:
        """Each requirement that these forms do not meet, in the order of the rows."""
        selected = _Selected(self._bank, self._forms, group)
        chosen = self._chosen(selected)
        path = self._path(group)
        misses = []
        for part in sorted({*chosen, *self._broken_by_nothing}):
            row, need = self._parts[part]
            units = chosen.get(part, ())
            is_lone_enemy = isinstance(need, Apart) and len(units) == 1
            if not is_lone_enemy and holds_on(row, path):
                misses += [measure for measure in self._measure(part, selected, units) if measure.miss]
        return misses

    def measures(self, group: FormGroup, rows: Iterable[Constraint]) -> Iterator[Measure]:
        """What these forms achieve on each of `rows` that holds for them."""
        selected = _Selected(self._bank, self._forms, group)
        chosen = self._chosen(selected)
        touched: dict[Constraint, list[int]] = defaultdict(list)
        for part in sorted(chosen):
            row, _ = self._parts[part]
            touched[row].append(part)
        for row in self.holding_for(group, rows):
            if not is_relation(row):
                for part in self._parts_of_row[row]:
                    yield from self._measure(part, selected, chosen.get(part, ()))
                continue
            # Such a row may have thousands of groups. The broken ones stand for it, or else the fullest.
            parts = touched.get(row) or self._parts_of_row[row][:1]
            measures = [found for part in parts for found in self._measure(part, selected, chosen.get(part, ()))]
            broken = [measure for measure in measures if measure.miss]
            yield from broken or sorted(measures, key=_room_left)[:1]

    def holding_for(self, group: FormGroup, rows: Iterable[Constraint]) -> Iterator[Constraint]:
        """The rows that these forms must meet together."""
        path = self._path(group)
        return (row for row in rows if holds_on(row, path))

    def rows_touched(self, group: FormGroup) -> set[Constraint]:
        """The rows that are about any unit of these forms."""
        selected = _Selected(self._bank, self._forms, group)
        return {self._parts[part][0] for part in self._chosen(selected)}

    def _path(self, group: FormGroup) -> tuple[int, ...]:
        return tuple(self._plan.kind_of[form] for form in group)

    def _chosen(self, selected: _Selected) -> dict[int, list[int]]:
        """The selected units of each part that has any."""
        chosen: dict[int, list[int]] = defaultdict(list)
        for noun, parts_of in self._parts_of_unit.items():
            for unit in selected.units(noun):
                for part in parts_of.get(unit, ()):
                    chosen[part].append(unit)
        return chosen

    def _measure(self, part: int, selected: _Selected, units: Sequence[int]) -> Iterator[Measure]:
        """`units` are those of the part that are selected."""
        row, need = self._parts[part]
        value: float | None
        match need:
            case Count() | Apart():
                value = len(units)
                miss = distance_from(value, need.lower, need.upper)
            case Together():
                value = len(units)
                miss = min(len(units), len(need.units) - len(units))
            case Share():
                value, miss = share_and_miss(need, len(units), len(selected.among(need.noun, need.base)))
            case WeightedShare():
                all_weight = math.fsum(_weights(need.base, need.base_weights, selected.among(need.noun, need.base)))
                value, miss = _total_and_miss(need, _weights(need.base, need.base_weights, units), all_weight)
            case SumWithStimuli():
                stimuli = selected.among(Noun.STIMULUS, need.stimuli)
                of_stimuli = _weights(need.stimuli, need.stimulus_weights, stimuli)
                value, miss = _total_and_miss(need, _weights(need.units, need.weights, units) + of_stimuli, divisor=1)
            case Unscored():
                value = len(units)
                miss = 0
            case Sum():
                value, miss = _total_and_miss(need, _weights(need.units, need.weights, units), divisor=1)
            case Mean():
                divisor = len(selected.among(need.noun, need.base))
                value, miss = _total_and_miss(need, _weights(need.units, need.weights, units), divisor)
            case Maximize() | Minimize():
                value = math.fsum(_weights(need.units, need.weights, units))
                miss = 0
            case PerStimulus():
                yield from self._stimulus_sizes(row, need, selected, units)
                return
            case Order():
                yield from self._order(row, need, selected)
                return
            case Position() | Shift() | Run() | Distance():
                if self._ordered:
                    yield _of_positions(row, need, selected, units)
                return
            case Use() | Overlap() | Common() | Spread():
                return  # `measure_sharing` and `measure_spreads` take these, for all the forms at once.
            case _:
                assert_never(need)
        yield Measure(row, need, selected.forms, value, miss, selected.items_of(need.noun, units), need.group)

    def _stimulus_sizes(
        self, row: Constraint, need: PerStimulus, selected: _Selected, stimuli: Sequence[int]
    ) -> Iterator[Measure]:
        ids = self._blueprint.units(Noun.STIMULUS).ids
        for stimulus in stimuli:
            items = selected.items_of(Noun.STIMULUS, [stimulus])
            miss = distance_from(len(items), need.lower, need.upper)
            yield Measure(row, need, selected.forms, len(items), miss, items, f"STID {ids[stimulus]}")

    def _order(self, row: Constraint, need: Order, selected: _Selected) -> Iterator[Measure]:
        if self._ordered:
            pair = out_of_order(self.ordering(selected.forms[0]), need.noun, selected.items)
            pair.sort(key=selected.items.index)
            yield Measure(row, need, selected.forms, None, float(bool(pair)), pair, None)

    def ordering(self, form: int) -> Ordering:
        kind = self._plan.kind_of[form]
        if kind not in self._orderings:
            self._orderings[kind] = Ordering(self._blueprint.for_kind(kind))
        return self._orderings[kind]


def is_relation(row: Constraint) -> bool:
    """Whether the row relates units to each other. It may then have tens of thousands of requirements."""
    return bool(row.requirements) and isinstance(row.requirements[0], Apart | Together | Run | Distance)


def _room_left(measure: Measure) -> float:
    """Least for the group of a relation that comes nearest to breaking it."""
    if not isinstance(measure.need, Distance):
        return -(measure.value or 0)
    return math.inf if measure.value is None else margin(measure.value, measure.need.lower, measure.need.upper)


def _of_positions(row: Constraint, need: Positional, selected: _Selected, items: Sequence[int]) -> Measure:
    """Measure a position row by the value nearest to a bound, or furthest past it.

    The items are those past it, if any.
    """
    observations = list(observe(need, items, selected.position_of))
    if not observations:
        return Measure(row, need, selected.forms, None, 0, items, need.group)
    worst = min(observations, key=lambda observation: observation.margin)
    at_fault = {item for observation in observations if observation.margin < 0 for item in observation.items}
    shown = [item for item in items if item in at_fault] or items
    return Measure(row, need, selected.forms, worst.value, max(0, -worst.margin), shown, need.group)


def holds_on(row: Constraint, path: tuple[int, ...]) -> bool:
    if len(path) == 1:
        return row.holds_for(path[0])
    return path in row.paths


def _is_broken_by_nothing(need: Requirement) -> bool:
    """Whether a form without any of its units can miss it."""
    if isinstance(need, SumWithStimuli):  # its stimuli are none of its units
        return True
    lower, upper = allowed_range(need)
    return not isinstance(need, Positional) and (lower > 0 or upper < 0)


def share_and_miss(need: Share, matching: int, all_selected: int) -> tuple[float | None, float]:
    """A share of nothing has no value, and meets any bounds."""
    if all_selected == 0:
        return None, 0
    miss = distance_from(matching, need.lower * all_selected, need.upper * all_selected)
    is_met = least_count(need.lower, all_selected) <= matching <= most_count(need.upper, all_selected)
    return matching / all_selected, 0 if is_met else miss


def _total_and_miss(need: Bounded, weights: list[float], divisor: float) -> tuple[float | None, float]:
    """The total of the weights, over a divisor. A mean or a share of nothing has no value, and meets any bounds."""
    if divisor == 0:
        return None, 0
    total = math.fsum(weights)
    miss = distance_from(total, need.lower * divisor, need.upper * divisor)
    is_met = miss <= TOLERANCE + _ROUNDING * sum(map(abs, weights))
    return total / divisor, 0 if is_met else miss


def _weights(units: Indexes, weights: Floats, selected: Sequence[int]) -> list[float]:
    """The weights of the selected units, given those of all `units`."""
    of_selected: list[float] = weights[units.searchsorted(selected)].tolist()
    return of_selected


def distance_from(value: float, lower: float, upper: float) -> float:
    return max(lower - value, value - upper, 0)
