"""The report's tables of rows: each row's bounds, and where the forms fall within them."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import Apart, Bounded, Mean, Order, Sum, SumWithStimuli
from tdcompiler._diagnostics.wording import count
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.digest import Digest, Line, RowStatus, Series, series_of, sharing_lines, where_missed
from tdcompiler._report.palette import COLOURS, INK, Palette
from tdcompiler._report.widths import PAGE_WIDTH, wrapped_width

_CONDITION_AND_BAR = 32  # their least width, in digits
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
    """The tables of each kind of form and of path. A kind has several if its columns do not fit in one."""
    digest = Digest(audit)
    palette = Palette(audit)
    for series in series_of(audit):
        lines = digest.lines(series.groups)
        if not 1 < len(series.groups) <= len(COLOURS):
            yield _summed_up(audit, series, lines, palette.of_series(series).colour, nearest)
            continue
        for groups in _page_widths(audit, series.groups, lines):
            colours = {group: palette.of_group(group).colour for group in groups}
            headings = [ColumnHeading(audit.title_of_group(group), colour) for group, colour in colours.items()]
            own_lines = lines if groups == series.groups else digest.lines(groups)
            shown = [_shown(line, colours, nearest) for line in own_lines]
            yield CoverageTable(series.name if groups[0] == series.groups[0] else "", series.size, headings, shown)


def _summed_up(audit: Audit, series: Series, lines: list[Line], colour: str, nearest: bool) -> CoverageTable:
    """A table with one column, for one form or for the range of many."""
    are_many = len(series.groups) > 1
    shown_lines = []
    for line in lines:
        shown = _shown(line, {}, nearest, colour)
        if line.missed_by and are_many:
            shown = shown._replace(mark=f"{shown.mark} in {_which(audit, series, line)}")
        shown_lines.append(shown)
    heading = ColumnHeading(f"All {series.size}" if are_many else "Achieved")
    return CoverageTable(series.name, series.size, [heading], shown_lines)


def _page_widths(audit: Audit, groups: list[FormGroup], lines: list[Line]) -> list[list[FormGroup]]:
    """Split the forms or paths evenly into runs whose columns fit on a page."""
    room = PAGE_WIDTH - _CONDITION_AND_BAR
    room -= wrapped_width(line.id for line in lines)
    room -= wrapped_width(line.type for line in lines)
    room -= wrapped_width(line.allowed for line in lines)
    room -= wrapped_width(RowStatus.BROKEN for line in lines if line.missed_by)
    values = [line.achieved(group, _DIGITS) for line in lines for group in groups]
    most = max(room // wrapped_width([*values, *map(audit.title_of_group, groups)]), 1)
    size = math.ceil(len(groups) / math.ceil(len(groups) / most))
    return [groups[first : first + size] for first in range(0, len(groups), size)]


def sharing_table(audit: Audit, nearest: bool) -> CoverageTable:
    return CoverageTable(
        "", "", [ColumnHeading("Achieved")], [_shown(line, {}, nearest) for line in sharing_lines(audit)]
    )


def _which(audit: Audit, series: Series, line: Line) -> str:
    if len(line.missed_by) == 1:
        return ("" if audit.plan.kinds[0].name else "form ") + where_missed(audit, line)
    return count(len(line.missed_by), "path" if series.is_path else "form")


def _shown(line: Line, told_apart: Mapping[FormGroup, str], nearest: bool, colour: str = INK) -> ShownLine:
    """`told_apart` gives the colour of each form or path that has a column. Without any, all dots have `colour`."""
    cells = [Cell(line.achieved(group, _DIGITS), group in line.missed_by) for group in told_apart]
    if not cells:
        cells = [Cell(line.achieved(digits=_DIGITS), bool(line.missed_by))]
    has_no_values = line.need is None or isinstance(line.need, Order)
    if has_no_values:
        cells = [cell._replace(text=cell.text or ("not met" if cell.is_missed else "met")) for cell in cells]
    standing = line.standing(nearest)
    mark = "" if standing is RowStatus.MET else standing.lower()
    return ShownLine(line, _bar(line, told_apart, colour), cells, _LOOKS[standing], mark)


def _bar(line: Line, told_apart: Mapping[FormGroup, str], colour: str) -> Bar | None:
    """An open end of the bounds runs to the edge."""
    need = line.need
    if not isinstance(need, Bounded | Apart) or (math.isinf(need.lower) and math.isinf(need.upper)):
        return None
    lower = need.lower
    is_count = not isinstance(need, Sum | SumWithStimuli | Mean)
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
        dots.update(Dot(place(value), top, told_apart[group]) for value in line.values.get(group, ()))
    if not told_apart:
        dots = {Dot(place(value), 50, colour) for values in line.values.values() for value in values}
    return Bar(place(lower), place(need.upper), sorted(dots))
