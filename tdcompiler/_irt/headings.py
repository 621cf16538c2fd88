"""Finds the columns that may hold IRT parameters, by their names. One column is left for each role."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import listing, quoted
from tdcompiler._irt.cells import Numbers, read_numbers
from tdcompiler._read.irt_names import Heading, Meaning, heading, model_named, role_heading
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option, no_such_column
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.table import Table

_UNSETTLED = {Meaning.LETTER_C: "c", Meaning.LETTER_D: "d", Meaning.NUMBERED_D: "d1", Meaning.STEP: "d1"}
_SAMPLE = 1000


class Candidate(NamedTuple):
    """A column whose name, or the user, says that it has to do with IRT."""

    name: str
    heading: Heading
    numbers: Numbers
    stated: bool  # by the user

    @property
    def at(self) -> int:
        return self.numbers.at

    @property
    def is_bare_letter(self) -> bool:
        return len(self.heading.word) == 1 and self.heading.number is None and not self.heading.marked

    def meaning(self, meaning: Meaning) -> "Candidate":
        """The same column, now that it is known what it holds."""
        return self._replace(heading=self.heading._replace(meaning=meaning))


def column_headings(table: Table, named: NamedColumns, role: Role) -> tuple[dict[int, Heading], set[int]]:
    """What each column is said to hold, and those of which the user says it. Raises Refusal."""
    keys = {table.index.get("ID"), table.index.get("STID")}
    usual = {at: heading(name) for at, name in enumerate(table.names) if at not in keys}
    headings = {at: found for at, found in usual.items() if found}
    stated: dict[int, Heading] = {}
    for given, name in named.items():
        wanted = role_heading(given)
        if wanted is None:
            continue
        at = table.column_called(name) if name else None
        if name and at is None:
            raise Refusal(no_such_column(table.names, role, given, name))
        if at is not None:
            stated |= _with_its_series(at, wanted, headings)
        headings = {other: found for other, found in headings.items() if not _rivals(found, wanted)}
    return headings | stated, set(stated)


def _with_its_series(at: int, wanted: Heading, headings: dict[int, Heading]) -> dict[int, Heading]:
    """`tau1=Step1` also speaks for Step2 and Step3."""
    own = headings.get(at)
    if own is None or own.number is None or wanted.number is None:
        return {at: wanted}
    series = {other: found for other, found in headings.items() if found.word == own.word and found.number is not None}
    return {other: wanted._replace(number=found.number) for other, found in series.items()}


def _rivals(found: Heading, wanted: Heading) -> bool:
    """Whether a column gives way because the user has given its role to another, or to none."""
    if wanted.meaning is Meaning.GUESSING and found.meaning is Meaning.LETTER_C:
        return True
    return (found.meaning, found.number) == (wanted.meaning, wanted.number)


def model_column(table: Table, headings: dict[int, Heading], stated: set[int], is_pool: bool) -> int | None:
    """The column that names each item's model. Among an item's attributes, `Model` may mean something else."""
    headed = [at for at, found in headings.items() if found.meaning is Meaning.MODEL]
    spelled = [at for at in headed if at in stated or any(map(model_named, set(table.stream(at))))]
    if spelled or (is_pool and headed):
        return (spelled or headed)[0]
    for at in range(len(table.names)):
        cells = {table.cell(record, at).strip() for record in range(min(len(table), _SAMPLE))} - {"", "NA"}
        # PC and GR are codes for many things, so in an item table it takes a longer name to show a column of models.
        if cells and all(map(model_named, cells)) and (is_pool or any(len(cell) > 2 for cell in cells)):
            return at
    return None


def candidates(table: Table, headings: dict[int, Heading], stated: set[int], is_pool: bool) -> list[Candidate]:
    """The columns of numbers among these. Raises Refusal where two could have one role."""
    every = [
        Candidate(table.name_of(at), found, read_numbers(table, at), at in stated)
        for at, found in sorted(headings.items())
        if found.meaning not in (Meaning.MODEL, Meaning.STANDARD_ERROR)
    ]
    if not is_pool and _letters_are_options(every):
        every = [one for one in every if not one.is_bare_letter or one.numbers.lies_within(1.6, 1.8)]
    by_role = defaultdict(list)
    for one in every:
        is_filled = bool(len(one.numbers.given) or one.numbers.faults)
        if one.stated or (is_filled and (not one.numbers.is_text or _surely_parameter(one, is_pool))):
            by_role[_role(one)].append(one)
    return sorted((_plainest(rivals) for rivals in by_role.values()), key=lambda one: one.at)


def _surely_parameter(one: Candidate, is_pool: bool) -> bool:
    """Whether words in this column are mistakes, and no sign that it holds something else."""
    return one.heading.marked or (is_pool and (len(one.heading.word) == 1 or one.heading.number is not None))


def _role(one: Candidate) -> tuple[Meaning, int | str | None]:
    if one.heading.meaning is Meaning.SLOPE and one.heading.number in (None, 1):
        return Meaning.SLOPE, None
    if one.heading.meaning in (Meaning.LETTER_D, Meaning.CATEGORIES, Meaning.TOP_SCORE):
        return one.heading.meaning, one.name  # d and D can stand side by side
    return one.heading.meaning, one.heading.number


def _letters_are_options(every: list[Candidate]) -> bool:
    """Whether the columns A, B and C hold an item's answer options, or how often each is chosen."""
    letters = [one for one in every if one.is_bare_letter and one.heading.word in "abcd"]
    if any(one.numbers.is_text for one in letters):
        return True
    outranked = {one.heading.meaning for one in letters} & {one.heading.meaning for one in every if one.heading.marked}
    if outranked:
        return True
    totals = np.nansum([one.numbers.values for one in letters], axis=0)
    return len(letters) >= 3 and bool(np.allclose(totals, 1, atol=0.02) or np.allclose(totals, 100, atol=2))


def _plainest(rivals: list[Candidate]) -> Candidate:
    """IRT_b wins over b, and b over Difficulty."""

    def rank(one: Candidate) -> tuple[bool, bool, bool]:
        return one.stated, one.heading.marked, len(one.heading.word) == 1

    best = [one for one in rivals if rank(one) == max(map(rank, rivals))]
    first = best[0]
    if all(np.array_equal(one.numbers.values, first.numbers.values, equal_nan=True) for one in best):
        return first
    role = _UNSETTLED.get(first.heading.meaning, str(first.heading.meaning))
    if first.heading.number is not None:
        role = f"{role.removesuffix('1')}{first.heading.number}"
    problem = f"{listing([quoted(one.name) for one in best])} could each be the parameter {role}"
    raise Refusal(WHICH_COLUMN(problem=problem, help=f"say which, as with {column_option(role, first.name)}"))
