"""What makes one form better than another, as numbers for each item."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from tdcompiler._check import standalone
from tdcompiler._check.irt import Pool
from tdcompiler._check.names import Scope
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import listing, number
from tdcompiler._read.bank import Bank
from tdcompiler._read.column import Floats

_LARGEST = 1e9


class Goal(NamedTuple):
    """An objective as the user states it. `kind` is the name of its argument."""

    kind: str
    expression: str = ""
    points: tuple[tuple[float, float], ...] = ()  # abilities, each with its weight or target

    @classmethod
    def chosen(cls, **given: str | Mapping[float, float] | Iterable[float] | None) -> "Goal | None":
        """The one objective among the arguments, if there is one. Raises ValueError."""
        stated = [(kind, value) for kind, value in given.items() if value is not None]
        if len(stated) > 1:
            raise ValueError(f"give one objective, not {listing([kind for kind, _ in stated])}")
        if not stated:
            return None
        kind, value = stated[0]
        if kind in ("maximize", "minimize"):
            if not isinstance(value, str):
                raise TypeError(f"{kind} takes an expression as text")
            return cls(kind, value)
        if isinstance(value, str) or not isinstance(value, Iterable if kind == "max_info" else Mapping):
            example = "[-1, 0, 1], or with weights {-1: 1, 0: 2}" if kind == "max_info" else "{-1: 4.5, 0: 6}"
            raise TypeError(f"{kind} takes abilities as in {example}")
        pairs = value.items() if isinstance(value, Mapping) else ((theta, 1.0) for theta in value)
        points = tuple((float(theta), float(amount)) for theta, amount in pairs)
        if not points or not all(abs(theta) <= _LARGEST for theta, _ in points):
            raise ValueError(f"the objective needs one or more abilities, each within {_LARGEST:,.0f} of 0")
        if not all(0 <= amount <= _LARGEST for _, amount in points):
            raise ValueError(f"each {'weight' if kind == 'max_info' else 'target'} must be from 0 to {_LARGEST:,.0f}")
        return cls(kind, points=points)

    @property
    def needs_pool(self) -> bool:
        return bool(self.points)

    def __str__(self) -> str:
        if not self.points:
            return f"{self.kind} the total of {self.expression}"
        abilities = listing([number(theta) for theta, _ in self.points])
        if self.kind == "max_info":
            weights = [number(weight) for _, weight in self.points]
            weighted = f", weighted {listing(weights)}" * (set(weights) != {"1"})
            return f"maximize information at ability {abilities}{weighted}"
        curve = "information" if self.kind == "target_info" else "expected score"
        return f"minimize the largest distance from the target {curve} at ability {abilities}"


class Objective(NamedTuple):
    """Without `targets`, the total of the one row of `values`. With them, the largest miss of any row's total."""

    goal: Goal
    values: Floats  # one column for each item
    targets: Floats | None = None

    @property
    def maximize(self) -> bool:
        return self.goal.kind in ("maximize", "max_info")

    def of_form(self, items: Iterable[int]) -> float:
        totals = np.array([math.fsum(row) for row in self.values[:, list(items)]])
        return float(totals[0] if self.targets is None else np.abs(totals - self.targets).max())

    def worst(self, forms: Iterable[Iterable[int]]) -> float:
        return (min if self.maximize else max)(map(self.of_form, forms))


def build_objective(goal: Goal, bank: Bank, pool: Pool | None, found: list[Diagnostic]) -> Objective | None:
    if not goal.needs_pool:
        values = standalone.amounts(goal.expression, Scope.of(bank, "item"), found)
        return None if values is None else Objective(goal, values[None, :])
    if pool is None:
        return None
    thetas, amounts = np.array(goal.points).T
    curves = pool.expected_score(thetas) if goal.kind == "target_score" else pool.information(thetas)
    if goal.kind == "max_info":
        return Objective(goal, (amounts[:, None] * curves).sum(axis=0, keepdims=True))
    return Objective(goal, curves, amounts)
