"""Fisher information and expected scores under the six IRT models, for all items at once."""

from typing import NamedTuple

import numpy as np

from tdcompiler._read.column import Floats, Indexes


class Family(NamedTuple):
    """Items with the same model and number of parameters."""

    model: str
    items: Indexes
    parameters: Floats  # one row for each item


class Pool(NamedTuple):
    size: int
    families: list[Family]

    def information(self, thetas: Floats) -> Floats:
        """One row for each ability and one column for each item."""
        return np.asarray(self._curves(thetas)[0])

    def expected_score(self, thetas: Floats) -> Floats:
        return np.asarray(self._curves(thetas)[1])

    def of(self, items: list[int]) -> "Pool":
        """The pool of just these distinct items, in this order."""
        place = np.full(self.size, -1, np.int32)
        place[items] = np.arange(len(items))
        kept = [(family, place[family.items] >= 0) for family in self.families]
        return Pool(len(items), [Family(f.model, place[f.items[keep]], f.parameters[keep]) for f, keep in kept])

    def _curves(self, thetas: Floats) -> Floats:
        curves = np.zeros((2, len(thetas), self.size))
        for model, items, parameters in self.families:
            slopes = np.ones((len(items), 1)) if model in ("1PL", "PC") else parameters[:, :1]
            rest = parameters if model in ("1PL", "PC") else parameters[:, 1:]
            for n, theta in enumerate(thetas):
                if model in ("PC", "GPC"):
                    pair = _partial_credit(theta, slopes, rest)
                elif model == "3PL":
                    pair = _guessing(theta, slopes[:, 0], rest[:, 0], rest[:, 1])
                else:  # 1PL and 2PL are graded items with one threshold
                    pair = _graded(theta, slopes, rest)
                curves[:, n, items] = pair
        return curves


def _logistic(z: Floats) -> Floats:
    return np.exp(-np.logaddexp(0, -z))


def _guessing(theta: float, a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats]:
    knows, fails = _logistic(a * (theta - b)), _logistic(a * (b - theta))
    right = c + (1 - c) * knows
    share = np.divide(knows, right, out=np.ones_like(right), where=right > 0)
    return a**2 * (1 - c) * fails * knows * share, right


def _partial_credit(theta: float, a: Floats, steps: Floats) -> tuple[Floats, Floats]:
    logits = np.hstack([np.zeros_like(a), np.cumsum(a * (theta - steps), axis=1)])
    chances = np.exp(logits - logits.max(axis=1, keepdims=True))
    chances /= chances.sum(axis=1, keepdims=True)
    scores = np.arange(logits.shape[1])
    mean = (chances * scores).sum(axis=1)
    return a[:, 0] ** 2 * (chances * (scores - mean[:, None]) ** 2).sum(axis=1), mean


def _graded(theta: float, a: Floats, thresholds: Floats) -> tuple[Floats, Floats]:
    """With P and Q the chances of reaching and missing a threshold, a category adds (P - P') (Q - P')^2."""
    zeros, ones = np.zeros_like(a), np.ones_like(a)
    z = a * (theta - thresholds)
    reach, miss = np.hstack([ones, _logistic(z), zeros]), np.hstack([zeros, _logistic(-z), ones])
    # P - P' = P Q' - P' Q, which keeps its precision where both are near 1.
    chances = reach[:, :-1] * miss[:, 1:] - reach[:, 1:] * miss[:, :-1]
    return a[:, 0] ** 2 * (np.abs(chances) * (miss[:, :-1] - reach[:, 1:]) ** 2).sum(axis=1), reach[:, 1:].sum(axis=1)
