"""A count of stimuli on a path that one stimulus can meet twice, by standing in two of its forms."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan, SharingLimit
from tdcompiler._blueprint.requirements import Apart, Common, Count, PerStimulus, Use
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._read.noun import Noun

STIMULUS_COUNTS_TWICE = warning(
    "stimulus-counts-twice",
    "{row} asks for {stimuli} on the path {path}, but one such as {example} may be in both {first} and {second}, "
    "and then counts twice",
    "for different stimuli, add a row with TYPE Enemy, WHAT Stimulus, CONDITION {key}, and {path} in FORM",
    doc="""On a path, a stimulus counts once for each form that holds it. By default forms share no item, but two
    forms may still take different items of one stimulus, so that a student meets it twice.""",
)


def stimuli_counted_twice(blueprint: Blueprint, plan: Plan, kinds: Sequence[FormFacts]) -> Iterator[Diagnostic]:
    """One warning for each path. `kinds` has the facts of each kind of form."""
    warned = set()
    for row, need in blueprint.parts(Count):
        if need.noun != Noun.STIMULUS or need.lower < 2:
            continue
        stimuli = blueprint.units(Noun.STIMULUS)
        for path in row.paths:
            for pair in itertools.combinations(path, 2):
                repeatable = need.units[_may_be_in_both(blueprint, plan, kinds, pair)[need.units]]
                if path in warned or not len(repeatable):
                    continue
                warned.add(path)
                finding = STIMULUS_COUNTS_TWICE(
                    row=clip(row.id),
                    stimuli=count(need.lower, Noun.STIMULUS),
                    path=" + ".join(clip(plan.kinds[kind].name) for kind in path),
                    example=clip(stimuli.ids[repeatable[0]]),
                    first=clip(plan.kinds[pair[0]].name),
                    second=clip(plan.kinds[pair[1]].name),
                    key=stimuli.key,
                )
                yield blueprint.report(finding, row, "FORM")


def _may_be_in_both(blueprint: Blueprint, plan: Plan, kinds: Sequence[FormFacts], pair: tuple[int, int]) -> Mask:
    """The stimuli that no row keeps from a form of each of two kinds. Those that both must hold are meant to be."""
    first, second = (kinds[kind] for kind in pair)
    possible = first.forced.available(Noun.STIMULUS) & second.forced.available(Noun.STIMULUS)
    possible &= ~(first.forced.required(Noun.STIMULUS) & second.forced.required(Noun.STIMULUS))

    forms = {plan.forms_of_kind(kind)[0] for kind in pair}
    unshared = {noun: np.zeros(len(blueprint.units(noun)), bool) for noun in Noun}
    for limit in plan.limits(blueprint):
        if _forbids_sharing(limit, forms):
            unshared[limit.noun][limit.units] = True
    for row, need in blueprint.parts(Apart):
        if any(set(pair) <= set(path) for path in row.paths):
            unshared[need.noun][need.units] = True

    # How many places in the two forms each item can fill, and then each stimulus.
    places = first.forced.available(Noun.ITEM).astype(int) + second.forced.available(Noun.ITEM)
    places[unshared[Noun.ITEM] & (places == 2)] = 1
    assert blueprint.bank
    places_of_stimuli = np.array([places[items].sum() for items in blueprint.bank.items_of])
    has_enough_items: Mask = places_of_stimuli >= _fewest_items(first) + _fewest_items(second)
    return possible & has_enough_items & ~unshared[Noun.STIMULUS]


def _forbids_sharing(limit: SharingLimit, forms: set[int]) -> bool:
    """Whether it keeps each of its units out of one of these two forms."""
    if not forms.issubset(limit.forms):
        return False
    if limit.shape is Use:
        return limit.upper <= 1
    return limit.upper == 0 and (limit.shape is not Common or len(limit.forms) == 2)


def _fewest_items(facts: FormFacts) -> Floats:
    """For each stimulus, how many items it gives to a form that holds it."""
    fewest = np.ones(facts.bank_size(Noun.STIMULUS))
    for _, need in facts.blueprint.parts(PerStimulus):
        fewest[need.units] = np.maximum(fewest[need.units], need.lower)
    return fewest
