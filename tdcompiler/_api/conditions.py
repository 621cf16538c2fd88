"""`match` and `parse`."""

from collections.abc import Mapping

from tdcompiler._api.arguments import TableLike
from tdcompiler._check import standalone
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.names import Scope
from tdcompiler._parse import parser
from tdcompiler._parse.syntax_errors import SYNTAX
from tdcompiler._pipeline import LoadedBank, Sources


def match(
    condition: str,
    items: TableLike,
    *,
    pool: TableLike | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> list[str]:
    """The IDs of the items for which a condition is TRUE, in the bank's order. Raises BlueprintError."""
    sources = Sources(None, items, pool=pool, encoding=encoding, columns=columns, model=model, scale=scale)
    return find_matches(condition, sources)[0]


def find_matches(condition: str, sources: Sources) -> tuple[list[str], list[Diagnostic]]:
    loaded = LoadedBank.of(sources)
    bank = loaded.bank
    found = [*sources.warnings, *loaded.diagnostics]
    units = standalone.matching(condition, Scope.of(bank, "item", loaded.pool), found)
    sources.tell(loaded.recognised(with_parameters=bool(loaded.pool and loaded.pool.is_read)))
    if bank is None or units is None:
        raise BlueprintError(found)
    return [bank.items.ids[unit] for unit in units.tolist()], found


def parse(condition: str) -> object:
    """The syntax tree of a CONDITION cell. `str` of it parses to an equal tree. Raises BlueprintError."""
    try:
        if (tree := parser.parse(condition)) is None:
            raise Refusal(SYNTAX(problem="the condition is empty"))
    except Refusal as refusal:
        raise BlueprintError([refusal.finding.in_text("<condition>", condition)]) from None
    return tree
