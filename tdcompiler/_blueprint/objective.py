"""What makes some forms better than others: a list of terms, from the blueprint's rows or from the call."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Paths
from tdcompiler._blueprint.plan import FormGroup, Plan
from tdcompiler._blueprint.requirements import OBJECTIVES, Maximize
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import listing, number
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun

_LARGEST = 1e9

# Abilities, each with its weight or target.
Points = tuple[tuple[float, float], ...]


class GoalKind(StrEnum):
    """Each equals the name of the argument that states such a goal."""

    MAXIMIZE = "maximize"
    MINIMIZE = "minimize"
    MAX_INFO = "max_info"
    TARGET_INFO = "target_info"
    TARGET_SCORE = "target_score"


class Goal(NamedTuple):
    """An objective as a call states it: with an expression, or with points on the ability scale."""

    kind: GoalKind
    expression: str = ""
    points: Points = ()

    @classmethod
    def chosen(cls, **given: str | Mapping[float, float] | Iterable[float] | None) -> "Goal | None":
        """The one objective among the arguments, if there is one. Raises UsageError."""
        stated = {name: value for name, value in given.items() if value is not None}
        if len(stated) > 1:
            raise UsageError(f"give one objective, not {listing(list(stated))}")
        if not stated:
            return None
        name, value = stated.popitem()
        kind = GoalKind(name)
        if kind not in (GoalKind.MAXIMIZE, GoalKind.MINIMIZE):
            return cls(kind, points=_points(kind, value))
        if not isinstance(value, str):
            raise TypeError(f"{kind} takes an expression as text")
        return cls(kind, value)

    @property
    def needs_pool(self) -> bool:
        return bool(self.points)

    def __str__(self) -> str:
        if not self.points:
            return f"{self.kind} the total of {self.expression}"
        abilities = listing([number(theta) for theta, _ in self.points])
        if self.kind != GoalKind.MAX_INFO:
            curve = "information" if self.kind == GoalKind.TARGET_INFO else "expected score"
            return f"minimize the largest distance from the target {curve} at ability {abilities}"
        words = f"maximize information at ability {abilities}"
        weights = [number(weight) for _, weight in self.points]
        if set(weights) != {"1"}:
            words += f", weighted {listing(weights)}"
        return words


def _points(kind: GoalKind, given: str | Mapping[float, float] | Iterable[float]) -> Points:
    """Raises TypeError or UsageError."""
    has_weights = kind == GoalKind.MAX_INFO
    if isinstance(given, Mapping):
        points = tuple((float(theta), float(amount)) for theta, amount in given.items())
    elif has_weights and isinstance(given, Iterable) and not isinstance(given, str):
        points = tuple((float(theta), 1.0) for theta in given)
    else:
        example = "[-1, 0, 1], or with weights {-1: 1, 0: 2}" if has_weights else "{-1: 4.5, 0: 6}"
        raise TypeError(f"{kind} takes abilities as in {example}")
    if not points or not all(abs(theta) <= _LARGEST for theta, _ in points):
        raise UsageError(f"the objective needs one or more abilities, each within {_LARGEST:,.0f} of 0")
    if not all(0 <= amount <= _LARGEST for _, amount in points):
        raise UsageError(f"each {'weight' if has_weights else 'target'} must be from 0 to {_LARGEST:,.0f}")
    return points


class Term(NamedTuple):
    """A total over each group of forms on its paths. With a `target`, the distance of that total from it."""

    values: Floats  # one for each unit
    noun: Noun = Noun.ITEM
    paths: Paths = ()
    target: float | None = None
    source: Constraint | None = None  # None for a term of the call's objective

    def of(self, bank: Bank, forms: Iterable[Sequence[int]]) -> float:
        """The term's value for these forms together. Each is a list of items."""
        amounts: list[float] = []
        for items in forms:
            units = np.array(items, np.int32)
            if self.noun == Noun.STIMULUS:
                stimuli = bank.stimulus_of[units]
                units = np.unique(stimuli[stimuli >= 0])
            amounts += self.values[units].tolist()
        total = math.fsum(amounts)
        return total if self.target is None else abs(total - self.target)


class Objective(NamedTuple):
    """The worst of its terms: the smallest if it is maximised, else the largest. Soft rows are priced apart from it."""

    terms: Sequence[Term]
    maximize: bool
    goal: Goal | None = None  # None where the blueprint's rows state it

    @classmethod
    def of_rows(cls, blueprint: Blueprint) -> "Objective | None":
        """The objective of the Maximize or Minimize rows, if there are any."""
        parts = blueprint.parts(*OBJECTIVES)
        if not parts:
            return None
        terms = []
        for row, need in parts:
            values = np.zeros(len(blueprint.units(need.noun)))
            values[need.units] = need.weights
            terms.append(Term(values, need.noun, row.paths, source=row))
        _, first = parts[0]
        return cls(terms, maximize=isinstance(first, Maximize))

    @property
    def has_targets(self) -> bool:
        return self.terms[0].target is not None

    def values(self, bank: Bank, plan: Plan, forms: Sequence[Sequence[int]]) -> Iterator[tuple[FormGroup, float]]:
        """The value of each term, for each of its groups of forms."""
        for term in self.terms:
            for group in plan.groups(term.paths):
                yield group, term.of(bank, (forms[form] for form in group))

    def worst(self, bank: Bank, plan: Plan, forms: Sequence[Sequence[int]]) -> float:
        return self._worst_of(value for _, value in self.values(bank, plan, forms))

    def by_form(self, bank: Bank, plan: Plan, forms: Sequence[Sequence[int]]) -> list[float | None]:
        """For each form, the worst of the terms that it has a part in. None where it has a part in none."""
        values_of: list[list[float]] = [[] for _ in forms]
        for group, value in self.values(bank, plan, forms):
            for form in group:
                values_of[form].append(value)
        return [self._worst_of(values) if values else None for values in values_of]

    def _worst_of(self, values: Iterable[float]) -> float:
        return min(values) if self.maximize else max(values)
