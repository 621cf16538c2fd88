"""What the text of one cell means: its trimmed form, its number, its name as a column."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_SPACES = _INVISIBLE | dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f"), " ")
_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?|[Ii]nf(?:inity)?|INF)")
_PERCENTAGE = re.compile(r"([+-]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)) ?%")
_NUMBER_CHARACTERS = re.compile(r"[0-9.eE+-]*+")
_THOUSANDS = {mark: re.compile(rf"[+\u2212-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ",."}
_MISSING = frozenset(["", "NA", "N/A", "#N/A", ".", "NAN"])
_LONGEST_MISSING = max(map(len, _MISSING))
NUMBER_STARTS = frozenset("0123456789+-\u2212.,Ii")
LOGICALS = dict.fromkeys(["TRUE", "True", "true", "T"], 1.0) | dict.fromkeys(["FALSE", "False", "false", "F"], 0.0)


def normal(text: str) -> str:
    """Compose accents and make every kind of space an ordinary one."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_SPACES))


def clean(text: str) -> str:
    return normal(text).strip()


def clean_all(cells: Sequence[str]) -> list[str]:
    return list(map(str.strip if "".join(cells).isascii() else clean, cells))


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """The name that R gives a column, in capitals: `Content Area` is CONTENT.AREA, `2nd try` is X2ND.TRY."""
    name = clean(name)
    prefix = "" if not name or re.match(r"[^\W\d_]|\.(?!\d)", name) else "X"
    return prefix + "".join(c if c.isalnum() or c == "_" or is_mark(c) else "." for c in name).upper()


def is_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("M")


def is_blank(cell: str) -> bool:
    """Whether a cell of a blueprint says nothing. R writes such a cell as NA."""
    return clean(cell) in ("", "NA")


def is_missing(cell: str) -> bool:
    """Whether a trimmed cell is missing in a column of numbers or logicals."""
    return cell.upper() in _MISSING


def without_missing(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if len(cell) > _LONGEST_MISSING or not is_missing(cell)]


def to_number(cell: str, decimal_comma: bool = False) -> float | None:
    cell = cell.replace("\u2212", "-")
    if decimal_comma:
        cell = cell.replace(",", ".")
    return float(cell) if _NUMBER.fullmatch(cell) else None


def to_percentage(cell: str) -> float | None:
    """0.45 for `45%`. It is the very number that 0.45 is, which 45 / 100 need not be."""
    found = _PERCENTAGE.fullmatch(cell.replace("\u2212", "-"))
    if found is None or may_be_thousands(found[1], ","):
        return None
    return float(f"{found[1].replace(',', '.')}e-2")


def may_be_thousands(cell: str, mark: str) -> bool:
    """Whether `mark` may group thousands in this cell, as in 1,200."""
    return _THOUSANDS[mark].fullmatch(cell) is not None


def has_decimal_comma(cell: str) -> bool:
    """Whether the cell is a number whose comma can only be a decimal mark."""
    return "," in cell and to_number(cell, True) is not None and not may_be_thousands(cell, ",")


def has_decimal_point(cell: str) -> bool:
    """Whether the cell is a number whose point can only be a decimal mark."""
    return "." in cell and to_number(cell) is not None and not may_be_thousands(cell, ".")


def plain_numbers(cells: Sequence[str]) -> list[float] | None:
    """`to_number` of every cell at once, if all are numbers in digits, with points."""
    if not _NUMBER_CHARACTERS.fullmatch("".join(cells)):
        return None
    try:
        return list(map(float, cells))
    except ValueError:
        return None


def number_text(value: float) -> str:
    """A number as R's `as.character` spells it, except that whole numbers are never scientific."""
    if not math.isfinite(value):
        return "NA" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    if value == int(value) and abs(value) < 1e15:
        return str(int(value))
    mantissa, exponent = f"{value:.14e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".")
    decimals = len(mantissa.partition(".")[2]) - int(exponent)
    return min(f"{value:.{max(0, decimals)}f}", f"{mantissa}e{exponent}", key=len)


def keeps_spelling(value: float, cell: str) -> bool:
    """Whether a workbook can hold the cell as this number and lose nothing. It cannot for 1.10 or 007."""
    return abs(value) < 1e15 and number_text(value) == cell.replace(",", ".")


def stored_text(value: object) -> str:
    """A value from a workbook or a data frame, spelled as it would be in a CSV file."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) and not value.is_integer() else _whole(value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return _duration_text(value)
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    return str(value)


def _duration_text(duration: datetime.timedelta) -> str:
    """As 00:01:30, or 00:00:01.5. Less than a millisecond is only the noise of a workbook's arithmetic."""
    sign = "-" if duration.days < 0 else ""
    seconds, milliseconds = divmod(round(abs(duration.total_seconds()) * 1000), 1000)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    fraction = f".{milliseconds:03}".rstrip(".0")
    return f"{sign}{hours:02}:{minutes:02}:{seconds:02}{fraction}"


def _whole(value: float) -> str:
    return str(int(value)) if abs(value) < 2**63 else number_text(value)
