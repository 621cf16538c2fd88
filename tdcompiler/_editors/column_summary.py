"""What a column of the bank holds."""

import attrs
import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._diagnostics.wording import number, quoted
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.measures.reading import Reading

_HOLDS = {Kind.LOGICAL: "TRUE or FALSE", Kind.NUMBER: "numbers", Kind.TEXT: "text", Kind.ANY: "no values"}


@attrs.frozen
class ColumnSummary:
    name: str
    holds: str  # such as "numbers" or "text"
    values: list[tuple[str, int]]  # some or all of its values, unquoted, each with the number of units that have it
    distinct: int  # how many values there are in all
    range: tuple[str, str] | None  # the smallest and the largest number, date, duration or percentage
    missing: int
    remark: str | None  # why it is text, if it looks like numbers


def column_summary(column: Column, most_values: int = 12) -> ColumnSummary:
    """Summarise a column. Text lists its most common values, and numbers are listed in order if they are few."""
    present = np.delete(column.codes, column.missing)
    holds = _HOLDS[column.kind]
    extremes = None
    if column.kind is Kind.TEXT:
        values, distinct = _common_texts(column, present, most_values)
        reading = column.reading
        if reading and reading.stray is None and not reading.may_be_codes:
            holds = f"{reading.measure.value}s"
            extremes = _extreme_cells(column, reading)
    else:
        numbers, sizes = np.unique(column.values[present], return_counts=True)
        distinct = len(numbers)
        values = []
        if distinct <= most_values:
            values = [
                (value_literal(value, column.kind), int(size)) for value, size in zip(numbers, sizes, strict=True)
            ]
        if distinct and column.kind is Kind.NUMBER:
            extremes = (number(numbers[0]), number(numbers[-1]))
    remark = None
    if column.stray:
        remark = f"It is not read as numbers because of {quoted(column.stray.text)} in {column.stray.place}"
    return ColumnSummary(column.name, holds, values, distinct, extremes, len(column.missing), remark)


def _common_texts(column: Column, present: Indexes, most: int) -> tuple[list[tuple[str, int]], int]:
    sizes = np.bincount(present)
    distinct = int(np.count_nonzero(sizes))
    common = np.argsort(-sizes, kind="stable")[: min(most, distinct)]
    return [(column.levels[level], int(sizes[level])) for level in common], distinct


def _extreme_cells(column: Column, reading: Reading) -> tuple[str, str] | None:
    """The cells with the least and the greatest measure. None where day and month cannot be told apart."""
    if reading.unsettled is not None or reading.clash is not None:
        return None
    return column.levels[np.nanargmin(reading.numbers)], column.levels[np.nanargmax(reading.numbers)]


def value_literal(value: float, kind: Kind) -> str:
    """A number with all its digits, so that it equals itself in a condition, or TRUE or FALSE."""
    if kind is Kind.LOGICAL:
        return "TRUE" if value else "FALSE"
    return repr(float(value)).removesuffix(".0").replace("inf", "Inf")
