"""A group that has its maximum rules out its other units, and one with just its minimum left forces those in."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Apart
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.wording import agree, clip, count
from tdcompiler._lint.proofs.chains.groups import MOST_PROOFS, Groups
from tdcompiler._lint.proofs.forced import State, Step
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, CONFLICT, OUT_OF_REACH, Proof, add_to_bank, names_of, only
from tdcompiler._lint.proofs.quotas import Quota
from tdcompiler._lint.proofs.suggestions import Suggestion


class CountLinks:
    def __init__(self, facts: FormFacts) -> None:
        self._facts = facts
        self._forced = facts.forced
        self._quotas = [quota for noun in facts.nouns for quota in facts.quotas[noun]]
        # Include and Exclude come first, so that a count which they defeat is the row that gets the advice.
        self._quotas.sort(key=lambda quota: quota.row.type not in (RowType.INCLUDE, RowType.EXCLUDE))
        self._groups = Groups(facts.forced, [self._places(quota) for quota in self._quotas])
        self._lowers = np.array([quota.lower for quota in self._quotas])
        self._uppers = np.array([quota.upper for quota in self._quotas])
        self._done = np.zeros(len(self._quotas), bool)
        # The quotas that were found broken, each with the places that broke it.
        self._overfull: list[tuple[Quota, Indexes]] = []
        self._short: list[tuple[Quota, Indexes]] = []

    def _places(self, quota: Quota) -> Indexes:
        return self._forced.places(quota.need.noun, quota.units)

    def apply(self) -> None:
        """Deal with each group that has no choice left. That settles all its units, or finds it broken."""
        is_full = self._groups.count(State.IN) >= self._uppers
        left = self._groups.sizes - self._groups.count(State.OUT)
        needs_all_left = (self._lowers > 0) & (left <= self._lowers)
        for group in np.flatnonzero((is_full | needs_all_left) & ~self._done).tolist():
            self._done[group] = True
            self._settle(self._quotas[group], self._groups.members[group])

    def _settle(self, quota: Quota, places: Indexes) -> None:
        forced = self._forced
        ins = forced.having(State.IN, places)
        outs = forced.having(State.OUT, places)
        left = len(places) - len(outs)
        if len(ins) > quota.upper:
            self._overfull.append((quota, ins))
        elif left < quota.lower:
            self._short.append((quota, outs))
        elif len(ins) == quota.upper:
            forced.settle(places, State.OUT, Step(quota.upper_rows, ins))
        elif left == quota.lower:
            forced.settle(places, State.IN, Step(quota.lower_rows, outs))

    def proofs(self) -> Iterator[Proof]:
        """Ask for these once all is settled, so that their advice takes every exclusion into account."""
        for quota, ins in self._overfull[:MOST_PROOFS]:
            yield self._too_many(quota, self._forced.simplest(ins, quota.upper + 1))
        for quota, outs in self._scarcest_of_each_row()[:MOST_PROOFS]:
            if len(quota.units) < quota.lower:
                yield self._too_few_in_bank(quota)
            else:
                yield self._too_few_left(quota, self._forced.simplest(outs, len(quota.units) - quota.lower + 1))

    def _scarcest_of_each_row(self) -> list[tuple[Quota, Indexes]]:
        """A row by column has one LB for all its values, so advice must go by the value with the fewest units."""
        scarcest: dict[Constraint, tuple[Quota, Indexes]] = {}
        for quota, outs in self._short:
            rival, _ = scarcest.setdefault(quota.row, (quota, outs))
            if self._left(quota) < self._left(rival):
                scarcest[quota.row] = quota, outs
        return list(scarcest.values())

    def _left(self, quota: Quota) -> int:
        return len(quota.units) - len(self._forced.having(State.OUT, self._places(quota)))

    def _too_many(self, quota: Quota, ins: Indexes) -> Proof:
        row = quota.row
        causes = self._forced.why(ins)
        field = "CONDITION"
        if isinstance(quota.need, Apart):
            ban = f"{clip(row.id)} makes them enemies"
        elif row.type == RowType.EXCLUDE:
            ban = f"{clip(row.id)} excludes {agree(ins.tolist(), 'it', 'them')}"
        elif quota.upper or quota.is_share:
            field = "UB"
            ban = f"{quota.label} allows {only(quota.upper)} of them{quota.upper_origin}"
        else:
            field = "UB"
            ban = f"{quota.label} has a UB of 0"
        must = "must both" if len(ins) == 2 else "must"
        problem = f"{self._forced.names(ins)} {must} be in the form because of {names_of(causes)}, but {ban}"
        finding = CONFLICT(problem=problem, help=CHANGE_A_ROW)
        all_ins = self._forced.having(State.IN, self._places(quota))
        return Proof(finding, row, [*quota.upper_rows, *causes], field, suggestions=[quota.allowing(len(all_ins))])

    def _too_few_in_bank(self, quota: Quota) -> Proof:
        """The row fails by itself. Rows that rule out some of its units are no part of the proof, only of the words."""
        noun = quota.need.noun
        size = len(quota.units)
        supply = f"the bank has {only(size)}"
        if size < self._facts.bank_size(noun):
            supply += " that matches" if size == 1 else " that match"
        left = self._left(quota)
        if left < size:
            causes = self._forced.why_out(noun, quota.units)
            supply += f", and {only(left)} can be selected"
            if causes:
                supply += f", because of {names_of(causes)}"
        advice = None
        if not self._facts.blueprint.picks_from_reference(quota.row, quota.units):
            advice = add_to_bank(quota.lower - left, noun, any_will_do=size == self._facts.bank_size(noun))
        finding = OUT_OF_REACH(problem=f"{_demand(quota)}, but {supply}", help=advice)
        return Proof(finding, quota.row, quota.lower_rows, "LB", suggestions=_lower_to(quota, left))

    def _too_few_left(self, quota: Quota, outs: Indexes) -> Proof:
        """`outs` are enough of the units that are ruled out to leave too few."""
        row = quota.row
        forced = self._forced
        causes = forced.why(outs)
        rows = [*quota.lower_rows, *causes]
        if not causes:
            have = agree(outs.tolist(), "has", "have")
            problem = f"{_demand(quota)}, but {forced.names(outs)} {have} no items"
            return Proof(OUT_OF_REACH(problem=problem), row, rows)
        if row.type == RowType.INCLUDE:
            names = forced.names(outs)
            problem = f"{clip(row.id)} includes {names}, which cannot be selected because of {names_of(causes)}"
            return Proof(CONFLICT(problem=problem, help=CHANGE_A_ROW), row, rows)

        size = len(quota.units)
        if not row.text and [cause.type for cause in causes] == [RowType.EXCLUDE]:
            problem = f"{_demand(quota)}, but {names_of(causes)} leaves {only(size - len(outs))} of the bank's {size}"
            return Proof(OUT_OF_REACH(problem=problem, help="check its condition"), causes[0], rows)
        left = self._left(quota)
        all_causes = forced.why_out(quota.need.noun, quota.units)
        supply = f"{only(left)} of the {size} that match can be selected, because of {names_of(all_causes)}"
        advice = f"change {names_of(causes, 'or')}"
        finding = OUT_OF_REACH(problem=f"{_demand(quota)}, but {supply}", help=advice)
        return Proof(finding, row, rows, "LB", suggestions=_lower_to(quota, left))


def _demand(quota: Quota) -> str:
    return f"{quota.label} needs at least {count(quota.lower, quota.need.noun)}{quota.lower_origin}"


def _lower_to(quota: Quota, left: int) -> list[Suggestion]:
    """Where no unit is left, the LB is not what is wrong."""
    return [quota.needing(left)] if left else []
