"""Conditions and expressions that are given directly, not in a row: for `match` and for objectives."""

from collections.abc import Callable
from typing import TypeVar

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._check.condition import ConditionCell, UnknowableError
from tdcompiler._check.gaps import open_gaps
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.headers import parse_in_scope
from tdcompiler._expr.names import Scope
from tdcompiler._parse.nodes import Node

_T = TypeVar("_T")
_Work = Callable[[ConditionCell, Node | None], _T]


def matching(text: str, scope: Scope, found: list[Diagnostic]) -> Indexes | None:
    """The units that match a condition, or None after adding to `found` why that is unknown.

    Nothing is selected here, so an item without parameters is like any other with a missing value.
    """
    return _run(text, ConditionCell(scope, "match"), "<condition>", found, ConditionCell.select)


def amounts(text: str, scope: Scope, excluded: Mask, found: list[Diagnostic]) -> Floats | None:
    """Each unit's value of a numeric expression, or None after adding to `found` why that is unknown.

    The `excluded` units need no value, and get 0 if they have none.
    """

    def work(cell: ConditionCell, tree: Node | None) -> Floats:
        value = cell.expression(tree, "a number for each item, such as PTBIS or -abs(B)")
        cell.quantity(value)
        advice = "fill in the cells, or give them a value, as in ifelse(is.na(X), 0, X)"
        values = cell.amounts(value, cell.units.everything, "the objective has no value", advice)
        for finding in open_gaps(cell.gaps, excluded):
            raise Refusal(finding)
        return values

    return _run(text, ConditionCell(scope, "the objective"), "<objective>", found, work)


def _run(
    text: str,
    cell: ConditionCell,
    label: str,
    found: list[Diagnostic],
    work: _Work[_T],
) -> _T | None:
    result = None
    try:
        result = work(cell, parse_in_scope(text, cell.scope))
    except Refusal as refusal:
        cell.report(refusal.finding)
    except UnknowableError:
        pass
    found += (finding.in_text(label, text) for finding in cell.findings)
    return result
