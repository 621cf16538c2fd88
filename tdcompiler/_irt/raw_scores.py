"""The distribution of a form's raw score, at one ability and in a normal population, and what follows from it."""

import math
from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._irt.models import Pool

_REACH = 7  # standard deviations of the population, beyond which lies 3e-12 of it
_GAUSS_NODES = 8
_PANEL_WIDTH = 2.5  # in posterior standard deviations
_SURVEY_POINTS = 141
_FAR_ABILITIES = np.geomspace(1, 1000, 16)  # distances from the outermost nodes
_ROUNDING = 1e-9
_MOST_ITERATIONS = 60


@attrs.frozen
class Population:
    """A normal distribution of abilities."""

    mean: float
    sd: float


def lord_wingersky(form: Pool, thetas: Floats) -> Floats:
    """The chance of each raw score, with a row for each score from 0 and a column for each ability."""
    chances = np.ones((1, len(thetas)))
    for family in form.families:
        for of_item in family.probabilities(thetas):
            with_item = np.zeros((len(chances) + len(of_item) - 1, len(thetas)))
            for score, chance in enumerate(of_item):
                with_item[score : score + len(chances)] += chances * chance
            chances = with_item
    return chances


def whole_cut(expected_score: float) -> int:
    """The least raw score that reaches an expected score. A rounding error does not lift 12 to 13."""
    return math.ceil(expected_score - _ROUNDING)


class RawScores:
    """The raw score of one form in a population. The form's pool holds just its items, and `cuts` are abilities."""

    def __init__(self, form: Pool, population: Population, cuts: Sequence[float]) -> None:
        self._form = form
        self._nodes, self._weights = _quadrature(form, population, cuts)
        self._chances = lord_wingersky(form, self._nodes)
        self._scores = np.arange(len(self._chances))

    @cached_property
    def shares(self) -> Floats:
        """The share of the population that gets each raw score."""
        return self._chances @ self._weights

    @property
    def reliability(self) -> float | None:
        """The variance of the true score over that of the raw score. None if all get the same score."""
        mean = self._scores @ self.shares
        true_variance = (self._scores @ self._chances - mean) ** 2 @ self._weights
        raw_variance = (self._scores - mean) ** 2 @ self.shares
        return float(true_variance / raw_variance) if raw_variance > _ROUNDING else None

    def accuracy(self, cut: float, raw_cut: int) -> float:
        """The chance that the raw score is on the same side of `raw_cut` as the ability is of `cut`."""
        passing = self._passing(raw_cut)
        return self._average(np.where(self._nodes >= cut, passing, 1 - passing))

    def consistency(self, raw_cut: int) -> float:
        """The chance that two independent sittings fall on the same side of `raw_cut`."""
        passing = self._passing(raw_cut)
        return self._average(passing**2 + (1 - passing) ** 2)

    def posteriors(self) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of ability, for each raw score. NaN for a score that nobody gets."""
        with np.errstate(invalid="ignore"):
            posterior = self._chances * self._weights / self.shares[:, None]
        means = posterior @ self._nodes
        variances = (posterior * (self._nodes - means[:, None]) ** 2).sum(axis=1)
        return means, np.sqrt(variances)

    def abilities(self) -> Floats:
        """The ability at which each raw score is expected. NaN where there is none, or negative slopes give several."""
        grid = np.concatenate([self._nodes[0] - _FAR_ABILITIES[::-1], self._nodes, self._nodes[-1] + _FAR_ABILITIES])
        misses = self._expected(grid) - self._scores[:, None]
        # The lowest and the highest expected score are limits, which rounding must not turn into crossings.
        is_inside = (misses.min(axis=1) < -_ROUNDING) & (misses.max(axis=1) > _ROUNDING)
        crossings = np.diff(misses > 0, axis=1)
        scores = np.flatnonzero(is_inside & (crossings.sum(axis=1) == 1))
        before = crossings[scores].argmax(axis=1)
        abilities = np.full(len(self._scores), np.nan)
        abilities[scores] = self._solve(self._scores[scores].astype(float), grid[before], grid[before + 1])
        return abilities

    def _solve(self, scores: Floats, earlier: Floats, latest: Floats) -> Floats:
        """The abilities with these expected scores, each between its two bounds, by the Illinois method."""
        earlier_miss = self._expected(earlier) - scores
        latest_miss = self._expected(latest) - scores
        for _ in range(_MOST_ITERATIONS):
            if (np.abs(latest_miss) < _ROUNDING).all():
                break
            guess = latest - latest_miss * (latest - earlier) / (latest_miss - earlier_miss)
            miss = self._expected(guess) - scores
            has_crossed = miss * latest_miss < 0
            earlier = np.where(has_crossed, latest, earlier)
            earlier_miss = np.where(has_crossed, latest_miss, earlier_miss / 2)
            latest = guess
            latest_miss = miss
        return latest

    def _expected(self, thetas: Floats) -> Floats:
        totals: Floats = self._form.expected_score(thetas).sum(axis=1)
        return totals

    def _average(self, chances: Floats) -> float:
        """The mean over the population, which rounding does not lift above 1."""
        return min(float(chances @ self._weights), 1.0)

    def _passing(self, raw_cut: int) -> Floats:
        chances: Floats = np.minimum(self._chances[raw_cut:].sum(axis=0), 1)
        return chances


def _quadrature(form: Pool, population: Population, cuts: Sequence[float]) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights for the population.

    The panels are narrow where the form measures precisely, and end at the cuts, where the integrands jump.
    """
    survey = population.mean + population.sd * np.linspace(-_REACH, _REACH, _SURVEY_POINTS)
    precision = np.sqrt(form.information(survey).sum(axis=1) + population.sd**-2)
    distance = np.concatenate([[0], np.cumsum(np.diff(survey) * np.maximum(precision[:-1], precision[1:]))])
    steps = np.linspace(0, distance[-1], math.ceil(distance[-1] / _PANEL_WIDTH) + 1)
    edges = np.union1d(np.interp(steps, distance, survey), np.clip(cuts, survey[0], survey[-1]))
    unit_nodes, unit_weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
    half_widths = np.diff(edges)[:, None] / 2
    nodes = (edges[:-1, None] + half_widths * (1 + unit_nodes)).ravel()
    density = np.exp(-(((nodes - population.mean) / population.sd) ** 2) / 2)
    weights = (half_widths * unit_weights).ravel() * density
    return nodes, weights / weights.sum()
