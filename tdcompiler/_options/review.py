"""The options that are about finished forms."""

from collections.abc import Iterable
from typing import ClassVar

import attrs

from tdcompiler._options.declaration import option
from tdcompiler._options.values import Integer, Label, TableSource
from tdcompiler._read.table_like import TableLike

SUBSTITUTES_LISTED = 10


@attrs.frozen(kw_only=True)
class ReviewOptions:
    TITLE: ClassVar = "finished forms"
    ABOUT: ClassVar = ""
    COMMANDS: ClassVar = ("verify", "substitutes")

    form: TableLike | Iterable[str] | None = option(
        TableSource(takes_ids=True),
        "Forms",
        "a table with ID, and optionally FORM and POSITION; a column for each form; or a solver's solution",
        metavar="FILE",
    )
    # It is the question, and no part of the job. In the settings it would be a slip for `items`.
    item: str | None = option(
        Label(), "Item", "the item that is to go", metavar="ID", commands=("substitutes",), is_setting=False
    )
    top: int = option(
        Integer(1),
        "Substitutes to list",
        "the most substitutes to list for one form",
        metavar="N",
        default=SUBSTITUTES_LISTED,
        commands=("substitutes",),
    )
