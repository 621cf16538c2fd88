"""Conflicts that the rows show by themselves, whatever the bank holds."""

from collections import defaultdict
from collections.abc import Iterator

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of, whole
from tdcompiler._check.row_types import counts_all, is_per_stimulus
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import clip, count, listing, number
from tdcompiler._expr.evaluate import SHORT_LOGICALS, literal_nodes
from tdcompiler._lint.proofs.forced import Limits
from tdcompiler._lint.proofs.proof import CONFLICT, Proof
from tdcompiler._parse.nodes import Binary, Chain, Name, Node, Text, bare
from tdcompiler._read.text import LOGICALS, column_key, number_text, to_number

LIKELY_CONFLICT = warning(
    "likely-conflict",
    "{names} must be in the form because of {includes}, but {id} {verb}",
    "change one of these rows; no form exists if the bank has the IDs that they name",
    doc="Without the item table, rows that list IDs are compared by those IDs. With it, this is a `conflict`.",
)


def bankless_proofs(blueprint: Blueprint) -> Iterator[Proof]:
    sizes = {}
    for noun in ("item", "stimulus"):
        counts = [(c, *ends) for c in blueprint.constraints if c.noun == noun and (ends := _count_bounds(c))]
        limits_of: defaultdict[str, Limits] = defaultdict(Limits)
        for row, lower, upper in counts:
            key = "" if row.type == "Number" and counts_all(row.tree) else str(bare(row.tree) if row.tree else "")
            limits_of[key] = limits_of[key].within(lower, upper, row)
        sizes[noun] = size = limits_of[""]
        for limits in limits_of.values():
            for ceiling in (limits, size):
                if limits.lower > ceiling.upper and limits.lower_row and ceiling.upper_row:
                    yield _excess([limits.lower_row], limits.lower, ceiling, noun)
        yield from _disjoint_minimums([(row, lower) for row, lower, _ in counts if lower > 0], size, noun)
    stimuli, length = sizes["stimulus"], sizes["item"]
    for row in blueprint.constraints:
        if is_per_stimulus(row.tree) and stimuli.lower_row:
            needed = stimuli.lower * max(1, whole(row.lower, row.upper)[0])
            if needed > length.upper:
                yield _excess([stimuli.lower_row, row], needed, length, "item")


def _count_bounds(row: Constraint) -> tuple[float, float] | None:
    """How many of its matches a row demands and allows. An Include that matches nothing is an error anyway."""
    if row.type == "Number" and not is_per_stimulus(row.tree) and (counts_all(row.tree) or type(row.tree) is not Name):
        return whole(row.lower, row.upper)
    return {"Include": (1, float("inf")), "Exclude": (0, 0)}.get(row.type)


def _excess(rows: list[Constraint], needed: float, ceiling: Limits, noun: str) -> Proof:
    limit = ceiling.upper_row
    assert limit
    demand = f"{listing(ids_of(rows), 12)} need{'s' * (len(rows) == 1)} at least {count(needed, noun)}"
    allows = "excludes the same ones" if limit.type == "Exclude" else f"allows {number(ceiling.upper)}"
    problem = f"{demand}{' together' * (len(rows) > 1)}, but {clip(limit.id)} {allows}"
    finding = CONFLICT(problem=problem, help="change one of these rows, or switch it off")
    return (
        Proof(finding, rows[0], [limit, *rows], "LB") if len(rows) == 1 else Proof(finding, limit, [limit, *rows], "UB")
    )


def _disjoint_minimums(minimums: list[tuple[Constraint, float]], size: Limits, noun: str) -> Iterator[Proof]:
    taken: defaultdict[str, set[str]] = defaultdict(set)
    chosen: defaultdict[str, dict[Constraint, float]] = defaultdict(dict)
    for row, lower in minimums:
        for column, values in _allowed_values(row.tree).items():
            if not values:
                problem = (
                    f"{clip(row.id)} needs at least {count(lower, noun)}, but no {noun} can have two values of {column}"
                )
                yield Proof(CONFLICT(problem=problem, help="for either value, write | in place of &"), row, [row])
            elif taken[column].isdisjoint(values):
                taken[column] |= values
                chosen[column][row] = lower
    for rows in chosen.values():
        if len(rows) > 1 and sum(rows.values()) > size.upper:
            yield _excess(list(rows), sum(rows.values()), size, noun)


def _allowed_values(tree: Node | None) -> dict[str, set[str]]:
    """For each column that a condition pins down, the values that a matching unit can have."""
    node = tree and bare(tree)
    if type(node) is Chain and node.operator == "&":
        allowed: dict[str, set[str]] = {}
        for column, values in (pair for operand in node.operands for pair in _allowed_values(operand).items()):
            allowed[column] = allowed.get(column, values) & values
        return allowed
    if type(node) is not Binary or node.operator not in ("==", "%in%") or type(node.left) is not Name:
        return {}
    if not (members := literal_nodes(node.right)) or node.left.name in SHORT_LOGICALS:
        return {}
    return {column_key(node.left.name): {_spelling(member.value) for member in members}}


def _spelling(value: float | str | None) -> str:
    """The same for any two literals that might match one cell, in a column of any kind."""
    if isinstance(value, str):
        text, value = value, LOGICALS.get(value, to_number(value, True))
        if value is None:
            return text
    return "NA" if value is None else number_text(float(f"{value:.12g}"))


def likely_conflicts(blueprint: Blueprint) -> Iterator[Diagnostic]:
    included: dict[tuple[str, str], Constraint] = {}
    for row in (row for row in blueprint.constraints if row.type == "Include"):
        included |= {(row.noun, name): row for name in _listed_ids(row)}
    for row in (row for row in blueprint.constraints if included and row.type in ("Exclude", "Enemy")):
        names = [name for name in _listed_ids(row) if (row.noun, name) in included]
        includes = list(dict.fromkeys(included[row.noun, name] for name in names))
        same_condition = row.type == "Exclude" and any(other.tree == row.tree for other in includes)
        if len(names) > (row.type == "Enemy") and not same_condition:
            verb = "makes them enemies" if row.type == "Enemy" else f"excludes {'it' if len(names) == 1 else 'them'}"
            finding = LIKELY_CONFLICT(
                names=listing(names), includes=listing(ids_of(includes)), id=clip(row.id), verb=verb
            )
            yield blueprint.report(finding, row, among=[row, *includes])


def _listed_ids(row: Constraint) -> list[str]:
    node = row.tree and bare(row.tree)
    if type(node) is not Binary or node.operator not in ("==", "%in%") or type(node.left) is not Name:
        return []
    is_key = column_key(node.left.name) == ("ID" if row.noun == "item" else "STID")
    members = literal_nodes(node.right) if is_key else None
    return list(dict.fromkeys(m.value if type(m) is Text else str(m) for m in members or ()))
