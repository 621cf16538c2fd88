"""Rows that add nothing to another row."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple, get_args

import attrs
import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Part
from tdcompiler._blueprint.requirements import Apart, Requirement, allowed_range
from tdcompiler._blueprint.row_type import SHARING_TYPES, RowType
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Rule, note
from tdcompiler._diagnostics.wording import clip, count

DUPLICATE_ROW = note(
    "duplicate-row",
    "this row asks for the same as {other}",
    "delete one, or check that it was meant to differ",
    doc="Two rows have the same units, bounds and forms. A copied row may not have been edited.",
)
REDUNDANT_ROW = note(
    "redundant-row",
    "this row adds nothing to {other}, which asks for more",
    doc="All forms that meet the other row meet this one too. A soft row never makes another redundant.",
)

_NOT_THE_SUBJECT = ("lower", "upper", "group", "on_reference")
# For each shape, the fields that say what it bounds.
_SUBJECT_FIELDS = {
    shape: [name for name in attrs.fields_dict(shape) if name not in _NOT_THE_SUBJECT]
    for shape in get_args(Requirement)
}
_MOST_NOTED = 100
_LARGEST_GROUP_SEARCHED = 10_000

# These do more than count: an Included item may be shared, and an Excluded one needs no values.
_MORE_THAN_COUNTS = (RowType.INCLUDE, RowType.EXCLUDE)


class _ComparableRow(NamedTuple):
    """A row, with bounds that can be compared with those of other rows about the same thing."""

    row: Constraint
    lower: float
    upper: float
    paths: frozenset[tuple[int, ...]]

    def implies(self, other: "_ComparableRow") -> bool:
        if other.row.type in _MORE_THAN_COUNTS and other.row.type != self.row.type:
            return False
        within_bounds = other.lower <= self.lower and self.upper <= other.upper
        return within_bounds and self.row.price is None and other.paths <= self.paths


class _Needless(NamedTuple):
    rule: Rule
    row: Constraint
    other: Constraint  # the row that makes it needless


def repeated_rows(blueprint: Blueprint) -> Iterator[Diagnostic]:
    by_row = {found.row: found for found in [*_inner_enemies(blueprint), *_implied_rows(blueprint)]}
    needless = sorted(by_row.values(), key=lambda found: found.row.record or 0)
    for place, (rule, row, other) in enumerate(needless[:_MOST_NOTED], 1):
        advice = None
        if place == _MOST_NOTED < len(needless):
            advice = f"the same goes for {count(len(needless) - place, 'later row')}, not listed until these are gone"
        yield blueprint.report(rule(other=clip(other.id), help=advice), row, among=[row, other])


def _paths(blueprint: Blueprint, row: Constraint) -> frozenset[tuple[int, ...]]:
    """A blank FORM cell stands for each kind."""
    return frozenset(row.paths or [(kind,) for kind in range(max(1, len(blueprint.kinds)))])


def _implied_rows(blueprint: Blueprint) -> Iterator[_Needless]:
    rows_about: defaultdict[Hashable, list[Constraint]] = defaultdict(list)
    for row in blueprint.constraints:
        if row.matches != 0 and row.record is not None:
            rows_about[_subject(blueprint, row)].append(row)
    for rows in rows_about.values():
        if len(rows) > 1:
            yield from _implied_among([_demand(blueprint, row) for row in rows])


def _subject(blueprint: Blueprint, row: Constraint) -> Hashable:
    """What a row bounds. It is told by the units where that is simple, and else by the condition."""
    # What some forms share says nothing of what fewer or more of them share.
    sharers = _paths(blueprint, row) if row.type in (*SHARING_TYPES, RowType.SPREAD) else None
    if row.type == RowType.POSITION:
        # A bound from the start of the form cannot be compared with one from its end.
        items = row.requirements[0].units.tobytes() if row.requirements else (row.tree, row.record)
        return row.type, items, row.lower < 0, row.upper < 0
    if len(row.requirements) != 1:
        return row.type, row.what, row.tree, row.shares, row.formulas, sharers
    need = row.requirements[0]
    fields = (getattr(need, name) for name in _SUBJECT_FIELDS[type(need)])
    contents = tuple(field.tobytes() if isinstance(field, np.ndarray) else field for field in fields)
    return type(need).__name__, contents, sharers


def _demand(blueprint: Blueprint, row: Constraint) -> _ComparableRow:
    lower, upper = allowed_range(row.requirements[0]) if len(row.requirements) == 1 else (row.lower, row.upper)
    return _ComparableRow(row, lower, upper, _paths(blueprint, row))


def _implied_among(demands: list[_ComparableRow]) -> Iterator[_Needless]:
    """Strongest first, a row can be implied only by an earlier one, and then by the tightest on the same paths."""
    tightest_on: dict[Hashable, _ComparableRow] = {}
    for demand in sorted(demands, key=_weakness):
        stronger = next((other for other in tightest_on.values() if other.implies(demand)), None)
        if stronger:
            is_same = stronger[1:] == demand[1:] and demand.row.price is None
            yield _Needless(DUPLICATE_ROW if is_same else REDUNDANT_ROW, demand.row, stronger.row)
        elif demand.row.price is None:
            tightest_on[demand.paths] = demand


def _weakness(demand: _ComparableRow) -> tuple[float, ...]:
    row = demand.row
    return -demand.lower, demand.upper, -len(demand.paths), row.price is not None, row.type not in _MORE_THAN_COUNTS


def _inner_enemies(blueprint: Blueprint) -> Iterator[_Needless]:
    """Enemy rows whose units all lie in a larger group."""
    groups: list[Part] = [part for part in blueprint.parts(Apart) if len(part[0].requirements) == 1]
    groups_with: defaultdict[tuple[str, int], set[int]] = defaultdict(set)
    for place, (_, need) in enumerate(groups):
        if 2 < len(need.units) <= _LARGEST_GROUP_SEARCHED:
            for unit in need.units.tolist():
                groups_with[need.noun, unit].add(place)
    if not groups_with:
        return
    for row, need in groups:
        if len(need.units) < 2:
            continue
        holders = sorted((groups_with.get((need.noun, unit), set()) for unit in need.units.tolist()), key=len)
        for place in sorted(set.intersection(*holders)):
            other, larger = groups[place]
            if len(larger.units) > len(need.units) and _paths(blueprint, row) <= _paths(blueprint, other):
                yield _Needless(REDUNDANT_ROW, row, other)
                break
