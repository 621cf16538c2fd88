"""The options that state an objective."""

from collections.abc import Mapping
from typing import ClassVar

import attrs

from tdcompiler._options.abilities import AbilityPoints
from tdcompiler._options.declaration import option
from tdcompiler._options.errors import OptionError
from tdcompiler._options.values import FreeText

_EXPRESSION = FreeText("an expression, as text")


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
