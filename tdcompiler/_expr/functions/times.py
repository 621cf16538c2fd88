"""Functions of dates and durations."""

import datetime
import re

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import quoted
from tdcompiler._expr import ordering
from tdcompiler._expr.functions.declaration import BAD_ARGUMENTS, TEXT_X, Parameter, function
from tdcompiler._expr.values import Value, each, single
from tdcompiler._read.column import Kind
from tdcompiler._read.measures.reading import Dimension, Reading, read_as
from tdcompiler._read.text import is_missing

_FORMAT = Parameter("format", Kind.TEXT, single(""), single=True)


@function("minutes", Kind.NUMBER, TEXT_X, _FORMAT)
def _minutes(x: Value, written_as: Value) -> Value:
    """A duration as a number of minutes. The format, "m:s" or "h:m", says what a cell such as 1:30 means."""
    if written_as.data[0] not in ("", "m:s", "h:m"):
        raise Refusal(BAD_ARGUMENTS(problem="minutes does not know this format", help='write "m:s" or "h:m"'))
    minutes = _sound_reading(x, Dimension.DURATION).numbers / 60
    if written_as.data[0] == "h:m":
        two_parts = [at for at, cell in enumerate(x.data) if cell and re.fullmatch(r"-?\d+:[\d.,]+", cell)]
        minutes[two_parts] = (minutes[two_parts] * 60).round(6)
    return x.holding(Kind.NUMBER, minutes)


@function("as.Date", Kind.TEXT, TEXT_X, _FORMAT)
def _as_date(x: Value, written_as: Value) -> Value:
    """The day, with the year first. A format such as "%d/%m/%Y" says how the cells are written."""
    pattern = written_as.data[0]
    if pattern:
        return each(Kind.TEXT, lambda cell: _formatted_day(cell, pattern), x)
    seconds = x.holding(Kind.NUMBER, _sound_reading(x, Dimension.DATE).numbers)
    return each(Kind.TEXT, lambda moment: datetime.date.fromordinal(int(moment // 86400)).isoformat(), seconds)


def _formatted_day(cell: str, pattern: str) -> str | None:
    if is_missing(cell):
        return None
    for text in (cell, re.sub(r"[ T]+\d\d?:\d\d.*", "", cell)):  # the format may leave out the time of day
        try:
            return datetime.datetime.strptime(text, pattern).date().isoformat()
        except (ValueError, re.error):
            continue
    advice = "%d is the day, %m the month, %Y a year of four digits and %y one of two"
    raise Refusal(BAD_ARGUMENTS(problem=f"{quoted(cell)} is not a date in the format {quoted(pattern)}", help=advice))


def _sound_reading(x: Value, measure: Dimension) -> Reading:
    reading = ordering.reading_of(x)
    if reading is None or reading.measure is not measure:
        reading = read_as(measure, x.data.tolist())
    ordering.require_sound(x, reading)
    return reading
