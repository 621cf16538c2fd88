"""Says, in diagnostics, how forms break their blueprint."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

import attrs

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Shape
from tdcompiler._blueprint.plan import Plan, anchor_items
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import error, warning
from tdcompiler._diagnostics.wording import agree, clip, count, listing, number
from tdcompiler._forms.outcomes import Measured, Outcome, allowed, measure, scattered
from tdcompiler._graphs.order import Ordering

BROKEN_ROW = error(
    "broken-row",
    "{form} breaks {id}: {problem}",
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
    doc="The forms break `--max-use` or `--max-overlap`. Items that the blueprint Includes count against neither.",
)
ORDER_UNCHECKED = warning(
    "order-unchecked",
    "this Order row is not checked, because the form does not record positions",
    "add a POSITION column to the form",
    doc="`verify` takes the order of a form from its POSITION column, and not from the order of its rows.",
)

_MOST_NAMED = 60


@attrs.frozen
class Selection:
    """The distinct items of one form, in their order if it is `ordered`."""

    label: str | None  # None when there is just one form
    items: list[int]
    ordered: bool = True

    @property
    def name(self) -> str:
        return "the form" if self.label is None else f"form {clip(self.label)}"


def check_forms(
    blueprint: Blueprint, forms: Sequence[Selection], plan: Plan, found: list[Diagnostic]
) -> list[Measured]:
    """Measure each form, and add to `found` whatever it breaks."""
    ordering = Ordering(blueprint)
    measured = [measure(blueprint, form.items, ordering if form.ordered else None) for form in forms]
    ids, path = blueprint.units("item").ids, blueprint.table.grid.path
    for form, outcomes in zip(forms, measured, strict=True):
        for constraint, pairs in itertools.groupby(outcomes, key=lambda pair: pair[0]):
            broken = [outcome for _, outcome in pairs if not outcome.ok]
            for n, outcome in enumerate(broken[:_MOST_NAMED], 1):
                problem, advice = _explain(blueprint, constraint, outcome, form)
                if n == _MOST_NAMED and len(broken) > n:
                    advice = f"it breaks this row in {count(len(broken) - n, 'more group')}"
                finding = BROKEN_ROW(form=form.name, id=clip(constraint.id), problem=problem, help=advice)
                found.append(blueprint.report(finding, constraint))
        for block in scattered(ordering, form.items) if form.ordered else ():
            stimulus, names = blueprint.units("stimulus").ids[block.stimulus], listing([ids[i] for i in block.items])
            found.append(SPLIT_STIMULUS(form=form.name, stimulus=clip(stimulus), items=names).at(path))
    if not all(form.ordered for form in forms):
        found += (blueprint.report(ORDER_UNCHECKED(), constraint) for constraint, _ in blueprint.parts(Shape.ORDER))
    found += (TOO_MUCH_SHARED(problem=problem).at(path) for problem in _oversharing(blueprint, forms, plan))
    return measured


def _explain(blueprint: Blueprint, constraint: Constraint, outcome: Outcome, form: Selection) -> tuple[str, str | None]:
    names = listing(outcome.items, _MOST_NAMED)
    need = next(r for r in constraint.requirements if r.group in (outcome.group, None))
    if need.shape is Shape.ORDER:
        return f"{outcome.items[0]} comes before {outcome.items[1]}, against the order of {clip(constraint.text)}", None
    if need.shape is Shape.APART:
        return f"it has {names}, {'which are' if need.noun == 'item' else 'whose stimuli are'} enemies", None
    if need.shape is Shape.TOGETHER or constraint.type == "Include":
        assert blueprint.bank
        chosen = set(form.items if need.noun == "item" else blueprint.bank.stimulus_of[form.items].tolist())
        ids = blueprint.units(need.noun).ids
        absent = listing([ids[unit] for unit in need.units.tolist() if unit not in chosen], _MOST_NAMED)
        return (f"it has {names} without {absent}" if need.shape is Shape.TOGETHER else f"it lacks {absent}"), None
    if constraint.type == "Exclude":
        return f"it has {names}, which {agree(outcome.items, 'is', 'are')} excluded", None
    value = outcome.value or 0
    noun = "item" if need.shape is Shape.PER_STIMULUS else need.noun
    which = (
        f" with {clip(outcome.group)}"
        if outcome.group
        else " that match" * (constraint.matches != len(blueprint.units(need.noun)))
    )
    which = " that matches" if which == " that match" and value == 1 else which
    has = f"it has {count(value, noun)}{which}"
    if need.weights is not None:
        has = f"its {'mean' if need.shape is Shape.MEAN else 'total'} is {number(value)}"
    return f"{has}, and the row asks for {allowed(outcome)}", f"the items are {names}" if names else None


def _oversharing(blueprint: Blueprint, forms: Sequence[Selection], plan: Plan) -> Iterator[str]:
    anchors, ids = anchor_items(blueprint), blueprint.units("item").ids
    limited = [{item for item in form.items if not anchors[item]} for form in forms]
    uses = Counter(item for items in limited for item in items)
    if plan.options.max_use is not None and (
        overused := sorted(item for item, n in uses.items() if n > plan.options.max_use)
    ):
        names = listing([ids[item] for item in overused], _MOST_NAMED)
        yield f"{names} {agree(overused, 'is', 'are')} in more than {count(plan.options.max_use, 'form')}"
    for a, b in itertools.combinations(range(len(forms)), 2):
        if plan.options.max_overlap is not None and len(shared := limited[a] & limited[b]) > plan.options.max_overlap:
            names = listing([ids[item] for item in sorted(shared)], _MOST_NAMED)
            pair, amount = f"{forms[a].name} and {forms[b].name}", count(len(shared), "item")
            yield f"{pair} share {amount}, and may share {plan.options.max_overlap}: {names}"
