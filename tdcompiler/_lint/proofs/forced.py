"""Which units every form must hold and which none can, each with the rows that force it.

Items and stimuli share one numbering here: the stimuli follow the items. A *place* is a number in it.
"""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import NO_UNITS, Indexes, Mask
from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._read.noun import Noun


class State(IntEnum):
    """What is known of a unit."""

    OUT = -1  # no form holds it
    OPEN = 0
    IN = 1  # every form holds it


class Step(NamedTuple):
    """One deduction: it follows from these rows and from the state of these places."""

    rows: Sequence[Constraint]
    premises: Indexes = NO_UNITS
    # For rows that differ from one unit of the step to the next, and are costly to find.
    rows_for: Callable[[Indexes], Iterable[Constraint]] | None = None


class Forced:
    """The state of each place, and the step that gave it that state."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        self._items = len(blueprint.units(Noun.ITEM))
        stimuli = len(blueprint.units(Noun.STIMULUS)) if blueprint.set_based else 0
        self.states = np.full(self._items + stimuli, State.OPEN, np.int8)
        self.step_of = np.full(self._items + stimuli, -1, np.int32)
        self.steps: list[Step] = []

    def first_place(self, noun: Noun) -> int:
        return 0 if noun == Noun.ITEM else self._items

    def places(self, noun: Noun, units: Indexes) -> Indexes:
        return units if noun == Noun.ITEM else units + self._items

    def noun_at(self, place: int) -> Noun:
        return Noun.ITEM if place < self._items else Noun.STIMULUS

    def required(self, noun: Noun) -> Mask:
        """For each item, or each stimulus, whether every form holds it."""
        return np.equal(self._states_of(noun), State.IN.value)

    def available(self, noun: Noun) -> Mask:
        """For each item, or each stimulus, whether a form might hold it."""
        return np.not_equal(self._states_of(noun), State.OUT.value)

    def _states_of(self, noun: Noun) -> np.typing.NDArray[np.int8]:
        return self.states[: self._items] if noun == Noun.ITEM else self.states[self._items :]

    def having(self, state: State, places: Indexes) -> Indexes:
        """The given places that are in this state."""
        found: Indexes = places[self.states[places] == state.value]
        return found

    def settle(self, places: Indexes, state: State, step: Step) -> None:
        """Give a state to those of these places that have none."""
        fresh = self.having(State.OPEN, places)
        if len(fresh):
            self.states[fresh] = state
            self.step_of[fresh] = len(self.steps)
            self.steps.append(step)

    def simplest(self, places: Indexes, needed: float) -> Indexes:
        """At least so many of these settled places, chosen so that the fewest steps explain them."""
        if needed <= 0 or not len(places):
            return NO_UNITS
        _, step, sizes = np.unique(self.step_of[places], return_inverse=True, return_counts=True)
        largest_steps_first: Indexes = places[np.lexsort((step, -sizes[step]))]
        end = int(min(needed, len(places)))
        last_step = self.step_of[largest_steps_first[end - 1]]
        if self.steps[last_step].rows_for is None:
            # The rest of the last step takes no further row to explain.
            end = np.flatnonzero(self.step_of[largest_steps_first] == last_step)[-1] + 1
        return largest_steps_first[:end]

    def why(self, places: Indexes) -> list[Constraint]:
        """The rows that settle these places."""
        rows: list[Constraint] = []
        seen = np.zeros(len(self.states), bool)
        followed: set[int] = set()
        waiting = [places]
        while waiting:
            batch = waiting.pop()
            batch = batch[~seen[batch] & (self.step_of[batch] >= 0)]
            seen[batch] = True
            for number in sorted(set(self.step_of[batch].tolist())):
                step = self.steps[number]
                if step.rows_for:
                    rows += step.rows_for(batch[self.step_of[batch] == number])
                if number not in followed:
                    followed.add(number)
                    rows += step.rows
                    waiting.append(step.premises)
        return list(dict.fromkeys(rows))

    def why_out(self, noun: Noun, units: Indexes) -> list[Constraint]:
        """The rows that rule out any of these units."""
        return self.why(self.having(State.OUT, self.places(noun, units)))

    def why_in(self, noun: Noun, units: Indexes) -> list[Constraint]:
        """The rows that put any of these units in every form."""
        return self.why(self.having(State.IN, self.places(noun, units)))

    def names(self, places: Indexes) -> str:
        """Some items, or some stimuli, for a message."""
        noun = self.noun_at(places[0])
        return self.blueprint.units(noun).names(places - self.first_place(noun))


def where(mask: Mask) -> Indexes:
    return np.flatnonzero(mask).astype(np.int32)


def how_many(mask: Mask) -> int:
    return int(np.count_nonzero(mask))


def single(place: int) -> Indexes:
    return np.array([place], np.int32)
