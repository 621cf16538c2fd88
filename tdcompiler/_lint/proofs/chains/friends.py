"""Units that AllOrNone rows tie together are all in a form, or all out of it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Apart, Together
from tdcompiler._diagnostics.rule import Finding, warning
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._graphs.friends import Friends
from tdcompiler._lint.proofs.chains.groups import MOST_PROOFS, Groups
from tdcompiler._lint.proofs.forced import State, Step, single
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, CONFLICT, Proof, names_of
from tdcompiler._read.noun import Noun

FRIENDS_ARE_ENEMIES = warning(
    "friends-are-enemies",
    "{pair} go together by {friends} but are enemies by {enemies}, so {outcome} can ever be selected",
    "take one of them out of one of these rows",
    doc="AllOrNone rows tie together two units that an Enemy row keeps apart. A form can then hold neither.",
)


class PartedFriends(NamedTuple):
    """A warning about two units that are both friends and enemies."""

    finding: Finding
    enemy_row: Constraint
    rows: list[Constraint]


class FriendLinks:
    """The all-or-none components among the items, or among the stimuli."""

    def __init__(self, facts: FormFacts, noun: Noun) -> None:
        self._blueprint = facts.blueprint
        self._forced = facts.forced
        self._noun = noun
        self._first_place = facts.forced.first_place(noun)
        self._friends = Friends([part for part in facts.blueprint.parts(Together) if part[1].noun == noun])
        members = [np.array(units, np.int32) + self._first_place for units in self._friends.components]
        self._components = Groups(facts.forced, members)
        self._done = np.zeros(len(members), bool)
        self._torn: list[tuple[Indexes, Indexes]] = []  # a place that is in, and a friend of it that is out

    def rule_out_enemies(self) -> list[PartedFriends]:
        """A component that holds two enemies is in no form."""
        if not self._friends.components:
            return []
        warnings: list[PartedFriends] = []
        ruled_out = set()
        for row, component, first, second in self._enemies_in_one_component():
            if component in ruled_out:
                continue
            ruled_out.add(component)
            ties = self._friends.ties(first, [second])
            self._forced.settle(single(second + self._first_place), State.OUT, Step([*ties, row]))
            if len(warnings) < MOST_PROOFS:
                size = len(self._friends.components[component])
                finding = FRIENDS_ARE_ENEMIES(
                    pair=self._blueprint.units(self._noun).names(np.array([first, second], np.int32)),
                    friends=names_of(ties),
                    enemies=clip(row.id),
                    outcome="neither" if size == 2 else f"none of the {count(size, self._noun)} of their group",
                )
                warnings.append(PartedFriends(finding, row, [*ties, row]))
        return warnings

    def _enemies_in_one_component(self) -> Iterator[tuple[Constraint, int, int, int]]:
        """An Enemy row, a component, and two of its units that the row keeps apart."""
        component_of = self._friends.component_of
        for row, need in self._blueprint.parts(Apart):
            if need.noun != self._noun:
                continue
            first_unit_in: dict[int, int] = {}
            for unit in need.units.tolist():
                component = component_of.get(unit)
                if component in first_unit_in:
                    yield row, component, first_unit_in[component], unit
                elif component is not None:
                    first_unit_in[component] = unit

    def apply(self) -> None:
        """Give each component the state that one of its units has."""
        settled = self._components.count(State.IN) + self._components.count(State.OUT)
        for component in np.flatnonzero((settled > 0) & ~self._done).tolist():
            self._done[component] = True
            places = self._components.members[component]
            inside = self._forced.having(State.IN, places)[:1]
            outside = self._forced.having(State.OUT, places)[:1]
            if len(inside) and len(outside):
                self._torn.append((inside, outside))
            elif len(inside):
                self._spread(inside, State.IN, places)
            else:
                self._spread(outside, State.OUT, places)

    def _spread(self, origin: Indexes, state: State, places: Indexes) -> None:
        step = Step([], origin, rows_for=lambda others: self._ties(origin, others))
        self._forced.settle(places, state, step)

    def _ties(self, origin: Indexes, others: Indexes) -> list[Constraint]:
        """The rows that tie some places to the one place in `origin`."""
        return self._friends.ties(int(origin[0]) - self._first_place, (others - self._first_place).tolist())

    def proofs(self) -> Iterator[Proof]:
        forced = self._forced
        for inside, outside in self._torn[:MOST_PROOFS]:
            ties = self._ties(inside, outside)
            wanted = forced.why(inside)
            banned = forced.why(outside)
            ban = f"cannot be selected because of {names_of(banned)}" if banned else "has no items"
            problem = (
                f"{forced.names(inside)} must be in the form because of {names_of(wanted)}, and brings "
                f"{forced.names(outside)} with it by {names_of(ties)}, but that {ban}"
            )
            yield Proof(CONFLICT(problem=problem, help=CHANGE_A_ROW), ties[0], [*ties, *wanted, *banned])
