"""Uses of a column that are valid, but that its cells suggest will not do what was meant."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from tdcompiler._diagnostics.rule import Edit, Finding, Where, warning
from tdcompiler._diagnostics.wording import clip, count, listing, number, plural, quoted
from tdcompiler._expr.spelling import TWIN_SPELLINGS, spelled
from tdcompiler._expr.type_faults import COMPARED_AS_TEXT
from tdcompiler._parse.nodes import Binary, Call, Logical, Node, Number, Text, Unary, bare
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.measures.dates import is_surely_date, month_number, read_date, zero_padded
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
    "save them with the year first, as 2025-01-15",
    doc="The cells look like dates, but not in a spelling that can be read: the names of the months are unknown, say.",
)
LISTED_VALUE = warning(
    "listed-value",
    "{place} holds {cell}, and {operator} does not find {value} inside it",
    "to look among the values that a cell lists, write {meant}",
    doc="`==`, `!=` and `%in%` compare whole cells. `has` finds a value in a cell that lists several.",
)
PERCENT_SCALE = warning(
    "percent-scale",
    "{problem}",
    doc="`45%` is 0.45, in a cell and in a condition. It is compared here with numbers that seem to count out of 100.",
)
TWO_PART_DURATION = warning(
    "two-part-duration",
    "{example} in {column} is taken as minutes and seconds",
    'to confirm that, write minutes({column}, "m:s"); for hours and minutes, write minutes({column}, "h:m")',
    doc="A duration such as 1:30 may be minutes and seconds, or hours and minutes.",
)
PLACEHOLDER_GROUP = warning(
    "placeholder-group",
    "the {units} whose {column} is {value} are taken as one group",
    "if it means that they have none, make those cells blank or NA",
    doc="In a column of text only NA and blank are missing. A lookup formula that finds nothing gives #N/A.",
)

_DAY_FIRST_OR_MONTH_FIRST = re.compile(r"\d\d?([-/.])(?:\d\d?|[^\W\d]{3,})\1(?:\d{4}|\d\d)(?: [\d:]+(?: [AP]M)?)?")
_PERIOD = re.compile(r"(?i)(?:spring|summer|fall|autumn|winter)\W*(?:\d\d){1,2}|Q[1-4]\W+\d{4}|(?:0\d|1[0-2])/\d\d")
_LABELLED_AMOUNT = re.compile(r"([$€£~]|[^\W\d]+ |)([0-9]{1,15}(?:\.[0-9]+)?)(\D*)")
_FEWEST_PERCENT = 5  # a smaller number may be a bound that is simply wide


def similar_values(column: Column, members: Sequence[Number | Text | Logical]) -> Iterator[Finding]:
    """A value that is found, while another spelling of it is missed."""
    if column.kind is not Kind.TEXT or column.is_id:
        return
    for member in members:
        others: Sequence[str] = ()
        if type(member) is Text:
            others = column.lookalikes.get(member.value, ())
        elif type(member) is Logical and member.value is not None and str(member) in column.level_of:
            others = [level for level in column.levels if level not in ("TRUE", "FALSE") and not is_missing(level)]
        if not others:
            continue
        listed = {other.value for other in members}
        missed = [text for text in others if text not in listed]
        if missed:
            place = column.place(column.level_of[missed[0]])
            yield SIMILAR_VALUE(member.span, place=place, other=quoted(missed[0]), value=clip(str(member)))


def list_warning(
    test: Binary, name: Node, column: Column, members: Sequence[Number | Text | Logical]
) -> Finding | None:
    """`TAGS == "A"`, where some cells list A among other values."""
    if column.kind is not Kind.TEXT or not column.lists_by_value or column.reading:
        return None
    sought = {spelled(member) for member in members}
    for member in members:
        levels = column.lists_by_value.get(spelled(member), [])
        missed = [level for level in levels if column.levels[level] not in sought]
        if missed:
            values = test.right if name is test.left else test.left
            meant = f"{'!' if test.operator == '!=' else ''}has({name}, {values})"
            return LISTED_VALUE(
                member.span,
                place=column.place(missed[0]),
                cell=quoted(column.levels[missed[0]]),
                value=clip(str(member)),
                operator=test.operator,
                meant=clip(meant, 120),
                edit=Edit(*test.span, meant),
            )
    return None


def percent_warning(column: Column, other: Node) -> Finding | None:
    """A comparison of shares of 1 with shares of 100."""
    other = bare(other)
    is_percentage = other.is_percentage if type(other) is Number else type(other) is Text and other.value.endswith("%")
    if is_percentage and column.kind is Kind.NUMBER and (column.values > 1).any():
        problem = f"a percentage is a share of 1, but {column.name} has values above 1"
        return PERCENT_SCALE(other.span, problem=problem, help=f"if {column.name} counts out of 100, leave out the %")
    if type(other) is not Number or is_percentage or other.value <= 1:
        return None
    # A workbook stores its percentages as plain fractions.
    if _FEWEST_PERCENT <= other.value < 100 and column.holds_fractions:
        problem = f"{column.name} lies between 0 and 1, so it is below {other} in every row"
        advice = f"if a percentage is meant, write {other}%"
        return PERCENT_SCALE(other.span, problem=problem, help=advice, edit=Edit(*other.span, f"{other}%"))
    if column.shares is not None and not (column.shares >= other.value).any():
        problem = f"{column.name} holds percentages, so {other} means {number(100 * other.value)}%"
        return PERCENT_SCALE(other.span, problem=problem, help=f"write {other}%", edit=Edit(*other.span, f"{other}%"))
    return None


def two_part_warning(call: Call, column: Column) -> Finding | None:
    """`minutes(TIME)` without a format, where the cells are like 1:30."""
    if len(call.arguments) > 1 or column.reading is None or column.reading.two_parts is None:
        return None
    edit = Edit(call.span[1] - 1, call.span[1] - 1, ', "m:s"')
    example = quoted(column.levels[column.reading.two_parts])
    return TWO_PART_DURATION(call.span, example=example, column=clip(str(call.arguments[0])), edit=edit)


def range_warning(node: Binary, column: Column, noun: str) -> Finding | None:
    """`X %in% a:b`, where X has values between the steps."""
    steps = bare(node.right)
    if column.kind is not Kind.NUMBER or type(steps) is not Binary or steps.operator != ":":
        return None
    start = _number(steps.left)
    end = _number(steps.right)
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


def ordering_warning(column: Column, where: Where, other: Node | None = None) -> Finding | None:
    """Cells that look like dates, or are compared with one in `other`, but that could not be read as dates."""
    if column.kind is not Kind.TEXT or column.reading:
        return None
    sample = [level for level in column.levels[:50] if not is_missing(level)]
    if sample and type(other) is Text and is_surely_date(other.value):
        goes_by_value = any(read_date(zero_padded(level)) for level in sample)
        return None if goes_by_value else DATES_AS_TEXT(where, column=column.name, example=clip(sample[0]))
    # 1.2.10 is as likely a code.
    dated = any("." not in level or re.search(r"\d{4}", level) for level in sample)
    if dated and all(map(_DAY_FIRST_OR_MONTH_FIRST.fullmatch, sample)):
        return DATES_AS_TEXT(where, column=column.name, example=sample[0])
    if len(sample) > 1 and (all(map(_is_vague_date, sample)) or _are_short_dates(sample)):
        return DATES_AS_TEXT(where, column=column.name, example=clip(sample[0]))
    return _amounts_warning(column, sample, where)


def _is_vague_date(cell: str) -> bool:
    """Whether it names a time whose spelling does not begin with the year, as Fall 2023, Q1 2024 and 25-Nov do."""
    words = re.findall(r"[^\W\d]+", cell)
    has_month = len(words) == 1 and month_number(words[0]) is not None
    return has_month or _PERIOD.fullmatch(cell) is not None


def _are_short_dates(cells: list[str]) -> bool:
    """Whether all are like 25.11.23 and 3.2.24. Outline codes seldom start above 12."""
    are_dates = all(read_date(zero_padded(cell)) for cell in cells)
    return are_dates and any(re.match(r"(1[3-9]|[23]\d)\.", cell) for cell in cells)


def _amounts_warning(column: Column, cells: list[str], where: Where) -> Finding | None:
    """Numbers with one label, as $9 and $45 or 940L and 1000L, whose spellings sort otherwise than they do."""
    amounts = [found for cell in sorted(cells) if (found := _LABELLED_AMOUNT.fullmatch(cell))]
    if column.is_id or len(amounts) < len(cells) or len({(found[1], found[3]) for found in amounts}) != 1:
        return None
    for earlier, later in itertools.pairwise(amounts):
        if float(earlier[2]) > float(later[2]):
            place = column.place(column.level_of[earlier[0]])
            advice = f"by its spelling it comes before {quoted(later[0])}; keep only the numbers in the cells"
            return COMPARED_AS_TEXT(where, column=column.name, place=place, text=quoted(earlier[0]), help=advice)
    return None


def twin_warning(column: Column, where: Where, advice: str) -> Finding | None:
    """Codes such as 1.1 and 1.10, for a use of the column that takes them as one number."""
    if column.kind is not Kind.NUMBER or not column.twins:
        return None
    value, spellings = next(iter(column.twins.items()))
    return TWIN_SPELLINGS(where, value=number(value), spellings=listing(spellings), column=column.name, help=advice)


def grouping_warnings(column: Column, noun: str, where: Where) -> Iterator[Finding]:
    if column.kind is not Kind.TEXT or column.is_id:
        return
    for word in ("#N/A", "N/A"):
        if word in column.level_of:
            yield PLACEHOLDER_GROUP(where, units=plural(noun), column=column.name, value=word)
    if column.lookalikes:
        first, second, *_ = next(iter(column.lookalikes.values()))
        place = column.place(column.level_of[second])
        advice = "if it means the same, correct that cell"
        yield SIMILAR_VALUE(where, place=place, other=quoted(second), value=quoted(first), help=advice)
