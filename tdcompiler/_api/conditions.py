"""`match` and `parse`."""

from tdcompiler._api.arguments import TableLike
from tdcompiler._check import standalone
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.names import Scope
from tdcompiler._parse import parser
from tdcompiler._parse.syntax_errors import SYNTAX
from tdcompiler._read.bank import read_bank
from tdcompiler._read.reader import Reader


def match(condition: str, items: TableLike, *, encoding: str | None = None) -> list[str]:
    """The IDs of the items for which a condition is TRUE, in the bank's order. Raises BlueprintError."""
    return find_matches(condition, items, encoding)[0]


def find_matches(condition: str, items: TableLike, encoding: str | None) -> tuple[list[str], list[Diagnostic]]:
    found: list[Diagnostic] = []
    bank = read_bank(Reader(encoding), items, None, found)
    units = standalone.matching(condition, Scope.of(bank, "item"), found)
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
