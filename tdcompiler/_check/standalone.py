"""Conditions and expressions that are given directly, not in a row: for `match` and for objectives."""

from collections.abc import Callable
from typing import TypeVar

from tdcompiler._check.condition import Cell, UnknowableError
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.names import Scope
from tdcompiler._parse.nodes import Node
from tdcompiler._parse.parser import parse
from tdcompiler._read.column import Floats, Indexes

_T = TypeVar("_T")


def matching(text: str, scope: Scope, found: list[Diagnostic]) -> Indexes | None:
    """The units that match a condition, or None after adding to `found` why that is unknown."""
    return _run(text, Cell(scope, "match"), "<condition>", found, Cell.select)


def amounts(text: str, scope: Scope, found: list[Diagnostic]) -> Floats | None:
    """Each unit's value of a numeric expression, or None after adding to `found` why that is unknown."""

    def work(cell: Cell, tree: Node | None) -> Floats:
        value = cell.expression(tree, "a number for each item, such as PTBIS or -abs(B)")
        cell.quantity(value)
        advice = "fill in the cells, or give them a value, as in ifelse(is.na(X), 0, X)"
        return cell.amounts(value, cell.units.everything, "the objective has no value", advice)

    return _run(text, Cell(scope, "the objective"), "<objective>", found, work)


def _run(
    text: str, cell: Cell, label: str, found: list[Diagnostic], work: Callable[[Cell, Node | None], _T]
) -> _T | None:
    result = None
    try:
        result = work(cell, parse(text))
    except Refusal as refusal:
        cell.report(refusal.finding)
    except UnknowableError:
        pass
    found += (finding.in_text(label, text) for finding in cell.findings)
    return result
