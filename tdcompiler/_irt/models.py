"""Fisher information and expected scores under the six IRT models, for all items at once."""

from typing import NamedTuple

import numpy as np

from tdcompiler._read.column import Floats, Indexes
from tdcompiler._read.irt_names import IrtModel


class Curves(NamedTuple):
    information: Floats
    expected_score: Floats


class Family(NamedTuple):
    """Items with the same model and number of parameters."""

    model: IrtModel
    items: Indexes
    parameters: Floats  # a row for each item: its slope times the scaling constant, and then b and c, or its steps

    def curves(self, theta: float) -> Curves:
        """One value of each curve for each item."""
        slopes = self.parameters[:, :1]
        rest = self.parameters[:, 1:]
        if self.model in (IrtModel.PARTIAL_CREDIT, IrtModel.GENERALIZED_PARTIAL_CREDIT):
            return _partial_credit(theta, slopes, rest)
        if self.model == IrtModel.THREE_PL:
            return _guessing(theta, slopes[:, 0], rest[:, 0], rest[:, 1])
        return _graded(theta, slopes, rest)  # 1PL and 2PL items are graded ones with one threshold


class Pool(NamedTuple):
    """The parameters of `size` items. An item that is in no family has none, and its curves are NaN."""

    size: int
    families: list[Family]

    def information(self, thetas: Floats) -> Floats:
        """One row for each ability and one column for each item."""
        return self._curves(thetas).information

    def expected_score(self, thetas: Floats) -> Floats:
        """Shaped as `information` is."""
        return self._curves(thetas).expected_score

    def of(self, items: list[int]) -> "Pool":
        """The pool of just these distinct items, in this order."""
        place = np.full(self.size, -1, np.int32)
        place[items] = np.arange(len(items))
        families = []
        for model, members, parameters in self.families:
            kept = place[members] >= 0
            families.append(Family(model, place[members[kept]], parameters[kept]))
        return Pool(len(items), families)

    def _curves(self, thetas: Floats) -> Curves:
        curves = np.full((2, len(thetas), self.size), np.nan)
        for family in self.families:
            for row, theta in enumerate(thetas):
                curves[:, row, family.items] = family.curves(theta)
        return Curves(*curves)


def _logistic(z: Floats) -> Floats:
    return np.exp(-np.logaddexp(0, -z))


def _guessing(theta: float, a: Floats, b: Floats, c: Floats) -> Curves:
    knows = _logistic(a * (theta - b))
    fails = _logistic(a * (b - theta))
    right = c + (1 - c) * knows
    share = np.divide(knows, right, out=np.ones_like(right), where=right > 0)
    return Curves(a**2 * (1 - c) * fails * knows * share, right)


def _partial_credit(theta: float, a: Floats, steps: Floats) -> Curves:
    """The information is the variance of the score, times the square of the slope."""
    logits = np.hstack([np.zeros_like(a), np.cumsum(a * (theta - steps), axis=1)])
    chances = np.exp(logits - logits.max(axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)
    scores = np.arange(logits.shape[1])
    mean = (chances * scores).sum(axis=1)
    variance = (chances * (scores - mean[:, None]) ** 2).sum(axis=1)
    return Curves(a[:, 0] ** 2 * variance, mean)


def _graded(theta: float, a: Floats, thresholds: Floats) -> Curves:
    """With P and Q the chances of reaching and missing a threshold, a category adds (P - P') (Q - P')^2."""
    zeros = np.zeros_like(a)
    ones = np.ones_like(a)
    z = a * (theta - thresholds)
    reach = np.hstack([ones, _logistic(z), zeros])
    miss = np.hstack([zeros, _logistic(-z), ones])
    # P - P' = P Q' - P' Q, which keeps its precision where both are near 1.
    chances = reach[:, :-1] * miss[:, 1:] - reach[:, 1:] * miss[:, :-1]
    shares = np.abs(chances) * (miss[:, :-1] - reach[:, 1:]) ** 2
    return Curves(a[:, 0] ** 2 * shares.sum(axis=1), reach[:, 1:].sum(axis=1))
