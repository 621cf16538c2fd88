"""Forms for which no row sets a length."""

from collections.abc import Iterator

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.requirements import Count
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check.row_types import counts_all
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import clip
from tdcompiler._read.noun import Noun

NO_LENGTH = warning(
    "no-test-length",
    "no row sets {length}, so a form may have any number of items",
    "add a row with TYPE Number, WHAT Item, a blank CONDITION, {cells}",
    doc="""Without a length, the form with the most information is as much of the bank as the other rows allow.
    Each kind of form needs a length: its own, or that of a path that it is on.""",
)


def missing_lengths(blueprint: Blueprint) -> Iterator[Diagnostic]:
    """A soft length counts, and so does that of a path."""
    length_rows = [row for row in blueprint.constraints if _sets_length(blueprint, row)]
    if any(not row.paths for row in length_rows):
        return
    with_length = {kind for row in length_rows for path in row.paths for kind in path}
    named = {place: kind for place, kind in enumerate(blueprint.kinds) if kind.name}
    if not length_rows and len(named) != 1:
        yield blueprint.table.report(NO_LENGTH(length="the test length", cells="and the length in LB and UB"))
        return
    for place, kind in named.items():
        if place not in with_length and kind.row:
            name = clip(kind.name)
            finding = NO_LENGTH(length=f"the length of {name}", cells=f"the length in LB and UB, and {name} in FORM")
            yield blueprint.report(finding, kind.row, "FORM")


def _sets_length(blueprint: Blueprint, row: Constraint) -> bool:
    """Whether the row counts all items, by a blank condition or by one that every item meets."""
    if row.type != RowType.NUMBER or row.noun != Noun.ITEM or row.record is None:
        return False
    if counts_all(row.tree):
        return True
    return any(
        isinstance(need, Count) and len(need.units) == len(blueprint.units(Noun.ITEM)) for need in row.requirements
    )
