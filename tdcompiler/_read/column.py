"""Typed columns. Each distinct cell is a *level*, so work on a column is done once for each level."""

import itertools
import math
import re
from collections.abc import Hashable, Iterable, Sequence
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import NO_UNITS, Floats, Indexes, Mask
from tdcompiler._read import spellings
from tdcompiler._read.measures.reading import Dimension, Reading, recognise
from tdcompiler._read.table import Table
from tdcompiler._read.text import (
    LOGICALS,
    NUMBER_STARTS,
    clean_all,
    has_decimal_comma,
    is_missing,
    may_be_thousands,
    number_text,
    plain_numbers,
    to_number,
    without_missing,
)

_NO_STIMULUS = frozenset(["", "NA", "N/A", "#N/A"])
_MISSING_WORDS = ("", "N/A", "n/a", "#N/A", ".", "NaN", "nan", "na")
# A column with more values than this holds names or sentences, not codes.
_MOST_CODES = 20_000


class Kind(Enum):
    LOGICAL = "TRUE or FALSE"
    NUMBER = "a number"
    TEXT = "text"
    ANY = "a missing value"  # NA, an empty column, or any column when there is no bank


class Stray(NamedTuple):
    """The cell that keeps a column of numbers from being read as numbers."""

    text: str
    place: str
    ambiguous: bool  # as 1,200 is


class Column:
    """One attribute of every unit.

    `codes` gives each unit's level. `values` gives each level's value: a float, with NaN for missing and
    0 or 1 for a logical, or in a text column a string, with None for missing.
    """

    def __init__(self, name: str, cells: Iterable[str], origin: tuple[Table, int] | None = None, is_id: bool = False):
        self.name = name
        self.origin = origin
        self.is_id = is_id
        self.levels, self.codes, self.level_of = _factorise(cells)
        self.stray: Stray | None = None
        self.kind = Kind.TEXT
        self._numbers = None if is_id else self._read_numbers()
        # Many rows of a blueprint ask the same of a column, so the checks keep their answers here.
        self.known_truths: dict[Hashable, Mask] = {}  # the levels of which a comparison is TRUE
        self.known_guesses: dict[str, str | None] = {}  # the level that a misspelt value is nearest to

    def _read_numbers(self) -> Floats | None:
        present = without_missing(self.levels)
        if all(level in LOGICALS for level in present):
            self.kind = Kind.LOGICAL if present else Kind.ANY
            return np.array([LOGICALS.get(level, math.nan) for level in self.levels])
        commas = self.origin is not None and self.origin[0].separator != ","
        plain = plain_numbers(present)
        numbers: Sequence[float | None]
        words = []  # the levels that are neither numbers nor missing
        if plain is None:
            numbers = [to_number(level, commas) if level[:1] in NUMBER_STARTS else None for level in self.levels]
            words = [self.level_of[cell] for cell in present if numbers[self.level_of[cell]] is None]
        elif len(plain) == len(self.levels):
            numbers = plain
        else:
            number_of = dict(zip(present, plain, strict=True))
            numbers = [number_of.get(level) for level in self.levels]
        if words:
            self._find_stray(words, numbers)
        elif commas and (doubtful := self._doubtful_number(present)):
            self.stray = Stray(doubtful, self.place(self.level_of[doubtful]), ambiguous=True)
        else:
            self.kind = Kind.NUMBER
            return np.array(numbers, np.float64)
        return None

    def _find_stray(self, words: list[int], numbers: Sequence[float | None]) -> None:
        sizes = np.bincount(self.codes)
        readable = sizes[[value is not None for value in numbers]].sum()
        grouped = all(may_be_thousands(self.levels[n], ",") for n in words)
        fractions = all(to_number(self.levels[n], True) is not None for n in words)  # as "0,5" between commas
        if fractions or grouped or readable >= sizes[words].sum():
            self.stray = Stray(self.levels[words[0]], self.place(words[0]), ambiguous=grouped)

    def _doubtful_number(self, present: list[str]) -> str | None:
        """A cell such as 1,200 or 1.200 that neither the column nor the table settles."""
        assert self.origin
        with_comma = [cell for cell in present if "," in cell]
        with_point = [cell for cell in present if "." in cell]
        table_has_commas = self.origin[0].uses_decimal_commas
        settled = any(map(has_decimal_comma, with_comma))
        if with_comma and not settled and not (table_has_commas and 2 * len(with_comma) > len(present)):
            return with_comma[0]
        in_doubt = settled or not self.origin[0].uses_decimal_points
        if in_doubt and with_point and all(may_be_thousands(cell, ".") for cell in with_point):
            return with_point[0]
        return None

    @cached_property
    def values(self) -> NDArray[Any]:
        if self._numbers is not None:
            return self._numbers
        values = np.array(self.levels, dtype=object)
        values[self.na_levels] = None
        return values

    @cached_property
    def na_levels(self) -> list[int]:
        """The levels that are NA. Blank text is not among them: it equals ""."""
        if self._numbers is not None:
            return [int(n) for n in np.flatnonzero(np.isnan(self._numbers))]
        words = {*_NO_STIMULUS, "n/a", *self.words_for_discrete} if self.name.upper() == "STID" else {"NA"}
        return sorted(self.level_of[word] for word in words if word in self.level_of)

    @cached_property
    def words_for_discrete(self) -> list[str]:
        """Cells such as None that say that an item has no stimulus, in a column that is not itself called STID."""
        if self.origin is None or "STID" not in self.origin[0].roles or "ID" not in self.origin[0].index:
            return []
        sizes = dict(zip(self.levels, np.bincount(self.codes).tolist(), strict=True))
        return spellings.words_for_discrete({cell: size for cell, size in sizes.items() if cell not in _NO_STIMULUS})

    @cached_property
    def missing_levels(self) -> list[int]:
        """The levels that are NA or blank. Among dates, durations and percentages, N/A and its kin are too."""
        levels = set(self.na_levels)
        if self._numbers is None:
            words = [word for word in _MISSING_WORDS if word in self.level_of]
            if any(words) and self.reading:
                levels.update(level for level, cell in enumerate(self.levels) if is_missing(cell))
            elif "" in words:
                levels.add(self.level_of[""])
        return sorted(levels)

    @cached_property
    def missing(self) -> Indexes:
        """The units that have one of the `missing_levels`."""
        return self.units(self.missing_levels)

    @cached_property
    def reading(self) -> Reading | None:
        """The value of each level, if this is text that holds dates, durations or percentages."""
        return recognise(self.levels) if self.kind is Kind.TEXT and not self.is_id else None

    @property
    def shares(self) -> Floats | None:
        """The number of each level, if this is a column of nothing but percentages."""
        reading = self.reading
        if reading and reading.measure is Dimension.PERCENTAGE and reading.stray is None:
            return reading.numbers
        return None

    @cached_property
    def lookalikes(self) -> dict[str, list[str]]:
        return spellings.lookalikes(self.levels) if self._holds_codes else {}

    @cached_property
    def dates_by_numbers(self) -> dict[tuple[int, ...], int]:
        return spellings.dates_by_numbers(self.levels) if self.kind is Kind.TEXT else {}

    @cached_property
    def lists_by_value(self) -> dict[str, list[int]]:
        """Numbers are looked at too: where a comma can be a decimal mark, 3,4 is read as one."""
        return {} if self.is_id else spellings.lists_by_value(self.levels)

    @property
    def _holds_codes(self) -> bool:
        return self.kind is Kind.TEXT and not self.is_id and len(self.levels) <= _MOST_CODES

    @cached_property
    def is_zero_one(self) -> bool:
        return self._numbers is not None and bool(np.isin(self._numbers[~np.isnan(self._numbers)], (0, 1)).all())

    @cached_property
    def holds_fractions(self) -> bool:
        """Whether these are numbers from 0 to 1, and not only those two."""
        if self._numbers is None or self.is_zero_one:
            return False
        return not ((self._numbers < 0) | (self._numbers > 1)).any()

    def units(self, levels: Iterable[int]) -> Indexes:
        """The units that have one of these distinct levels, in the table's order."""
        if len(self.levels) == len(self.codes):
            return np.array(sorted(levels), np.int32)
        order, starts = self._by_level
        parts = [order[starts[level] : starts[level + 1]] for level in levels]
        return parts[0] if len(parts) == 1 else np.sort(np.concatenate([NO_UNITS, *parts]))

    @cached_property
    def _by_level(self) -> tuple[Indexes, list[int]]:
        codes = self.codes.astype(np.min_scalar_type(len(self.levels)))  # small integers sort fastest
        return np.argsort(codes, kind="stable").astype(np.int32), [0, *np.cumsum(np.bincount(self.codes)).tolist()]

    def find(self, value: float | str | None) -> Sequence[int]:
        """The levels that equal a number, a text or NA, by the language's rules for mixed types."""
        if value is None or (not isinstance(value, str) and math.isnan(value)):
            return self.na_levels
        if not isinstance(value, str):
            if self._numbers is not None or self.is_id or self.shares is not None:
                return self._by_number.get(value, ())
            value = number_text(value)
        level = self.level_of.get(value)
        if level is None and self.kind is Kind.NUMBER:
            level = self.level_of.get(value.replace(".", ","))
        if level is not None:
            return () if level in self.na_levels else (level,)
        return () if self._numbers is None else self._by_r_spelling.get(value, ())

    @cached_property
    def _by_number(self) -> dict[float, list[int]]:
        known = self.shares if self._numbers is None else self._numbers
        numbers = map(to_number, self.levels) if known is None else known.tolist()
        found: dict[float, list[int]] = {}
        for level, value in enumerate(numbers):
            if value is not None and not math.isnan(value):
                found.setdefault(value, []).append(level)
        return found

    @cached_property
    def _by_r_spelling(self) -> dict[str, list[int]]:
        if self.kind is Kind.LOGICAL:
            return {"TRUE" if value else "FALSE": levels for value, levels in self._by_number.items()}
        return {number_text(value): levels for value, levels in self._by_number.items()}

    @cached_property
    def twins(self) -> dict[float, list[str]]:
        """Numbers that are spelled in ways that may be different codes: 1.1 and 1.10, but not 3 and 3.0."""
        if self.kind is not Kind.NUMBER and not self.is_id:
            return {}
        spelled = {v: [self.levels[n] for n in levels] for v, levels in self._by_number.items() if len(levels) > 1}
        if self.is_id:
            return spelled
        return {v: s for v, s in spelled.items() if len({re.sub(r"[.,]0*$", "", text) for text in s}) > 1}

    def place(self, level: int) -> str:
        """The address of the first cell with this level."""
        if self.origin is None:
            return f"the column {self.name}"
        table, column = self.origin
        return table.place(self.record(level), column)

    def record(self, level: int) -> int:
        """The first record of the column's table that has this level."""
        return int(np.argmax(self.codes == level))


def _factorise(cells: Iterable[str]) -> tuple[list[str], Indexes, dict[str, int]]:
    """The trimmed distinct cells in order of first appearance, each cell's place among them, and that lookup."""
    first: dict[str, int] = {}
    first_rows = np.fromiter(map(first.setdefault, cells, itertools.count()), np.int32)
    raw = list(first)
    cleaned = clean_all(raw)
    if len(raw) == len(first_rows) and cleaned == raw:
        return raw, first_rows, first
    levels = raw if cleaned == raw else list(dict.fromkeys(cleaned))
    level_of = dict(zip(levels, itertools.count()))
    level_at = np.empty(len(first_rows), np.int32)  # filled only at the first row of each distinct cell
    level_at[list(first.values())] = np.arange(len(raw)) if levels is raw else [level_of[text] for text in cleaned]
    return levels, level_at[first_rows], level_of
