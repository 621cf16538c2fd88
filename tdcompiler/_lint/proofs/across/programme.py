"""What the proofs know of all the forms together."""

import copy
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce

import attrs

from tdcompiler._arrays import Indexes, Mask, mask_of
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Part
from tdcompiler._blueprint.plan import Plan, SharingLimit
from tdcompiler._blueprint.requirements import Apart, Count, Overlap, Share, SharingShape
from tdcompiler._blueprint.what import Among
from tdcompiler._diagnostics.rule import Finding
from tdcompiler._diagnostics.wording import clip, count, listing
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.lookup import QuotaLookup
from tdcompiler._lint.proofs.proof import Proof, distinct
from tdcompiler._lint.proofs.quotas import CountRange, Quota, lengths_of, quotas_of
from tdcompiler._lint.proofs.suggestions import NewBound, Suggestion, raise_ub
from tdcompiler._read.noun import Noun

# With more quotas than this, they are not all compared with each other. That loses conflicts, and never invents one.
_MOST_QUOTAS_COMPARED = 150

# Kinds of form whose k-th forms are taken together, by their places in the plan. A kind alone is a path too.
Path = tuple[int, ...]


@attrs.frozen(eq=False)
class KindLimit:
    """A limit on sharing, with the kinds of its forms."""

    shape: SharingShape
    noun: Noun
    units: Indexes
    kinds: frozenset[int]
    lower: float
    upper: float
    source: Constraint | None  # None where an option or the default sets it
    option: str | None  # the option that does

    @property
    def rows(self) -> list[Constraint]:
        return [self.source] if self.source else []

    @property
    def name(self) -> str:
        if self.source:
            return clip(self.source.id)
        return self.option or "the rule that forms share no item"

    @property
    def loosening(self) -> str | None:
        """The advice to allow more, where no row sets the limit."""
        if self.source:
            return None
        return f"raise {self.option}" if self.option else "let forms share items with a Use row or --max-use"

    def allowing(self, most: float) -> list[Suggestion]:
        """The suggestion to allow so much, where a row sets the limit."""
        return [raise_ub(row, most) for row in self.rows]


@attrs.frozen
class Claim:
    """How many of some units each group of forms on a path takes."""

    path: Path
    limits: CountRange


class PathFacts:
    """The hard rows about one noun that hold for the forms of a path together."""

    def __init__(self, parts: list[Part], forms: Sequence[FormFacts], noun: Noun) -> None:
        self.forms = forms
        self.parts = parts
        self.length_of_forms = reduce(CountRange.plus, (form.length[noun] for form in forms))
        counts = [Quota.of_count(row, need) for row, need in parts if isinstance(need, Count)]
        lengths = {
            among: stated.within(reduce(CountRange.plus, (form.lengths[noun][among] for form in forms)))
            for among, stated in lengths_of(counts, forms[0].bank_size(noun)).items()
        }
        self.length = lengths[Among.ALL]
        counted = [(row, need) for row, need in parts if isinstance(need, Count | Share | Apart)]
        self.quotas = quotas_of(counted, lengths, forms[0].bank_size(noun))
        self.lookup = QuotaLookup(self.quotas, self.length)


class ProgrammeFacts:
    """What is known about one noun: of each kind of form, of each path, and of what the forms may share."""

    def __init__(self, blueprint: Blueprint, plan: Plan, kinds: Sequence[FormFacts], noun: Noun) -> None:
        self.blueprint = blueprint
        self.plan = plan
        self.kinds = kinds
        self.noun = noun
        self.bank_size = len(blueprint.units(noun))
        self.required = [kind.forced.required(noun) for kind in kinds]
        self.available = [kind.forced.available(noun) for kind in kinds]
        self.all_limits = [_with_kinds(limit, plan) for limit in plan.limits(blueprint)]
        self.limits = [limit for limit in self.all_limits if limit.noun == noun]
        self.paths = {
            path: PathFacts(parts, [kinds[kind] for kind in path], noun)
            for path, parts in _parts_by_path(blueprint, noun).items()
        }
        self.lookups: dict[Path, QuotaLookup] = {(kind,): facts.lookup[noun] for kind, facts in enumerate(kinds)}
        self.lookups |= {path: facts.lookup for path, facts in self.paths.items()}
        self._thorough = sum(len(lookup.quotas) for lookup in self.lookups.values()) <= _MOST_QUOTAS_COMPARED

    def forms(self, kinds: Iterable[int]) -> int:
        return sum(self.plan.kinds[kind].forms for kind in kinds)

    def groups_on(self, path: Path) -> int:
        return self.plan.kinds[path[0]].forms

    def claim(self, path: Path, units: Indexes) -> Claim:
        return Claim(path, self.lookups[path].implied_for(units, thorough=self._thorough))

    def accounts(self, units: Indexes, kinds: Collection[int]) -> list[list[Claim]]:
        """Ways to count what the forms of these kinds take of some units. In each, every form is counted once."""
        by_kind = [self.claim((kind,), units) for kind in sorted(kinds)]
        accounts = [by_kind]
        for path in self.paths:
            if all(kind in kinds for kind in path):
                off_the_path = [claim for claim in by_kind if claim.path[0] not in path]
                accounts.append([self.claim(path, units), *off_the_path])
        return accounts

    def mask(self, units: Indexes) -> Mask:
        return mask_of(units, self.bank_size)

    def why_in(self, kinds: Iterable[int], units: Indexes) -> list[Constraint]:
        return distinct(row for kind in kinds for row in self.kinds[kind].forced.why_in(self.noun, units))

    def why_out(self, kinds: Iterable[int], units: Indexes) -> list[Constraint]:
        return distinct(row for kind in kinds for row in self.kinds[kind].forced.why_out(self.noun, units))

    def forms_in_words(self, kinds: Collection[int]) -> str:
        """As in "14 forms", or "the 4 forms of Easy and Hard"."""
        forms = count(self.forms(kinds), "form")
        if len(kinds) == len(self.kinds):
            return forms
        return f"the {forms} of {listing([self.plan.kinds[kind].name for kind in sorted(kinds)])}"

    def proof(
        self,
        finding: Finding,
        at: Constraint,
        rows: Iterable[Constraint],
        limits: Sequence[KindLimit],
        field: str,
        suggestions: Sequence[Suggestion] = (),
    ) -> Proof:
        """A proof that rests on these rows, on these limits and on the number of forms."""
        on_options = self.plan.options.forms is not None or any(limit.option for limit in limits)
        all_rows = [*rows, *(row for limit in limits for row in limit.rows)]
        return Proof(
            finding, at, all_rows, field, across_forms=True, rests_on_options=on_options, suggestions=suggestions
        )

    def with_fewer_forms(
        self, proof: Proof, kinds: Collection[int], is_refuted: Callable[["ProgrammeFacts"], bool]
    ) -> Proof:
        """The proof, with the suggestion to have as many forms of these kinds as its argument does not refute."""
        if self.plan.has_rates(self.blueprint):
            return attrs.evolve(proof, most_forms=0)
        kinds = self._with_path_partners(kinds)
        asked = max(self.plan.kinds[kind].forms for kind in kinds)
        most = bisect_left(range(1, asked), True, key=lambda forms: is_refuted(self._capped(kinds, forms)))
        if most == 0:
            return attrs.evolve(proof, most_forms=0)
        words = "ask for fewer forms"
        if self.plan.options.forms is not None:
            fewer = Suggestion(words, forms=most)
            return attrs.evolve(proof, most_forms=most, suggestions=[fewer, *proof.suggestions])
        declared = [self.plan.kinds[kind] for kind in sorted(kinds)]
        rows = [kind.row for kind in declared if kind.row and kind.forms > most]
        fewer = Suggestion(words, tuple(NewBound(row, field, most) for row in rows for field in ("LB", "UB")))
        return attrs.evolve(proof, at=rows[0], field="LB", most_forms=most, suggestions=[fewer, *proof.suggestions])

    def _with_path_partners(self, kinds: Collection[int]) -> set[int]:
        """These kinds, and those that must have as many forms because a path joins them."""
        paths = {path for row in self.blueprint.constraints for path in row.paths}
        joined = set(kinds)
        while partners := {kind for path in paths if joined.intersection(path) for kind in path} - joined:
            joined |= partners
        return joined

    def _capped(self, kinds: Collection[int], most: int) -> "ProgrammeFacts":
        """The same facts, with at most so many forms of each of these kinds."""
        fewer = [
            attrs.evolve(kind, forms=min(kind.forms, most)) if place in kinds else kind
            for place, kind in enumerate(self.plan.kinds)
        ]
        capped = copy.copy(self)
        capped.plan = Plan(fewer, self.plan.options)
        return capped


def _with_kinds(limit: SharingLimit, plan: Plan) -> KindLimit:
    option = None
    if limit.source is None and limit.shape is Overlap:
        option = "--max-overlap"
    elif limit.source is None and plan.options.max_use is not None:
        option = "--max-use"
    kinds = frozenset(plan.kind_of[form] for form in limit.forms)
    return KindLimit(
        limit.shape, limit.noun, limit.units, kinds, max(limit.lower, 0), limit.upper, limit.source, option
    )


def _parts_by_path(blueprint: Blueprint, noun: Noun) -> dict[Path, list[Part]]:
    """The requirements of the hard rows that hold for several forms together."""
    parts: dict[Path, list[Part]] = {}
    for row in blueprint.constraints:
        if row.price is None and row.noun == noun:
            for path in row.paths:
                if len(path) > 1:
                    parts.setdefault(path, []).extend((row, need) for need in row.requirements)
    return parts
