"""`lint`, `match` and `parse`."""

from typing import TYPE_CHECKING

from tdcompiler._api.arguments import LINT_SECONDS, Ids, TableLike, switches
from tdcompiler._check import standalone
from tdcompiler._check.names import Scope
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._parse import parser
from tdcompiler._parse.habits import SYNTAX
from tdcompiler._pipeline import Analysis, Sources, analyse
from tdcompiler._read.bank import read_bank
from tdcompiler._read.reader import Reader

if TYPE_CHECKING:
    from tdcompiler._solve.solver import Progress


def lint(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    solve: bool = False,
    pool: TableLike | None = None,
    time_limit: float = LINT_SECONDS,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
) -> list[Diagnostic]:
    """Every error, warning and note about a blueprint. Bad content never raises.

    Without `items`, only what needs no bank is checked. With `solve`, a solver decides whether a form exists.
    """
    analysis = analyse(Sources(constraints, items, stimuli, pool, encoding, *switches(on, off)), needs_bank=solve)
    return solved(analysis, time_limit) if solve else analysis.diagnostics


def solved(analysis: Analysis, time_limit: float, progress: "Progress | None" = None) -> list[Diagnostic]:
    if errors(analysis.remarks):
        return analysis.diagnostics
    from tdcompiler._solve.explain import solve_lint
    from tdcompiler._solve.solver import Solver

    with Solver("CBC", time_limit, progress=progress) as solver:
        return in_order([*analysis.remarks, *solve_lint(analysis.understood(), analysis.proofs, solver)])


def match(condition: str, items: TableLike, *, encoding: str | None = None) -> list[str]:
    """The IDs of the items for which a condition is TRUE, in the bank's order. Raises BlueprintError."""
    return matched(condition, items, encoding)[0]


def matched(condition: str, items: TableLike, encoding: str | None) -> tuple[list[str], list[Diagnostic]]:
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
