"""Works out the counts and totals of many forms at once, to pick the few that are worth measuring one by one."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._blueprint.requirements import (
    ACROSS_FORMS,
    Apart,
    Count,
    Maximize,
    Mean,
    Minimize,
    Requirement,
    Share,
    Sum,
    Unscored,
    allowed_range,
)
from tdcompiler._forms.meter import ItemsByForm, Measure, Meter, is_relation
from tdcompiler._lower.sparse import Entries, Sparse
from tdcompiler._read.noun import Noun

# For fewer forms, it is quicker to measure each.
FEWEST_FORMS = 200
_SCREENED = (Count, Apart, Unscored, Sum, Maximize, Minimize, Share, Mean)
# A figure that is nearer to a bound than this share of its terms is left to the meter.
_MARGIN = 1e-9


class Screen:
    """Spares the meter the rows that a form clearly meets. Whatever is reported, the meter has measured."""

    def __init__(self, meter: Meter, blueprint: Blueprint, plan: Plan, forms: ItemsByForm, ordered: bool) -> None:
        self._meter = meter
        self._blueprint = blueprint
        self._forms = forms
        self._places = np.array(list(forms))
        self._kinds = np.array(plan.kind_of)[self._places]
        self._screened = set(filter(_can_be_screened, blueprint.constraints))
        others = blueprint.keeping(row for row in blueprint.constraints if row not in self._screened)
        has_others = any(not isinstance(need, ACROSS_FORMS) for _, need in others.all_parts)
        self._meter_of_others = Meter(others, plan, forms, ordered) if has_others else None

    def misses(self, form: int) -> list[Measure]:
        """The same as `Meter.misses`, for one form."""
        if form in self._doubtful:
            return self._meter.misses((form,))
        return self._meter_of_others.misses((form,)) if self._meter_of_others else []

    def telling_measures(self, groups: Sequence[FormGroup], rows: Sequence[Constraint]) -> list[Measure]:
        """The measures of these single forms that show every miss, and the range of each figure."""
        is_among = np.isin(self._places, [form for (form,) in groups])
        telling = set(self._doubtful)
        for row in self._screened.intersection(rows):
            figures = [self._figures(need)[0][is_among] for need in row.requirements[:1]]
            for need in row.requirements[1:]:
                if is_relation(row):  # its fullest group stands for it
                    figures[0] = np.maximum(figures[0], self._figures(need)[0][is_among])
                else:
                    figures.append(self._figures(need)[0][is_among])
            for values in figures:
                ends = [np.nan_to_num(values, nan=math.inf).argmin(), np.nan_to_num(values, nan=-math.inf).argmax()]
                telling.update(self._places[is_among][ends].tolist())
        others = [row for row in rows if row not in self._screened]
        measures: list[Measure] = []
        for group in groups:
            if group[0] in telling:
                measures += self._meter.measures(group, rows)
            elif others and self._meter_of_others:
                measures += self._meter_of_others.measures(group, others)
        return measures

    @cached_property
    def _doubtful(self) -> set[int]:
        """The forms that may miss a screened row."""
        is_doubtful = np.zeros(len(self._places), bool)
        for row in self._screened:
            holds = np.isin(self._kinds, list(filter(row.holds_for, range(self._kinds.max() + 1))))
            for need in row.requirements:
                is_doubtful |= holds & ~self._is_clearly_met(need)
        return set(self._places[is_doubtful].tolist())

    def _is_clearly_met(self, need: Requirement) -> Mask:
        figures, error = self._figures(need)
        lower, upper = allowed_range(need)
        return (lower <= figures - error) & (figures + error <= upper)

    def _figures(self, need: Requirement) -> tuple[Floats, Floats | float]:
        """Each form's count, total, share or mean, which is NaN where it has none. Also what that may be off by."""
        error: Floats | float = 0.0
        if isinstance(need, Sum | Maximize | Minimize | Mean):
            figures = self._totals(need.noun, need.units, need.weights)
            if (need.weights != np.rint(need.weights)).any() or np.abs(need.weights).sum() > 2**52:
                error = _MARGIN * self._totals(need.noun, need.units, np.abs(need.weights))
        else:
            figures = self._totals(need.noun, need.units)
        if isinstance(need, Share | Mean):
            divisors = self._totals(need.noun, need.base)
            divisors[divisors == 0] = math.nan
            return figures / divisors, (error + _MARGIN * np.abs(figures)) / divisors
        return figures, error

    def _totals(self, noun: Noun, units: Indexes, weights: Floats | None = None) -> Floats:
        return self._holders[noun].total(units, weights)

    @cached_property
    def _holders(self) -> dict[Noun, Sparse]:
        """For each unit, the forms that hold it."""
        bank = self._blueprint.bank
        assert bank
        count = len(self._places)
        forms = np.arange(count).repeat([len(items) for items in self._forms.values()])
        items = np.concatenate([np.array(items, np.int32) for items in self._forms.values()])
        stimuli = bank.stimulus_of[items]
        of_stimuli = Entries(stimuli, forms, np.ones(len(forms))).where(stimuli >= 0)
        holders = {
            Noun.ITEM: Sparse.of(Entries(items, forms, np.ones(len(forms))), len(bank.items), count),
            Noun.STIMULUS: Sparse.of(of_stimuli, len(bank.stimuli or ()), count),
        }
        holders[Noun.STIMULUS].values.fill(1)
        return holders


def _can_be_screened(row: Constraint) -> bool:
    return all(isinstance(need, _SCREENED) for need in row.requirements)
