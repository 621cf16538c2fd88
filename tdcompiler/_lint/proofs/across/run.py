"""Tries every proof across forms."""

from collections.abc import Iterator, Sequence

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._blueprint.plan import Plan
from tdcompiler._lint.proofs.across.clashes import clashing_limits
from tdcompiler._lint.proofs.across.demands import demands_of
from tdcompiler._lint.proofs.across.overlap import unavoidable_overlap
from tdcompiler._lint.proofs.across.paths import impossible_paths
from tdcompiler._lint.proofs.across.programme import ProgrammeFacts
from tdcompiler._lint.proofs.across.room import lacking_room
from tdcompiler._lint.proofs.across.settled import broken_by_settled_units
from tdcompiler._lint.proofs.across.supply import short_supply
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import Proof


def proofs_across_forms(blueprint: Blueprint, plan: Plan, kinds: Sequence[FormFacts]) -> Iterator[Proof]:
    """`kinds` has the facts of each kind of form, with its chains followed. The plainest proofs come first."""
    for noun in kinds[0].nouns:
        programme = ProgrammeFacts(blueprint, plan, kinds, noun)
        demands = list(demands_of(programme))
        yield from impossible_paths(programme)
        yield from clashing_limits(programme)
        yield from short_supply(programme, demands)
        yield from broken_by_settled_units(programme)
        yield from lacking_room(programme)
        yield from unavoidable_overlap(programme, demands)
