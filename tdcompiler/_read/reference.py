"""An earlier form, which new forms are matched to."""

import attrs

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._diagnostics.rule import error

NO_REFERENCE = error(
    "no-reference",
    "{need} needs a reference form, but none was given",
    "name the earlier form with --reference, or as reference in tdcompiler.toml",
    doc="`ref`, `in_reference()` and `reference_position()` all go by an earlier form.",
)


@attrs.frozen(eq=False)
class Reference:
    """A form of the bank's items. It is none of the forms that are assembled, and no row is about it."""

    path: str
    name: str  # its file, with its label if it has one
    items: Indexes  # as presented
    positions: Floats | None  # of each of `items`; None where the file records none
