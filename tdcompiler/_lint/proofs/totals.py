"""Totals, means and shares of totals that no form of the allowed size can reach, nor the forms of a path together."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._blueprint.blueprint import TOLERANCE, Constraint, Part
from tdcompiler._blueprint.new_bounds import loosened_to_few_digits
from tdcompiler._blueprint.requirements import Mean, Sum, SumWithStimuli, WeightedShare
from tdcompiler._blueprint.what import Among
from tdcompiler._diagnostics.wording import clip, number
from tdcompiler._lint.proofs.forced import Forced, how_many, where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import OUT_OF_REACH, Proof, names_of
from tdcompiler._lint.proofs.quotas import CountRange
from tdcompiler._lint.proofs.suggestions import lower_lb, raise_ub
from tdcompiler._parse.nodes import Restricted
from tdcompiler._read.noun import Noun

# The part of the size of all terms that is put down to rounding. It is more than `verify` allows for that.
_ROUNDING = 1e-13
_MOST_IMPROVEMENTS = 50

Totalled = Sum | SumWithStimuli | Mean | WeightedShare


@attrs.frozen
class _Premises:
    """What a proof may take as known of the items of one form, or of its stimuli."""

    noun: Noun
    forced: Forced
    length: CountRange
    matching: CountRange  # how many the form takes of the units that the row adds up
    required: Mask
    available: Mask

    def rows(self) -> list[Constraint]:
        rows = [*self.length.lower_rows, *self.length.upper_rows, *self.matching.lower_rows, *self.matching.upper_rows]
        return rows + self.forced.why(self.forced.places(self.noun, where(self.required | ~self.available)))


# Each of these forgets one premise.
_WEAKENINGS: list[Callable[[_Premises], _Premises]] = [
    lambda known: attrs.evolve(known, available=np.ones_like(known.available)),
    lambda known: attrs.evolve(known, required=np.zeros_like(known.required)),
    lambda known: attrs.evolve(known, matching=CountRange()),
    lambda known: attrs.evolve(known, length=known.length.without_lower()),
    lambda known: attrs.evolve(known, length=known.length.without_upper()),
]


@attrs.frozen
class _TotalBound:
    """One bound of a total, a mean or a share. An upper bound is treated as a lower bound on the negated values."""

    need: Totalled
    sign: int  # 1 for the lower bound, and -1 for the upper
    value: float

    @property
    def is_ratio(self) -> bool:
        return isinstance(self.need, Mean | WeightedShare)

    def is_missed(self, premises: Sequence[_Premises]) -> bool:
        """Whether even the best forms miss it by more than `verify` lets pass."""
        best = self._best_totals(self.value, premises)
        if best is None:
            return False
        total, divisor = best
        miss = self.sign * (self.value * (divisor if self.is_ratio else 1) - total)
        addends = [_addends(self.need, known.noun) for known in premises]
        size = sum(np.abs(values).sum() + abs(self.value) * divisors.sum() for _, values, divisors in addends)
        return bool(miss > TOLERANCE + _ROUNDING * size)

    def nearest(self, premises: Sequence[_Premises]) -> float:
        """The total or the ratio that comes nearest to a bound that is missed."""
        reach = self.value
        for _ in range(_MOST_IMPROVEMENTS):
            best = self._best_totals(reach, premises)
            assert best is not None
            total, divisor = best
            if not self.is_ratio:
                return total
            if divisor == 0 or total / divisor == reach:
                break
            # The best forms for one ratio have another, which is nearer to the best of all (Dinkelbach's method).
            reach = total / divisor
        return reach

    def _best_totals(self, ratio: float, premises: Sequence[_Premises]) -> tuple[float, float] | None:
        """The total and the divisor of the forms that do best. None if the counts alone rule out a form.

        A ratio is reached exactly when the values, each less that ratio times its divisor, add up to 0 or more.
        """
        total = 0.0
        divisor = 0.0
        for known in premises:
            units, values, divisors = _addends(self.need, known.noun)
            chosen = _best_choice(units, self.sign * (values - ratio * divisors), known)
            if chosen is None:
                return None
            total += float(values[chosen].sum())
            divisor += float(divisors[chosen].sum())
        return total, divisor


def _addends(need: Totalled, noun: Noun) -> tuple[Indexes, Floats, Floats]:
    """The units of this noun that count, what each adds to the total, and what each adds to its divisor."""
    if isinstance(need, Mean | WeightedShare):
        divisors = np.ones(len(need.base)) if isinstance(need, Mean) else need.base_weights
        values = np.zeros(len(need.base))
        values[need.base.searchsorted(need.units)] = need.weights
        return need.base, values, divisors
    if isinstance(need, SumWithStimuli) and noun == Noun.STIMULUS:
        return need.stimuli, need.stimulus_weights, np.zeros(len(need.stimuli))
    return need.units, need.weights, np.zeros(len(need.units))


def unreachable_totals(parts: Iterable[Part], forms: Sequence[FormFacts]) -> Iterator[Proof]:
    """`parts` hold for these forms together: one form, or those of a path. Only the totals among them are looked at."""
    for row, need in parts:
        if not isinstance(need, Totalled):
            continue
        nouns = list(Noun) if isinstance(need, SumWithStimuli) else [need.noun]
        premises = [_premises(facts, row, need, noun) for facts in forms for noun in nouns]
        for bound in (_TotalBound(need, 1, need.lower), _TotalBound(need, -1, need.upper)):
            if math.isfinite(bound.value) and bound.is_missed(premises):
                yield _proof(row, bound, premises, len(forms))
                break


def _premises(facts: FormFacts, row: Constraint, need: Totalled, noun: Noun) -> _Premises:
    units, _, _ = _addends(need, noun)
    matching = CountRange()
    if len(units) < facts.bank_size(noun):
        matching = facts.lookup[noun].stated_for(units)
        if row.among is not Among.ALL:
            looked_at = facts.lengths[noun][row.among]
            is_all_of_them = isinstance(need, Mean | WeightedShare) or type(row.tree) is not Restricted
            matching = matching.within(looked_at if is_all_of_them else looked_at.without_lower())
    forced = facts.forced
    return _Premises(noun, forced, facts.length[noun], matching, forced.required(noun), forced.available(noun))


def _best_choice(units: Indexes, terms: Floats, known: _Premises) -> Indexes | None:
    """The places of the terms that make the largest total. None if no form exists, which other proofs report."""
    required = known.required.take(units)
    fixed = where(required)
    free = where(known.available.take(units) & ~required)
    available_elsewhere = how_many(known.available) - len(fixed) - len(free)
    fewest = max(known.length.lower - available_elsewhere, known.matching.lower, len(fixed))
    most = min(known.length.upper, known.matching.upper, len(fixed) + len(free))
    if fewest > most:
        return None
    worth_taking = len(fixed) + how_many(terms[free] > 0)
    free_taken = int(min(max(worth_taking, fewest), most)) - len(fixed)
    if not free_taken:
        return fixed
    return np.append(fixed, free[np.argpartition(terms[free], -free_taken)[-free_taken:]])


def _weakest(bound: _TotalBound, forms: Sequence[_Premises]) -> list[_Premises]:
    """Forget each premise that the proof can do without."""
    kept = list(forms)
    for place in range(len(kept)):
        for weaken in _WEAKENINGS:
            weaker = kept.copy()
            weaker[place] = weaken(kept[place])
            if bound.is_missed(weaker):
                kept = weaker
    return kept


def _proof(row: Constraint, bound: _TotalBound, all_known: Sequence[_Premises], forms: int) -> Proof:
    needed = _weakest(bound, all_known)
    causes = [cause for known in needed for cause in known.rows()]
    if bound.sign > 0:
        field, side, extreme, move = "LB", "at least", "most", lower_lb
    else:
        field, side, extreme, move = "UB", "at most", "least", raise_ub
    quantity = {Mean: "mean", WeightedShare: "share"}.get(type(bound.need), "total")
    label = f"{clip(row.id)} (for {clip(bound.need.group)})" if bound.need.group else clip(row.id)
    holder = "a form" if forms == 1 else "these forms"
    given = f"with {names_of(causes)} " if causes else ""
    reach = _figure(bound.nearest(needed), bound.value)
    problem = (
        f"{label} needs a {quantity} of {side} {number(bound.value)}, "
        f"but {given}the {extreme} that {holder} can have is {reach}"
    )

    # The user will move the bound to the figure given, so rows that the proof can do without must still be counted.
    nearest = bound.nearest(all_known)
    true_reach = _figure(nearest, bound.value)
    further = [cause for known in all_known for cause in known.rows() if cause not in causes]
    if further and true_reach != reach:
        problem += f", and {true_reach} given {names_of(further)}"
    finding = OUT_OF_REACH(problem=problem, help=f"change {names_of(causes, 'or')}" if causes else None)
    suggestion = move(row, row.bound_giving(bound.need, field, loosened_to_few_digits(nearest, field)))
    return Proof(finding, row, [row, *causes], field, suggestions=[suggestion])


def _figure(reach: float, bound: float) -> str:
    """Six digits, or more if those would look like the bound that is missed."""
    short = f"{reach + 0:.6g}"
    return f"{reach:.13g}" if short == f"{bound:.6g}" else short
