"""`lint`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from tdcompiler._api.arguments import Ids, TableLike, sources_of_call
from tdcompiler._diagnostics.record import Diagnostic, errors, in_order
from tdcompiler._options.search import LINT_SECONDS
from tdcompiler._pipeline import Analysis, analyse

if TYPE_CHECKING:
    from threading import Event

    from tdcompiler._solve.clock import Progress


def lint(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    solve: bool = False,
    pool: TableLike | None = None,
    join: TableLike | Sequence[TableLike] = (),
    reference: TableLike | Ids | None = None,
    reference_form: str | int | None = None,
    time_limit: float = LINT_SECONDS,
    forms: int | Literal["max"] | None = None,
    max_use: int | str | None = None,
    max_overlap: int | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> list[Diagnostic]:
    """Find the mistakes in a blueprint and its bank. Bad content never raises: it is what is reported.

    Args:
        constraints: The blueprint. Each table is a path, a data frame or a list of dicts.
        items: The item table. Without it, only what needs no bank is checked.
        stimuli: The stimulus table.
        solve: Let a solver decide whether forms exist. Without it, only conflicts that counting proves are found.
        pool: The IRT parameters, unless the item table has them. They are checked if given, or if a row uses them.
        join: Tables whose columns are added to the items by ID, such as one of enemy pairs.
        reference: An earlier form to match, as a file or a list of IDs. Its items must be in the bank.
        reference_form: The name of that form, if its file holds several.
        time_limit: The seconds that the solver may take.
        forms: The number of parallel forms that the bank must supply, where the blueprint names no kinds of form.
            With "max", a note gives the most that counting allows, and the items that run out first.
        max_use: The most forms that one item may be in, or a rate of the forms, such as "15%".
        max_overlap: The most items that two forms may share.
        on: The IDs of rows to apply, whatever their ONOFF says.
        off: The IDs of rows to leave out.
        encoding: The code page of files that are not UTF-8, such as "cp1250".
        columns: The columns that have a role, where their names do not show it, as in `{"ID": "Accession"}`.
        model: The IRT model of items that name none, such as "GPC".
        scale: The scaling constant, such as 1.7.

    Returns:
        Every error, warning and note, in the order of the files and their rows. No errors means that the
        blueprint compiles; only with `solve` does it mean that forms exist.

    Raises:
        ValueError: The call is wrong, as with `forms=0`.

    Example:
        >>> items = [{"ID": "A", "LEVEL": 3}, {"ID": "B", "LEVEL": 4}, {"ID": "C", "LEVEL": 4}]
        >>> rows = [{"CONSTRAINT_ID": "L", "TYPE": "Number", "WHAT": "Item", "CONDITION": "", "LB": 2, "UB": 2}]
        >>> tdcompiler.lint(rows, items)
        []
        >>> for found in tdcompiler.lint(rows, items, forms=4, max_use=2):
        ...     print(found.code, found.constraints, found.message)
        too-many-forms ('L',) by L, 4 forms need 8 items; 3 items used twice give 6, given --max-use
    """
    analysis = analyse(sources_of_call(locals()), needs_bank=solve)
    return lint_with_solver(analysis) if solve else analysis.diagnostics


def lint_with_solver(
    analysis: Analysis, progress: "Progress | None" = None, stop: "Event | None" = None
) -> list[Diagnostic]:
    """The diagnostics of an analysis, with the solver's verdict in the place of the proofs by counting.

    Once `stop` is set, it gives what is known so far.
    """
    from tdcompiler._api.assemble import solver_for
    from tdcompiler._solve.explain.lint import solve_lint
    from tdcompiler._solve.explain.row_faults import has_remedies_for_its_faults, with_tried_remedy

    has_faults = bool(errors(analysis.remarks))
    if has_faults and not has_remedies_for_its_faults(analysis):
        return analysis.diagnostics
    with solver_for(analysis.options.search, progress, stop) as solver:
        if has_faults:
            return with_tried_remedy(analysis, solver)
        verdict = solve_lint(analysis, solver)
    return in_order([*analysis.remarks, *verdict])
