"""The sets of units of which forms need some, and how many. Two proofs hold these against what the bank can give."""

from collections.abc import Iterator

import attrs

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint, in_file_order
from tdcompiler._blueprint.what import What
from tdcompiler._check.row_types import is_length_row
from tdcompiler._diagnostics.wording import clip, count, number, plural
from tdcompiler._lint.proofs.across.programme import Claim, ProgrammeFacts
from tdcompiler._lint.proofs.forced import where
from tdcompiler._lint.proofs.proof import names_of
from tdcompiler._lint.proofs.quotas import CountRange, Quota

# The search stops after so many steps. That loses conflicts, and never invents one.
_MOST_STEPS = 30_000_000  # a step is a look at one unit
_STEPS_FOR_A_CLAIM = 1000


@attrs.frozen
class UnitDemand:
    """What forms need of some units. Each form is in one claim at most."""

    units: Indexes
    claims: list[Claim]
    quota: Quota  # the one that singles out the units
    is_rest: bool  # whether they are the units that the quota leaves out, which must fill the form up

    @property
    def kinds(self) -> frozenset[int]:
        return frozenset(kind for claim in self.claims for kind in claim.path)

    @property
    def rows(self) -> list[Constraint]:
        return in_file_order(row for claim in self.claims for row in claim.limits.lower_rows)

    @property
    def main_row(self) -> Constraint:
        return self.quota.row if self.quota.row in self.rows else self.rows[0]

    @property
    def field(self) -> str:
        """The cell of that row at which a shortage is shown."""
        return "CONDITION" if self.main_row.text else "LB"

    def total(self, programme: ProgrammeFacts) -> float:
        return sum(programme.groups_on(claim.path) * claim.limits.lower for claim in self.claims)

    def of_kinds(self, kinds: frozenset[int]) -> "UnitDemand":
        return attrs.evolve(self, claims=[claim for claim in self.claims if kinds.issuperset(claim.path)])

    def by_rows(self, rows: list[Constraint]) -> "UnitDemand":
        """As much of it as follows from these rows."""
        known = set(rows)
        return attrs.evolve(self, claims=[claim for claim in self.claims if known.issuperset(claim.limits.lower_rows)])

    def units_in_words(self, programme: ProgrammeFacts) -> str:
        """As in "the items where DOK >= 3 (C6)"."""
        units = f"the {plural(programme.noun)}"
        row = self.quota.row
        if self.is_rest:
            return f"{units} that {self.quota.label} does not count"
        if len(self.units) == programme.bank_size:
            return f"{units} as a whole ({names_of(self.rows)})"
        words = f"the {self._what(programme).units}"
        if group := self.quota.need.group:
            words += f" with {clip(group)}"
        elif not is_length_row(row):
            words += f" where {clip(row.text)}"
        return f"{words} ({names_of(self.rows)})"

    def _what(self, programme: ProgrammeFacts) -> What:
        return What(programme.noun, self.quota.row.among)

    def in_words(self, programme: ProgrammeFacts) -> str:
        """As in "by C2, 14 forms need 28 of these items"."""
        total = self.total(programme)
        group = self.quota.need.group
        if self.is_rest:
            amount = f"{count(total, programme.noun)} that {self.quota.label} does not count"
        elif len(self.units) == programme.bank_size:
            amount = count(total, programme.noun)
        elif group:
            amount = f"{count(total, self._what(programme).unit)} with {clip(group)}"
        elif is_length_row(self.quota.row):
            amount = count(total, self._what(programme).unit)
        else:
            amount = f"{number(total)} of these {plural(programme.noun)}"
        need = "needs" if programme.forms(self.kinds) == 1 else "need"
        return f"by {names_of(self.rows)}, {programme.forms_in_words(self.kinds)} {need} {amount}"


def demands_of(programme: ProgrammeFacts) -> Iterator[UnitDemand]:
    steps = 0
    for demand in _all_demands(programme):
        steps += len(demand.units) + _STEPS_FOR_A_CLAIM * len(demand.claims)
        if steps > _MOST_STEPS:
            return
        needy = [claim for claim in demand.claims if claim.limits.lower > 0]
        if needy:
            yield attrs.evolve(demand, claims=needy)


def _all_demands(programme: ProgrammeFacts) -> Iterator[UnitDemand]:
    kinds = range(len(programme.kinds))
    quotas = [quota for lookup in programme.lookups.values() for quota in lookup.quotas]
    for quota in one_for_each_set([quota for quota in quotas if quota.lower > 0]):
        for claims in programme.accounts(quota.units, kinds):
            yield UnitDemand(quota.units, claims, quota, is_rest=False)

    longest = max(kind.length[programme.noun].lower for kind in programme.kinds)
    capped = [quota for quota in quotas if 0 < quota.upper < min(longest, len(quota.units))]
    for quota in one_for_each_set(capped):
        if len(quota.units) < programme.bank_size:
            claims = [_claim_on_the_rest(programme, kind, quota.units) for kind in kinds]
            yield UnitDemand(where(~programme.mask(quota.units)), claims, quota, is_rest=True)


def _claim_on_the_rest(programme: ProgrammeFacts, kind: int, units: Indexes) -> Claim:
    """A form of 10 that takes at most 4 of these units takes at least 6 of the others."""
    length = programme.kinds[kind].length[programme.noun]
    inside = programme.claim((kind,), units).limits
    return Claim(
        (kind,), CountRange(lower=length.lower - inside.upper, lower_rows=length.lower_rows + inside.upper_rows)
    )


def one_for_each_set(quotas: list[Quota]) -> Iterator[Quota]:
    """The first quota about each different set of units."""
    seen = set()
    for quota in quotas:
        # Two sets with the same hash would cost a proof, and no more.
        key = hash(quota.units.tobytes())
        if key not in seen:
            seen.add(key)
            yield quota
