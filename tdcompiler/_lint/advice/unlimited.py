"""Items that forms may share freely, because the sharing rows that lift the default are not about them."""

from collections.abc import Iterator, Sequence

import numpy as np

from tdcompiler._arrays import Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._blueprint.requirements import SHARING, Common, Requirement
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import agree, count, listing
from tdcompiler._lint.proofs.forced import where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import distinct, names_of
from tdcompiler._read.noun import Noun

UNLIMITED_SHARING = warning(
    "unlimited-sharing",
    "with {rows}, forms may share items, and nothing limits how often they share {items}{forms}",
    "add a Use or an Overlap row that matches {them}{cell}; if {they} may be in every form, give Use a UB of Inf",
    doc="""Forms share no item by default, but one Use, Overlap or Common row about items ends that for all items.
    Those that no such row matches may then be in every form. A Common row alone limits only what all of its forms
    share, so two of three may still be the same. Items that every form must hold, or none can, are not counted.""",
)


def unlimited_items(blueprint: Blueprint, plan: Plan, kinds: Sequence[FormFacts]) -> Iterator[Diagnostic]:
    rows = distinct(row for row, need in blueprint.parts(*SHARING) if need.noun == Noun.ITEM)
    if not rows or plan.forms == 1 or plan.options.max_use is not None or plan.options.max_overlap is not None:
        return
    free_in = {}
    for kind, facts in enumerate(kinds):
        is_open = facts.forced.available(Noun.ITEM) & ~facts.forced.required(Noun.ITEM)
        free = is_open & ~_limited(blueprint, plan, kind)
        if free.any():
            free_in[kind] = free
    if not free_in:
        return

    items = where(np.any(list(free_in.values()), axis=0))
    forms = ""
    cell = ""
    if len(free_in) < len(kinds):
        names = [plan.kinds[kind].name for kind in free_in]
        forms = f" with the forms of {listing(names)}"
        cell = f", with {listing(names)} among the kinds in FORM"
    finding = UNLIMITED_SHARING(
        rows=names_of(rows),
        items=f"{count(len(items), Noun.ITEM)} ({blueprint.units(Noun.ITEM).names(items)})",
        forms=forms,
        cell=cell,
        them=agree(items.tolist(), "it", "them"),
        they=agree(items.tolist(), "it", "they"),
    )
    field = "FORM" if forms and rows[0].paths else "CONDITION"
    yield blueprint.report(finding, rows[0], field, among=rows)


def _limited(blueprint: Blueprint, plan: Plan, kind: int) -> Mask:
    """The items that a sharing row for this kind is about, by themselves or through their stimuli."""
    assert blueprint.bank
    limited = np.zeros(len(blueprint.bank.items), bool)
    for row, need in blueprint.parts(*SHARING):
        if not row.holds_for(kind) or not _limits_pairs(row, need, plan):
            continue
        if need.noun == Noun.ITEM:
            limited[need.units] = True
        else:
            limited |= np.isin(blueprint.bank.stimulus_of, need.units)
    return limited


def _limits_pairs(row: Constraint, need: Requirement, plan: Plan) -> bool:
    """Whether the row has a say in what two of its forms share."""
    return not isinstance(need, Common) or len(plan.forms_in(row.paths)) <= 2
