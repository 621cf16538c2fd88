"""The options that switch rows of the blueprint on and off."""

from collections.abc import Sequence
from typing import ClassVar

import attrs

from tdcompiler._options.declaration import BLUEPRINT_COMMANDS, option
from tdcompiler._options.errors import OptionError
from tdcompiler._options.values import IdList


@attrs.frozen(kw_only=True)
class RowOptions:
    TITLE: ClassVar = "switching rows"
    ABOUT: ClassVar = "These win over ONOFF."
    COMMANDS: ClassVar = (*BLUEPRINT_COMMANDS, "watch")

    on: Sequence[str] = option(IdList(), "Rows to switch on", "apply these rows", metavar="ID,...", default=())
    off: Sequence[str] = option(IdList(), "Rows to switch off", "leave these rows out", metavar="ID,...", default=())

    def __attrs_post_init__(self) -> None:
        both = sorted(set(self.on) & set(self.off))
        if both:
            raise OptionError("{row} cannot be switched both on and off", "on", "off", row=both[0])
