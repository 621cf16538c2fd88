"""The options that say how many forms there are, and what they may share."""

from typing import ClassVar

import attrs

from tdcompiler import _limits
from tdcompiler._options.declaration import BLUEPRINT_COMMANDS, option
from tdcompiler._options.values import Integer


@attrs.frozen(kw_only=True)
class FormOptions:
    TITLE: ClassVar = "parallel forms"
    ABOUT: ClassVar = "They share no item unless a limit is given, or it is Included."
    COMMANDS: ClassVar = BLUEPRINT_COMMANDS

    forms: int | None = option(Integer(1, _limits.FORMS), "Number of forms", "how many forms", metavar="N")
    max_use: int | None = option(
        Integer(1), "Most forms per item", "the most forms that an item may be in", metavar="K"
    )
    max_overlap: int | None = option(
        Integer(0), "Most shared items", "the most items that two forms may share", metavar="M"
    )
