"""The options that ask for each form's raw scores: cut scores, reliability, and the table from score to ability."""

import numbers
from collections.abc import Sequence
from typing import Any, ClassVar

import attrs

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._options.declaration import option
from tdcompiler._options.values import ValueType, as_real, parse_real, real_text

_LARGEST_ABILITY = 1000
_SMALLEST_SD = 0.001
_MOST_CUTS = 20


class _NumberList(ValueType):
    """A tuple of numbers. It is typed as `-0.5,1`."""

    def parse(self, texts: Sequence[str]) -> list[float]:
        return [parse_real(piece) for piece in texts[-1].split(",")]

    def texts(self, value: Sequence[float]) -> list[str]:
        return [",".join(map(real_text, value))]

    def from_toml(self, value: object) -> object:
        """A setting may also have the text of the command line."""
        return self.parse([value]) if isinstance(value, str) else value


class _Cuts(_NumberList):
    control = "abilities"
    wanted = "one or more abilities"

    def check(self, value: Any) -> tuple[float, ...]:
        listed = [value] if isinstance(value, numbers.Real) else value
        cuts = tuple(dict.fromkeys(map(as_real, listed)))
        if len(cuts) > _MOST_CUTS or not all(abs(cut) <= _LARGEST_ABILITY for cut in cuts):
            raise UsageError(f"give up to {_MOST_CUTS} abilities, each within {_LARGEST_ABILITY:,} of 0")
        return cuts


class _MeanAndSd(_NumberList):
    control = "normal"
    wanted = "a mean and a standard deviation"

    def check(self, value: Any) -> tuple[float, float]:
        mean, sd = map(as_real, value)
        if not abs(mean) <= _LARGEST_ABILITY:
            raise UsageError(f"the mean must be within {_LARGEST_ABILITY:,} of 0")
        if not _SMALLEST_SD <= sd <= _LARGEST_ABILITY:
            raise UsageError(f"the standard deviation must be from {_SMALLEST_SD} to {_LARGEST_ABILITY:,}")
        return mean, sd


@attrs.frozen(kw_only=True)
class ScoreOptions:
    TITLE: ClassVar = "scores"
    ABOUT: ClassVar = "Either adds each form's reliability, and its table from raw score to ability."
    COMMANDS: ClassVar = ("assemble", "verify")

    cut: Sequence[float] = option(
        _Cuts(),
        "Cut scores",
        "the abilities at which to give the raw cut score, and how well it classifies",
        metavar="THETA,...",
        example="-0.5,0.6",
        default=(),
    )
    population: tuple[float, float] | None = option(
        _MeanAndSd(),
        "Population",
        "the mean and standard deviation of the examinees' ability (default: 0,1)",
        metavar="MEAN,SD",
        example="0.3,1.2",
    )

    @property
    def mean_and_sd(self) -> tuple[float, float]:
        return self.population or (0.0, 1.0)

    @property
    def are_asked_for(self) -> bool:
        return bool(self.cut or self.population)
