"""`lint`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from tdcompiler._api.arguments import LINT_SECONDS, Ids, TableLike, switches
from tdcompiler._diagnostics.record import Diagnostic, errors, in_order
from tdcompiler._pipeline import Analysis, Sources, analyse

if TYPE_CHECKING:
    from tdcompiler._solve.solvers.solver import Progress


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
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> list[Diagnostic]:
    """Every error, warning and note about a blueprint. Bad content never raises.

    Without `items`, only what needs no bank is checked. With `solve`, a solver decides whether a form exists.
    """
    sources = Sources(constraints, items, stimuli, pool, encoding, *switches(on, off), columns, model, scale)
    analysis = analyse(sources, needs_bank=solve)
    return lint_with_solver(analysis, time_limit) if solve else analysis.diagnostics


def lint_with_solver(analysis: Analysis, time_limit: float, progress: "Progress | None" = None) -> list[Diagnostic]:
    if errors(analysis.remarks):
        return analysis.diagnostics
    from tdcompiler._solve.explain import solve_lint
    from tdcompiler._solve.solvers.solver import Solver

    with Solver("CBC", time_limit, progress=progress) as solver:
        return in_order([*analysis.remarks, *solve_lint(analysis.understood(), analysis.proofs, solver)])
