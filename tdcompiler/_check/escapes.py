"""Units that an Exclude row lets through, because a missing value leaves its condition neither TRUE nor FALSE."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._check.condition import ConditionCell
from tdcompiler._check.gaps import Gap
from tdcompiler._diagnostics.rule import Finding, warning
from tdcompiler._diagnostics.wording import agree, clip, count
from tdcompiler._expr import evaluate
from tdcompiler._expr.names import Scope
from tdcompiler._expr.values import is_na
from tdcompiler._parse.nodes import Call, Chain, Named, Node, bare, name_literal
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column

MISSING_ESCAPES = warning(
    "missing-escapes-exclude",
    "{units} with no {column} {are} not excluded: {names}",
    doc="A condition is neither true nor false of a unit whose value is missing, so Exclude lets it through.",
)


def escapes(cell: ConditionCell, condition: Node) -> Iterator[Gap]:
    """For each column whose missing values decide the result, the units that they let through."""
    missing = [column.missing for column in cell.columns if column.na_levels]
    if not missing:
        return
    escaping_by: defaultdict[Column, dict[Node, Indexes]] = defaultdict(dict)
    for test, undecided in _undecided_tests(condition, cell.scope, np.unique(np.concatenate(missing))):
        for column, units in _missing_inputs(test, cell.scope, undecided):
            escaping_by[column][test] = units
    for column, by_test in escaping_by.items():
        describe = partial(_finding, cell.units, condition, column, list(by_test))
        yield Gap(np.unique(np.concatenate(list(by_test.values()))), describe)


def _undecided_tests(node: Node, scope: Scope, units: Indexes) -> Iterator[tuple[Node, Indexes]]:
    """The tests that `&` and `|` join, each with those of these units for which it leaves the whole undecided."""
    node = bare(node)
    units = units[evaluate.undecided(node, scope, units)]
    if not len(units):
        return
    if type(node) is Chain:
        for operand in node.operands:
            yield from _undecided_tests(operand, scope, units)
    else:
        yield node, units


def _missing_inputs(node: Node, scope: Scope, units: Indexes) -> Iterator[tuple[Column, Indexes]]:
    """The columns that make an expression NA for these units. `is.na(X)` is never NA, so X is not among them."""
    if column := scope.column(node):
        yield column, units
    if type(node) is Call and node.function == "stimulus":
        return  # its names are those of another table
    for child in node.children:
        operand = child.value if type(child) is Named else child
        value = evaluate.evaluate(operand, scope)
        if value.per_unit and (is_missing := is_na(value.expanded[units])).any():
            yield from _missing_inputs(operand, scope, units[is_missing])


def _finding(table: Units, condition: Node, column: Column, tests: list[Node], escaping: Indexes) -> Finding:
    is_missing = f"is.na({name_literal(column.name)})"
    if tests == [bare(condition)]:
        advice = f"to exclude them, add | {is_missing}; to keep them, add & !{is_missing}"
    else:
        test = clip(str(tests[0]))
        advice = f"to exclude them, change {test} to ({test} | {is_missing}); to keep them, to ({test} & !{is_missing})"
        if len(tests) > 1:
            advice += f"; do the same in each test of {column.name}"
    return MISSING_ESCAPES(
        tests[0].span,
        units=count(len(escaping), table.noun),
        column=column.name,
        are=agree(escaping.tolist(), "is", "are"),
        names=table.names(escaping),
        help=advice,
    )
