"""Forms with one place left open, and the totals that they reach with each item of the bank in it."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.meter import holds_on
from tdcompiler._graphs.order import Ordering
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun


@attrs.frozen(eq=False, slots=False)
class Vacancy:
    """The open place is in `form`, which is taken together with the others of its `group`."""

    audit: Audit
    form: int
    place: int  # counted from 0
    group: FormGroup

    @property
    def bank(self) -> Bank:
        assert self.audit.blueprint.bank
        return self.audit.blueprint.bank

    @cached_property
    def rows(self) -> list[Constraint]:
        """Those that the group must meet."""
        path = tuple(self.audit.plan.kind_of[form] for form in self.group)
        return [row for row in self.audit.blueprint.constraints if holds_on(row, path)]

    @cached_property
    def ordering(self) -> Ordering:
        return Ordering(self.audit.blueprint.for_kind(self.audit.plan.kind_of[self.form]))

    @cached_property
    def staying(self) -> list[int]:
        """The form's other items, as presented."""
        return [item for place, item in enumerate(self.audit.forms[self.form]) if place != self.place]

    def filled_by(self, item: int) -> list[int]:
        """The form's items, with this one in the open place."""
        return [*self.staying[: self.place], item, *self.staying[self.place :]]

    @cached_property
    def held(self) -> dict[Noun, Places]:
        """For each unit, the number of the group's forms that hold it while the place is open."""
        forms = [self.staying if form == self.form else self.audit.forms[form] for form in self.group]
        items = [item for form in forms for item in form]
        stimuli = [stimulus for form in forms for stimulus in self._stimuli_of(form)]
        return {
            Noun.ITEM: np.bincount(np.array(items, np.int32), minlength=len(self.bank.items)),
            Noun.STIMULUS: np.bincount(np.array(stimuli, np.int32), minlength=len(self.bank.stimuli or ())),
        }

    @cached_property
    def new_stimulus(self) -> Indexes:
        """For each item, the stimulus that it would bring into the form, or -1."""
        stimulus_of = self.bank.stimulus_of
        return np.where(np.isin(stimulus_of, self._stimuli_of(self.staying)), -1, stimulus_of)

    def count(self, noun: Noun, units: Indexes) -> int:
        """How many of these units are held while the place is open."""
        return int(self.held[noun][units].sum())

    def bringing(self, noun: Noun, units: Places) -> Places:
        """The items that would bring one of these units into the form."""
        return units if noun == Noun.ITEM else np.flatnonzero(self.brings(noun, units))

    def brings(self, noun: Noun, units: Places) -> Mask:
        """For each item, whether it would bring one of these units into the form."""
        return self._gains(noun, units, 1.0) > 0

    def totals(self, noun: Noun, units: Indexes, weights: Floats | None = None) -> Floats:
        """For each item, the total weight of the held `units` with it in the place. Without weights, their number."""
        if weights is None:
            return self.count(noun, units) + self._gains(noun, units, 1.0)
        times = self.held[noun][units]
        is_held = times > 0
        return float((weights[is_held] * times[is_held]).sum()) + self._gains(noun, units, weights)

    def _gains(self, noun: Noun, units: Places, weights: Floats | float) -> Floats:
        """For each item, the weight of the unit that it would bring."""
        of_units = np.zeros(len(self.held[noun]) + 1)  # the last is for -1, which is no unit
        of_units[units] = weights
        return of_units[:-1] if noun == Noun.ITEM else of_units[self.new_stimulus]

    def _stimuli_of(self, items: Sequence[int]) -> list[int]:
        return sorted(set(self.bank.stimulus_of[list(items)].tolist()) - {-1})
