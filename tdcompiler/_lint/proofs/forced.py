"""Which units every form must hold and which none can, each with the rows that force it.

Items and stimuli share one numbering here: the stimuli follow the items.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Shape
from tdcompiler._read.column import NO_UNITS, Indexes, Mask

IN, OPEN, OUT = 1, 0, -1


class Step(NamedTuple):
    """One deduction: it follows from these rows and from the state of these units."""

    rows: Sequence[Constraint]
    premises: Indexes = NO_UNITS
    # For rows that differ from one unit of the step to the next, and are costly to find.
    rows_for: Callable[[Indexes], Iterable[Constraint]] | None = None


class Forced:
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint = blueprint
        self.first = {"item": 0, "stimulus": len(blueprint.units("item"))}
        size = self.first["stimulus"] + (len(blueprint.units("stimulus")) if blueprint.set_based else 0)
        self.state = np.zeros(size, np.int8)
        self.step_of = np.full(size, -1, np.int32)
        self.steps: list[Step] = []

    def of(self, noun: str) -> np.typing.NDArray[np.int8]:
        """The state of the items, or of the stimuli, by their own numbers."""
        boundary = self.first["stimulus"]
        return self.state[:boundary] if noun == "item" else self.state[boundary:]

    def settle(self, units: Indexes, state: int, step: Step) -> None:
        """Give a state to those of `units` that have none."""
        fresh = units[self.state[units] == OPEN]
        if len(fresh):
            self.state[fresh] = state
            self.step_of[fresh] = len(self.steps)
            self.steps.append(step)

    def fewest_steps(self, units: Indexes, needed: float) -> Indexes:
        """At least so many of these settled units: all that the fewest deductions settle."""
        _, step, sizes = np.unique(self.step_of[units], return_inverse=True, return_counts=True)
        ordered = units[np.lexsort((step, -sizes[step]))]
        chosen = ordered[: int(min(needed, len(units)))]
        if len(chosen) and self.steps[last := self.step_of[chosen[-1]]].rows_for is None:
            chosen = ordered[: np.flatnonzero(self.step_of[ordered] == last)[-1] + 1]
        return chosen

    def why(self, units: Indexes, noun: str = "item") -> list[Constraint]:
        """The rows that settle these units."""
        rows: dict[Constraint, None] = {}
        seen = np.zeros(len(self.state), bool)
        done: set[int] = set()
        waiting = [units + self.first[noun]]
        while waiting:
            batch = waiting.pop()
            batch = batch[~seen[batch] & (self.step_of[batch] >= 0)]
            seen[batch] = True
            for number in sorted(set(self.step_of[batch].tolist())):
                step = self.steps[number]
                if step.rows_for:
                    rows |= dict.fromkeys(step.rows_for(batch[self.step_of[batch] == number]))
                if number not in done:
                    done.add(number)
                    rows |= dict.fromkeys(step.rows)
                    waiting.append(step.premises)
        return list(rows)

    def names(self, units: Indexes) -> str:
        """Some units of one kind, for a message."""
        noun = "stimulus" if len(units) and units[0] >= self.first["stimulus"] else "item"
        return self.blueprint.units(noun).names(units - self.first[noun])


class Limits(NamedTuple):
    """The fewest and the most of something, and the row that sets each."""

    lower: float = 0
    upper: float = np.inf
    lower_row: Constraint | None = None
    upper_row: Constraint | None = None

    def within(self, lower: float, upper: float, row: Constraint) -> "Limits":
        low = (lower, row) if lower > self.lower else (self.lower, self.lower_row)
        high = (upper, row) if upper < self.upper else (self.upper, self.upper_row)
        return Limits(low[0], high[0], low[1], high[1])


def form_size(blueprint: Blueprint, noun: str) -> Limits:
    """How many units a form has. Any row's minimum counts, but one about all units comes first."""
    size, limits = len(blueprint.units(noun)), Limits()
    counts = [(c, r) for c, r in blueprint.parts(Shape.COUNT) if r.noun == noun]
    for constraint, need in counts:
        if len(need.units) == size:
            limits = limits.within(need.lower, need.upper, constraint)
    for constraint, need in counts if limits.lower_row is None else ():
        limits = limits.within(need.lower, np.inf, constraint)
    return limits


def places(mask: Mask) -> Indexes:
    return np.flatnonzero(mask).astype(np.int32)
