"""The options that say where the bank is, and how to read it."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs

from tdcompiler._irt.options import LARGEST_SCALE, IrtOptions
from tdcompiler._irt_models import MODELS_IN_WORDS
from tdcompiler._options.declaration import BLUEPRINT_COMMANDS, option
from tdcompiler._options.values import Assignments, FreeText, Label, Real, TableSource, TableSources
from tdcompiler._read.decode import check_encoding
from tdcompiler._read.key_columns import checked_columns
from tdcompiler._read.table_like import TableLike


@attrs.frozen(kw_only=True)
class BankOptions:
    """Two jobs with equal bank options can share a bank that has been read."""

    TITLE: ClassVar = "the bank"
    ABOUT: ClassVar = "Without --items, the tables are looked for beside the blueprint. Name a sheet as FILE#SHEET."
    COMMANDS: ClassVar = (*BLUEPRINT_COMMANDS, "watch", "match")

    items: TableLike | None = option(
        TableSource(), "Items", "the items: an ID column and their attributes", metavar="FILE"
    )
    stimuli: TableLike | None = option(
        TableSource(may_be_blank=True),
        "Stimuli",
        "the stimuli: a STID column and their attributes",
        metavar="FILE",
        commands=(*BLUEPRINT_COMMANDS, "watch"),
    )
    pool: TableLike | None = option(
        TableSource(may_be_blank=True), "Pool", "the IRT parameters, unless the item table has them", metavar="FILE"
    )
    join: Sequence[TableLike] = option(
        TableSources(),
        "Joined tables",
        "a table whose columns are added to the items by ID, such as enemy pairs; may be repeated",
        metavar="FILE",
        default=(),
    )
    reference: TableLike | None = option(
        TableSource(takes_ids=True),
        "Reference",
        "an earlier form, for ref in bounds, in_reference() and targets without a value",
        metavar="FILE",
    )
    reference_form: str | None = option(
        Label(), "Reference form", "which form of that file, if it holds several", metavar="NAME"
    )
    columns: Mapping[str, str] | None = option(
        Assignments("ROLE=NAME", checked_columns),
        "Columns",
        "the column that has a role such as ID, STID, a or b, or a formula, as with b=beta/alpha; may be repeated",
        metavar="ROLE=NAME",
        example="ID=Accession",
        flag_name="column",
    )
    model: str | None = option(
        FreeText("the name of an IRT model", lambda name: IrtOptions.checked(name, None)),
        "IRT model",
        f"the IRT model of items that name none: {MODELS_IN_WORDS}",
        metavar="NAME",
    )
    scale: float | None = option(
        Real(f"a number above 0 and up to {LARGEST_SCALE}", lambda scale: 0 < scale <= LARGEST_SCALE),
        "Scaling constant",
        "the scaling constant, such as 1.7 (default: 1)",
        metavar="D",
        example="1.7",
    )
    encoding: str | None = option(
        FreeText("the name of an encoding", lambda name: name and check_encoding(name)),
        "Encoding",
        "the code page of files that are not UTF-8, such as cp1250",
        metavar="NAME",
    )
