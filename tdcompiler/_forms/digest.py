"""Sums up what forms achieve in lines that a person can read, however many forms and rows there are.

The text output and the report both lay out these lines.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import StrEnum

import attrs

from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import Overlap, PerStimulus, Requirement, Use
from tdcompiler._blueprint.row_type import SHARING_TYPES, RowType
from tdcompiler._diagnostics.wording import count, listing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.meter import Measure, is_relation
from tdcompiler._forms.screen import FEWEST_FORMS
from tdcompiler._forms.sharing import Sharing
from tdcompiler._forms.words import allowed, kinds_in, ref_remark, shortened, span, subject

# Programs write these by the thousand. Where a TYPE has more rows than this, one line stands for them all.
_LISTS_OF_UNITS = (RowType.ENEMY, RowType.ALL_OR_NONE, RowType.INCLUDE, RowType.EXCLUDE)
_MOST_LISTS = 20

# Rows of another TYPE, and the values of a row by column, have lines of their own up to this number.
_MOST_LINES = 200

# Of the rows that one line stands for, this many have their own line all the same if they are not met.
_MOST_SINGLED_OUT = 10


class RowStatus(StrEnum):
    MET = "ok"
    SOFT_MISS = "missed"
    HARD_MISS = "MISSED"  # by the nearest forms
    BROKEN = "BROKEN"


@attrs.define
class Line:
    """A row, one value of a row by column, or many rows at once, with what some forms or paths achieve on it."""

    id: str
    type: str
    subject: str
    need: Requirement | None = None  # None where the line stands for many
    is_soft: bool = False
    values: dict[FormGroup, list[float]] = attrs.field(factory=dict)
    missed_by: dict[FormGroup, float] = attrs.field(factory=dict)  # each with its penalty
    remark: str = ""  # in place of the values, where the line stands for many

    @property
    def allowed(self) -> str:
        return allowed(shortened(self.need)) + ref_remark(self.need) if self.need else ""

    def achieved(self, group: FormGroup | None = None, digits: int = 6) -> str:
        """The values of one form or path, or else the range over all."""
        if self.need is None:
            return self.remark if group is None else ""
        if group is None:
            return span([value for values in self.values.values() for value in values], self.need, digits)
        return span(self.values.get(group, []), self.need, digits)

    def standing(self, nearest: bool) -> RowStatus:
        if not self.missed_by:
            return RowStatus.MET
        if self.is_soft:
            return RowStatus.SOFT_MISS
        return RowStatus.HARD_MISS if nearest else RowStatus.BROKEN

    def add(self, measure: Measure) -> None:
        if measure.value is not None:
            self.values.setdefault(measure.forms, []).append(measure.value)
        if measure.miss:
            self.missed_by[measure.forms] = self.missed_by.get(measure.forms, 0) + measure.penalty


@attrs.frozen
class Series:
    """Forms that must meet the same rows: those of one kind, or the paths through the same kinds."""

    name: str  # `Easy`, `Router + Easy`, or blank where the blueprint names no kinds
    kinds: tuple[int, ...]
    groups: list[FormGroup]

    @property
    def is_path(self) -> bool:
        return len(self.kinds) > 1

    @property
    def size(self) -> str:
        return count(len(self.groups), "path" if self.is_path else "form")


def series_of(audit: Audit) -> list[Series]:
    """The kinds of form, and then the paths."""
    groups_of: dict[tuple[int, ...], list[FormGroup]] = defaultdict(list)
    for group in [*((form,) for form in audit.forms), *audit.paths]:
        groups_of[tuple(audit.plan.kind_of[form] for form in group)].append(group)
    return [Series(kinds_in(audit.plan, (kinds,)), kinds, groups) for kinds, groups in groups_of.items()]


class Digest:
    """Gives the lines for any forms of one audit. Its work for each form does not grow with the rows that it folds."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._listed: list[Constraint] = []
        self._folds: dict[object, list[Constraint]] = defaultdict(list)
        rows_of_type = Counter(row.type for row in audit.blueprint.constraints)
        seen: Counter[RowType] = Counter()
        for row in audit.blueprint.constraints:
            seen[row.type] += 1
            if row.type in (*SHARING_TYPES, RowType.SPREAD):
                continue
            if seen[row.type] > _MOST_LINES or (row.type in _LISTS_OF_UNITS and rows_of_type[row.type] > _MOST_LISTS):
                self._folds[row.type, row.price is None].append(row)
            elif len(row.requirements) > _MOST_LINES and not is_relation(row):
                self._folds[row].append(row)
            else:
                self._listed.append(row)

    def lines(self, groups: Sequence[FormGroup]) -> list[Line]:
        """In the order of the rows. The groups are all of one series. Of hundreds, not all may have their values."""
        meter = self._audit.meter
        if len(groups) >= FEWEST_FORMS and len(groups[0]) == 1 and self._audit.screen:
            placed = _lines_of(self._audit.screen.telling_measures(groups, self._listed))
        else:
            placed = _lines_of([measure for group in groups for measure in meter.measures(group, self._listed)])
        misses = [measure for group in groups for measure in self._audit.misses_of.get(group, ())]
        for fold in self._folds.values():
            rows = list(meter.holding_for(groups[0], fold))
            if rows:
                placed += [(rows[0], line) for line in _folded(rows, misses)]
        return _in_row_order(placed)


def missed_lines(audit: Audit) -> list[Line]:
    """A line for each row, or value of a row by column, that is not met. It has just the forms that miss it."""
    return _in_row_order(_lines_of(audit.misses))


def sharing_lines(audit: Audit) -> Iterator[Line]:
    """A line for each limit on what the forms share, and on how far apart their totals are."""
    for sharing in audit.sharing:
        limit = sharing.limit
        keeps_anchors_apart = limit.source is None and limit.shape is Use and limit.upper == 0
        if keeps_anchors_apart and not sharing.breaches:
            continue
        line = Line(*_sharing_names(audit, sharing))
        line.need = limit.shape(limit.noun, limit.units, limit.lower, limit.upper)
        if sharing.least is not None and sharing.most is not None:
            line.values[sharing.forms] = [sharing.least, sharing.most]
        if sharing.breaches:
            line.missed_by[sharing.forms] = 0
        yield line
    for spread in audit.spreads:
        row, forms = spread.row, tuple(spread.totals)
        among = f" in {kinds_in(audit.plan, row.paths)}" if row.paths else ""
        line = Line(row.id, row.type, subject(row, spread.need.group) + among, spread.need)
        line.values[forms] = [spread.value]
        if spread.miss:
            line.missed_by[forms] = 0
        yield line


def _sharing_names(audit: Audit, sharing: Sharing) -> tuple[str, str, str]:
    """The ID, TYPE and subject of a limit on sharing."""
    limit = sharing.limit
    if row := limit.source:
        among = f" in {kinds_in(audit.plan, row.paths)}" if row.paths else ""
        return row.id, row.type, subject(row) + among
    has_anchors = len(limit.units) < len(audit.blueprint.units(limit.noun))
    items = "(all items but anchors)" if has_anchors else "(all items)"
    if limit.shape is Overlap:
        return "--max-overlap", RowType.OVERLAP, items
    if limit.upper == 0:
        kind = audit.plan.kind_of[limit.forms[0]]
        return "(default)", RowType.USE, f"(items Included for other kinds) in {audit.plan.kinds[kind].name}"
    option = "(default)" if audit.plan.options.max_use is None else "--max-use"
    return option, RowType.USE, items


def _lines_of(measures: Sequence[Measure]) -> list[tuple[Constraint, Line]]:
    lines: dict[object, tuple[Constraint, Line]] = {}
    for measure in measures:
        row, need = measure.row, measure.need
        # Which stimuli or groups of enemies a form has differs from form to form, so one line stands for them all.
        key: object = row, need
        if is_relation(row):
            key = row
        elif isinstance(need, PerStimulus):
            key = row, need.lower, need.upper
        if key not in lines:
            lines[key] = row, Line(row.id, row.type, _subject(measure), need, is_soft=row.price is not None)
        _, line = lines[key]
        line.add(measure)
    return list(lines.values())


def _in_row_order(lines: Sequence[tuple[Constraint, Line]]) -> list[Line]:
    """The bounds in the stimulus table come last."""
    ordered = sorted(lines, key=lambda pair: math.inf if pair[0].record is None else pair[0].record)
    return [line for _, line in ordered]


def _subject(measure: Measure) -> str:
    row = measure.row
    if isinstance(measure.need, PerStimulus):
        return "(items of each stimulus)"
    if is_relation(row) and len(row.requirements) > 1:
        return f"{subject(row)} ({count(len(row.requirements), 'group')})"
    return subject(row, measure.group)


def _folded(rows: Sequence[Constraint], misses: Sequence[Measure]) -> list[Line]:
    """One line for many rows, or for the many values of one row, and then a few of those that are not met."""
    first = rows[0]
    among = set(rows)
    own_misses = [measure for measure in misses if measure.row in among]
    missed = _in_row_order(_lines_of(own_misses))
    if len(rows) == 1:
        line = Line(first.id, first.type, f"{subject(first)} ({count(len(first.requirements), 'value')})")
    else:
        line = Line(count(len(rows), "row"), first.type, f"{first.id} to {rows[-1].id}")
    line.is_soft = first.price is not None
    line.remark = f"{len(missed)} not met" if missed else "all met"
    for measure in own_misses:
        line.add(measure._replace(value=None))
    return [line, *missed[:_MOST_SINGLED_OUT]]


def where_missed(audit: Audit, line: Line, most: int = 4) -> str:
    """The forms or paths that miss a line."""
    return listing([audit.name_of(group) for group in line.missed_by], most)
