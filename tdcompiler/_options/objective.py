"""The objectives that a call can state. Each is a `Goal`, and an option that asks for it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import ClassVar, Protocol

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.wording import clip, listing, number
from tdcompiler._options.abilities import AbilityPoints
from tdcompiler._options.declaration import option
from tdcompiler._options.errors import OptionError
from tdcompiler._options.values import FreeText

_EXPRESSION = FreeText("an expression, as text")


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


@attrs.frozen(kw_only=True)
class ObjectiveOptions:
    TITLE: ClassVar = "objective"
    ABOUT: ClassVar = "Give at most one, or both targets. With several forms, the worst one is optimised."
    COMMANDS: ClassVar = ("compile", "assemble", "substitutes")

    maximize: str | None = option(
        _EXPRESSION, "Largest total", "the largest total of an expression, such as PTBIS", metavar="EXPR"
    )
    minimize: str | None = option(
        _EXPRESSION, "Smallest total", "the smallest total of an expression, such as 'abs(B)'", metavar="EXPR"
    )
    max_info: Mapping[float, float] | None = option(
        AbilityPoints("weight", default_amount=1.0),
        "Most information",
        "the most information, as in -1,0:2,1",
        metavar="THETA[:WEIGHT],...",
        example="-1,0:2,1",
    )
    target_info: Mapping[float, float | None] | None = option(
        AbilityPoints("target"),
        "Target information",
        "information closest to these values; without a value, to the reference form's",
        metavar="THETA[:VALUE],...",
        example="-1:4.5,0:6",
    )
    target_score: Mapping[float, float | None] | None = option(
        AbilityPoints("target"),
        "Target score",
        "expected scores closest to these values; without a value, to the reference form's",
        metavar="THETA[:VALUE],...",
        example="-1:8,0:12.5",
    )

    def __attrs_post_init__(self) -> None:
        stated = [name for name, value in attrs.asdict(self, recurse=False).items() if value is not None]
        if len(stated) > 1 and stated != ["target_info", "target_score"]:
            raise OptionError("give one objective, not {0} and {1}", *stated)

    @property
    def goal(self) -> Goal | None:
        """The objective that these options state, if any."""
        if self.maximize is not None:
            return ExtremeTotal(self.maximize, maximize=True)
        if self.minimize is not None:
            return ExtremeTotal(self.minimize, maximize=False)
        if self.max_info is not None:
            return MostInformation(tuple(self.max_info), tuple(self.max_info.values()))
        on_curve = {Curve.INFORMATION: self.target_info, Curve.EXPECTED_SCORE: self.target_score}
        targets = [CurvePoint(curve, *point) for curve, points in on_curve.items() for point in (points or {}).items()]
        return NearTargets(tuple(targets)) if targets else None
