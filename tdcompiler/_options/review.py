"""The options that are about finished forms."""

from collections.abc import Iterable
from typing import ClassVar

import attrs

from tdcompiler._options.declaration import option
from tdcompiler._options.values import TableSource
from tdcompiler._read.table_like import TableLike


@attrs.frozen(kw_only=True)
class ReviewOptions:
    TITLE: ClassVar = "finished forms"
    ABOUT: ClassVar = ""
    COMMANDS: ClassVar = ("verify",)

    form: TableLike | Iterable[str] | None = option(
        TableSource(takes_ids=True),
        "Forms",
        "a table with ID, and optionally FORM and POSITION; a column for each form; or a solver's solution",
        metavar="FILE",
    )
