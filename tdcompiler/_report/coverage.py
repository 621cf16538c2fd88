"""The report's tables of rows: each row's bounds, and where the forms fall within them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import Apart, Bounded, Mean, Order, Sum
from tdcompiler._diagnostics.wording import count
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.digest import Digest, Line, RowStatus, Series, series_of, sharing_lines, where_missed
from tdcompiler._report.colours import COLOURS, MOST_TOLD_APART

_MARGIN = 12.0
_DIGITS = 4
_LOOKS = {RowStatus.MET: "", RowStatus.SOFT_MISS: "soft", RowStatus.HARD_MISS: "bad", RowStatus.BROKEN: "bad"}


class Dot(NamedTuple):
    """Places are percentages of the bar's width and height."""

    left: float
    top: int
    colour: str


class Bar(NamedTuple):
    """The band that a row allows, from `left` to `right`, and a dot for each value."""

    left: float
    right: float
    dots: list[Dot]


class Cell(NamedTuple):
    text: str
    is_missed: bool


class ShownLine(NamedTuple):
    line: Line
    bar: Bar | None
    cells: list[Cell]  # one for each heading
    look: str  # "bad" or "soft" for one that is not met
    mark: str  # in words


class ColumnHeading(NamedTuple):
    text: str
    colour: str | None = None


class CoverageTable(NamedTuple):
    title: str  # blank for the only table
    size: str
    headings: list[ColumnHeading]
    lines: list[ShownLine]


def row_tables(audit: Audit, nearest: bool) -> Iterator[CoverageTable]:
    """One for each kind of form, and one for each kind of path."""
    digest = Digest(audit)
    for series in series_of(audit):
        told_apart = series.groups if 1 < len(series.groups) <= MOST_TOLD_APART else []
        headings = [
            ColumnHeading(audit.title_of_group(group), colour)
            for group, colour in zip(told_apart, COLOURS, strict=False)
        ]
        if not headings:
            headings = [ColumnHeading("Achieved" if len(series.groups) == 1 else f"All {series.size}")]
        lines = []
        for line in digest.lines(series.groups):
            shown = _shown(line, told_apart, nearest)
            if line.missed_by and len(series.groups) > MOST_TOLD_APART:
                shown = shown._replace(mark=f"{shown.mark} in {_which(audit, series, line)}")
            lines.append(shown)
        yield CoverageTable(series.name, series.size, headings, lines)


def sharing_table(audit: Audit, nearest: bool) -> CoverageTable:
    return CoverageTable(
        "", "", [ColumnHeading("Achieved")], [_shown(line, [], nearest) for line in sharing_lines(audit)]
    )


def _which(audit: Audit, series: Series, line: Line) -> str:
    if len(line.missed_by) == 1:
        return ("" if audit.plan.kinds[0].name else "form ") + where_missed(audit, line)
    return count(len(line.missed_by), "path" if series.is_path else "form")


def _shown(line: Line, told_apart: Sequence[FormGroup], nearest: bool) -> ShownLine:
    cells = [Cell(line.achieved(group, _DIGITS), group in line.missed_by) for group in told_apart]
    if not cells:
        cells = [Cell(line.achieved(digits=_DIGITS), bool(line.missed_by))]
    has_no_values = line.need is None or isinstance(line.need, Order)
    if has_no_values:
        cells = [cell._replace(text=cell.text or ("not met" if cell.is_missed else "met")) for cell in cells]
    standing = line.standing(nearest)
    mark = "" if standing is RowStatus.MET else standing.lower()
    return ShownLine(line, _bar(line, told_apart), cells, _LOOKS[standing], mark)


def _bar(line: Line, told_apart: Sequence[FormGroup]) -> Bar | None:
    """An open end of the bounds runs to the edge."""
    need = line.need
    if not isinstance(need, Bounded | Apart) or (math.isinf(need.lower) and math.isinf(need.upper)):
        return None
    lower = need.lower
    is_count = not isinstance(need, Sum | Mean)
    if is_count:
        lower = max(lower, 0)
    shown = [bound for bound in (lower, need.upper) if math.isfinite(bound)]
    # A total may miss an exact bound by a rounding error, which is not worth drawing.
    if lower != need.upper or line.missed_by:
        shown += [value for values in line.values.values() for value in values]
    least = min(shown)
    width = max(shown) - least

    def place(value: float) -> float:
        if math.isinf(value):
            return 0 if value < 0 else 100
        return round(_MARGIN + (100 - 2 * _MARGIN) * (value - least) / width, 1) if width else 50.0

    dots: set[Dot] = set()
    for number, group in enumerate(told_apart):
        top = round(100 * (number + 1) / (len(told_apart) + 1))
        dots.update(Dot(place(value), top, COLOURS[number]) for value in line.values.get(group, ()))
    if not told_apart:
        dots = {Dot(place(value), 50, COLOURS[0]) for values in line.values.values() for value in values}
    return Bar(place(lower), place(need.upper), sorted(dots))
