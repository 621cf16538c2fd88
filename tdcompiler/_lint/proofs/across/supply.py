"""Forms that need some units more often than those units may be used."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.plan import anchor_items
from tdcompiler._blueprint.requirements import Use
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._diagnostics.remedy import help_line
from tdcompiler._diagnostics.wording import agree, count, listing, number
from tdcompiler._lint.proofs.across.demands import UnitDemand
from tdcompiler._lint.proofs.across.programme import KindLimit, ProgrammeFacts
from tdcompiler._lint.proofs.forced import where
from tdcompiler._lint.proofs.proof import OUT_OF_REACH, TOO_MANY_FORMS, Proof, add_to_bank, names_of, needed_premises
from tdcompiler._lint.proofs.suggestions import Suggestion, has_bound_cells
from tdcompiler._read.noun import Noun

# These limits lose conflicts, and never invent one.
_MOST_SETS_OF_KINDS = 40
_MOST_PROOFS = 20


def short_supply(programme: ProgrammeFacts, demands: Iterable[UnitDemand]) -> Iterator[Proof]:
    limits = _limits_on_use(programme)
    limited_kinds = list(dict.fromkeys(limit.kinds for limit in limits))[:_MOST_SETS_OF_KINDS]
    uses_in: dict[frozenset[int], Floats] = {}
    shortages = []
    for demand in demands:
        # Forms outside a limit could hide a shortage among those within it.
        for part in [demand, *map(demand.of_kinds, limited_kinds)]:
            kinds = part.kinds
            if kinds and kinds not in uses_in and len(uses_in) < _MOST_SETS_OF_KINDS:
                uses_in[kinds] = _most_uses(programme, kinds, limits, excluding=True)
            if kinds in uses_in:
                lack = part.total(programme) - uses_in[kinds].take(part.units).sum()
                if lack > 0:
                    shortages.append((lack / part.total(programme), part))
                    break
    # The units that run out first come first.
    shortages.sort(key=lambda shortage: shortage[0], reverse=True)
    for _, demand in shortages[:_MOST_PROOFS]:
        yield _proof(_UseShortage(programme, demand, limits))


def _limits_on_use(programme: ProgrammeFacts) -> list[KindLimit]:
    """An item is used no more often than its stimulus."""
    bank = programme.blueprint.bank
    assert bank
    limits = []
    for limit in programme.all_limits:
        if limit.shape is not Use or limit.upper >= programme.forms(limit.kinds):
            continue
        if limit.noun == programme.noun:
            limits.append(limit)
        elif programme.noun == Noun.ITEM:
            limits.append(attrs.evolve(limit, units=where(np.isin(bank.stimulus_of, limit.units))))
    return limits


def _most_uses(programme: ProgrammeFacts, kinds: frozenset[int], limits: list[KindLimit], *, excluding: bool) -> Floats:
    """For each unit, the most forms of these kinds that can hold it."""
    uses_by_kind = {}
    for kind in kinds:
        uses = np.full(programme.bank_size, programme.forms([kind]), np.float64)
        if excluding:
            uses[~programme.available[kind]] = 0
        for limit in limits:
            if kind in limit.kinds:
                uses[limit.units] = np.minimum(uses[limit.units], limit.upper)
        uses_by_kind[kind] = uses
    most: Floats = np.sum(list(uses_by_kind.values()), axis=0)
    for limit in limits:
        outside = sum(uses_by_kind[kind][limit.units] for kind in kinds - limit.kinds)
        most[limit.units] = np.minimum(most[limit.units], limit.upper + outside)
    return most


@attrs.frozen
class _UseShortage:
    """A demand, with the limits under which it is to be met."""

    programme: ProgrammeFacts
    demand: UnitDemand
    limits: list[KindLimit]
    excluding: bool = True

    def uses(self) -> Floats:
        """For each unit of the demand, the most of its forms that can hold it."""
        most = _most_uses(self.programme, self.demand.kinds, self.limits, excluding=self.excluding)
        return most.take(self.demand.units)

    def lack(self) -> float:
        if not self.demand.claims:
            return 0
        return self.demand.total(self.programme) - float(self.uses().sum())


def _weakest(shortage: _UseShortage) -> _UseShortage:
    """Forget each premise that the proof can do without. Of two limits that would do, the earlier is kept."""
    if attrs.evolve(shortage, excluding=False).lack() > 0:
        shortage = attrs.evolve(shortage, excluding=False)
    limits = needed_premises(shortage.limits[::-1], lambda fewer: attrs.evolve(shortage, limits=fewer).lack() > 0)
    shortage = attrs.evolve(shortage, limits=limits[::-1])
    demand = shortage.demand
    rows = needed_premises(demand.rows, lambda fewer: attrs.evolve(shortage, demand=demand.by_rows(fewer)).lack() > 0)
    return attrs.evolve(shortage, demand=demand.by_rows(rows))


def _proof(whole: _UseShortage) -> Proof:
    """The proof of a shortage. It names only the rows that it needs, but its figures count the others too."""
    needed = _weakest(whole)
    programme, demand, limits = needed.programme, needed.demand, needed.limits
    exact = attrs.evolve(needed, excluding=True)
    uses = exact.uses()
    lost = demand.units[uses < attrs.evolve(needed, excluding=False).uses()]
    exclusions = programme.why_out(demand.kinds, lost)

    problem = f"{demand.in_words(programme)}; {_supply_in_words(uses, programme.noun)}"
    reasons = list(dict.fromkeys(limit.name for limit in limits))
    if exclusions:
        reasons.append(f"what {names_of(exclusions)} {agree(exclusions, 'leaves', 'leave')}")
    if reasons:
        problem += f", given {listing(reasons)}"
    further_rows = [row for row in whole.demand.rows if row not in demand.rows]
    if further_rows and whole.lack() > exact.lack():
        problem += f"; with {names_of(further_rows)}, the forms need {number(whole.demand.total(programme))}"

    rule = TOO_MANY_FORMS if limits else OUT_OF_REACH
    finding = rule(problem=problem, help=_advice(whole, limits))
    rows = [*demand.rows, *exclusions] if needed.excluding else demand.rows
    suggestions = [*_more_uses(whole, limits), *_smaller_demand(whole)]
    proof = programme.proof(finding, demand.main_row, rows, limits, demand.field, suggestions)
    if not limits:
        return proof
    return programme.with_fewer_forms(
        attrs.evolve(proof, scarce=demand.units_in_words(programme)),
        whole.demand.kinds,
        lambda fewer: attrs.evolve(whole, programme=fewer).lack() > 0,
    )


def _supply_in_words(uses: Floats, noun: Noun) -> str:
    """As in "9 items used twice give 18"."""
    usable = uses[uses > 0]
    if not len(usable):
        return "none can be used"
    units = count(len(usable), noun)
    give = "gives" if len(usable) == 1 else "give"
    if usable.min() < usable.max():
        return f"{units} used as often as they may be {give} {number(usable.sum())}"
    times = {1: "once", 2: "twice"}.get(int(usable[0]), f"{number(usable[0])} times")
    return f"{units} used {times} {give} {number(usable.sum())}"


def _advice(shortage: _UseShortage, limits: list[KindLimit]) -> str | None:
    """What is no change of a bound. `limits` are those that are to blame."""
    demand = shortage.demand
    advice = [limit.loosening for limit in limits]
    if not _smaller_demand(shortage):
        advice.append(f"ask for less in {names_of(demand.rows, 'or')}")
    row = demand.main_row
    are_given = row.type == RowType.INCLUDE or shortage.programme.blueprint.picks_from_reference(row, demand.units)
    if limits and shortage.uses().any() and not are_given:
        advice.append(_more_units(shortage))
    return help_line([], advice)


def _more_units(shortage: _UseShortage) -> str:
    """A new unit can be in all the forms, but for the limits that are about every unit."""
    programme, demand = shortage.programme, shortage.demand
    general = [limit for limit in shortage.limits if limit.noun == programme.noun and not _has_condition(limit)]
    uses = _most_uses(programme, demand.kinds, general, excluding=False).take(demand.units)
    most_uses = uses[~anchor_items(programme.blueprint)[demand.units]] if programme.noun == Noun.ITEM else uses
    new_units = math.ceil(shortage.lack() / most_uses.max(initial=1))
    return add_to_bank(new_units, programme.noun, any_will_do=len(demand.units) == programme.bank_size)


def _has_condition(limit: KindLimit) -> bool:
    return limit.source is not None and bool(limit.source.text)


def _more_uses(shortage: _UseShortage, limits: list[KindLimit]) -> Iterator[Suggestion]:
    """For each row that is to blame, the least UB that ends the shortage, if any does."""
    for limit in limits:

        def suffices(most: int, limit: KindLimit = limit) -> bool:
            raised = [attrs.evolve(other, upper=most) if other is limit else other for other in shortage.limits]
            return attrs.evolve(shortage, limits=raised).lack() <= 0

        forms = shortage.programme.forms(limit.kinds)
        if limit.source and suffices(forms):
            yield from limit.allowing(bisect_left(range(forms), True, key=suffices))


def _smaller_demand(shortage: _UseShortage) -> list[Suggestion]:
    """The bound of the row that singles out the units, where that row alone makes the demand."""
    programme, demand = shortage.programme, shortage.demand
    quota = demand.quota
    groups = sum(programme.groups_on(claim.path) for claim in demand.claims)
    if demand.is_rest:
        return [quota.allowing(quota.upper + math.ceil(shortage.lack() / groups))]
    each = shortage.uses().sum() // groups
    if set(demand.rows) != set(quota.lower_rows) or not has_bound_cells(quota.row) or each == 0:
        return []
    return [quota.needing(each)]
