"""Sums and means that no form of the allowed size can reach, nor the forms of a path together."""

import math
from collections.abc import Callable, Iterator, Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._blueprint.blueprint import TOLERANCE, Constraint, PartOf
from tdcompiler._blueprint.requirements import Mean, Sum
from tdcompiler._diagnostics.wording import clip, number
from tdcompiler._lint.proofs.facts import FormFacts
from tdcompiler._lint.proofs.forced import Forced, how_many, where
from tdcompiler._lint.proofs.proof import OUT_OF_REACH, Proof, names_of
from tdcompiler._lint.proofs.quotas import Limits
from tdcompiler._read.noun import Noun

# The part of the size of all terms that is put down to rounding. It is more than `verify` allows for that.
_ROUNDING = 1e-13
_MOST_IMPROVEMENTS = 50


@attrs.frozen
class _Premises:
    """What a proof may take as known of one form."""

    forced: Forced
    length: Limits
    matching: Limits  # how many the form takes of the units that the row adds up
    required: Mask
    available: Mask

    def rows(self, noun: Noun) -> list[Constraint]:
        rows = [*self.length.lower_rows, *self.length.upper_rows, *self.matching.lower_rows, *self.matching.upper_rows]
        return rows + self.forced.why(self.forced.places(noun, where(self.required | ~self.available)))


# Each of these forgets one premise.
_WEAKENINGS: list[Callable[[_Premises], _Premises]] = [
    lambda known: attrs.evolve(known, available=np.ones_like(known.available)),
    lambda known: attrs.evolve(known, required=np.zeros_like(known.required)),
    lambda known: attrs.evolve(known, matching=Limits()),
    lambda known: attrs.evolve(known, length=known.length.without_lower()),
    lambda known: attrs.evolve(known, length=known.length.without_upper()),
]


@attrs.frozen
class _TotalBound:
    """One bound of a Sum or a Mean. An upper bound is treated as a lower bound on the negated values."""

    need: Sum | Mean
    sign: int  # 1 for the lower bound, and -1 for the upper
    value: float

    def is_missed(self, forms: Sequence[_Premises]) -> bool:
        """Whether even the best forms miss it by more than `verify` lets pass."""
        units, terms = self._terms(self.value, forms)
        best = _best_terms(units, terms, forms)
        if best is None:
            return False
        size = np.abs(terms).sum()
        goal = self.sign * self.value
        if isinstance(self.need, Mean):
            size += abs(self.value) * len(terms)
            goal = 0
        return bool(best.sum() < goal - TOLERANCE - _ROUNDING * size * len(forms))

    def nearest(self, forms: Sequence[_Premises]) -> float:
        """The total or the mean that comes nearest to a bound that is missed."""
        reach = self.value
        for _ in range(_MOST_IMPROVEMENTS):
            best = _best_terms(*self._terms(reach, forms), forms)
            assert best is not None
            if isinstance(self.need, Sum):
                return float(self.sign * best.sum())
            if not len(best) or best.sum() == 0:
                break
            # The best forms for one mean have another, which is nearer to the best mean of all.
            reach += self.sign * best.mean()
        return reach

    def _terms(self, mean: float, forms: Sequence[_Premises]) -> tuple[Indexes, Floats]:
        """What each unit adds. A mean is reached exactly when the values, each less that mean, add up to 0 or more."""
        need = self.need
        if isinstance(need, Sum):
            return need.units, self.sign * need.weights
        bank_size = len(forms[0].available)
        values = np.zeros(bank_size)
        values[need.units] = need.weights
        return np.arange(bank_size, dtype=np.int32), self.sign * (values - mean)


def unreachable_totals(totals: Sequence[PartOf[Sum | Mean]], forms: Sequence[FormFacts]) -> Iterator[Proof]:
    """`totals` are Sum and Mean requirements that hold for these forms together: one form, or those of a path."""
    for row, need in totals:
        premises = [_premises(facts, need) for facts in forms]
        for bound in (_TotalBound(need, 1, need.lower), _TotalBound(need, -1, need.upper)):
            if math.isfinite(bound.value) and bound.is_missed(premises):
                yield _proof(row, bound, premises)
                break


def _premises(facts: FormFacts, need: Sum | Mean) -> _Premises:
    noun = need.noun
    matching = Limits()
    if isinstance(need, Sum) and len(need.units) < facts.bank_size(noun):
        matching = facts.lookup[noun].stated_for(need.units)
    forced = facts.forced
    return _Premises(forced, facts.length[noun], matching, forced.required(noun), forced.available(noun))


def _best_terms(units: Indexes, terms: Floats, forms: Sequence[_Premises]) -> Floats | None:
    """The terms that make the largest total. None if the counts alone rule out a form, which other proofs report."""
    best = []
    for known in forms:
        required = known.required.take(units)
        fixed = terms[required]
        free = terms[known.available.take(units) & ~required]
        available_elsewhere = how_many(known.available) - len(fixed) - len(free)
        fewest = max(known.length.lower - available_elsewhere, known.matching.lower, len(fixed))
        most = min(known.length.upper, known.matching.upper, len(fixed) + len(free))
        if fewest > most:
            return None
        worth_taking = len(fixed) + how_many(free > 0)
        free_taken = int(min(max(worth_taking, fewest), most)) - len(fixed)
        best.append(fixed)
        if free_taken:
            best.append(np.partition(free, -free_taken)[-free_taken:])
    return np.concatenate(best)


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


def _proof(row: Constraint, bound: _TotalBound, all_known: Sequence[_Premises]) -> Proof:
    noun = bound.need.noun
    needed = _weakest(bound, all_known)
    causes = [cause for known in needed for cause in known.rows(noun)]
    if bound.sign > 0:
        field, side, extreme, remedy = "LB", "at least", "most", "lower LB"
    else:
        field, side, extreme, remedy = "UB", "at most", "least", "raise UB"
    quantity = "mean" if isinstance(bound.need, Mean) else "total"
    holder = "a form" if len(needed) == 1 else "these forms"
    given = f"with {names_of(causes)} " if causes else ""
    reach = _figure(bound.nearest(needed), bound.value)
    problem = (
        f"{clip(row.id)} needs a {quantity} of {side} {number(bound.value)}, "
        f"but {given}the {extreme} that {holder} can have is {reach}"
    )

    # The user will move the bound to the figure given, so rows that the proof can do without must still be counted.
    true_reach = _figure(bound.nearest(all_known), bound.value)
    further = [cause for known in all_known for cause in known.rows(noun) if cause not in causes]
    if further and true_reach != reach:
        problem += f", and {true_reach} given {names_of(further)}"
    if causes:
        remedy += f", or change {names_of(causes, 'or')}"
    return Proof(OUT_OF_REACH(problem=problem, help=remedy), row, [row, *causes], field)


def _figure(reach: float, bound: float) -> str:
    """Six digits, or more if those would look like the bound that is missed."""
    short = f"{reach + 0:.6g}"
    return f"{reach:.13g}" if short == f"{bound:.6g}" else short
