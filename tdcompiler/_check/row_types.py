"""The TYPEs of row. Each is declared once: its spellings, and the requirements that it stands for."""

import math
import re
from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.blueprint import Requirement, Shape, whole
from tdcompiler._check.condition import Cell
from tdcompiler._diagnostics.rule import Edit, Refusal, error, warning
from tdcompiler._diagnostics.wording import clip, count, listing, plural, quoted
from tdcompiler._expr import doubts, evaluate, slips
from tdcompiler._expr.ordering import ranks
from tdcompiler._expr.spelling import UNKNOWN_VALUE
from tdcompiler._parse.nodes import Call, Name, Node, Per, Restricted
from tdcompiler._read.column import NO_UNITS, Column, Indexes, Kind
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import to_number

NO_MATCH = error(
    "no-match",
    "no {noun} matches this condition, but the row needs {needed}",
    doc="The row demands units, and the bank has none that fit. Look for a misspelt value, or & in place of |.",
)
IDLE_ROW = warning(
    "idle-row",
    "{matches}, so this row has no effect",
    doc="The row matches nothing, or it relates several units and matches just one. It may be out of date.",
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
LOGICAL_BY_VALUE = warning(
    "logical-by-value",
    "these bounds apply both to the {units} where {column} is TRUE and to those where it is FALSE",
    "to count only the first, write {column} == TRUE",
    doc="In a Number row, a column alone sets the bounds for each of its values, also when it holds TRUE and FALSE.",
)


class Bounds(Enum):
    NONE = "ignored"
    COUNT = "whole numbers"
    AMOUNT = "any numbers"


class Row(NamedTuple):
    """What a TYPE has to go on."""

    cell: Cell
    tree: Node | None
    noun: Noun
    lower: float
    upper: float
    stimuli: Indexes  # all of them


Meaning = Callable[[Row], list[Requirement]]


class TypeDefinition(NamedTuple):
    name: str
    spellings: tuple[str, ...]
    bounds: Bounds
    meaning: Meaning
    subject: str  # for messages: "an Enemy row"


ROW_TYPES: dict[str, TypeDefinition] = {}


def _row_type(name: str, *spellings: str, bounds: Bounds = Bounds.NONE) -> Callable[[Meaning], Meaning]:
    def declare(meaning: Meaning) -> Meaning:
        subject = f"{'an' if name[0] in 'AEIOU' else 'a'} {name} row"
        ROW_TYPES[name] = TypeDefinition(name, (name, *spellings), bounds, meaning, subject)
        return meaning

    return declare


def counts_all(tree: Node | None) -> bool:
    """Whether a Number row's condition is blank, `Per Test` or `Test`."""
    return (
        tree is None
        or (type(tree) is Per and not tree.stimulus)
        or (type(tree) is Name and tree.name.upper() == "TEST")
    )


def is_per_stimulus(tree: Node | None) -> bool:
    return type(tree) is Per and tree.stimulus


@_row_type("Number", "Count", bounds=Bounds.COUNT)
def _number(row: Row) -> list[Requirement]:
    cell, tree = row.cell, row.tree
    lower, upper = whole(row.lower, row.upper)
    if counts_all(tree):
        return [Requirement(Shape.COUNT, row.noun, cell.units.everything, lower, upper)]
    assert tree
    if is_per_stimulus(tree):
        if row.noun != "item":
            raise cell.wrong(tree, "WHAT to be Item for Per Stimulus", "it counts the items that each stimulus gives")
        return [Requirement(Shape.PER_STIMULUS, Noun.STIMULUS, row.stimuli, lower, upper)] if cell.units else []
    if column := cell.bare_column(tree):
        if column.kind is Kind.LOGICAL:
            edit = Edit(*tree.span, f"{tree} == TRUE")
            cell.report(LOGICAL_BY_VALUE(tree.span, units=plural(row.noun), column=tree, edit=edit))
        groups = [Requirement(Shape.COUNT, row.noun, units, lower, upper, group=g) for g, units in _groups(row, column)]
        if not groups:
            cell.report(IDLE_ROW(tree.span, matches=f"no {row.noun} has a value in {column.name}"))
        return groups
    return [Requirement(Shape.COUNT, row.noun, _matching(row, tree, lower), lower, upper)]


@_row_type("Sum", bounds=Bounds.AMOUNT)
def _sum(row: Row) -> list[Requirement]:
    return [_total(row, Shape.SUM)]


@_row_type("Mean", "Average", bounds=Bounds.AMOUNT)
def _mean(row: Row) -> list[Requirement]:
    if type(tree := row.tree) is Restricted:
        row.cell.report(CONDITIONAL_MEAN(tree.span, units=plural(row.noun), value=clip(str(tree.value))))
    return [_total(row, Shape.MEAN)]


@_row_type("Include")
def _include(row: Row) -> list[Requirement]:
    units = _matching(row, row.tree, 1)
    return [Requirement(Shape.COUNT, row.noun, units, len(units), len(units))]


@_row_type("Exclude", "Not", "Not Include")
def _exclude(row: Row) -> list[Requirement]:
    units = _matching(row, row.tree, 0)
    assert row.tree
    _warn_of_escapes(row.cell, row.tree)
    return [Requirement(Shape.COUNT, row.noun, units, 0, 0)]


@_row_type("Enemy", "XOR", "Mutually Exclusive")
def _enemy(row: Row) -> list[Requirement]:
    if type(row.tree) is Call and row.tree.function == "listed_in":
        return _listed_enemies(row, row.tree)
    return _related(row, Shape.APART, upper=1)


@_row_type("AllOrNone", "All or None", "IIF")
def _all_or_none(row: Row) -> list[Requirement]:
    return _related(row, Shape.TOGETHER)


@_row_type("Order")
def _order(row: Row) -> list[Requirement]:
    cell, tree = row.cell, row.tree
    if (column := cell.bare_column(tree)) is None:
        raise cell.wrong(tree, "the name of one column and nothing else, such as LEVEL")
    assert tree
    if len(column.missing):
        raise cell.missing(tree, column.missing, "missing", "the order is not known", None)
    weights = ranks(column, tree.span)
    cell.doubt(doubts.twin_doubt(column, tree.span) or doubts.ordering_doubt(column, tree.span))
    return [Requirement(Shape.ORDER, row.noun, cell.units.everything, weights=weights)]


def _matching(row: Row, condition: Node | None, needed: float) -> Indexes:
    cell = row.cell
    units = cell.select(condition)
    assert condition
    if len(units):
        return units
    unknown = [finding for finding in cell.findings if finding.rule is UNKNOWN_VALUE]
    if needed <= 0:
        if not cell.findings:
            cell.report(IDLE_ROW(condition.span, matches=f"no {row.noun} matches this condition"))
        return units
    amount = f"at least {count(needed, row.noun)}"
    if not unknown:
        advice = "check the values, and whether & (both) should be | (either)" if "&" in str(condition) else None
        raise Refusal(NO_MATCH(condition.span, noun=row.noun, needed=amount, help=advice))
    cell.findings.remove(cause := unknown[0])
    advice = f"{cause.message}; {cause.help}"
    raise Refusal(NO_MATCH(cause.where, noun=row.noun, needed=amount, help=advice, edit=cause.edit))


def _groups(row: Row, column: Column) -> Iterator[tuple[str, Indexes]]:
    """The units of each value, with a label. 3 and 3.0 are one value; a missing value is none."""
    assert row.tree
    for finding in doubts.grouping_doubts(column, row.noun, row.tree.span):
        row.cell.report(finding)
    levels_of: dict[object, list[int]] = {}
    for level, value in enumerate(column.values.tolist()):
        if value is not None and value == value and value != "":
            levels_of.setdefault(value, []).append(level)
    for value in sorted(levels_of):  # type: ignore[type-var]
        levels = levels_of[value]
        yield f"{column.name} {column.levels[levels[0]]}", column.units(levels)


def _total(row: Row, shape: Shape) -> Requirement:
    cell, tree = row.cell, row.tree
    value = tree.value if type(tree) is Restricted else cell.expression(tree, "a column of numbers, such as WORDS")
    if type(tree) is Restricted and (swapped := slips.swapped_parts(tree, cell.scope)):
        needs = "the value first and the condition after it"
        raise Refusal(cell.wrong(tree, needs, f"write {clip(swapped.text)}").finding._replace(edit=swapped))
    cell.quantity(value)
    if type(tree) is Restricted:
        units = _matching(row, tree.condition, float(shape is Shape.SUM and not row.lower <= 0 <= row.upper))
    else:
        units = cell.units.everything
    shown = clip(str(value))
    advice = f"fill in the cells, or count them as 0 with ifelse(is.na({shown}), 0, {shown})"
    return Requirement(
        shape, row.noun, units, row.lower, row.upper, cell.amounts(value, units, "it cannot be added up", advice)
    )


def _warn_of_escapes(cell: Cell, tree: Node) -> None:
    columns = [column for column in cell.columns if column.na_levels]
    if not columns:
        return
    lacking = np.unique(np.concatenate([column.missing for column in columns]))
    undecided = lacking[evaluate.undecided(tree, cell.units, lacking)]
    column = next((c for c in columns if np.isin(undecided, c.missing).any()), None)
    if column:
        units, are = count(len(undecided), cell.units.noun), "is" if len(undecided) == 1 else "are"
        cell.report(
            MISSING_ESCAPES(tree.span, units=units, column=column.name, are=are, names=cell.units.names(undecided))
        )


def _related(row: Row, shape: Shape, upper: float = math.inf) -> list[Requirement]:
    cell, tree = row.cell, row.tree
    column = cell.bare_column(tree)
    if column and not column.is_zero_one:
        groups = [
            Requirement(shape, row.noun, units, upper=upper, group=g)
            for g, units in _groups(row, column)
            if len(units) > 1
        ]
        if not groups:
            cell.report(IDLE_ROW(matches=f"no two {plural(row.noun)} have the same {column.name}"))
        return groups
    units = _matching(row, tree, 0)
    if len(units) == 1 and not cell.findings:
        cell.report(IDLE_ROW(matches=f"only one {row.noun} matches this condition ({cell.units.names(units)})"))
    return [Requirement(shape, row.noun, units, upper=upper)]


def _listed_enemies(row: Row, call: Call) -> list[Requirement]:
    cell = row.cell
    if len(call.arguments) != 1 or (column := cell.bare_column(call.arguments[0])) is None:
        raise cell.wrong(call, "one column in listed_in, as in listed_in(ENEMIES)")
    units = cell.units
    key = units.column(units.key)
    assert key
    pairs: set[tuple[int, int]] = set()
    unknown: dict[str, int] = {}
    for level, text in enumerate(column.levels):
        if level in column.na_levels or (text in ("N/A", "#N/A") and text not in units.position):
            continue
        for name in _listed(text, units.position):
            found = key.find(name) or (key.find(value) if (value := to_number(name)) is not None else ())
            if len(found) != 1:
                unknown.setdefault(name, level)
            else:
                pairs.update(
                    (min(found[0], n), max(found[0], n)) for n in column.units([level]).tolist() if n != found[0]
                )
    if unknown:
        names = listing([quoted(name) for name in unknown], 5, "or")
        advice = f"the first is listed in {column.place(next(iter(unknown.values())))}"
        cell.report(UNKNOWN_VALUE(call.span, noun=row.noun, column=units.key, value=names, help=advice))
    elif not pairs:
        cell.report(IDLE_ROW(matches=f"{column.name} lists no other {row.noun}"))
    table = np.array(sorted(pairs), np.int32) if pairs else NO_UNITS
    return [Requirement(Shape.APART, row.noun, pair, upper=1) for pair in table]


def _listed(text: str, known: dict[str, int]) -> Iterator[str]:
    """The IDs in a cell. An ID may itself hold a space."""
    for piece in [text] if text in known else map(str.strip, re.split("[,;]", text)):
        yield from [piece] if piece in known else piece.split()
