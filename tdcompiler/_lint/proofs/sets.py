"""A number of stimuli, times the items that each gives, against the test length."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import PerStimulus
from tdcompiler._diagnostics.wording import agree, bounds, count, number
from tdcompiler._lint.proofs.forced import how_many
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, distinct, names_of, needed_premises
from tdcompiler._lint.proofs.quotas import CountRange
from tdcompiler._lint.proofs.suggestions import Suggestion, lower_lb, raise_ub
from tdcompiler._read.noun import Noun


class _Fact(Enum):
    EXCLUSIONS = "all the rows that rule out units"


_Assumed = list[Constraint | _Fact]


class _LengthRanges(NamedTuple):
    """The fewest and the most items in a form, for each number of stimuli that it may have."""

    fewest: Floats
    most: Floats


def impossible_length(facts: FormFacts) -> Iterator[Proof]:
    rows = [row for row, _ in facts.blueprint.parts(PerStimulus)]
    for noun in (Noun.STIMULUS, Noun.ITEM):
        rows += facts.length[noun].lower_rows + facts.length[noun].upper_rows
    premises: _Assumed = [_Fact.EXCLUSIONS, *distinct(rows)]
    if _no_length_fits(facts, premises):
        premises = needed_premises(premises, lambda fewer: _no_length_fits(facts, fewer))
        yield from _proof(facts, premises)


def _no_length_fits(facts: FormFacts, premises: _Assumed) -> bool:
    lengths = _lengths(facts, premises)
    wanted = _as_far_as_stated(facts.length[Noun.ITEM], premises)
    fits = (lengths.fewest <= wanted.upper) & (lengths.most >= wanted.lower)
    # With no number of stimuli to try, the stimuli are too few. The chains report that.
    return len(fits) > 0 and not fits.any()


def _as_far_as_stated(limits: CountRange, premises: _Assumed) -> CountRange:
    if not all(row in premises for row in limits.lower_rows):
        limits = limits.without_lower()
    if not all(row in premises for row in limits.upper_rows):
        limits = limits.without_upper()
    return limits


def _lengths(facts: FormFacts, premises: _Assumed) -> _LengthRanges:
    bank = facts.blueprint.bank
    assert bank
    stimuli = facts.bank_size(Noun.STIMULUS)
    stimulus_of = bank.stimulus_of
    usable = np.ones(stimuli, bool)
    if _Fact.EXCLUSIONS in premises:
        stimulus_of = stimulus_of[facts.forced.available(Noun.ITEM)]
        usable = facts.forced.available(Noun.STIMULUS)
    discrete_items = how_many(stimulus_of < 0)

    # What each stimulus gives, if it is selected.
    floors = np.ones(stimuli)
    ceilings = np.bincount(stimulus_of[stimulus_of >= 0], minlength=stimuli).astype(np.float64)
    for row, need in facts.blueprint.parts(PerStimulus):
        if row in premises:
            floors[need.units] = np.maximum(floors[need.units], need.lower)
            ceilings[need.units] = np.minimum(ceilings[need.units], need.upper)
    usable = usable & (floors <= ceilings)

    # Both arrays are indexed by the number of stimuli in the form.
    fewest = np.cumsum(np.append(0, np.sort(floors[usable])))
    most = np.cumsum(np.append(discrete_items, np.sort(ceilings[usable])[::-1]))
    wanted = _as_far_as_stated(facts.length[Noun.STIMULUS], premises)
    numbers = np.arange(len(fewest))
    allowed = (wanted.lower <= numbers) & (numbers <= wanted.upper)
    return _LengthRanges(fewest[allowed], most[allowed])


def _proof(facts: FormFacts, premises: _Assumed) -> Iterator[Proof]:
    rows = [premise for premise in premises if isinstance(premise, Constraint)]
    if _Fact.EXCLUSIONS in premises:
        for noun in facts.nouns:
            rows += facts.forced.why_out(noun, facts.blueprint.units(noun).everything)
    fewest, most = _lengths(facts, premises)
    wanted = _as_far_as_stated(facts.length[Noun.ITEM], premises)
    if fewest[0] > wanted.upper:
        length_rows, field = wanted.upper_rows, "UB"
        gives = f"at least {count(fewest[0], Noun.ITEM)}"
        asks = f"{agree(length_rows, 'allows', 'allow')} {number(wanted.upper)}"
        suggestions = _longer(wanted, fewest[0])
    elif most[-1] < wanted.lower:
        length_rows, field = wanted.lower_rows, "LB"
        gives = f"at most {count(most[-1], Noun.ITEM)}{_after_exclusions(facts, premises, most[-1])}"
        asks = f"{agree(length_rows, 'needs', 'need')} {number(wanted.lower)}"
        suggestions = _shorter(wanted, most[-1])
    else:
        length_rows, field = wanted.lower_rows, "LB"
        below = most[most < wanted.lower].max()
        above = fewest[fewest > wanted.upper].min()
        gives = f"up to {count(below, Noun.ITEM)} or at least {number(above)}, and nothing between"
        asks = f"{agree(length_rows, 'asks', 'ask')} for {bounds(wanted.lower, wanted.upper)}"
        suggestions = _shorter(wanted, below) + _longer(wanted, above)
    others = [row for row in rows if row not in length_rows]
    if others:  # else the bank is too small, which the chains report
        problem = f"by {names_of(others)}, a form has {gives}, but {names_of(length_rows)} {asks}"
        advice = "change the number of stimuli or the items per stimulus"
        yield Proof(CONFLICT(problem=problem, help=advice), length_rows[0], rows, field, suggestions=suggestions)


def _shorter(length: CountRange, items: float) -> list[Suggestion]:
    """Several rows may add up to the length, as those of the scored and the unscored items do."""
    excess = length.lower - items
    return [lower_lb(row, row.lower - excess) for row in length.lower_rows if row.lower > excess]


def _longer(length: CountRange, items: float) -> list[Suggestion]:
    return [raise_ub(row, row.upper + items - length.upper) for row in length.upper_rows]


def _after_exclusions(facts: FormFacts, premises: _Assumed, most: float) -> str:
    """Where exclusions that the proof can do without make a form shorter still, words that say so."""
    most_left = _lengths(facts, [_Fact.EXCLUSIONS, *premises]).most
    excluding = facts.forced.why_out(Noun.ITEM, facts.blueprint.units(Noun.ITEM).everything)
    causes = [row for row in excluding if row not in premises]
    if len(most_left) and most_left[-1] < most and causes:
        return f" (and {number(most_left[-1])} given {names_of(causes)})"
    return ""
