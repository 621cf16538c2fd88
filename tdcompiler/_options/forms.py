"""The options that say how many forms there are, and what they may share."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, ClassVar, Final, Literal

import attrs

from tdcompiler import _limits
from tdcompiler._options.declaration import BLUEPRINT_COMMANDS, option
from tdcompiler._options.values import Integer, ValueType, parse_real, real_text

MOST: Final = "max"


@attrs.frozen
class _NumberOrMax(ValueType):
    """A number of forms, or the word for as many as the bank can give."""

    _number = Integer(1, _limits.FORMS)

    @property
    def wanted(self) -> str:
        return f"{self._number.wanted}, or {MOST}"

    def check(self, value: Any) -> object:
        return MOST if isinstance(value, str) and value == MOST else self._number.check(value)

    def parse(self, texts: Sequence[str]) -> object:
        return MOST if texts[-1].strip().lower() == MOST else self._number.parse(texts)


@attrs.frozen
class _NumberOrRate(ValueType):
    """A number of forms, or a percentage of them, which stays a text."""

    control = "integer"
    _number = Integer(1)

    @property
    def wanted(self) -> str:
        return f"{self._number.wanted}, or a rate such as 15%"

    def check(self, value: Any) -> object:
        if not isinstance(value, str) or not value.strip().endswith("%"):
            return self._number.check(value)
        percent = parse_real(value.strip().removesuffix("%").replace(",", "."))
        if not 0 < percent <= 100:
            raise ValueError
        return f"{real_text(percent)}%"

    def parse(self, texts: Sequence[str]) -> object:
        return texts[-1] if "%" in texts[-1] else self._number.parse(texts)


def rate_of(percentage: str) -> float:
    """0.07 for the checked value "7%". In floating point, 7 / 100 is not the nearest to that."""
    return float(Decimal(percentage.removesuffix("%")) / 100)


@attrs.frozen(kw_only=True)
class FormOptions:
    TITLE: ClassVar = "parallel forms"
    ABOUT: ClassVar = "They share no item unless a limit is given, or it is Included."
    COMMANDS: ClassVar = BLUEPRINT_COMMANDS

    forms: int | Literal["max"] | None = option(
        _NumberOrMax(), "Number of forms", "how many forms, or max for as many as there are", metavar="N"
    )
    max_use: int | str | None = option(
        _NumberOrRate(),
        "Most forms per item",
        "the most forms that an item may be in, or a rate such as 15%",
        metavar="K",
    )
    max_overlap: int | None = option(
        Integer(0), "Most shared items", "the most items that two forms may share", metavar="M"
    )
