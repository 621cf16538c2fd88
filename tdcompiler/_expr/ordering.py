"""Orders text: dates, durations and percentages by their value, outlines part by part, and all else by spelling."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.rule import Finding, Refusal, Where, error
from tdcompiler._diagnostics.wording import clip, quoted
from tdcompiler._expr.outlines import outline_key
from tdcompiler._expr.type_faults import not_a_number
from tdcompiler._expr.values import Value, as_number, of_column
from tdcompiler._parse.nodes import Name, name_literal
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.measures.dates import zero_padded
from tdcompiler._read.measures.reading import Dimension, Reading, read_as, recognise
from tdcompiler._read.text import to_number

UNREADABLE_VALUE = error(
    "unreadable-value",
    "{cell} is not a {measure}",
    doc="""Dates, durations and percentages are ordered by their value, so every cell of such a column, and
    whatever it is compared with, must be one or be missing.""",
)
AMBIGUOUS_DATE = error(
    "ambiguous-date",
    "{problem}",
    doc="""01/02/2024 is in January or in February. A column settles which when one of its dates has a day above 12,
    and then also settles the dates that it is compared with.""",
)
AMBIGUOUS_DURATION = error(
    "ambiguous-duration",
    "{cell} could be minutes and seconds, or hours and minutes",
    "write both sides alike, or compare numbers, as in minutes(TIME) > 1.5",
    doc="A duration such as 1:30 is compared with one that is written another way, such as 00:02:30 or 90 s.",
)

_EXAMPLES = {Dimension.DATE: "2025-01-15", Dimension.DURATION: "0:01:30 or 90 s", Dimension.PERCENTAGE: "45%"}


def collation_key(text: str) -> tuple[str, str]:
    """Text sorts without regard to case or locale. Accents only break ties."""
    folded = unicodedata.normalize("NFD", text.casefold())
    return "".join(c for c in folded if not unicodedata.combining(c)), folded


def text_order(text: str) -> tuple[tuple[str, str], str]:
    """A sort key like `collation_key`, with letter case breaking the last ties."""
    return collation_key(text), text.swapcase()


def ranks(column: Column, where: Where) -> Floats:
    """For each unit, a number that sorts as its cell does, or NaN if the cell is missing. Raises Refusal."""
    try:
        by_unit = _level_ranks(column, where)[column.codes]
    except Refusal as refusal:
        raise Refusal(attrs.evolve(refusal.finding, where=where)) from None
    by_unit[column.missing] = np.nan
    return by_unit


def _level_ranks(column: Column, where: Where) -> Floats:
    if column.kind is not Kind.TEXT:
        return column.values
    if column.reading:
        return sort_keys(of_column(column), column.reading)
    if column.stray:
        raise Refusal(not_a_number(Name(where, column.name), column))
    if column.is_id:  # IDs that are all numbers sort as R, which reads them as numbers, sorts them
        numbers = [to_number(level) for level in column.levels]
        if all(number is not None or level in column.missing_levels for level, number in enumerate(numbers)):
            return np.array(numbers, np.float64)
    return _ranks_by(collation_key, column.levels)


def text_ranks(text: Value) -> Floats:
    """What `ranks` gives, for an expression that has a text for each unit. Raises Refusal."""
    if text.is_outline:
        by_entry = _ranks_by(outline_key, text.data.tolist())
    elif reading := reading_of(text):
        by_entry = sort_keys(text, reading)
    else:
        by_entry = _ranks_by(collation_key, [entry or None for entry in text.data.tolist()])
    by_unit: Floats = text.holding(Kind.NUMBER, by_entry).expanded.copy()
    return by_unit


def _ranks_by(key: Callable[[str], Any], texts: Sequence[str | None]) -> Floats:
    """The place of each text in the order of a key, from 0. Texts with equal keys tie, and None gets NaN."""
    rank_of = {}
    in_order = sorted({text for text in texts if text is not None}, key=key)
    for rank, (_, tied) in enumerate(itertools.groupby(in_order, key)):
        rank_of.update(dict.fromkeys(tied, rank))
    return np.array([np.nan if text is None else rank_of[text] for text in texts], np.float64)


def reading_of(text: Value) -> Reading | None:
    """What a text value is as dates, durations or percentages, if it is those."""
    if text.column:
        return text.column.reading
    return text.reading or recognise(text.data.tolist())


def sort_keys(text: Value, reading: Reading) -> Floats:
    """Numbers that order the entries of one value among themselves. Raises Refusal."""
    require_sound(text, reading)
    return reading.numbers if reading.in_utc is None else reading.in_utc


def by_value(left: Value, right: Value) -> tuple[Value, Value] | None:
    """The sides of `<` or its kin as numbers, or None if they are ordered by their spelling. Raises Refusal."""
    if left.kind is not Kind.TEXT or right.kind is not Kind.TEXT:
        return as_number(left), as_number(right)
    if left.is_outline or right.is_outline:
        both = _ranks_by(outline_key, [*left.data, *right.data])
        return left.holding(Kind.NUMBER, both[: len(left.data)]), right.holding(Kind.NUMBER, both[len(left.data) :])
    if right.per_unit and not left.per_unit:
        swapped = by_value(right, left)
        return swapped and (swapped[1], swapped[0])
    readings = _readings(left, right)
    if readings is None:
        return None
    first, second = readings
    require_sound(left, first)
    require_sound(right, second)
    if np.isnan(second.numbers).all():
        return as_number(left), right.holding(Kind.NUMBER, second.numbers)
    if first.two_parts is not None and second.two_parts is None:
        raise Refusal(AMBIGUOUS_DURATION(cell=_shown(left, first.two_parts)))
    if second.two_parts is not None and first.two_parts is None:
        raise Refusal(AMBIGUOUS_DURATION(cell=_shown(right, second.two_parts)))
    if first.in_utc is not None and second.in_utc is not None:
        return left.holding(Kind.NUMBER, first.in_utc), right.holding(Kind.NUMBER, second.in_utc)
    return left.holding(Kind.NUMBER, first.numbers), right.holding(Kind.NUMBER, second.numbers)


def _readings(left: Value, right: Value) -> tuple[Reading, Reading] | None:
    """Both sides in one measure. If only one side is a column, it is the left."""
    if left.column and left.column.is_id:
        return None
    first = reading_of(left)
    if first is None:
        other = reading_of(right)
        if other is None or other.may_be_codes:
            return None
        first = read_as(other.measure, [cell and zero_padded(cell) for cell in left.data.tolist()])
        if np.isnan(first.numbers).all():
            return None
    if right.per_unit or right.reading:
        second = reading_of(right)
        if second is None or second.measure is not first.measure:
            second = read_as(first.measure, right.data.tolist())
    elif right.data.tolist() == [""]:  # USED > "" asks for the cells that are filled in
        return None
    else:
        second = _typed_reading(right, first, left)
    if first.may_be_codes and second.stray is not None:
        return None
    return first, second


def _typed_reading(typed: Value, like: Reading, column: Value) -> Reading:
    """The reading of text in the condition itself, where the column shows which of day and month comes first."""
    texts = typed.data.tolist()
    period = re.fullmatch(r"\d{4}(-\d\d)?", texts[0] or "") if len(texts) == 1 else None
    if like.measure is not Dimension.DATE or period is None:
        return read_as(like.measure, texts, like)
    reading = read_as(Dimension.DATE, [period[0] if period[1] else f"{period[0]}-01"])
    if period[1] and not any(re.search(r"\d+\D+\d+\D+\d|\d\d?\D+\d{4}", cell or "") for cell in column.data):
        return reading  # a month among months
    # A year or a month stands just before its first day, as it does in a list.
    return reading._replace(numbers=reading.numbers - 0.5)


def require_sound(text: Value, reading: Reading) -> None:
    """Refuse a reading in which some cell has no value, or more than one."""
    if reading.stray is not None:
        advice = f"write it as {_EXAMPLES[reading.measure]}"
        if text.per_unit:
            advice += ", or leave that cell blank if the value is unknown"
        raise Refusal(UNREADABLE_VALUE(cell=_shown(text, reading.stray), measure=reading.measure.value, help=advice))
    if reading.clash is not None:
        problem = f"{_shown(text, reading.clash)} has day and month the other way round from the dates above it"
        raise Refusal(AMBIGUOUS_DATE(problem=problem, help="write all the dates alike, best as 2025-01-15"))
    if reading.unsettled is not None:
        raise Refusal(_unsettled(text, reading.unsettled))


def _unsettled(text: Value, at: int) -> Finding:
    advice = "write the year first, as 2025-01-15"
    if text.column:
        mark = next(c for c in text.data[at] if c in "/.-_ ")
        year = "%Y" if re.search(r"\d{4}", text.data[at]) else "%y"
        call = f'as.Date({clip(name_literal(text.column.name))}, "{mark.join(["%d", "%m", year])}")'
        advice = f"save the dates with the year first, as 2025-01-15; or, in a condition, say which it is: {call}"
    return AMBIGUOUS_DATE(
        problem=f"nothing settles which is the day and which the month in {_shown(text, at)}", help=advice
    )


def _shown(text: Value, at: int) -> str:
    if text.column:
        return f"{quoted(text.column.levels[at])} in {text.column.place(at)}"
    return quoted(text.data[at])
