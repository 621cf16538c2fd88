"""Checks the values that a condition looks for against those that the column holds."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from tdcompiler._diagnostics.rule import Edit, Finding, note, warning
from tdcompiler._diagnostics.wording import clip, closest, listing, plural, quoted
from tdcompiler._expr.operators import levels_of
from tdcompiler._parse.nodes import Logical, Number, Text, text_literal
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.measures.dates import is_surely_date
from tdcompiler._read.measures.reading import read_as
from tdcompiler._read.text import to_percentage

UNKNOWN_VALUE = warning(
    "unknown-value",
    "no {noun} has the {column} {value}",
    doc="The condition looks for text that no cell of the column holds. Letter case counts.",
)
ABSENT_NUMBER = note(
    "absent-number",
    "no {noun} has the {column} {value}",
    doc="A list holds a number that no cell of the column does. That is harmless unless it is a slip.",
)
TWIN_SPELLINGS = warning(
    "twin-spellings",
    "the number {value} matches both {spellings} in the column {column}",
    "if these are different codes, put the one you mean in quotation marks: {example}",
    doc="""Codes such as 1.1 and 1.10 are the same number. Quoted text matches only the cells that are spelled
    that way.""",
)
CODE_BECAME_DATE = warning(
    "code-became-date",
    "{value} seems to have been turned into the date {date} in {place}",
    "format the column {column} as text in the spreadsheet, and enter its codes again",
    doc="Spreadsheets turn codes such as 2-1 or 3/4 into dates. The condition no longer finds those cells.",
)

_MOST_REPORTED = 10
_MOST_COMPARED = 300
_CODE = re.compile(r"(\d{1,2})[-/.](\d{1,4})(?:[-/.](\d{1,4}))?")
_MOST_COMPARISONS = 50_000


def spelled(member: Number | Text | Logical) -> str:
    """The cell that a value in a condition stands for."""
    return member.value if type(member) is Text else str(member)


def value_faults(column: Column, noun: str, members: Sequence[Number | Text | Logical]) -> Iterator[Finding]:
    absent = []
    for member in members:
        value = member.value
        if value is None:
            continue
        if type(member) is Text and (date := _as_date(column, member.value)) is not None:
            facts = {"value": quoted(member.value), "date": column.levels[date], "column": column.name}
            yield CODE_BECAME_DATE(member.span, place=column.place(date), help=None, edit=None, **facts)
        elif (value not in column.level_of or value == "NA") and not levels_of(column, (value,)):
            if value != "" and spelled(member) not in column.lists_by_value:  # those get listed-value
                absent.append(member)
        elif type(member) is Number and (spellings := column.twins.get(member.value)):
            shown = listing(spellings)
            yield TWIN_SPELLINGS(
                member.span, value=member, spellings=shown, column=column.name, example=quoted(spellings[0])
            )
    for n, member in enumerate(absent[:_MOST_REPORTED], 1):
        more = len(absent) - n if n == _MOST_REPORTED else 0
        shown = clip(str(member)) + (f", or {more} more of the values listed" if more else "")
        if type(member) is Text or column.kind is Kind.TEXT:
            yield _unknown(column, noun, member, shown)
        elif len(members) > 1:
            yield ABSENT_NUMBER(member.span, noun=noun, column=column.name, value=shown)


def _unknown(column: Column, noun: str, member: Number | Text | Logical, shown: str) -> Finding:
    sought = spelled(member)
    near = _nearest(column, sought)
    if near is not None:
        advice = f"did you mean {quoted(near)}?"
    elif sought == "NA":
        advice = f"to find the {plural(noun)} without a value, write is.na({column.name})"
    elif len(column.levels) <= 12:
        advice = f"its values are {listing([quoted(level) for level in sorted(column.levels)], 12)}"
    else:
        advice = f"its values look like {listing([quoted(level) for level in column.levels[:3]])}"
    edit = None if near is None else Edit(*member.span, text_literal(near))
    return UNKNOWN_VALUE(member.span, noun=noun, column=column.name, value=shown, help=advice, edit=edit)


def _nearest(column: Column, sought: str) -> str | None:
    """The likeliest value. An ID that differs in a digit is another item, not a misspelling."""
    unpadded = (sought[:n] + sought[n + 1 :] for n, c in enumerate(sought[:100]) if c == "0")
    padded = (re.sub(r"(?=\d)", "0" * n, sought, count=1) for n in range(1, 6))
    for variant in (sought.strip(), sought.upper(), sought.lower(), sought.title(), *unpadded, *padded):
        if variant != sought and variant != "NA" and variant in column.level_of:
            return variant
    if reading := column.reading:  # the same date, duration or percentage, but written as the column has it
        same = np.flatnonzero(reading.numbers == read_as(reading.measure, [sought], reading).numbers[0])
        return column.levels[same[0]] if len(same) and reading.unsettled is None else None
    if column.kind is Kind.NUMBER and (share := to_percentage(sought)) is not None:  # as a workbook shows it
        return next((column.levels[level] for level in column.find(share)), None)
    if column.is_id or len(column.levels) > _MOST_COMPARED:
        return None
    # Comparing spellings is slow, and a blueprint that is far out of date needs no more guesses.
    guesses = column.known_guesses
    if sought not in guesses and len(guesses) * len(column.levels) < _MOST_COMPARISONS:
        guesses[sought] = closest(sought, (level for level in column.levels if level not in (sought, "NA")))
    return guesses.get(sought)


def _as_date(column: Column, sought: str) -> int | None:
    """A level that is a date with the numbers of the sought code in it."""
    code = _CODE.fullmatch(sought)
    if not code or column.kind is not Kind.TEXT or len(column.levels) > 100 * _MOST_COMPARED:
        return None
    if column.reading and is_surely_date(sought) and re.search(r"\d{4}", sought):
        return None  # a date is sought among dates
    numbers = sorted(int(part) % 100 for part in code.groups() if part)
    level = column.dates_by_numbers.get(tuple(numbers))
    return None if level is None or column.levels[level] == sought else level
