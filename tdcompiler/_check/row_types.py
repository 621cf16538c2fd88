"""The TYPEs of row. Each is declared once: its spellings, what it allows, and the requirements that it stands for."""

import math
from collections.abc import Callable

import attrs
import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint, integer_bounds
from tdcompiler._blueprint.requirements import (
    Apart,
    Common,
    Count,
    Maximize,
    Minimize,
    Order,
    Overlap,
    PerStimulus,
    Requirement,
    Share,
    SharingShape,
    Together,
    Unscored,
    Use,
)
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import What
from tdcompiler._check import position_rows, totals
from tdcompiler._check.bounds import Bounds as Bounds
from tdcompiler._check.by_value import LIST_AS_GROUP
from tdcompiler._check.escapes import escapes
from tdcompiler._check.listed_enemies import listed_enemies
from tdcompiler._check.statement import IDLE_ROW, NO_MATCH, Statement
from tdcompiler._diagnostics.rule import Refusal, error, warning
from tdcompiler._diagnostics.wording import plural
from tdcompiler._parse.nodes import Call, Name, Node, Per
from tdcompiler._read.borrowed_column import BorrowedColumn
from tdcompiler._read.noun import Noun

CANNOT_BE_SOFT = error(
    "cannot-be-soft",
    "{subject} cannot be soft",
    "clear this cell, or write OFF; only Number, Sum, Mean, Share, Include and Exclude rows can be soft",
    doc="A soft row is priced by the size of its miss, which Number, Sum, Mean, Share, Include and Exclude rows have.",
)
CANNOT_TAKE_PATH = error(
    "cannot-take-path",
    "{subject} cannot take forms together with +",
    "list the kinds with commas; + is for Number, Sum, Mean, Share, Enemy, Maximize and Minimize",
    doc="`Router + Easy` adds up over the forms of a path. Only a row that counts or totals can do that.",
)
TEST_COLUMN = warning(
    "test-column",
    "{name} here means Per Test, so this row counts all selected {units} and ignores the column of that name",
    "for bounds on each of the column's values, rename the column; for all selected {units}, clear this cell",
    doc="As in TestDesign, `Test` alone in a Number row is short for `Per Test`, even if the bank has such a column.",
)

RequirementsOf = Callable[[Statement], list[Requirement]]


@attrs.frozen
class TypeDefinition:
    """All that there is to know about one TYPE."""

    name: RowType
    spellings: tuple[str, ...]
    bounds: Bounds
    can_be_soft: bool
    takes_paths: bool  # whether its FORM cell may have a +
    meaning: RequirementsOf
    subject: str  # for messages: "an Enemy row"


ROW_TYPES: dict[RowType, TypeDefinition] = {}


def _row_type(
    name: RowType, *spellings: str, bounds: Bounds = Bounds.NONE, soft: bool = False, paths: bool = False
) -> Callable[[RequirementsOf], RequirementsOf]:
    def declare(meaning: RequirementsOf) -> RequirementsOf:
        article = "an" if name.startswith(("A", "E", "I", "O", "Un")) else "a"  # "a Use row"
        subject = f"{article} {name} row"
        ROW_TYPES[name] = TypeDefinition(name, (name.value, *spellings), bounds, soft, paths, meaning, subject)
        return meaning

    return declare


def counts_all(tree: Node | None) -> bool:
    """Whether a Number row's condition is blank, `Per Test` or `Test`."""
    if type(tree) is Per:
        return not tree.stimulus
    return tree is None or (type(tree) is Name and tree.name.upper() == "TEST")


def is_length_row(row: Constraint) -> bool:
    """Whether a row counts all the units that it looks at."""
    return row.type == RowType.NUMBER and counts_all(row.tree)


def is_per_stimulus(tree: Node | None) -> bool:
    return type(tree) is Per and tree.stimulus


@_row_type(RowType.NUMBER, "Count", bounds=Bounds.COUNT, soft=True, paths=True)
def _number(row: Statement) -> list[Requirement]:
    cell = row.cell
    tree = row.tree
    if tree is None or counts_all(tree):
        if type(tree) is Name and cell.scope.column(tree):
            cell.report(TEST_COLUMN(tree.span, name=tree.name, units=plural(row.noun)))
        return _counts(row, row.everything)
    if is_per_stimulus(tree):
        return _per_stimulus(row)
    if by_value := row.by_value():
        row.warn_if_logical(by_value)
        if isinstance(by_value.column, BorrowedColumn):  # a join makes lists that no file shows
            by_value.warn_of_lists(takes_listed_in=False)
        requirements = [need for label, units in row.groups(by_value) for need in _counts(row, units, label)]
        if not requirements:
            cell.report(IDLE_ROW(tree.span, matches=f"no {row.what.unit} has a value in {by_value.name}"))
        return requirements
    fewest, _ = integer_bounds(row.bounds.lower, row.bounds.upper)
    return _counts(row, row.matching(tree, fewest))


@_row_type(RowType.SUM, bounds=Bounds.AMOUNT, soft=True, paths=True)
def _sum(row: Statement) -> list[Requirement]:
    return totals.sums(row)


@_row_type(RowType.MEAN, "Average", bounds=Bounds.AMOUNT, soft=True, paths=True)
def _mean(row: Statement) -> list[Requirement]:
    return totals.means(row)


@_row_type(RowType.SHARE, bounds=Bounds.SHARE, soft=True, paths=True)
def _share(row: Statement) -> list[Requirement]:
    return totals.weighted_share(row)


@_row_type(RowType.SPREAD, bounds=Bounds.DIFFERENCE)
def _spread(row: Statement) -> list[Requirement]:
    return totals.spreads(row)


@_row_type(RowType.UNSCORED)
def _unscored(row: Statement) -> list[Requirement]:
    return [Unscored(row.noun, row.matching(row.tree, 0))]


@_row_type(RowType.INCLUDE, soft=True)
def _include(row: Statement) -> list[Requirement]:
    units = row.matching(row.tree, 0 if row.is_soft else 1)
    if not len(units) and not row.is_soft:
        assert row.tree
        raise Refusal(NO_MATCH(row.tree.span, noun=row.what.unit, needed="at least 1 item"))
    return [Count(row.noun, units, len(units), len(units))]


@_row_type(RowType.EXCLUDE, "Not", "Not Include", soft=True)
def _exclude(row: Statement) -> list[Requirement]:
    units = row.matching(row.tree, 0)
    assert row.tree
    row.cell.gaps += escapes(row.cell, row.tree)
    return [Count(row.noun, units, 0, 0)]


@_row_type(RowType.ENEMY, "XOR", "Mutually Exclusive", paths=True)
def _enemy(row: Statement) -> list[Requirement]:
    if type(row.tree) is Call and row.tree.function == "listed_in":
        return listed_enemies(row, row.tree)
    return _related(row, Apart)


@_row_type(RowType.ALL_OR_NONE, "All or None", "IIF")
def _all_or_none(row: Statement) -> list[Requirement]:
    return _related(row, Together)


@_row_type(RowType.ORDER)
def _order(row: Statement) -> list[Requirement]:
    by_value = row.by_value()
    if by_value is None or by_value.is_each:
        raise row.cell.wrong(row.tree, "the name of one column, such as LEVEL, or an expression that gives text")
    units = row.everything
    places = by_value.ranks()[units]
    unknown = np.isnan(places)
    row.cell.lack(by_value.node, units[unknown], "missing", "the order is not known")
    # A unit without a value is excluded, or the row is refused. Any place will do.
    places[unknown] = places[~unknown].max(initial=0)
    return [Order(row.noun, units, places)]


@_row_type(RowType.MAXIMIZE, "Maximise", paths=True)
def _maximize(row: Statement) -> list[Requirement]:
    return [Maximize(row.noun, *row.addends())]


@_row_type(RowType.MINIMIZE, "Minimise", paths=True)
def _minimize(row: Statement) -> list[Requirement]:
    return [Minimize(row.noun, *row.addends())]


@_row_type(RowType.USE, bounds=Bounds.COUNT)
def _use(row: Statement) -> list[Requirement]:
    return [_sharing(row, Use, needed=0)]


@_row_type(RowType.OVERLAP, bounds=Bounds.COUNT)
def _overlap(row: Statement) -> list[Requirement]:
    return [_sharing(row, Overlap, needed=row.bounds.lower)]


@_row_type(RowType.COMMON, bounds=Bounds.COUNT)
def _common(row: Statement) -> list[Requirement]:
    return [_sharing(row, Common, needed=row.bounds.lower)]


_row_type(RowType.POSITION, bounds=Bounds.POSITIONS)(position_rows.position)
_row_type(RowType.SHIFT, bounds=Bounds.POSITIONS)(position_rows.shift)
_row_type(RowType.RUN, bounds=Bounds.POSITIONS)(position_rows.run)
_row_type(RowType.DISTANCE, bounds=Bounds.POSITIONS)(position_rows.distance)


def _counts(row: Statement, units: Indexes, label: str | None = None) -> list[Requirement]:
    """A count, a share, or one of each where the row's two bounds differ in that and both ask for something."""
    lower, upper = row.bounds.of_counts
    if not row.is_soft:  # a soft row is missed by the distance from its bounds as they are written
        lower, upper = integer_bounds(lower, upper)
    as_count = Count(row.noun, units, lower, upper, group=label)
    if not any(row.bounds.shares):
        return [as_count]
    as_share = Share(row.noun, units, *row.bounds.of_shares, row.everything, group=label)
    if lower <= 0 and upper == math.inf:
        return [as_share]
    if as_share.lower <= 0 and as_share.upper >= 1:
        return [as_count]
    return [as_count, as_share]


def _per_stimulus(row: Statement) -> list[Requirement]:
    if row.what != What():
        advice = "it counts the items that each stimulus gives"
        raise row.cell.wrong(row.tree, "WHAT to be Item for Per Stimulus", advice)
    if not row.cell.units:
        return []
    lower, upper = integer_bounds(row.bounds.lower, row.bounds.upper)
    return [PerStimulus(Noun.STIMULUS, row.all_stimuli, lower, upper)]


def _related(row: Statement, shape: type[Apart | Together]) -> list[Requirement]:
    """The groups of an Enemy or AllOrNone row. On a path one unit is a group too, for two forms might hold it."""
    cell = row.cell
    fewest = 1 if row.has_path else 2
    by_value = row.by_value()
    if by_value and not (by_value.column and by_value.column.is_zero_one):
        groups = [(label, units) for label, units in row.groups(by_value) if len(units) >= fewest]
        by_value.warn_of_lists(takes_listed_in=shape is Apart)
        if not groups and not any(finding.rule is LIST_AS_GROUP for finding in cell.findings):
            cell.report(IDLE_ROW(matches=f"no two {row.what.units} have the same {by_value.name}"))
        return [shape(row.noun, units, group=label) for label, units in groups]
    units = row.matching(row.tree, 0)
    if 0 < len(units) < fewest and not cell.findings:
        cell.report(IDLE_ROW(matches=f"only one {row.what.unit} matches this condition ({cell.units.names(units)})"))
    return [shape(row.noun, units)]


def _sharing(row: Statement, shape: SharingShape, needed: float) -> Requirement:
    fewest, _ = integer_bounds(needed, math.inf)
    units = row.everything if row.tree is None else row.matching(row.tree, fewest)
    return shape(row.noun, units, *integer_bounds(*row.bounds.of_counts))
