"""Finds the columns that may hold IRT parameters, by their names. One column is left for each role."""

import re
from collections import defaultdict
from collections.abc import Iterable

import attrs
import numpy as np

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import listing, quoted
from tdcompiler._irt.cells import Numbers, read_numbers
from tdcompiler._irt.formulas import Formula, formula_name
from tdcompiler._read.irt_names import (
    DIFFICULTIES,
    Meaning,
    ParameterName,
    heading,
    is_parameter,
    qualified_headings,
)
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.table import Table

_UNSETTLED = {Meaning.LETTER_C: "c", Meaning.LETTER_D: "d", Meaning.NUMBERED_D: "d1", Meaning.STEP: "d1"}


@attrs.frozen(eq=False)
class Candidate:
    """A column whose name, or the user, says that it has to do with IRT; or the values of a formula."""

    name: str
    heading: ParameterName
    numbers: Numbers
    stated: bool  # by the user, or by a program's convention
    formula_columns: list[int] | None = None  # of a formula, the columns that it names
    step_cells: Numbers | None = None  # of a step's formula, the numbered column in it, whose zeros may pad a row

    @property
    def is_computed(self) -> bool:
        return self.formula_columns is not None

    @property
    def sources(self) -> list[int]:
        """The table's columns that the values come from."""
        return [self.at] if self.formula_columns is None else self.formula_columns

    @property
    def cells(self) -> Numbers:
        """The numbers as the table has them, where a step's formula has changed them."""
        return self.step_cells or self.numbers

    @property
    def term(self) -> str:
        """The parameter as it is written in a formula."""
        return f"({self.name})" if self.is_computed else formula_name(self.name)

    @property
    def at(self) -> int:
        return self.numbers.at

    @property
    def is_bare_letter(self) -> bool:
        return len(self.heading.word) == 1 and self.heading.number is None and not self.heading.marked

    @property
    def is_rasch(self) -> bool:
        """Whether its name says that it comes from a model without slopes."""
        return self.heading.word == "measure" or bool(re.search("rasch|1pl", self.name.lower()))

    @property
    def looks_classical(self) -> bool:
        """Whether it is a Difficulty or Discrimination with the values of a p-value, a rating or a correlation."""
        numbers = self.numbers
        if self.heading.marked or not self.heading.word.startswith("di") or not len(numbers.given):
            return False
        if self.heading.meaning is Meaning.SLOPE:
            return bool((np.abs(numbers.given) < 1).all())
        is_rating = numbers.lies_within(1, np.inf) and (numbers.is_whole or len(numbers.given) >= 10)
        return numbers.lies_within(0, 1) or is_rating or bool(np.median(numbers.given) > 10)


@attrs.define
class Statements:
    """The header of one table, after all that was said about it."""

    headings: dict[int, ParameterName]  # of each column that has to do with IRT
    stated: set[int] = attrs.Factory(set)  # the columns that were named for their roles
    computed: list[Candidate] = attrs.Factory(list)  # the parameters that formulas give
    model_formula: Formula | None = None


def with_meaning(columns: Iterable[Candidate], meaning: Meaning) -> list[Candidate]:
    """The columns with this meaning, in the order of their numbers."""
    found = [one for one in columns if one.heading.meaning is meaning]
    return sorted(found, key=lambda one: one.heading.number or 0)


def usual_headings(
    table: Table, named: NamedColumns, role: Role, passed_over: frozenset[int]
) -> dict[int, ParameterName]:
    """What each column holds, to judge by the header alone."""
    others = {table.index.get("ID"), table.index.get("STID"), *passed_over}
    usual = {at: heading(name) for at, name in enumerate(table.names) if at not in others}
    headings = {at: found for at, found in usual.items() if found}
    if not any(found.meaning in (*DIFFICULTIES, Meaning.SLOPE) for found in headings.values()):
        headings |= _qualified_family(table, [at for at, found in usual.items() if not found], named, role)
    return headings | dict.fromkeys(_errors_under_headings(table, headings), ParameterName(Meaning.STANDARD_ERROR))


def _errors_under_headings(table: Table, headings: dict[int, ParameterName]) -> list[int]:
    """The standard errors, where each heading is merged over an estimate and its error, or has a blank after it."""
    estimates = [
        at for at, found in headings.items() if is_parameter(found) and found.meaning is not Meaning.POSITIONAL
    ]
    errors = [at + 1 for at in estimates if at + 1 < max(table.widths) and not any(table.names[at + 1 : at + 2])]
    errors = [at for at in errors if read_numbers(table, at).lies_within(0, np.inf)]
    is_merged = len(errors) == len(estimates) and all(len(table.columns_under(at)) > 1 for at in estimates)
    return errors if len(errors) > 1 or is_merged else []


def _qualified_family(table: Table, unknown: list[int], named: NamedColumns, role: Role) -> dict[int, ParameterName]:
    """Columns such as `a_2023` and `b_2023`, if they are the only such family that has an a and a b."""
    families: dict[str, dict[int, ParameterName]] = defaultdict(dict)
    for at in unknown:
        for qualifier, found in qualified_headings(table.names[at]).items():
            families[qualifier][at] = found
    fitting = [family for family in families.values() if _has_slope_and_difficulty(family)]
    if role is not Role.POOL:
        fitting = [family for family in fitting if _holds_parameters(table, family)]
    chosen = {table.column_called(name) for name in named.values() if name}
    if len(fitting) > 1:
        fitting = [family for family in fitting if not chosen.isdisjoint(family)]
    return fitting[0] if len(fitting) == 1 else {}


def _has_slope_and_difficulty(family: dict[int, ParameterName]) -> bool:
    meanings = [found.meaning for found in family.values()]
    return meanings.count(Meaning.SLOPE) == 1 and not set(meanings).isdisjoint([*DIFFICULTIES, Meaning.LETTER_D])


def _holds_parameters(table: Table, family: dict[int, ParameterName]) -> bool:
    """Whether a family's values could be parameters. `Option B` has no negative values, and `DIF A` has too many."""
    (slope,) = [read_numbers(table, at) for at, found in family.items() if found.meaning is Meaning.SLOPE]
    if slope.is_text or slope.is_whole or (slope.given > 0).mean() < 0.9:
        return False
    difficulties = [read_numbers(table, at) for at, found in family.items() if found.meaning is not Meaning.SLOPE]
    # The point-biserials of answer options lie between -1 and 1.
    is_beyond_correlations = not all(numbers.lies_within(-1, 1) for numbers in (slope, *difficulties))
    return is_beyond_correlations and any((numbers.given < 0).any() for numbers in difficulties)


def candidates(table: Table, statements: Statements, is_pool: bool) -> list[Candidate]:
    """The headed columns that hold numbers, one for each role. Raises Refusal where two could have one role."""
    every = [
        Candidate(table.name_of(at), found, read_numbers(table, at), at in statements.stated)
        for at, found in sorted(statements.headings.items())
        if found.meaning not in (Meaning.MODEL, Meaning.STANDARD_ERROR, Meaning.POSITIONAL)
    ]
    every += statements.computed
    _refuse_two_calibrations(every)
    if not is_pool and _letters_are_options(every):
        every = [one for one in every if not one.is_bare_letter or one.numbers.lies_within(1.6, 1.8)]
    by_role = defaultdict(list)
    for one in every:
        is_filled = bool(len(one.numbers.given) or one.numbers.faults)
        if one.stated or (is_filled and _may_be_parameter(one, is_pool)):
            by_role[_role(one)].append(one)
    return sorted((_plainest(rivals) for rivals in by_role.values()), key=lambda one: one.at)


def _refuse_two_calibrations(every: list[Candidate]) -> None:
    """Raise Refusal if a Rasch difficulty stands beside the slope and the difficulty of another model."""
    locations = [one for one in with_meaning(every, Meaning.LOCATION) if (one.numbers.given < 0).any()]
    rasch = [one for one in locations if one.is_rasch]
    others = [one for one in locations if not one.is_rasch and not one.numbers.is_whole]
    slopes = [one.numbers for one in with_meaning(every, Meaning.SLOPE) if len(one.numbers.given)]
    has_slopes = any(numbers.lies_within(0, np.inf) and not numbers.is_whole for numbers in slopes)
    if rasch and others and has_slopes and not any(one.stated for one in locations):
        problem = f"{quoted(rasch[0].name)} and {quoted(others[0].name)} could each be the parameter b"
        advice = f"say which, with {column_option('b', rasch[0].name)} or {column_option('b', others[0].name)}"
        raise Refusal(WHICH_COLUMN(problem=problem, help=advice))


def _may_be_parameter(one: Candidate, is_pool: bool) -> bool:
    """Whether a column's cells allow what its name says. Under some names, odd cells can only be mistakes."""
    if one.heading.marked:
        return True
    if one.numbers.is_text:
        return is_pool and (len(one.heading.word) == 1 or one.heading.number is not None)
    is_grade_or_group = one.heading.word == "g" and one.numbers.is_whole and one.numbers.given.any()
    return not is_grade_or_group


def _role(one: Candidate) -> tuple[Meaning, int | str | None]:
    if one.heading.meaning is Meaning.SLOPE and one.heading.number in (None, 1):
        return Meaning.SLOPE, None
    if one.heading.meaning in (Meaning.LETTER_D, Meaning.CATEGORIES, Meaning.TOP_SCORE):
        return one.heading.meaning, one.name  # d and D can stand side by side
    return one.heading.meaning, one.heading.number


def _letters_are_options(every: list[Candidate]) -> bool:
    """Whether the columns A, B and C hold an item's answer options, or how often each is chosen."""
    letters = [one for one in every if one.is_bare_letter and one.heading.word in "abcd"]
    texts = [one for one in letters if one.numbers.is_text]
    in_same_case = [one for one in letters if texts and one.name.isupper() == texts[0].name.isupper()]
    if len(texts) > 1 or len(in_same_case) >= 3:
        return True
    outranked = {one.heading.meaning for one in letters} & {one.heading.meaning for one in every if one.heading.marked}
    if outranked:
        return True
    is_spelled_out = any(one.heading.meaning is Meaning.LOCATION and not one.is_bare_letter for one in every)
    if is_spelled_out and len(letters) >= 3 and all(one.numbers.is_whole for one in letters):
        return True
    totals = np.nansum([one.numbers.values for one in letters], axis=0)
    return len(letters) >= 3 and bool(np.allclose(totals, 1, atol=0.02) or np.allclose(totals, 100, atol=2))


def _plainest(rivals: list[Candidate]) -> Candidate:
    """The one of several columns that takes their role: IRT_b before b, and b before a Difficulty of p-values."""

    def rank(one: Candidate) -> tuple[bool, bool, bool]:
        return one.stated, one.heading.marked, not one.looks_classical

    best = [one for one in rivals if rank(one) == max(map(rank, rivals))]
    first = best[0]
    if all(np.array_equal(one.numbers.values, first.numbers.values, equal_nan=True) for one in best):
        return first
    role = _UNSETTLED.get(first.heading.meaning, str(first.heading.meaning))
    if first.heading.number is not None:
        role = f"{role.removesuffix('1')}{first.heading.number}"
    problem = f"{listing([quoted(one.name) for one in best])} could each be the parameter {role}"
    raise Refusal(WHICH_COLUMN(problem=problem, help=f"say which, as with {column_option(role, first.name)}"))
