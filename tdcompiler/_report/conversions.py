"""A form's table from raw score to ability, in blocks that stand side by side."""

import itertools
import math

import attrs

from tdcompiler._forms.score_tables import fixed
from tdcompiler._forms.scores import FormScores

_BLOCKS = 3


@attrs.frozen
class ConversionLine:
    raw: int
    figures: list[str]
    is_cut: bool


@attrs.frozen
class ConversionTable:
    rows: list[tuple[ConversionLine | None, ...]]  # a line of each block. The last block may be short
    has_cuts: bool


def conversion_table(scores: FormScores) -> ConversionTable | None:
    if not scores.scores:
        return None
    raw_cuts = {cut.raw for cut in scores.cuts}
    lines = [
        ConversionLine(
            score.raw,
            [fixed(value, 2) for value in (score.theta, score.sem, score.eap, score.eap_sd)],
            score.raw in raw_cuts,
        )
        for score in scores.scores
    ]
    height = math.ceil(len(lines) / _BLOCKS)
    blocks = [lines[first : first + height] for first in range(0, len(lines), height)]
    return ConversionTable(list(itertools.zip_longest(*blocks)), bool(raw_cuts))
