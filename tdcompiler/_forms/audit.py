"""The one check of finished forms, for `assemble` and `verify` alike. All output about forms is made from it."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.objective import Objective, Term
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._blueprint.requirements import Positional
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._forms.details import Details
from tdcompiler._forms.faults import Faults
from tdcompiler._forms.meter import ItemsByForm, Measure, Meter
from tdcompiler._forms.scores import FormScores, Scorer
from tdcompiler._forms.screen import FEWEST_FORMS, Screen
from tdcompiler._forms.sharing import Sharing, measure_sharing
from tdcompiler._forms.spreads import MeasuredSpread, measure_spreads


def audit_forms(
    blueprint: Blueprint,
    plan: Plan,
    objective: Objective | None,
    forms: Sequence[Sequence[int] | None],
    *,
    names: Sequence[str] | None = None,
    ordered: bool = True,
) -> "Audit":
    """Check forms against every row. Each form is a list of distinct items, as presented if they are `ordered`.

    `forms` and `names` follow the plan. A form that is None, or past the end of the list, was not found: then the
    paths through it are not checked, nor the bounds on sharing that it could still mend.
    """
    present = {place: items for place, items in enumerate(forms) if items is not None}
    return Audit(blueprint, plan, objective, present, names or plan.names, ordered)


@attrs.frozen(eq=False, slots=False)
class Audit:
    """What some forms achieve. Each part is worked out when it is first asked for."""

    blueprint: Blueprint
    plan: Plan
    objective: Objective | None
    forms: ItemsByForm  # by their places in the plan, and without those that are missing
    names: Sequence[str]  # of all the forms of the plan
    ordered: bool
    scorer: Scorer | None = attrs.field(default=None, kw_only=True)  # where the call asks for scores
    details: Details = attrs.field(factory=Details, kw_only=True)  # of the file that the forms came from
    without_order: frozenset[int] = frozenset()  # forms that came without positions, and for which no order was found

    @property
    def is_complete(self) -> bool:
        return len(self.forms) == self.plan.forms

    @cached_property
    def meter(self) -> Meter:
        return Meter(self.blueprint, self.plan, self.forms, self.ordered)

    @cached_property
    def screen(self) -> Screen | None:
        """Where there are many forms, what spares the meter most of them."""
        if len(self.forms) < FEWEST_FORMS:
            return None
        return Screen(self.meter, self.blueprint, self.plan, self.forms, self.ordered)

    @cached_property
    def paths(self) -> list[FormGroup]:
        """The groups of several forms that some row is about."""
        paths = dict.fromkeys(path for row in self.blueprint.constraints for path in row.paths if len(path) > 1)
        return [group for path in paths for group in self.plan.groups((path,)) if self._has_all(group)]

    @cached_property
    def misses(self) -> list[Measure]:
        """The hard rows that a form or a path breaks, and the soft rows that it misses."""
        screen = self.screen
        of_forms = (screen.misses(form) if screen else self.meter.misses((form,)) for form in self.forms)
        return list(chain(*of_forms, *map(self.meter.misses, self.paths)))

    @cached_property
    def misses_of(self) -> dict[FormGroup, list[Measure]]:
        """The requirements that each form or path misses, for those that miss any."""
        misses: dict[FormGroup, list[Measure]] = {}
        for measure in self.misses:
            misses.setdefault(measure.forms, []).append(measure)
        return misses

    @cached_property
    def sharing(self) -> list[Sharing]:
        return [measure_sharing(self.blueprint, limit, self.forms) for limit in self.plan.limits(self.blueprint)]

    @cached_property
    def spreads(self) -> list[MeasuredSpread]:
        return list(measure_spreads(self.blueprint, self.plan, self.forms))

    @cached_property
    def diagnostics(self) -> list[Diagnostic]:
        """An error for each hard row and each limit that is broken, and a warning for what could not be checked."""
        faults = Faults(self.blueprint, self.plan, self.forms, self.names)
        return [
            *faults.of_rows([measure for measure in self.misses if self._is_fault(measure)]),
            *(faults.of_split_stimuli() if self.ordered else faults.of_unchecked_order()),
            *(fault for sharing in self.sharing for fault in faults.of_sharing(sharing)),
            *(faults.of_spread(spread) for spread in self.spreads if spread.miss),
        ]

    @property
    def errors(self) -> list[Diagnostic]:
        return errors(self.diagnostics)

    @cached_property
    def broken_rows(self) -> set[Constraint]:
        """The hard rows that are not met."""
        rows = {measure.row for measure in self.misses if measure.row.price is None}
        rows.update(sharing.limit.source for sharing in self.sharing if sharing.breaches and sharing.limit.source)
        rows.update(spread.row for spread in self.spreads if spread.miss)
        return rows

    @cached_property
    def missed_soft_rows(self) -> set[Constraint]:
        return {measure.row for measure in self.misses if measure.row.price is not None}

    @cached_property
    def has_soft_rows(self) -> bool:
        return any(row.price is not None for row in self.blueprint.constraints)

    @cached_property
    def penalty(self) -> float:
        """The total price of the soft rows that are missed."""
        return math.fsum(measure.penalty for measure in self.misses)

    @cached_property
    def form_penalties(self) -> dict[int, float]:
        """For each form, the price of the soft rows that it misses by itself."""
        penalties = dict.fromkeys(self.forms, 0.0)
        for measure in self.misses:
            if len(measure.forms) == 1:
                penalties[measure.forms[0]] += measure.penalty
        return penalties

    @cached_property
    def worst(self) -> float | None:
        """The objective without the penalty: the worst of its terms, over all their forms."""
        return self._worst_of([value for value in self.form_objectives.values() if value is not None])

    @property
    def value(self) -> float | None:
        """The objective with the penalty, which is what a search improves. None where there is neither."""
        if self.objective is None:
            return self.penalty if self.has_soft_rows else None
        if self.worst is None:
            return None
        return self.worst - self.penalty if self.objective.maximize else self.worst + self.penalty

    @cached_property
    def form_objectives(self) -> dict[int, float | None]:
        """For each form, the worst of the terms that it has a part in. None where it has a part in none."""
        values_of: dict[int, list[float]] = {form: [] for form in self.forms}
        for term in self.objective.terms if self.objective else ():
            for group, value in self._values(term):
                for form in group:
                    values_of[form].append(value)
        return {form: self._worst_of(values) for form, values in values_of.items()}

    @cached_property
    def scores(self) -> dict[int, FormScores]:
        """Each form's cut scores, reliability and table of raw scores. They are empty without a scorer."""
        return {
            form: self.scorer.scores_of(items) if self.scorer else FormScores() for form, items in self.forms.items()
        }

    def label_of(self, form: int) -> str | int:
        """A form's name as a cell of a spreadsheet: a number where it is just that."""
        return form + 1 if self.names[form] == str(form + 1) else self.names[form]

    def name_of(self, group: FormGroup) -> str:
        """`Easy 1`, or for a path `Router 1 + Easy 1`."""
        return " + ".join(self.names[form] for form in group)

    def title_of(self, form: int) -> str:
        """A form's name as a heading: `Form 1`, or `Easy 1`."""
        name = self.names[form]
        is_number_or_letter = name.isdigit() or len(name) == 1
        return f"Form {name}" if is_number_or_letter and not self.plan.kinds[0].name else name

    def title_of_group(self, group: FormGroup) -> str:
        return self.title_of(group[0]) if len(group) == 1 else self.name_of(group)

    def _is_fault(self, miss: Measure) -> bool:
        """Positions that nobody gave are no fault of a form."""
        is_by_chance = isinstance(miss.need, Positional) and miss.forms[0] in self.without_order
        return miss.row.price is None and not is_by_chance

    def _values(self, term: Term) -> Iterator[tuple[FormGroup, float]]:
        assert self.blueprint.bank
        for group in self.plan.groups(term.paths):
            if self._has_all(group):
                yield group, term.of(self.blueprint.bank, (self.forms[form] for form in group))

    def _worst_of(self, values: list[float]) -> float | None:
        if self.objective is None or not values:
            return None
        return min(values) if self.objective.maximize else max(values)

    def _has_all(self, group: FormGroup) -> bool:
        return all(form in self.forms for form in group)
