"""The items to write, in words."""

from collections.abc import Iterator

import attrs

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Requirement
from tdcompiler._diagnostics.wording import clip, count, listing
from tdcompiler._forms.commentary import Listing
from tdcompiler._forms.words import rounded
from tdcompiler._lower.linear import Side
from tdcompiler._read.noun import Noun
from tdcompiler._solve.explain.bounds import is_length
from tdcompiler._solve.explain.new_units import Shortages, Wanted


@attrs.frozen(kw_only=True)
class Shortage:
    """What the bank lacks for one row, or for one value of a row by column.

    Attributes:
        constraint: The row's ID.
        what: "Item" or "Stimulus".
        count: How many more the bank needs at least, for all the forms and their limits on sharing. For a Sum or a
            Mean it is an estimate. None for a row that is missed, and that no new items were found to help.
        kind: What they must be like, in words. They must also suit the blueprint's other rows.

    Example:
        >>> items = [{"ID": "A", "DOK": 3}, {"ID": "B", "DOK": 4}]
        >>> rows = [{"CONSTRAINT_ID": "C", "TYPE": "Number", "WHAT": "Item", "CONDITION": "DOK > 3", "LB": 3, "UB": 3}]
        >>> tdcompiler.assemble(rows, items, nearest=True).to_write
        [Shortage(constraint='C', what='Item', count=2, kind='DOK > 3')]
    """

    constraint: str
    what: str
    count: int | None
    kind: str


def to_write(shortages: Shortages) -> Iterator[Shortage]:
    for wanted in shortages.wanted:
        row = wanted.bound.row
        yield Shortage(constraint=row.id, what=row.noun.title(), count=wanted.amount, kind=_kind(wanted))
    for row in shortages.beyond_help:
        advice = "no new items were found that would help: change this row, or those that it conflicts with"
        yield Shortage(constraint=row.id, what=row.noun.title(), count=None, kind=advice)


def listing_to_write(shortages: list[Shortage], forms: int) -> Listing:
    rows = []
    for shortage in shortages:
        more = "" if shortage.count is None else count(shortage.count, Noun(shortage.what.lower()))
        rows.append([shortage.constraint, more, shortage.kind])
    hint = ""
    if any(shortage.count for shortage in shortages):
        hint = f"The least that the bank lacks for {count(forms, 'form')}. New items must suit the other rows too."
    return Listing("Items to write", ["Row", "More", "Of this kind"], rows, hint)


def _kind(wanted: Wanted) -> str:
    row = wanted.bound.row
    if wanted.value is not None:
        better = "more" if wanted.bound.side is Side.LB else "less"
        words = f"{clip(row.text, 200)} of {rounded(wanted.value, 3)} or {better} (the number is an estimate)"
    elif is_length(row):
        words = "any"
    else:
        words = _condition(row, wanted.need)
    if wanted.outside:
        words += f", but not {listing([_condition(*part) for part in wanted.outside], last='or')}"
    return words


def _condition(row: Constraint, need: Requirement) -> str:
    return need.group or row.text
