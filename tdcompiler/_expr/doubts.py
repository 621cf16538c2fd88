"""Uses of a column that are valid, but that its cells suggest will not do what was meant."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from tdcompiler._diagnostics.rule import Edit, Finding, Where, warning
from tdcompiler._diagnostics.wording import clip, count, listing, number, plural, quoted
from tdcompiler._expr.spelling import TWIN_SPELLINGS
from tdcompiler._parse.nodes import Binary, Logical, Node, Number, Text, Unary, bare
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.text import is_missing

SIMILAR_VALUE = warning(
    "similar-value",
    "{place} holds {other}, which does not count as {value}",
    "if it means the same, correct that cell, or list both spellings with %in%",
    doc="The column spells one value in two ways, such as MC and mc, or holds a word such as Yes among TRUE and FALSE.",
)
RANGE_OF_STEPS = warning(
    "range-of-steps",
    "{range} lists only steps of 1 from {start}, so it misses {units} with a {column} in between, such as {example}",
    "for all that lies between, write {meant}",
    doc="`a:b` is a list of values one apart, and not an interval.",
)
DATES_AS_TEXT = warning(
    "dates-as-text",
    "{column} holds dates such as {example}, which are put in order by their spelling and not by time",
    "save them with the year first, as 2025-01-15, or give the bank as a workbook",
    doc="Conditions have no dates, only text. Text sorts by time only if it is written year, month, day.",
)
PLACEHOLDER_GROUP = warning(
    "placeholder-group",
    "the {units} whose {column} is {value} are taken as one group",
    "if it means that they have none, make those cells blank or NA",
    doc="In a column of text only NA and blank are missing. A lookup formula that finds nothing gives #N/A.",
)

# A column with more values than this holds names or sentences, not codes.
_MOST_CODES = 20_000
_DAY_FIRST_OR_MONTH_FIRST = re.compile(r"\d\d?([-/.])(?:\d\d?|[^\W\d]{3,})\1(?:\d{4}|\d\d)(?: [\d:]+(?: [AP]M)?)?")
_LOOKALIKES: WeakKeyDictionary[Column, dict[str, list[str]]] = WeakKeyDictionary()


def similar_values(column: Column, members: Sequence[Number | Text | Logical]) -> Iterator[Finding]:
    """A value that is found, while another spelling of it is missed."""
    if column.kind is not Kind.TEXT or column.is_id or len(column.levels) > _MOST_CODES:
        return
    lookalikes = _lookalikes(column)
    for member in members if lookalikes or type(members[0] if members else None) is Logical else ():
        others: Sequence[str] = lookalikes.get(member.value, ()) if type(member) is Text else ()
        if type(member) is Logical and member.value is not None and str(member) in column.level_of:
            others = [level for level in column.levels if level not in ("TRUE", "FALSE") and not is_missing(level)]
        listed = {other.value for other in members} if others else set()
        if other := next((text for text in others if text not in listed), None):
            place = column.place(column.level_of[other])
            yield SIMILAR_VALUE(member.span, place=place, other=quoted(other), value=clip(str(member)))


def _lookalikes(column: Column) -> dict[str, list[str]]:
    """For each value that has them, all the values that differ from it only in case, spacing or a final stop."""
    if column not in _LOOKALIKES:
        by_essence: dict[str, list[str]] = {}
        for level in column.levels:
            if level not in ("", "NA"):
                essence = "".join(unicodedata.normalize("NFKC", level).casefold().split()).rstrip(".")
                by_essence.setdefault(essence, []).append(level)
        _LOOKALIKES[column] = {level: group for group in by_essence.values() if len(group) > 1 for level in group}
    return _LOOKALIKES[column]


def range_doubt(node: Binary, column: Column, noun: str) -> Finding | None:
    """`X %in% a:b`, where X has values between the steps."""
    steps = bare(node.right)
    if column.kind is not Kind.NUMBER or type(steps) is not Binary or steps.operator != ":":
        return None
    start, end = _number(steps.left), _number(steps.right)
    if start is None or end is None:
        return None
    low, high = sorted([start, end])
    with np.errstate(invalid="ignore"):
        missed = np.flatnonzero((column.values > low) & (column.values <= high) & ((column.values - start) % 1 != 0))
    if not len(missed):
        return None
    meant = f"{node.left} >= {number(low)} & {node.left} <= {number(high)}"
    return RANGE_OF_STEPS(
        steps.span,
        range=clip(str(steps)),
        start=number(start),
        units=count(int(np.isin(column.codes, missed).sum()), noun),
        column=column.name,
        example=column.levels[missed[0]],
        meant=clip(meant, 120),
        edit=Edit(*node.span, f"({meant})"),
    )


def _number(node: Node) -> float | None:
    node = bare(node)
    if type(node) is Unary and node.operator == "-" and type(node.operand) is Number:
        return -node.operand.value
    return node.value if type(node) is Number else None


def ordering_doubt(column: Column, where: Where) -> Finding | None:
    sample = [level for level in column.levels[:50] if not is_missing(level)] if column.kind is Kind.TEXT else []
    # 1.2.10 is as likely a code.
    dated = any("." not in level or re.search(r"\d{4}", level) for level in sample)
    if dated and all(map(_DAY_FIRST_OR_MONTH_FIRST.fullmatch, sample)):
        return DATES_AS_TEXT(where, column=column.name, example=sample[0])
    return None


def twin_doubt(column: Column, where: Where) -> Finding | None:
    """For a row that goes by each of a column's values."""
    for value, spellings in column.twins.items() if column.kind is Kind.NUMBER else ():
        advice = "if these are different codes, put a letter before each in the bank, so that they are read as text"
        return TWIN_SPELLINGS(where, value=number(value), spellings=listing(spellings), column=column.name, help=advice)
    return None


def grouping_doubts(column: Column, noun: str, where: Where) -> Iterator[Finding]:
    if twins := twin_doubt(column, where):
        yield twins
    if column.kind is not Kind.TEXT or column.is_id:
        return
    for word in ("#N/A", "N/A"):
        if word in column.level_of:
            yield PLACEHOLDER_GROUP(where, units=plural(noun), column=column.name, value=word)
    for first, second, *_ in list(_lookalikes(column).values())[:1] if len(column.levels) <= _MOST_CODES else ():
        place, advice = column.place(column.level_of[second]), "if it means the same, correct that cell"
        yield SIMILAR_VALUE(where, place=place, other=quoted(second), value=quoted(first), help=advice)
