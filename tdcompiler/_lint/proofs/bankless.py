"""Conflicts that the rows show by themselves, whatever the bank holds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, integer_bounds
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among, What
from tdcompiler._check.by_value import may_go_by_value
from tdcompiler._check.row_types import counts_all, is_length_row, is_per_stimulus
from tdcompiler._diagnostics.wording import clip, count, number
from tdcompiler._expr.evaluate import SHORT_LOGICALS, literal_nodes
from tdcompiler._lint.proofs.proof import CHANGE_A_ROW, CONFLICT, Proof, names_of
from tdcompiler._lint.proofs.quotas import CountRange
from tdcompiler._lint.proofs.suggestions import lower_lb, raise_ub
from tdcompiler._parse.nodes import Binary, Chain, Logical, Name, Node, Number, Text, bare
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import LOGICALS, column_key, number_text, to_number, to_percentage

_ALL_UNITS = ""  # stands for the condition of a row that counts them all


class Listed(NamedTuple):
    """A condition such as `LEVEL == 3` or `ID %in% c("A", "B")`."""

    column: str
    values: Sequence[Number | Text | Logical]


def bankless_proofs(blueprint: Blueprint) -> Iterator[Proof]:
    """`blueprint` has the hard rows of one kind of form."""
    lengths: dict[Noun, CountRange] = {}
    for what in dict.fromkeys([What(), What(Noun.STIMULUS), *(row.what for row in blueprint.constraints)]):
        noun = what.noun
        counts = {row: _counted_among(row, what.among) for row in blueprint.constraints if row.noun == noun}
        by_condition = _limits_by_condition(counts)
        length = by_condition[_ALL_UNITS]
        lengths.setdefault(noun, length)
        for limits in by_condition.values():
            for ceiling in (limits, length):
                if limits.lower > ceiling.upper:
                    yield _excess(limits.lower_rows, limits.lower, ceiling, noun)
        yield from _disjoint_minimums({row: limits.lower for row, limits in counts.items()}, length, noun)

    stimuli = lengths[Noun.STIMULUS]
    for row in blueprint.constraints:
        if is_per_stimulus(row.tree):
            fewest, _ = integer_bounds(row.lower, row.upper)
            needed = stimuli.lower * max(fewest, 1)
            if needed > lengths[Noun.ITEM].upper:
                yield _excess([*stimuli.lower_rows, row], needed, lengths[Noun.ITEM], Noun.ITEM)


def _counted_among(row: Constraint, among: Among) -> CountRange:
    """What a row says of its matches among some items. A minimum holds of more items too, and a maximum of fewer."""
    limits = _counted(row)
    if row.among is among:
        return limits
    if among is Among.ALL:
        return limits.without_upper()
    return limits.without_lower() if row.among is Among.ALL else CountRange()


def _counted(row: Constraint) -> CountRange:
    """How many of its matches a row demands and allows. A bound that is a share is left open."""
    if row.type == RowType.INCLUDE:
        return CountRange.of_row(row, 1, math.inf)  # one that matches nothing is an error anyway
    if row.type == RowType.EXCLUDE:
        return CountRange.of_row(row, 0, 0)
    may_be_by_column = may_go_by_value(row.tree) and not counts_all(row.tree)
    if row.type != RowType.NUMBER or is_per_stimulus(row.tree) or may_be_by_column:
        return CountRange()
    lower_is_share, upper_is_share = row.shares
    lower = 0 if lower_is_share else row.lower
    upper = math.inf if upper_is_share else row.upper
    return CountRange.of_row(row, *integer_bounds(lower, upper))


def _limits_by_condition(counts: dict[Constraint, CountRange]) -> defaultdict[str, CountRange]:
    by_condition: defaultdict[str, CountRange] = defaultdict(CountRange)
    for row, limits in counts.items():
        if limits == CountRange():
            continue
        is_length = is_length_row(row)
        condition = _ALL_UNITS if is_length or row.tree is None else str(bare(row.tree))
        by_condition[condition] = by_condition[condition].within(limits)
    return by_condition


def _excess(rows: Sequence[Constraint], needed: float, ceiling: CountRange, noun: Noun) -> Proof:
    (limit,) = ceiling.upper_rows
    allows = "excludes the same ones" if limit.type == RowType.EXCLUDE else f"allows {number(ceiling.upper)}"
    if len(rows) == 1:
        demand = f"{names_of(rows)} needs at least {count(needed, noun)}"
        at, field = rows[0], "LB"
        suggestions = [lower_lb(at, ceiling.upper), raise_ub(limit, needed)]
    else:
        demand = f"{names_of(rows)} need at least {count(needed, noun)} together"
        at, field = limit, "UB"
        suggestions = [raise_ub(limit, needed)]
    finding = CONFLICT(problem=f"{demand}, but {clip(limit.id)} {allows}", help=CHANGE_A_ROW)
    return Proof(finding, at, [limit, *rows], field, suggestions=suggestions)


def _disjoint_minimums(minimums: dict[Constraint, float], length: CountRange, noun: Noun) -> Iterator[Proof]:
    """Rows that ask for different values of one column can have no unit in common."""
    values_taken: defaultdict[str, set[str]] = defaultdict(set)
    rows_by_column: defaultdict[str, list[Constraint]] = defaultdict(list)
    for row, lower in minimums.items():
        if lower == 0:
            continue
        for column, values in _allowed_values(row.tree).items():
            if not values:
                yield _no_such_unit(row, lower, column)
            elif values_taken[column].isdisjoint(values):
                values_taken[column] |= values
                rows_by_column[column].append(row)
    for rows in rows_by_column.values():
        needed = sum(minimums[row] for row in rows)
        if len(rows) > 1 and needed > length.upper:
            yield _excess(rows, needed, length, noun)


def _no_such_unit(row: Constraint, lower: float, column: str) -> Proof:
    demand = f"{clip(row.id)} needs at least {count(lower, row.noun)}"
    problem = f"{demand}, but no {row.noun} can have two values of {column}"
    return Proof(CONFLICT(problem=problem, help="for either value, write | in place of &"), row, [row])


def listed_values(tree: Node | None) -> Listed | None:
    """The column and the values of a condition that does nothing but list some."""
    node = tree and bare(tree)
    if not isinstance(node, Binary) or node.operator not in ("==", "%in%") or not isinstance(node.left, Name):
        return None
    values = literal_nodes(node.right)
    if not values or node.left.name in SHORT_LOGICALS:
        return None
    return Listed(column_key(node.left.name), values)


def _allowed_values(tree: Node | None) -> dict[str, set[str]]:
    """For each column that a condition pins down, the values that a matching unit can have."""
    node = tree and bare(tree)
    allowed: dict[str, set[str]] = {}
    if isinstance(node, Chain) and node.operator == "&":
        for operand in node.operands:
            for column, values in _allowed_values(operand).items():
                allowed[column] = allowed.get(column, values) & values
    listed = listed_values(node)
    if listed:
        allowed[listed.column] = {_spelling(literal.value) for literal in listed.values}
    return allowed


def _spelling(value: float | str | None) -> str:
    """A key that any two literals share if they might match one cell, in a column of any kind."""
    if isinstance(value, str):
        as_number = LOGICALS.get(value, to_number(value, True))
        if as_number is None:
            as_number = to_percentage(value)
        return value if as_number is None else _spelling(as_number)
    return "NA" if value is None else number_text(float(f"{value:.12g}"))
