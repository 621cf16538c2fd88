"""Without a bank, rows that list IDs are compared by those IDs."""

from collections.abc import Iterator

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, ids_of
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import warning
from tdcompiler._diagnostics.wording import agree, clip, listing
from tdcompiler._lint.proofs.bankless import listed_values
from tdcompiler._lint.proofs.proof import distinct
from tdcompiler._parse.nodes import Text
from tdcompiler._read.noun import Noun

LIKELY_CONFLICT = warning(
    "likely-conflict",
    "{names} must be in the form because of {includes}, but {id} {verb}",
    "change one of these rows; no form exists if the bank has the IDs that they name",
    doc="Without the item table, rows that list IDs are compared by those IDs. With it, this is a `conflict`.",
)


def likely_conflicts(blueprint: Blueprint) -> Iterator[Diagnostic]:
    """`blueprint` has the hard rows of one kind of form."""
    included_by: dict[tuple[Noun, str], Constraint] = {}
    for row in blueprint.constraints:
        if row.type == RowType.INCLUDE and row.among is Among.ALL:
            included_by |= {(row.noun, name): row for name in _listed_ids(row)}
    if not included_by:
        return
    for row in blueprint.constraints:
        if row.type not in (RowType.EXCLUDE, RowType.ENEMY) or row.among is not Among.ALL:
            continue
        names = [name for name in _listed_ids(row) if (row.noun, name) in included_by]
        includes = distinct(included_by[row.noun, name] for name in names)
        is_proved = any(include.tree == row.tree for include in includes)
        if row.type == RowType.ENEMY and len(names) > 1:
            verb = "makes them enemies"
        elif row.type == RowType.EXCLUDE and names and not is_proved:
            verb = f"excludes {agree(names, 'it', 'them')}"
        else:
            continue
        finding = LIKELY_CONFLICT(names=listing(names), includes=listing(ids_of(includes)), id=clip(row.id), verb=verb)
        yield blueprint.report(finding, row, among=[row, *includes])


def _listed_ids(row: Constraint) -> list[str]:
    key = "ID" if row.noun == Noun.ITEM else "STID"
    listed = listed_values(row.tree)
    if listed is None or listed.column != key:
        return []
    return list(dict.fromkeys(node.value if isinstance(node, Text) else str(node) for node in listed.values))
