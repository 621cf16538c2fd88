"""Reads many cells together as dates, durations or percentages. One cell can settle how the others are meant."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdcompiler._read.measures.dates import DateOrder, WrittenDate, read_date
from tdcompiler._read.measures.durations import read_duration
from tdcompiler._read.text import is_missing, to_percentage

CellTexts = Sequence[str | None]
_SAMPLE = 500
_LONGEST = 60


class Dimension(Enum):
    DATE = "date"
    DURATION = "duration"
    PERCENTAGE = "percentage"


class Reading(NamedTuple):
    """The values of some cells. `stray`, `unsettled`, `clash` and `two_parts` are places among those cells."""

    measure: Dimension
    numbers: NDArray[np.float64]  # seconds, or shares of 1; NaN where a cell is missing or stray
    stray: int | None = None  # a cell that is something else
    may_be_codes: bool = False
    # Dates only:
    orders: frozenset[DateOrder] = frozenset(DateOrder)  # those that fit every cell
    unsettled: int | None = None  # a cell whose day and month could be either way round
    clash: int | None = None  # a cell that has them the other way round from earlier cells
    in_utc: NDArray[np.float64] | None = None  # if every cell names its time zone
    # Durations only:
    two_parts: int | None = None  # a cell such as 1:30, if all are like it


def recognise(cells: CellTexts) -> Reading | None:
    """The reading of distinct cells of which at least half are of one measure."""
    sample = [cell for cell in cells[:_SAMPLE] if cell is not None and not is_missing(cell)]
    for measure in Dimension:
        readable = np.count_nonzero(~np.isnan(read_as(measure, sample).numbers))
        if readable and 2 * readable >= len(sample):
            reading = read_as(measure, cells)
            return None if reading.may_be_codes and reading.stray is not None else reading
    return None


def read_as(measure: Dimension, cells: CellTexts, like: Reading | None = None) -> Reading:
    """Where the cells leave the order of day and month open, `like` may settle it."""
    present = {at: cell for at, cell in enumerate(cells) if cell is not None and not is_missing(cell)}
    candidates = {at: cell for at, cell in present.items() if len(cell) <= _LONGEST}
    blank = Reading(measure, np.full(len(cells), np.nan))
    if measure is Dimension.DATE:
        reading = _dates(blank, candidates, like)
    elif measure is Dimension.DURATION:
        reading = _durations(blank, candidates)
    else:
        reading = _percentages(blank, candidates)
    unread = np.isnan(reading.numbers).tolist()
    return reading._replace(stray=next((at for at in present if unread[at]), None))


def _percentages(reading: Reading, cells: dict[int, str]) -> Reading:
    if any(cell.endswith("%") for cell in cells.values()):
        # Beside 45%, a plain 0.5 may be 50% or 0.5%. Only 0 is safe.
        reading.numbers[list(cells)] = [0 if cell == "0" else to_percentage(cell) for cell in cells.values()]
    return reading


def _durations(reading: Reading, cells: dict[int, str]) -> Reading:
    durations = {at: duration for at, cell in cells.items() if (duration := read_duration(cell))}
    if not durations:
        return reading
    reading.numbers[[at for at, cell in cells.items() if cell == "0"]] = 0
    reading.numbers[list(durations)] = [duration.seconds for duration in durations.values()]
    all_have_two_parts = all(duration.has_two_parts for duration in durations.values())
    return reading._replace(
        may_be_codes=all(duration.may_be_code for duration in durations.values()),
        two_parts=min(durations) if all_have_two_parts else None,
    )


def _dates(reading: Reading, cells: dict[int, str], like: Reading | None) -> Reading:
    dates = {at: date for at, cell in cells.items() if (date := read_date(cell))}
    orders, clash = _fitting_orders(dates)
    if like and orders & like.orders:
        orders &= like.orders
    unsettled = None
    for at, date in dates.items():
        meanings = {seconds for order, seconds in date.seconds.items() if order in orders}
        if len(meanings) > 1 and unsettled is None:
            unsettled = at
        reading.numbers[at] = min(meanings or date.seconds.values())
    in_utc = None
    if all(date.zone is not None for date in dates.values()):
        in_utc = reading.numbers.copy()
        in_utc[list(dates)] -= np.array([date.zone for date in dates.values()])
    may_be_codes = all(date.may_be_code for date in dates.values())
    return reading._replace(may_be_codes=may_be_codes, orders=orders, unsettled=unsettled, clash=clash, in_utc=in_utc)


def _fitting_orders(dates: dict[int, WrittenDate]) -> tuple[frozenset[DateOrder], int | None]:
    """The orders that fit the dates, and the first date that fits none of those left, if there is one."""
    orders = frozenset(DateOrder)
    for at, date in dates.items():
        if orders.isdisjoint(date.seconds):
            return orders, at
        orders = orders.intersection(date.seconds)
    return orders, None
