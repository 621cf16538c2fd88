"""What the proofs know of each form of one kind."""

from functools import cached_property

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.requirements import Apart, Count, Share
from tdcompiler._blueprint.what import Among
from tdcompiler._lint.proofs.forced import Forced
from tdcompiler._lint.proofs.lookup import QuotaLookup
from tdcompiler._lint.proofs.quotas import CountRange, Lengths, Quota, lengths_of, quotas_of
from tdcompiler._read.noun import Noun


class FormFacts:
    """The length, the quotas and the forced units of each form of one kind, by the rows of `Blueprint.for_kind`."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        self.nouns = [Noun.ITEM, Noun.STIMULUS] if blueprint.set_based else [Noun.ITEM]
        self.forced = Forced(blueprint)  # `follow_chains` fills it in
        self.length: dict[Noun, CountRange] = {}
        self.lengths: dict[Noun, Lengths] = {}  # the same, and how many of the items are scored and unscored
        self.quotas: dict[Noun, list[Quota]] = {}
        for noun in self.nouns:
            counts = [Quota.of_count(row, need) for row, need in blueprint.parts(Count) if need.noun == noun]
            self.lengths[noun] = lengths_of(counts, self.bank_size(noun))
            self.length[noun] = self.lengths[noun][Among.ALL]
            parts = [(row, need) for row, need in blueprint.parts(Count, Share, Apart) if need.noun == noun]
            self.quotas[noun] = quotas_of(parts, self.lengths[noun], self.bank_size(noun))

    def bank_size(self, noun: Noun) -> int:
        return len(self.blueprint.units(noun))

    @cached_property
    def lookup(self) -> dict[Noun, QuotaLookup]:
        return {noun: QuotaLookup(self.quotas[noun], self.length[noun]) for noun in self.nouns}
