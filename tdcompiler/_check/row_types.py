"""The TYPEs of row. Each is declared once: its spellings, what it allows, and the requirements that it stands for."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import whole
from tdcompiler._blueprint.requirements import (
    Apart,
    Common,
    Count,
    Maximize,
    Mean,
    Minimize,
    Order,
    Overlap,
    PerStimulus,
    Requirement,
    Share,
    SharingShape,
    Sum,
    Together,
    Use,
)
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check import position_rows
from tdcompiler._check.bounds import Bounds as Bounds
from tdcompiler._check.condition import ConditionCell
from tdcompiler._check.gaps import Gap
from tdcompiler._check.listed_enemies import listed_enemies
from tdcompiler._check.statement import IDLE_ROW, Statement
from tdcompiler._diagnostics.rule import Finding, error, warning
from tdcompiler._diagnostics.wording import clip, count, plural
from tdcompiler._expr import doubts, evaluate
from tdcompiler._expr.ordering import ranks
from tdcompiler._parse.nodes import Call, Name, Node, Per, Restricted
from tdcompiler._read.noun import Noun

CANNOT_BE_SOFT = error(
    "cannot-be-soft",
    "{subject} cannot be soft",
    "clear this cell, or write OFF; only Number, Sum, Mean, Include and Exclude rows about the selection can be soft",
    doc="A soft row is priced by the size of its miss, which Number, Sum, Mean, Include and Exclude rows have.",
)
CANNOT_TAKE_PATH = error(
    "cannot-take-path",
    "{subject} cannot take forms together with +",
    "list the kinds with commas; + is for Number, Sum, Mean, Enemy, Maximize and Minimize",
    doc="`Router + Easy` adds up over the forms of a path. Only a row that counts or totals can do that.",
)
CONDITIONAL_MEAN = warning(
    "conditional-mean",
    "this total is divided by the number of all selected {units}, not only of those that match",
    "to keep the mean of the matching {units} at M or more, use a Sum row of {value} - M with LB 0",
    doc="As in TestDesign, units that fail the condition count as 0 in the mean, which pulls it towards 0.",
)
MISSING_ESCAPES = warning(
    "missing-escapes-exclude",
    "{units} with no {column} {are} not excluded: {names}",
    "to exclude them, add | is.na({column}); to keep them, add & !is.na({column})",
    doc="A condition is neither true nor false of a unit whose value is missing, so Exclude lets it through.",
)
TEST_COLUMN = warning(
    "test-column",
    "{name} here means Per Test, so this row counts all selected {units} and ignores the column of that name",
    "for bounds on each of the column's values, rename the column; for all selected {units}, clear this cell",
    doc="As in TestDesign, `Test` alone in a Number row is short for `Per Test`, even if the bank has such a column.",
)

Meaning = Callable[[Statement], list[Requirement]]


class TypeDefinition(NamedTuple):
    """All that there is to know about one TYPE."""

    name: RowType
    spellings: tuple[str, ...]
    bounds: Bounds
    can_be_soft: bool
    takes_paths: bool  # whether its FORM cell may have a +
    meaning: Meaning
    subject: str  # for messages: "an Enemy row"


ROW_TYPES: dict[RowType, TypeDefinition] = {}


def _row_type(
    name: RowType, *spellings: str, bounds: Bounds = Bounds.NONE, soft: bool = False, paths: bool = False
) -> Callable[[Meaning], Meaning]:
    def declare(meaning: Meaning) -> Meaning:
        article = "an" if name[0] in "AEIO" else "a"  # "a Use row"
        subject = f"{article} {name} row"
        ROW_TYPES[name] = TypeDefinition(name, (name.value, *spellings), bounds, soft, paths, meaning, subject)
        return meaning

    return declare


def counts_all(tree: Node | None) -> bool:
    """Whether a Number row's condition is blank, `Per Test` or `Test`."""
    if type(tree) is Per:
        return not tree.stimulus
    return tree is None or (type(tree) is Name and tree.name.upper() == "TEST")


def is_per_stimulus(tree: Node | None) -> bool:
    return type(tree) is Per and tree.stimulus


@_row_type(RowType.NUMBER, "Count", bounds=Bounds.COUNT, soft=True, paths=True)
def _number(row: Statement) -> list[Requirement]:
    cell = row.cell
    tree = row.tree
    if tree is None or counts_all(tree):
        if type(tree) is Name and cell.scope.column(tree):
            cell.report(TEST_COLUMN(tree.span, name=tree.name, units=plural(row.noun)))
        return _counts(row, cell.units.everything)
    if is_per_stimulus(tree):
        return _per_stimulus(row)
    if column := cell.bare_column(tree):
        row.warn_if_logical(column)
        requirements = [need for label, units in row.groups(column) for need in _counts(row, units, label)]
        if not requirements:
            cell.report(IDLE_ROW(tree.span, matches=f"no {row.noun} has a value in {column.name}"))
        return requirements
    fewest, _ = whole(row.bounds.lower, row.bounds.upper)
    return _counts(row, row.matching(tree, fewest))


@_row_type(RowType.SUM, bounds=Bounds.AMOUNT, soft=True, paths=True)
def _sum(row: Statement) -> list[Requirement]:
    lower, upper, _ = row.bounds
    units, weights = row.addends(needs_units=not lower <= 0 <= upper)
    return [Sum(row.noun, units, lower, upper, weights)]


@_row_type(RowType.MEAN, "Average", bounds=Bounds.AMOUNT, soft=True, paths=True)
def _mean(row: Statement) -> list[Requirement]:
    if type(row.tree) is Restricted:
        row.cell.report(CONDITIONAL_MEAN(row.tree.span, units=plural(row.noun), value=clip(str(row.tree.value))))
    units, weights = row.addends()
    return [Mean(row.noun, units, row.bounds.lower, row.bounds.upper, weights)]


@_row_type(RowType.INCLUDE, soft=True)
def _include(row: Statement) -> list[Requirement]:
    units = row.matching(row.tree, 0 if row.is_soft else 1)
    return [Count(row.noun, units, len(units), len(units))]


@_row_type(RowType.EXCLUDE, "Not", "Not Include", soft=True)
def _exclude(row: Statement) -> list[Requirement]:
    units = row.matching(row.tree, 0)
    assert row.tree
    _note_escapes(row.cell, row.tree)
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
    cell = row.cell
    tree = row.tree
    column = cell.bare_column(tree)
    if tree is None or column is None:
        raise cell.wrong(tree, "the name of one column and nothing else, such as LEVEL")
    cell.lack(tree, column.missing, "missing", "the order is not known")
    places = ranks(column, tree.span)
    cell.doubt(doubts.twin_doubt(column, tree.span) or doubts.ordering_doubt(column, tree.span))
    # A unit without a value is excluded, or the row is refused. Any place will do.
    unknown = np.isnan(places)
    places[unknown] = places[~unknown].max(initial=0)
    return [Order(row.noun, cell.units.everything, places)]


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
        lower, upper = whole(lower, upper)
    as_count = Count(row.noun, units, lower, upper, group=label)
    if not any(row.bounds.shares):
        return [as_count]
    as_share = Share(row.noun, units, *row.bounds.of_shares, group=label)
    if lower <= 0 and upper == math.inf:
        return [as_share]
    if as_share.lower <= 0 and as_share.upper >= 1:
        return [as_count]
    return [as_count, as_share]


def _per_stimulus(row: Statement) -> list[Requirement]:
    if row.noun != Noun.ITEM:
        advice = "it counts the items that each stimulus gives"
        raise row.cell.wrong(row.tree, "WHAT to be Item for Per Stimulus", advice)
    if not row.cell.units:
        return []
    lower, upper = whole(row.bounds.lower, row.bounds.upper)
    return [PerStimulus(Noun.STIMULUS, row.all_stimuli, lower, upper)]


def _note_escapes(cell: ConditionCell, condition: Node) -> None:
    """Record the units that an Exclude row lets through because they lack a value."""
    columns = [column for column in cell.columns if column.na_levels]
    if not columns:
        return
    table = cell.units
    lacking = np.unique(np.concatenate([column.missing for column in columns]))

    def describe(escaping: Indexes) -> Finding:
        cause = next(column for column in columns if np.isin(escaping, column.missing).any())
        units = count(len(escaping), table.noun)
        are = "is" if len(escaping) == 1 else "are"
        return MISSING_ESCAPES(condition.span, units=units, column=cause.name, are=are, names=table.names(escaping))

    undecided = lacking[evaluate.undecided(condition, cell.scope, lacking)]
    if len(undecided):
        cell.gaps.append(Gap(undecided, describe))


def _related(row: Statement, shape: type[Apart | Together]) -> list[Requirement]:
    """The groups of an Enemy or AllOrNone row. On a path one unit is a group too, for two forms might hold it."""
    cell = row.cell
    fewest = 1 if row.has_path else 2
    column = cell.bare_column(row.tree)
    if column and not column.is_zero_one:
        groups = [(label, units) for label, units in row.groups(column) if len(units) >= fewest]
        if not groups:
            cell.report(IDLE_ROW(matches=f"no two {plural(row.noun)} have the same {column.name}"))
        return [shape(row.noun, units, group=label) for label, units in groups]
    units = row.matching(row.tree, 0)
    if 0 < len(units) < fewest and not cell.findings:
        cell.report(IDLE_ROW(matches=f"only one {row.noun} matches this condition ({cell.units.names(units)})"))
    return [shape(row.noun, units)]


def _sharing(row: Statement, shape: SharingShape, needed: float) -> Requirement:
    fewest, _ = whole(needed, math.inf)
    units = row.cell.units.everything if row.tree is None else row.matching(row.tree, fewest)
    return shape(row.noun, units, *whole(row.bounds.lower, row.bounds.upper))
