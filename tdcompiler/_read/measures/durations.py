"""The usual spellings of a length of time."""

import re
from typing import NamedTuple


class WrittenDuration(NamedTuple):
    seconds: float
    has_two_parts: bool = False  # 1:30, which is taken as minutes and seconds, but may be hours and minutes
    may_be_code: bool = False  # as 2h may, among 2f and 2g


_UNIT_NAMES = {
    0.001: "ms msec milliseconds",
    1: "s sec secs second seconds sek",
    60: "m min mins minute minutes minuten",
    3600: "h hr hrs hour hours std",
    86400: "day days",
}
_UNITS = {name: seconds for seconds, names in _UNIT_NAMES.items() for name in names.split()}
_AMOUNT = r"(?:\d+(?:\.\d+|,\d\d?)?|\.\d+)"
_DAY_ZERO = re.compile(r"^1899-12-3[01][ T]")  # what R and databases put before a time from a spreadsheet
_TWO_PARTS = re.compile(r"(\d*):([0-5]\d(?:[.,]\d+)?)")
# The second part is in the next smaller unit: 1:30 min, 1:30 h, 1m30 and 1h30.
_TWO_PARTS_OF_UNIT = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?) ?([a-z]+)\.?")
_UNIT_BETWEEN = re.compile(r"(\d+) ?(m|min|h) ?([0-5]\d)")
_THREE_PARTS = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)")
_TIME_OF_DAY = re.compile(r"(?i)(\d\d?):([0-5]\d)(?::([0-5]\d))? ?([ap])\.?m\.?")
_ISO = re.compile(rf"P(?:(\d+)D)?T(?=\d)(?:({_AMOUNT})H)?(?:({_AMOUNT})M)?(?:({_AMOUNT})S)?")
_MARKS = re.compile(r"""(\d+)['′’] ?(?:(\d\d?)(?:["″”]|'')?)?""")
_TERM = re.compile(rf"({_AMOUNT}) ?([A-Za-z]+)\.?,? ?(?:and )?")


def read_duration(cell: str) -> WrittenDuration | None:
    """The length of a cell such as 0:01:30, 1:30, 90 s, 1 min 30 sec or PT1M30S."""
    cell = _DAY_ZERO.sub("", cell)
    if cell.startswith("-") and (positive := read_duration(cell.lstrip("-"))):
        return positive._replace(seconds=-positive.seconds)
    if found := _TWO_PARTS.fullmatch(cell):
        return WrittenDuration(_seconds(None, None, *found.groups()), has_two_parts=True)
    if found := _TWO_PARTS_OF_UNIT.fullmatch(cell):
        if _UNITS.get(found[3]) in (60, 3600):
            return WrittenDuration(_sixtieths(found[1], found[2], found[3]))
    elif found := _UNIT_BETWEEN.fullmatch(cell):
        return WrittenDuration(_sixtieths(found[1], found[3], found[2]), may_be_code=True)
    if found := _THREE_PARTS.fullmatch(cell) or _ISO.fullmatch(cell):
        return WrittenDuration(_seconds(*found.groups()))
    if found := _MARKS.fullmatch(cell):
        return WrittenDuration(_seconds(None, None, *found.groups()), may_be_code=not found[2])
    if found := _TIME_OF_DAY.fullmatch(cell):
        hour = int(found[1]) % 12 + (12 if found[4] in "pP" else 0)
        return WrittenDuration(_seconds(None, str(hour), found[2], found[3]))
    return _with_units(cell)


def _sixtieths(whole: str, sixtieths: str, unit: str) -> float:
    return round((_number(whole) + _number(sixtieths) / 60) * _UNITS[unit], 6)


def _with_units(cell: str) -> WrittenDuration | None:
    terms = _TERM.findall(cell)
    if not terms or _TERM.sub("", cell):
        return None
    seconds = 0.0
    for amount, unit in terms:
        if unit.lower() not in _UNITS or unit in ("S", "M", "H"):  # 3M is a code
            return None
        seconds += _number(amount) * _UNITS[unit.lower()]
    return WrittenDuration(round(seconds, 6), may_be_code=bool(re.fullmatch(r"\d+[smh]", cell)))


def _seconds(days: str | None, hours: str | None, minutes: str | None, seconds: str | None) -> float:
    return round(_number(days) * 86400 + _number(hours) * 3600 + _number(minutes) * 60 + _number(seconds), 6)


def _number(amount: str | None) -> float:
    return float(amount.replace(",", ".")) if amount else 0
