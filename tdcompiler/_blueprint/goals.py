"""The objectives that a call can state. Each is a class with its terms and its wording."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import StrEnum
from typing import Protocol

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.wording import clip, listing, number
from tdcompiler._options.objective import ObjectiveOptions


class Curve(StrEnum):
    """A function of ability that adds up over the items of a form."""

    INFORMATION = "information"
    EXPECTED_SCORE = "expected score"


@attrs.frozen
class CurvePoint:
    """An ability at which a goal looks at a curve."""

    curve: Curve
    ability: float
    target: float | None = None  # None where the curve should be as high as can be, or as on the reference form


class ItemValues(Protocol):
    """What the terms of a goal are made from. Each method gives None after reporting why there are no values."""

    def of_expression(self, text: str) -> Floats | None:
        """The value of an expression for each item."""

    def on_curve(self, curve: Curve, abilities: Sequence[float]) -> Floats | None:
        """A row for each ability, with each item's part of the curve."""

    def on_reference(self, curve: Curve, ability: float) -> float | None:
        """The reference form's value on the curve."""


# A value for each item, and the target for a form's total of them, if there is one.
ItemTerm = tuple[Floats, float | None]


class Goal(ABC):
    """An objective as a call states it. `str` of it says what is optimised."""

    maximize: bool
    expression: str = ""  # the user's text, if the goal has any

    @property
    def points(self) -> Sequence[CurvePoint]:
        return ()

    @property
    def needs_pool(self) -> bool:
        return bool(self.points)

    def settled(self, values: ItemValues) -> "Goal | None":
        """The goal with the figures that it takes from the reference form. None if that does not have them."""
        return self

    @property
    @abstractmethod
    def quantity(self) -> str:
        """What is measured, as in "total of PTBIS" or "information at ability 0"."""

    @abstractmethod
    def terms(self, values: ItemValues) -> list[ItemTerm] | None:
        """The terms whose worst is the objective. None if the items have no values for them."""


@attrs.frozen
class ExtremeTotal(Goal):
    """The largest or the smallest total of an expression."""

    expression: str
    maximize: bool

    def __str__(self) -> str:
        return f"{'maximize' if self.maximize else 'minimize'} the total of {self.expression}"

    @property
    def quantity(self) -> str:
        return f"total of {clip(self.expression)}"

    def terms(self, values: ItemValues) -> list[ItemTerm] | None:
        amounts = values.of_expression(self.expression)
        return None if amounts is None else [(amounts, None)]


@attrs.frozen
class MostInformation(Goal):
    """The largest weighted sum of the information at some abilities."""

    abilities: tuple[float, ...]
    weights: tuple[float, ...]
    maximize = True

    def __str__(self) -> str:
        words = f"maximize {_points_in_words(self.points)}"
        if self._is_weighted:
            words += f", weighted {listing([number(weight) for weight in self.weights])}"
        return words

    @property
    def points(self) -> Sequence[CurvePoint]:
        return [CurvePoint(Curve.INFORMATION, ability) for ability in self.abilities]

    @property
    def quantity(self) -> str:
        weighted = "weighted " if self._is_weighted else ""
        together = " together" if len(self.abilities) > 1 else ""
        return f"{weighted}{_points_in_words(self.points)}{together}"

    @property
    def _is_weighted(self) -> bool:
        return any(weight != 1 for weight in self.weights)

    def terms(self, values: ItemValues) -> list[ItemTerm] | None:
        information = values.on_curve(Curve.INFORMATION, self.abilities)
        if information is None:
            return None
        weights = np.array(self.weights)[:, None]
        return [((weights * information).sum(axis=0), None)]


@attrs.frozen
class NearTargets(Goal):
    """The least largest distance from some targets."""

    targets: tuple[CurvePoint, ...]
    maximize = False

    def __str__(self) -> str:
        return f"minimize the largest distance from the target {self.quantity}"

    @property
    def points(self) -> Sequence[CurvePoint]:
        return self.targets

    @property
    def quantity(self) -> str:
        return _points_in_words(self.targets)

    def settled(self, values: ItemValues) -> "NearTargets | None":
        targets = []
        for point in self.targets:
            target = values.on_reference(point.curve, point.ability) if point.target is None else point.target
            if target is None:
                return None
            targets.append(attrs.evolve(point, target=target))
        return NearTargets(tuple(targets))

    def terms(self, values: ItemValues) -> list[ItemTerm] | None:
        terms: list[ItemTerm] = []
        for curve, points in _by_curve(self.targets).items():
            amounts = values.on_curve(curve, [point.ability for point in points])
            if amounts is None:
                return None
            terms += zip(amounts, [point.target for point in points], strict=True)
        return terms


def goal_from(options: ObjectiveOptions) -> Goal | None:
    """The objective that these options state, if any."""
    if options.maximize is not None:
        return ExtremeTotal(options.maximize, maximize=True)
    if options.minimize is not None:
        return ExtremeTotal(options.minimize, maximize=False)
    if options.max_info is not None:
        return MostInformation(tuple(options.max_info), tuple(options.max_info.values()))
    on_curve = {Curve.INFORMATION: options.target_info, Curve.EXPECTED_SCORE: options.target_score}
    targets = [CurvePoint(curve, *point) for curve, points in on_curve.items() for point in (points or {}).items()]
    return NearTargets(tuple(targets)) if targets else None


def _by_curve(points: Sequence[CurvePoint]) -> dict[Curve, list[CurvePoint]]:
    points_on: dict[Curve, list[CurvePoint]] = {}
    for point in points:
        points_on.setdefault(point.curve, []).append(point)
    return points_on


def _points_in_words(points: Sequence[CurvePoint]) -> str:
    """As in "information at ability -1 and 1"."""
    phrases = []
    for curve, on_curve in _by_curve(points).items():
        abilities = listing([number(point.ability) for point in on_curve])
        phrases.append(f"{curve} at ability {abilities}")
    return ", and ".join(phrases)
