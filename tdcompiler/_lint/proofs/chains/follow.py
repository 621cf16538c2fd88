"""Applies the links in rounds."""

from typing import NamedTuple

from tdcompiler._lint.proofs.chains.counts import CountLinks
from tdcompiler._lint.proofs.chains.friends import FriendLinks, PartedFriends
from tdcompiler._lint.proofs.chains.stimuli import StimulusLinks
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import Proof

# Stopping early loses conflicts, and never invents one.
_MOST_ROUNDS = 40


class Chains(NamedTuple):
    proofs: list[Proof]
    parted_friends: list[PartedFriends]


def follow_chains(facts: FormFacts) -> Chains:
    """Settle in `facts.forced` every unit that the rows force in or out, and give the contradictions met on the way."""
    counts = CountLinks(facts)
    friends = [FriendLinks(facts, noun) for noun in facts.nouns]
    links: list[CountLinks | FriendLinks | StimulusLinks] = [counts, *friends]
    if facts.blueprint.set_based:
        links.append(StimulusLinks(facts))

    parted = [pair for of_one_noun in friends for pair in of_one_noun.rule_out_enemies()]
    for _ in range(_MOST_ROUNDS):
        steps_before = len(facts.forced.steps)
        for link in links:
            link.apply()
        if len(facts.forced.steps) == steps_before:
            break
    return Chains([proof for link in links for proof in link.proofs()], parted)
