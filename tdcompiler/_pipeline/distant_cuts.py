"""Warns of a cut that is probably no ability: a raw score, a percentage, or half of a number with a decimal comma."""

from collections.abc import Iterator

from tdcompiler._diagnostics.rule import Finding, warning
from tdcompiler._diagnostics.wording import number
from tdcompiler._options.scores import ScoreOptions

_FURTHEST = 4  # standard deviations

DISTANT_CUT = warning(
    "distant-cut",
    "the cut {cut} is {distance} standard deviations from the population's mean, so hardly anybody is beyond it",
    "give the cut as an ability with a decimal point, and not as a raw score; or check --population",
    doc="A cut is on the ability scale of the IRT parameters. Far from the population, it classifies everybody alike.",
)


def distant_cuts(asked: ScoreOptions) -> Iterator[Finding]:
    mean, sd = asked.mean_and_sd
    for cut in asked.cut:
        distance = abs(cut - mean) / sd
        if distance > _FURTHEST:
            yield DISTANT_CUT(cut=number(cut), distance=number(round(distance, 1)))
