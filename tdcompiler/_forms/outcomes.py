"""What a form achieves on each row, read from the requirements directly and never from the lowered model."""

import itertools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import TOLERANCE, Blueprint, Constraint, Requirement, Shape
from tdcompiler._diagnostics.wording import bounds
from tdcompiler._graphs.order import Block, Ordering
from tdcompiler._read.column import Indexes


@attrs.frozen(kw_only=True)
class Outcome:
    """One row of the blueprint, or one group of such a row, beside what the form has."""

    constraint: str
    type: str
    what: str
    condition: str
    group: str | None
    lower: float | None
    upper: float | None
    value: float | None
    ok: bool
    items: tuple[str, ...]  # the selected items that the row is about


Measured = list[tuple[Constraint, Outcome]]


def subject(outcome: Outcome) -> str:
    """What an outcome is about, for a table of them."""
    text = outcome.group or outcome.condition
    if not text:
        return "(all items)" if outcome.what == "Item" else "(all stimuli)"
    return text + " (stimuli)" * (outcome.what != "Item")


def allowed(outcome: Outcome) -> str:
    """The bounds of an outcome, in words."""
    if outcome.lower is None and outcome.upper is None:
        return {"AllOrNone": "all or none", "Order": "ascending"}.get(outcome.type, "any amount")
    lower = -math.inf if outcome.lower is None else outcome.lower
    return bounds(lower, math.inf if outcome.upper is None else outcome.upper)


def measure(blueprint: Blueprint, items: Sequence[int], ordering: Ordering | None = None) -> Measured:
    """`items` are distinct. Order rows are checked only where an `ordering` is given."""
    form = _Form(blueprint, items)
    disorder = out_of_order(ordering, items) if ordering else None
    measured = []
    for constraint in blueprint.constraints:
        needs = constraint.requirements
        if needs and needs[0].shape is Shape.ORDER:
            if disorder is not None:
                wrong = disorder.get(constraint.noun, [])
                measured.append((constraint, form.outcome(constraint, None, None, not wrong, wrong)))
            continue
        outcomes = [outcome for need in needs for outcome in form.outcomes(constraint, need)]
        if len(needs) > 1 and needs[0].shape in (Shape.APART, Shape.TOGETHER):
            # Such a row may have thousands of groups: the broken ones or else the fullest stand for it.
            outcomes = [o for o in outcomes if not o.ok] or [max(outcomes, key=lambda o: o.value or 0)]
        measured += [(constraint, outcome) for outcome in outcomes]
    return measured


class _Form:
    def __init__(self, blueprint: Blueprint, items: Sequence[int]) -> None:
        assert blueprint.bank
        self.bank = bank = blueprint.bank
        self.place = {item: n for n, item in enumerate(items)}
        self.items_of: dict[int, list[int]] = {}
        for item in items:
            if (stimulus := int(bank.stimulus_of[item])) >= 0:
                self.items_of.setdefault(stimulus, []).append(item)
        self.selected = {"item": np.zeros(len(bank.items), bool), "stimulus": np.zeros(len(bank.stimuli or ()), bool)}
        self.selected["item"][list(items)] = True
        self.selected["stimulus"][list(self.items_of)] = True

    def outcome(
        self,
        constraint: Constraint,
        need: Requirement | None,
        value: float | None,
        ok: bool,
        items: Sequence[int],
        group: str | None = None,
    ) -> Outcome:
        lower, upper = (need.lower, need.upper) if need else (-math.inf, math.inf)
        return Outcome(
            constraint=constraint.id,
            type=constraint.type,
            what=constraint.noun.title(),
            condition=constraint.text,
            group=group or (need.group if need else None),
            lower=float(lower) if math.isfinite(lower) else None,
            upper=float(upper) if math.isfinite(upper) else None,
            value=None if value is None else float(value),
            ok=bool(ok),
            items=tuple(self.bank.items.ids[item] for item in sorted(items, key=self.place.__getitem__)),
        )

    def outcomes(self, constraint: Constraint, need: Requirement) -> Iterator[Outcome]:
        is_selected = self.selected[need.noun][need.units]
        chosen: Indexes = need.units[is_selected]
        if need.shape is Shape.PER_STIMULUS:
            assert self.bank.stimuli is not None
            for stimulus in sorted(chosen.tolist(), key=lambda s: self.place[self.items_of[s][0]]):
                given, group = self.items_of[stimulus], f"STID {self.bank.stimuli.ids[stimulus]}"
                yield self.outcome(constraint, need, len(given), need.lower <= len(given) <= need.upper, given, group)
            return
        items = chosen.tolist() if need.noun == "item" else [i for s in chosen.tolist() for i in self.items_of[s]]
        value: float | None = len(chosen)
        if need.shape is Shape.TOGETHER:
            ok = len(chosen) in (0, len(need.units))
        elif need.weights is None:
            ok = need.lower <= len(chosen) <= need.upper
        else:
            total = math.fsum(need.weights[is_selected])
            slack = TOLERANCE + 1e-14 * float(np.abs(need.weights[is_selected]).sum())
            divisor = int(self.selected[need.noun].sum()) if need.shape is Shape.MEAN else 1
            value = total / divisor if divisor else None
            ok = not divisor or need.lower * divisor - slack <= total <= need.upper * divisor + slack
        yield self.outcome(constraint, need, value, ok, items)


def scattered(ordering: Ordering, items: Sequence[int]) -> list[Block]:
    """The stimuli whose items do not stand together."""
    place = {item: n for n, item in enumerate(items)}
    spread = ((block, [place[item] for item in block.items]) for block in ordering.blocks(items))
    return [block for block, places in spread if max(places) - min(places) >= len(places)]


def out_of_order(ordering: Ordering, items: Sequence[int]) -> dict[str, list[int]]:
    """For the item Order and the stimulus Order, two items that break it. Ties may stand either way."""
    place = {item: n for n, item in enumerate(items)}
    blocks = sorted(ordering.blocks(items), key=lambda block: min(map(place.__getitem__, block.items)))
    stimuli = [block for block in blocks if block.stimulus >= 0]
    wrong: dict[str, list[int]] = {}
    for first, second in itertools.pairwise(stimuli):
        if ordering.stimulus_rank[first.stimulus] > ordering.stimulus_rank[second.stimulus]:
            wrong.setdefault("stimulus", [first.items[0], second.items[0]])

    def descent(sequence: Sequence[int]) -> list[int]:
        pairs = itertools.pairwise(sequence)
        return next(([a, b] for a, b in pairs if ordering.item_rank[a] > ordering.item_rank[b]), [])

    faults = [descent(sorted(block.items, key=place.__getitem__)) for block in stimuli]
    faults.append(descent([block.first for block in blocks if block.stimulus < 0]))
    if not descent(ordering.arrange(items)):
        faults.append(descent(items))
    # Where the item Order cannot hold throughout, neighbours that could simply change places must.
    for first, second in itertools.pairwise(blocks):
        both = min(first.stimulus, second.stimulus) >= 0
        held = both and ordering.stimulus_rank[first.stimulus] != ordering.stimulus_rank[second.stimulus]
        if not held and second.highest <= first.lowest and second.lowest < first.highest:
            faults.append([first.items[-1], second.items[0]])
    if fault := next(filter(None, faults), None):
        wrong["item"] = fault
    return wrong
