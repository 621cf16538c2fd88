"""The usual spellings of a date, with or without a time of day."""

import datetime
import re
from enum import Enum
from typing import NamedTuple


class DateOrder(Enum):
    """Which part comes first in a date that is all digits, such as 01/02/03."""

    MONTH_FIRST = "month"
    DAY_FIRST = "day"
    YEAR_FIRST = "year"


class WrittenDate(NamedTuple):
    seconds: dict[DateOrder, float]  # since the year 1, for each order in which the text is a date
    zone: float | None  # seconds ahead of UTC, if the text says
    may_be_code: bool  # as 10.11.12 and the school year 2011-12 may


# English, German, French, Spanish, Italian, Portuguese and Dutch. The first three letters of a name, or more, will do.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_WEEKDAY = re.compile(r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? +")
_TIME = re.compile(
    r"(?:,? +(?:at |- )?|(?<=\d)t|(?<=[a-z]\d{4}):)(?P<hour>\d\d?)"
    r"(?:(?= ?[ap]\.?m)|[:.](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?|[a-z]{2,3}t)?$"
)
_YEAR_AFTER_TIME = re.compile(r"([a-z]{3} +\d\d?)( \d\d:\d\d:\d\d(?: \S+)?)( \d{4})")  # as Unix and Java print it
_YEAR_FIRST = re.compile(r"(\d{4})([-/._ ]) ?(\d\d?)\2 ?(\d\d?)\.?|(\d{4})(年)(\d\d?)月(\d\d?)日")
_YEAR_LAST = re.compile(r"(\d\d?)([-/._ ]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_YEAR_AND_MONTH = re.compile(r"(?P<year>(?:19|20)\d\d)[-/](?P<month>\d\d?)")
_MONTH_AND_YEAR = re.compile(r"(?P<month>\d\d?)[-/](?P<year>(?:19|20)\d\d)")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b|[-/.,']")
_Parts = tuple[str, str | int, str]  # year, month, day


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.lower())


def is_surely_date(text: str) -> bool:
    date = read_date(text)
    return date is not None and not date.may_be_code


def zero_padded(cell: str) -> str:
    """15.01.24 for 15.1.24, which by itself is taken for a code."""
    found = _YEAR_LAST.fullmatch(cell)
    if found is None:
        return cell
    first, separator, second, last = found.groups()
    return separator.join([first.zfill(2), second.zfill(2), last])


def read_date(cell: str) -> WrittenDate | None:
    """What a cell may mean as a date. A month alone, such as Aug 2023, means its first day."""
    text = cell.lower()
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if found := _YEAR_AFTER_TIME.fullmatch(text):
        text = found[1] + found[3] + found[2]
    time = _TIME.search(text)
    if time:
        text = text[: time.start()]
    seconds = {}
    for order, parts in _possible_parts(text).items():
        if (day := _day_number(*parts)) is not None:
            seconds[order] = day * 86400 + _time_of_day(time)
    if not seconds:
        return None
    may_be_code = not time and bool(re.fullmatch(r"\d\d[-.]\d\d[-.]\d\d|\d{4}[-/]\d\d?|[a-z]{3}-?\d\d", text))
    return WrittenDate(seconds, _zone(time), may_be_code)


def _possible_parts(text: str) -> dict[DateOrder, _Parts]:
    if found := _YEAR_LAST.fullmatch(text):
        first, separator, second, last = found.groups()
        if len(last) == 2 and separator in "_ ":
            return {}
        if len(last) == 2 and separator == "." and len(text) < len("01.02.03"):
            return {}  # 1.2.10 is a code
        possible: dict[DateOrder, _Parts] = {
            DateOrder.MONTH_FIRST: (last, first, second),
            DateOrder.DAY_FIRST: (last, second, first),
        }
        if len(last) == 2 and separator == "-":
            if len(text) < len("01-02-03"):
                return {}
            possible[DateOrder.YEAR_FIRST] = (first, second, last)
        return possible
    parts = _plain_parts(text)
    return dict.fromkeys(DateOrder, parts) if parts else {}


def _plain_parts(text: str) -> _Parts | None:
    """The parts of a date that has one reading only."""
    if found := _YEAR_FIRST.fullmatch(text):
        year, _, month, day = filter(None, found.groups())
        return year, month, day
    if found := _YEAR_AND_MONTH.fullmatch(text) or _MONTH_AND_YEAR.fullmatch(text):
        return found["year"], found["month"], "1"
    words = re.findall(r"\d+|[^\d\s]+", _FILLER.sub(" ", text))
    names = [word for word in words if not word.isdecimal()]
    numbers = [word for word in words if word.isdecimal()]
    if len(names) != 1 or names[0] not in _MONTHS:
        return None
    named_month = _MONTHS[names[0]]
    match numbers:
        case [year] if len(year) == 4 or words[0] == names[0]:  # 21-Aug has no year, but Aug-21 has
            return year, named_month, "1"
        case [year, day] if len(year) == 4:
            return year, named_month, day
        case [day, year]:
            return year, named_month, day
    return None


def _day_number(year: str, month: str | int, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year < 69 else 1900  # as R and POSIX have it
    elif full_year < 1800:
        return None
    try:
        return datetime.date(full_year, int(month), int(day)).toordinal()
    except ValueError:
        return None


def _time_of_day(time: re.Match[str] | None) -> float:
    if time is None:
        return 0
    hour = int(time["hour"])
    if time["half"]:
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    return hour * 3600 + int(time["minute"] or 0) * 60 + float(time["second"] or 0)


def _zone(time: re.Match[str] | None) -> float | None:
    zone = (time and time["zone"]) or ""
    if zone in ("z", "utc", "gmt"):
        return 0
    if not zone.startswith(("+", "-")):
        return None
    digits = zone[1:].replace(":", "")
    seconds = int(digits[:2]) * 3600 + int(digits[2:] or 0) * 60
    return -seconds if zone[0] == "-" else seconds
