"""Forms that draw on too few units to keep their overlap within its limit.

A unit that is in r forms is shared by r(r - 1)/2 pairs of them. The total over all units is least where they are
used evenly. Some pair of forms has at least the average part of that total.
"""

import math
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from tdcompiler._arrays import Mask
from tdcompiler._blueprint.requirements import Common, Overlap
from tdcompiler._diagnostics.remedy import help_line
from tdcompiler._diagnostics.wording import count, number
from tdcompiler._lint.proofs.across.demands import UnitDemand
from tdcompiler._lint.proofs.across.programme import KindLimit, ProgrammeFacts
from tdcompiler._lint.proofs.forced import how_many
from tdcompiler._lint.proofs.lookup import contains
from tdcompiler._lint.proofs.proof import TOO_MANY_FORMS, Proof, names_of, needed_premises

# These limits lose conflicts, and never invent one.
_MOST_LIMITS = 10
_MOST_PROOFS = 20


@attrs.frozen
class _Crowding:
    """Forms that draw on the same units, under a limit on their overlap."""

    programme: ProgrammeFacts
    demand: UnitDemand
    limit: KindLimit
    counted: Mask  # the units that the limit counts
    link: KindLimit | None  # a Common row whose units count against the limit too
    excluding: bool = True

    def usable(self) -> Mask:
        """For each unit of the demand, whether one of the forms might hold it."""
        units = self.demand.units
        if not self.excluding:
            return np.ones(len(units), bool)
        usable: Mask = np.any([self.programme.available[kind].take(units) for kind in self.demand.kinds], axis=0)
        return usable

    def least_overlap(self) -> int:
        """What some two of the forms must share."""
        if self.programme.forms(self.demand.kinds) < 2:
            return 0
        usable = self.usable()
        units = how_many(usable & self.counted.take(self.demand.units))
        free_units = how_many(usable) - units
        # At best, the units that are in all forms are among those of the demand. Set them aside.
        common = int(self.link.lower) if self.link else 0
        needs: list[int] = []
        for claim in self.demand.claims:
            needs += [max(int(claim.limits.lower) - free_units - common, 0)] * self.programme.groups_on(claim.path)
        return common + least_overlap(needs, units - common)

    def breaks_limit(self) -> bool:
        return self.least_overlap() > self.limit.upper


def least_overlap(needs: list[int], units: int) -> int:
    """The least that some two forms share, if each takes so many of the same units."""
    if units <= 0:
        return 0
    least = 0
    uses = 0
    # Short forms would lower the average, so each number of the longest is tried.
    for forms, need in enumerate(sorted(needs, reverse=True), 1):
        uses += need
        each, used_once_more = divmod(uses, units)
        shared = used_once_more * math.comb(each + 1, 2) + (units - used_once_more) * math.comb(each, 2)
        if forms > 1:
            least = max(least, math.ceil(shared / math.comb(forms, 2)))
    return least


def unavoidable_overlap(programme: ProgrammeFacts, demands: Iterable[UnitDemand]) -> Iterator[Proof]:
    of_single_forms = [demand for demand in demands if all(len(claim.path) == 1 for claim in demand.claims)]
    limits = [limit for limit in programme.limits if limit.shape is Overlap and limit.upper < len(limit.units)]
    for limit in limits[:_MOST_LIMITS]:
        counted = programme.mask(limit.units)
        link = _largest_link(programme, limit)
        crowdings = [
            _Crowding(programme, demand.of_kinds(limit.kinds), limit, counted, link) for demand in of_single_forms
        ]
        broken = [crowding for crowding in crowdings if crowding.breaks_limit()]
        broken.sort(key=_Crowding.least_overlap, reverse=True)
        yield from map(_proof, broken[:_MOST_PROOFS])


def _largest_link(programme: ProgrammeFacts, overlap: KindLimit) -> KindLimit | None:
    links = [
        limit
        for limit in programme.limits
        if limit.shape is Common
        and 0 < limit.lower <= overlap.upper
        and limit.kinds >= overlap.kinds
        and contains(overlap.units, limit.units)
    ]
    return max(links, key=lambda limit: limit.lower, default=None)


def _weakest(crowding: _Crowding) -> _Crowding:
    """Forget each premise that the proof can do without."""
    if attrs.evolve(crowding, excluding=False).breaks_limit():
        crowding = attrs.evolve(crowding, excluding=False)
    if attrs.evolve(crowding, link=None).breaks_limit():
        crowding = attrs.evolve(crowding, link=None)
    demand = crowding.demand
    rows = needed_premises(
        demand.rows, lambda fewer: attrs.evolve(crowding, demand=demand.by_rows(fewer)).breaks_limit()
    )
    return attrs.evolve(crowding, demand=demand.by_rows(rows))


def _proof(crowding: _Crowding) -> Proof:
    needed = _weakest(crowding)
    programme, demand, limit, link = needed.programme, needed.demand, needed.limit, needed.link
    # The figures always count exclusions, so that the advice works. The proof names them only if it needs them.
    exact = attrs.evolve(needed, excluding=True)
    usable = exact.usable()
    exclusions = programme.why_out(demand.kinds, demand.units[~usable])
    least = exact.least_overlap()

    supply = f"with {count(how_many(usable), programme.noun)} to draw on"
    if exclusions:
        supply += f" after {names_of(exclusions)}"
    if link:
        supply += f", and {number(link.lower)} in every form by {link.name}"
    problem = (
        f"{demand.in_words(programme)}; {supply}, some two forms share at least {least}, "
        f"but {limit.name} allows {number(limit.upper)}"
    )
    advice = help_line([], [limit.loosening, f"ask for less in {names_of(demand.rows, 'or')}", "add to the bank"])
    finding = TOO_MANY_FORMS(problem=problem, help=advice)
    rows = [*demand.rows, *exclusions] if needed.excluding else demand.rows
    limits = [limit, link] if link else [limit]
    more = limit.allowing(crowding.least_overlap())
    proof = programme.proof(finding, demand.main_row, rows, limits, demand.field, more)
    return programme.with_fewer_forms(
        attrs.evolve(proof, scarce=demand.units_in_words(programme)),
        crowding.demand.kinds,
        lambda fewer: attrs.evolve(crowding, programme=fewer).breaks_limit(),
    )
