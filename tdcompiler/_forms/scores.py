"""What a form's raw scores mean: its cut scores, its reliability, and the ability that each raw score stands for."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._irt.models import Pool
from tdcompiler._irt.raw_scores import Population, RawScores, whole_cut


@attrs.frozen(kw_only=True)
class CutScore:
    """One cut on the ability scale, as a raw score of one form.

    Attributes:
        theta: The ability at the cut.
        expected_score: The mean raw score at that ability.
        raw: That, rounded up: the least raw score that passes.
        sem: The standard error of ability there, 1 / sqrt(information). None where the form has no information.
        accuracy: The chance that the raw score classifies an examinee as the true ability does.
        consistency: The chance that two independent sittings classify an examinee alike.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> result = tdcompiler.verify(*tables, pool="demo/math/pool.csv", form=["M004", "M118"], cut=[0.6])
        >>> cut = result.forms[0].cuts[0]
        >>> cut.theta, cut.raw
        (0.6, 3)
    """

    theta: float
    expected_score: float
    raw: int
    sem: float | None
    accuracy: float
    consistency: float


@attrs.frozen(kw_only=True)
class ScoreConversion:
    """The ability that one raw score stands for.

    Attributes:
        raw: The raw score.
        theta: The ability at which this score is expected. None where there is no such ability: for the lowest and
            the highest score, and for those that guessing alone reaches.
        sem: The standard error there, 1 / sqrt(information), or None.
        eap: The mean ability of those in the population who get this score. None if nobody does.
        eap_sd: The standard deviation of their ability, or None.
        share: The share of the population that gets this score.

    Example:
        >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
        >>> result = tdcompiler.verify(*tables, pool="demo/math/pool.csv", form=["M004", "M118"], cut=[0.6])
        >>> [(score.raw, score.theta is None) for score in result.forms[0].scores]
        [(0, True), (1, False), (2, False), (3, True)]
    """

    raw: int
    theta: float | None
    sem: float | None
    eap: float | None
    eap_sd: float | None
    share: float


@attrs.frozen
class FormScores:
    """The scores of one form. They are empty where they were not asked for, or a scored item has no parameters."""

    cuts: list[CutScore] = attrs.Factory(list)
    reliability: float | None = None
    scores: list[ScoreConversion] = attrs.Factory(list)


@attrs.frozen(eq=False)
class Scorer:
    """Works out the scores of any form of one bank. The pool knows which items are unscored."""

    pool: Pool
    cuts: Sequence[float]
    population: Population

    def scores_of(self, items: Sequence[int]) -> FormScores:
        form = self.pool.of(list(items))
        if not form.is_complete:
            return FormScores()
        raw_scores = RawScores(form, self.population, self.cuts)
        return FormScores(self._cuts(form, raw_scores), raw_scores.reliability, _conversions(form, raw_scores))

    def _cuts(self, form: Pool, raw_scores: RawScores) -> list[CutScore]:
        thetas = np.array(self.cuts, float)
        expected_scores = form.expected_score(thetas).sum(axis=1).tolist()
        return [
            CutScore(
                theta=theta,
                expected_score=expected,
                raw=whole_cut(expected),
                sem=_finite(sem),
                accuracy=raw_scores.accuracy(theta, whole_cut(expected)),
                consistency=raw_scores.consistency(whole_cut(expected)),
            )
            for theta, expected, sem in zip(self.cuts, expected_scores, _errors(form, thetas), strict=True)
        ]


def _conversions(form: Pool, raw_scores: RawScores) -> list[ScoreConversion]:
    thetas = raw_scores.abilities()
    errors = _errors(form, thetas)
    means, deviations = raw_scores.posteriors()
    return [
        ScoreConversion(
            raw=raw,
            theta=_finite(thetas[raw]),
            sem=_finite(errors[raw]),
            eap=_finite(means[raw]),
            eap_sd=_finite(deviations[raw]),
            share=float(share),
        )
        for raw, share in enumerate(raw_scores.shares)
    ]


def _errors(form: Pool, thetas: Floats) -> Floats:
    """The standard error at each ability. It is not finite where the ability is NaN, or there is no information."""
    with np.errstate(divide="ignore", invalid="ignore"):
        errors: Floats = form.information(thetas).sum(axis=1) ** -0.5
    return errors


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
