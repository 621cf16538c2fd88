"""Says, in diagnostics, how forms break their blueprint."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import FormGroup, Plan, SharingLimit
from tdcompiler._blueprint.requirements import (
    Apart,
    Common,
    Mean,
    Order,
    PerStimulus,
    Positional,
    Share,
    Sum,
    SumWithStimuli,
    Together,
    Use,
    WeightedShare,
)
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error, warning
from tdcompiler._diagnostics.wording import agree, bounds, clip, count, listing, number
from tdcompiler._forms.meter import ItemsByForm, Measure
from tdcompiler._forms.order import split_stimuli
from tdcompiler._forms.position_words import breach_in_words
from tdcompiler._forms.sharing import Breach, Sharing
from tdcompiler._forms.spreads import MeasuredSpread
from tdcompiler._forms.words import allowed, amount, ref_remark, rounded
from tdcompiler._read.noun import Noun

BROKEN_ROW = error(
    "broken-row",
    "{form} {breaks} {id}: {problem}",
    doc="`verify` found a form that does not meet this row of the blueprint.",
)
SPLIT_STIMULUS = error(
    "split-stimulus",
    "{form} has other items between those of the stimulus {stimulus} ({items})",
    "present the items of a stimulus one after another",
    doc="Where a form records positions, the items of each stimulus must stand together.",
)
TOO_MUCH_SHARED = error(
    "too-much-shared",
    "{problem}",
    doc="""The forms break `--max-use` or `--max-overlap`, against neither of which Included items count. Or the
    blueprint declares its forms and has no row about the items that they share, so that they may share none.""",
)
ORDER_UNCHECKED = warning(
    "order-unchecked",
    "this Order row is not checked, because the form does not record positions",
    "add a POSITION column to the form",
    doc="`verify` takes the order of a form from its POSITION column, and not from the order of its rows.",
)

_MOST_NAMED = 60


@attrs.frozen(eq=False)
class Faults:
    """Turns what was measured into diagnostics."""

    blueprint: Blueprint
    plan: Plan
    forms: ItemsByForm
    names: Sequence[str]

    def of_rows(self, misses: Iterable[Measure]) -> Iterator[Diagnostic]:
        for (forms, row), run in itertools.groupby(misses, key=lambda measure: (measure.forms, measure.row)):
            broken = list(run)
            for place, measure in enumerate(broken[:_MOST_NAMED], 1):
                problem, advice = self._problem(measure)
                if place == _MOST_NAMED and len(broken) > place:
                    advice = f"it breaks this row in {count(len(broken) - place, 'more group')}"
                form = self._called(forms)
                finding = BROKEN_ROW(form=form, breaks="breaks", id=clip(row.id), problem=problem, help=advice)
                yield self.blueprint.report(finding, row)

    def of_split_stimuli(self) -> Iterator[Diagnostic]:
        bank = self.blueprint.bank
        assert bank
        for form, items in self.forms.items():
            for stimulus in split_stimuli(bank, items):
                finding = SPLIT_STIMULUS(
                    form=self._called((form,)),
                    stimulus=self._listed(Noun.STIMULUS, [stimulus]),
                    items=self._listed(Noun.ITEM, [item for item in items if bank.stimulus_of[item] == stimulus]),
                )
                yield finding.at(self.blueprint.table.grid.path)

    def of_unchecked_order(self) -> Iterator[Diagnostic]:
        assert not self.blueprint.position_parts, "position rows need the forms in an order"
        for row, _ in self.blueprint.parts(Order):
            yield self.blueprint.report(ORDER_UNCHECKED(), row)

    def of_sharing(self, sharing: Sharing) -> Iterator[Diagnostic]:
        limit = sharing.limit
        for breach in sharing.breaches:
            problem = self._sharing_problem(limit, breach)
            advice = None
            if sharing.more_breaches and breach is sharing.breaches[-1]:
                advice = f"{count(sharing.more_breaches, 'more pair')} of forms cannot stay as they are either"
            if limit.source:
                row = limit.source
                finding = BROKEN_ROW(form="the forms", breaks="break", id=clip(row.id), problem=problem, help=advice)
                yield self.blueprint.report(finding, row)
                continue
            if self.plan.options.max_use is None and self.plan.options.max_overlap is None:
                advice = (
                    "forms share no item, unless a Use, Overlap or Common row, --max-use or --max-overlap lets them"
                )
            yield TOO_MUCH_SHARED(problem=problem, help=advice).at(self.blueprint.table.grid.path)

    def of_spread(self, spread: MeasuredSpread) -> Diagnostic:
        row, need = spread.row, spread.need
        low, high = (
            f"{rounded(spread.totals[form], 6)} in {self._called((form,))}"
            for form in (spread.lowest_form, spread.highest_form)
        )
        problem = (
            f"the total of {clip(need.group or row.text)} is {low} and {high}, which is {amount(need, spread.value)} "
            f"apart, and the row allows {number(need.upper)}"
        )
        return self.blueprint.report(
            BROKEN_ROW(form="the forms", breaks="break", id=clip(row.id), problem=problem), row
        )

    def _called(self, forms: FormGroup) -> str:
        names = " + ".join(clip(self.names[form]) for form in forms)
        if len(forms) > 1:
            return f"the path {names}"
        return f"form {names}" if self.plan.forms > 1 else "the form"

    def _listed(self, noun: Noun, units: Iterable[int]) -> str:
        ids = self.blueprint.units(noun).ids
        return listing([ids[unit] for unit in units], _MOST_NAMED)

    def _problem(self, measure: Measure) -> tuple[str, str | None]:
        """What is wrong, and a further line about it."""
        row, need = measure.row, measure.need
        if isinstance(need, Positional):
            return breach_in_words(need, self.forms[measure.forms[0]], self.blueprint.units(Noun.ITEM).ids), None
        names = self._listed(Noun.ITEM, measure.items)
        if isinstance(need, Order):
            first, second = (self._listed(Noun.ITEM, [item]) for item in measure.items)
            return f"{first} comes before {second}, against the order of {clip(row.text)}", None
        if isinstance(need, Apart):
            which = "which are" if need.noun == Noun.ITEM else "whose stimuli are"
            repeated = len(set(measure.items)) < len(measure.items)
            advice = "an item counts once for each form that holds it" if repeated else None
            return f"it has {names}, {which} enemies", advice
        if isinstance(need, Together):
            return f"it has {names} without {self._absent(measure)}", None
        if row.type == RowType.INCLUDE:
            return f"it lacks {self._absent(measure)}", None
        if row.type == RowType.EXCLUDE:
            return f"it has {names}, which {agree(measure.items, 'is', 'are')} excluded", None
        advice = f"the items are {names}" if names else None
        return f"{self._has(measure)}, and the row asks for {allowed(need)}{ref_remark(need)}", advice

    def _absent(self, measure: Measure) -> str:
        """The units of a requirement that are not selected."""
        assert self.blueprint.bank
        need = measure.need
        chosen = set(measure.items)
        if need.noun == Noun.STIMULUS:
            chosen = set(self.blueprint.bank.stimulus_of[list(measure.items)].tolist())
        return self._listed(need.noun, [unit for unit in need.units.tolist() if unit not in chosen])

    def _has(self, measure: Measure) -> str:
        """What a form has on a row with bounds."""
        need = measure.need
        value = measure.value or 0
        of_group = f" of {clip(measure.group)}" if measure.group else ""
        if isinstance(need, Mean):
            return f"its mean{of_group} is {number(value)}"
        if isinstance(need, Sum | SumWithStimuli):
            return f"its total{of_group} is {number(value)}"
        if isinstance(need, Share | WeightedShare):
            return f"its share of {clip(measure.group or measure.row.text)} is {amount(need, value)}"
        units = count(value, Noun.ITEM if isinstance(need, PerStimulus) else measure.row.what.unit)
        if measure.group:
            return f"it has {units} with {clip(measure.group)}"
        if not measure.row.text or measure.row.matches == len(self.blueprint.units(need.noun)):
            return f"it has {units}"
        return f"it has {units} that {'matches' if value == 1 else 'match'}"

    def _sharing_problem(self, limit: SharingLimit, breach: Breach) -> str:
        names = self._listed(limit.noun, breach.units)
        if limit.shape is Use:
            are = agree(breach.units, "is", "are")
            which = "" if len(limit.forms) == self.plan.forms else f" of {self._kinds_of(limit.forms)}"
            if breach.too_many and limit.upper == 0:
                return f"{names} {are} in a form{which}, and may be in none"
            if breach.too_many:
                return f"{names} {are} in more than {count(limit.upper, 'form')}{which}"
            if limit.lower == 1:
                return f"{names} {are} in no form{which}"
            return f"{names} {are} in fewer than {count(limit.lower, 'form')}{which}"

        shared = count(len(breach.units), limit.noun)
        named = f": {names}" if names else ""
        if limit.shape is Common:
            return f"they have {shared} in common, and the row asks for {bounds(limit.lower, limit.upper)}{named}"
        first, second = (self._called((form,)) for form in breach.forms)
        if breach.too_many:
            return f"{first} and {second} share {shared}, and may share {number(limit.upper)}{named}"
        return f"{first} and {second} share {shared}, and must share {bounds(limit.lower, math.inf)}{named}"

    def _kinds_of(self, forms: FormGroup) -> str:
        kinds = dict.fromkeys(self.plan.kind_of[form] for form in forms)
        return listing([self.plan.kinds[kind].name for kind in kinds], last="or")
