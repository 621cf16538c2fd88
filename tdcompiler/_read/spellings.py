"""Indexes of a column's distinct cells, by what else their spelling may mean."""

import itertools
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from tdcompiler._read.measures.dates import month_number

_BRACKETED = re.compile(r"\[(.*)\]|\{(.*)\}|c\((.*)\)", re.DOTALL)
_MAY_LIST = re.compile(r"[;|,/+，；、\t\r\n\[{(]|\d\S{0,40} +(?:and |& )?\S{0,40}\d")
_NO_STIMULUS = re.compile(
    r"(?i)[-\u2013\u2014.]+|\(?(?:none|null|nan|n\.?a\.?|stand[- ]?alone|discrete|no (?:passage|stimulus|set))\)?"
)
_DATE = re.compile(
    r"(?:\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.](?:\d{4}|\d\d))(?:[ T][\d:]+)?"
    r"|\d\d?[-. ]+[^\W\d]{3,4}\.?(?:[- ]\d{2,4})?|[^\W\d]{3,4}[- ]\d\d"
)


def listed_values(cell: str) -> set[str]:
    """The values that a cell lists. A value may itself hold a comma or a space, so each longer piece counts too."""
    bracketed = _BRACKETED.fullmatch(cell)
    inner = "".join(filter(None, bracketed.groups())) if bracketed else cell
    values = {value for piece in re.split(r";#|[;|；、\t\r\n]", inner) for value in _values_in_piece(piece)}
    if bracketed:
        values = {value.strip("\"'") for value in values}
    return (values | {cell}) - {""}


@lru_cache(maxsize=4096)  # the lists of a large table are all different, but are made of few pieces
def _values_in_piece(text: str) -> frozenset[str]:
    """The text between two semicolons or the like, and its parts."""
    pieces = [text, *re.split(r"[,，]| [/+] ", text)]
    pieces += [part for piece in pieces for part in _between_slashes(piece)]
    # Spaces separate codes, such as RL.5.1, but not words.
    pieces += [word for piece in pieces for word in _codes(piece)]
    return frozenset(piece.strip() for piece in pieces)


def is_single_value(text: str) -> bool:
    """Whether a text is one value: neither a list of values, nor an empty list such as `[]`."""
    return listed_values(text) == {text} and bool(text.strip("[]{};,| "))


def _between_slashes(text: str) -> list[str]:
    """The words or codes of `Algebra/Geometry`, but nothing of N/A, 1/2 or 15/Jan/2024."""
    parts = re.split(r"[/+]", text)
    return parts if all(len(part) > 2 and re.search(r"[^\W\d]", part) for part in parts) else []


def _codes(text: str) -> list[str]:
    """The words of a text that is nothing but codes, or else none."""
    words = [word for word in text.split() if word not in ("and", "&")]
    return words if all(re.search(r"\d", word) for word in words) else []


def lists_by_value(levels: Sequence[str]) -> dict[str, list[int]]:
    """For each value, the levels that list it without being just that value."""
    found: dict[str, list[int]] = {}
    for level, cell in enumerate(levels):
        if _MAY_LIST.search(cell):
            for value in listed_values(cell) - {cell}:
                found.setdefault(value, []).append(level)
    return found


def words_for_discrete(sizes: Mapping[str, int]) -> list[str]:
    """The cells that name no stimulus, given how many items have each.

    A 0 is one if it is unlike the other IDs, as the 0 is that a spreadsheet's lookup gives for a blank.
    """
    words = [cell for cell in sizes if _NO_STIMULUS.fullmatch(cell)]
    others = {cell: size for cell, size in sizes.items() if cell != "0" and cell not in words}
    if "0" in sizes and others:
        is_far_larger = sizes["0"] > 2 * max(others.values()) > 2
        if is_far_larger or not any(map(str.isdigit, others)):
            words.append("0")
    return words


def lookalikes(levels: Sequence[str]) -> dict[str, list[str]]:
    """For each value that has them, all the values that differ from it only in case, spacing or a final stop."""
    by_essence: dict[str, list[str]] = {}
    for level in levels:
        if level not in ("", "NA"):
            essence = "".join(unicodedata.normalize("NFKC", level).casefold().split()).rstrip(".")
            by_essence.setdefault(essence, []).append(level)
    return {level: group for group in by_essence.values() if len(group) > 1 for level in group}


def dates_by_numbers(levels: Sequence[str]) -> dict[tuple[int, ...], int]:
    """The first level that a spreadsheet may have made from a code, for every two or three numbers, ascending."""
    found: dict[tuple[int, ...], int] = {}
    for level, cell in enumerate(levels):
        if not _DATE.fullmatch(cell) or re.fullmatch(r"\d\d?\.\d\d?\.\d\d", cell):  # 1.2.10 is as likely a code
            continue
        without_time = re.sub(r"[ T]\d+:.*", "", cell)
        parts = [int(part) % 100 for part in re.findall(r"\d{1,4}", without_time)[:3]]
        parts += filter(None, map(month_number, re.findall(r"[^\W\d]{3}", cell)))
        for numbers in (*itertools.combinations(parts, 2), *itertools.combinations(parts, 3)):
            found.setdefault(tuple(sorted(numbers)), level)
    return found
