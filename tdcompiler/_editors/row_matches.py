"""What the bank holds for a row of the blueprint, and what the row asks of it."""

import math
from functools import cached_property
from typing import assert_never

import attrs

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint import requirements as shapes
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, bound_text
from tdcompiler._blueprint.requirements import Count, Order, Requirement, allowed_range, units_of
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check import keywords
from tdcompiler._check.layout import constraint_ids
from tdcompiler._check.standalone import matching
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import bounds, count
from tdcompiler._editors.banks import with_own_checker
from tdcompiler._expr.names import Scope
from tdcompiler._forms.words import allowed, shortened
from tdcompiler._parse.nodes import Restricted
from tdcompiler._parse.parser import parse
from tdcompiler._pipeline import Analysis, LoadedBank
from tdcompiler._read.bank import Units
from tdcompiler._read.noun import Noun


@attrs.frozen(eq=False)
class Matches:
    """The units that a row is about, against what it needs of them."""

    units: Units  # the whole table
    matched: Indexes
    groups: int = 0  # how many groups they fall into; 0 unless the row goes by a column
    needs: str = ""  # such as "at least 3" or "all or none"; blank if the row is off or has a mistake
    fewest: int = 0  # how many of them one form must hold at least, where the row says so

    @property
    def label(self) -> str:
        """Their number, as in "6 items in 3 groups"."""
        label = count(len(self.matched), self.units.noun)
        if self.groups:
            label += f" in {count(self.groups, 'group')}"
        return label

    @property
    def sentence(self) -> str:
        """Their number and names, as in "2 of 7 items match: Q1 and Q2"."""
        if not len(self.matched):
            return f"No {self.units.noun} matches"
        if self.groups:
            verb = f"fall into {count(self.groups, 'group')}"
        else:
            verb = "matches" if len(self.matched) == 1 else "match"
        total = count(len(self.units), self.units.noun)
        return f"{len(self.matched)} of {total} {verb}: {self.units.names(self.matched)}"


class RowMatcher:
    """Finds the matches of the rows of one analysis. Rows go by their place in the table's grid, from 0."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    @cached_property
    def constraints(self) -> dict[int, Constraint]:
        """The rows that are on and sound."""
        return _by_place(self._analysis.blueprint)

    def matches(self, place: int, what: str, condition: str, is_off: bool) -> Matches | None:
        """A row that is off matches what it would if it were on. A faulty one matches what its condition does."""
        blueprint = self._analysis.blueprint
        if blueprint and place in self.constraints:
            return row_matches(blueprint, self.constraints[place])
        if is_off and self._all_on and place in self._constraints_if_on:
            matches = row_matches(self._all_on, self._constraints_if_on[place])
            return matches and attrs.evolve(matches, needs="", fewest=0)
        return _condition_matches(condition, row_scope(self._analysis.loaded, what))

    @cached_property
    def _all_on(self) -> Blueprint | None:
        """The blueprint with all its rows switched on."""
        blueprint = self._analysis.blueprint
        if blueprint is None:
            return None
        ids = constraint_ids(blueprint.table, blueprint.columns)
        return with_own_checker(self._analysis.loaded.with_stimuli).checker.check(blueprint.table, [], on=ids)

    @cached_property
    def _constraints_if_on(self) -> dict[int, Constraint]:
        return _by_place(self._all_on)


def _by_place(blueprint: Blueprint | None) -> dict[int, Constraint]:
    if blueprint is None:
        return {}
    return {blueprint.table.grid_row(row.record): row for row in blueprint.constraints if row.record is not None}


def row_scope(loaded: LoadedBank, what: str) -> Scope:
    """The columns that a row's condition can name, by its WHAT cell. Until that is filled in, they are the items'."""
    try:
        noun = keywords.read_what(what).noun
    except Refusal:
        noun = Noun.ITEM
    return Scope.of(loaded.bank, noun, loaded.pool)


def row_matches(blueprint: Blueprint, row: Constraint) -> Matches | None:
    """The units of a row that is on and sound. None without a bank, and for an Order row, which selects nothing."""
    parts = row.requirements
    if not parts or isinstance(parts[0], Order):
        return None
    groups = _group_count(row)
    needs = _needs(row)
    if groups and needs_differ(row):
        needs = f"bounds that differ among its {groups} groups"
    elif groups and row.record is not None:
        needs += " in each group"
    if row.price is not None:
        needs += " if possible"
    return Matches(blueprint.units(parts[0].noun), units_of(parts), groups, needs, _fewest(row))


def needs_differ(row: Constraint) -> bool:
    """Whether a row's groups have bounds of their own, as they have from a reference form."""
    first = row.requirements[0]
    return len({allowed_range(part) for part in row.requirements if type(part) is type(first)}) > 1


def _condition_matches(text: str, scope: Scope) -> Matches | None:
    """The units that a CONDITION cell matches by itself. None if it is no sound condition."""
    if scope.units is None:
        return None
    try:
        tree = parse(text)
    except Refusal:
        return None
    if tree is None or scope.column(tree):
        return None
    if isinstance(tree, Restricted):
        text = text[slice(*tree.condition.span)]
    matched = matching(text, scope, [])
    return None if matched is None else Matches(scope.units, matched)


def _group_count(row: Constraint) -> int:
    """The number of a row's groups. Bounds such as 2 to 25% give each group twice, so only one shape is counted."""
    first = row.requirements[0]
    alike = sum(type(part) is type(first) for part in row.requirements)
    if alike == 1 and first.group is None:
        return 0
    return alike


def _fewest(row: Constraint) -> int:
    if row.price is not None or any(len(path) > 1 for path in row.paths):
        return 0
    minimums = [part.lower for part in row.requirements if isinstance(part, Count)]
    return int(sum(minimum for minimum in minimums if 0 < minimum < math.inf))


def _needs(row: Constraint) -> str:
    if row.type == RowType.INCLUDE:
        return "all"
    if row.type == RowType.EXCLUDE:
        return "none"
    if row.has_rate:
        return f"each in {_share_bounds(row)} of the forms"
    if any(row.shares) and row.type != RowType.SHARE:
        return f"{_share_bounds(row)} of those selected"
    return _phrase(shortened(row.requirements[0]))


def _phrase(need: Requirement) -> str:
    within = bounds(*allowed_range(need))  # "exactly 3", "at least 3" or "3 to 5"
    match need:
        case shapes.Count() | shapes.Apart():
            return within
        case shapes.Share():
            return f"{allowed(need)} of those selected"
        case shapes.WeightedShare():
            return f"{allowed(need)} of the total"
        case shapes.Sum() | shapes.SumWithStimuli():
            return f"a total of {within}"
        case shapes.Spread():
            return f"totals that differ by {within}"
        case shapes.Mean():
            return f"a mean of {within}"
        case shapes.Together():
            return "all or none"
        case shapes.PerStimulus():
            return f"{within} items from each that is selected"
        case shapes.Maximize():
            return "the largest total"
        case shapes.Minimize():
            return "the smallest total"
        case shapes.Use():
            return f"each in {within} of the forms"
        case shapes.Overlap():
            return f"{within} shared by any two forms"
        case shapes.Common():
            return f"{within} in all forms"
        case shapes.Unscored():
            return "not scored"
        case shapes.Order() | shapes.Position() | shapes.Shift() | shapes.Run() | shapes.Distance():
            return allowed(need)
        case _:
            assert_never(need)


def _share_bounds(row: Constraint) -> str:
    """Bounds with a share, as in "20% to 35%" or "2 to 25%"."""
    least = bound_text(row.lower, row.shares[0])
    most = bound_text(row.upper, row.shares[1])
    if math.isinf(row.lower):
        return f"at most {most}"
    if math.isinf(row.upper):
        return f"at least {least}"
    if least == most:
        return f"exactly {least}"
    return f"{least} to {most}"
