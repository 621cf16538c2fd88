"""`assemble` and `verify`, and their results."""

import numbers
from collections.abc import Set
from pathlib import Path

import attrs

from tdcompiler._api.arguments import ASSEMBLY_SECONDS, Abilities, Ids, TableLike, Targets, switches
from tdcompiler._check.objective import Goal
from tdcompiler._check.plan import Plan
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, errors, in_order
from tdcompiler._files import StrPath, refuse_overwrite
from tdcompiler._forms.outcomes import Outcome
from tdcompiler._forms.table import read_forms, write_forms
from tdcompiler._forms.verify import check_forms
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._read.reader import Reader
from tdcompiler._read.roles import Role
from tdcompiler._solve import assemble as assembling
from tdcompiler._solve.solver import Progress, Solver


@attrs.frozen(kw_only=True)
class Form:
    """The items of one form as presented, and what it achieves on each row of the blueprint."""

    items: list[str]
    objective: float | None = None
    rows: list[Outcome] = attrs.field(repr=False)


@attrs.frozen(kw_only=True, eq=False)
class Assembly:
    """What `assemble` found. `status` is "optimal", "feasible", "infeasible" or "out_of_time"."""

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    forms: list[Form]
    diagnostics: list[Diagnostic] = attrs.field(repr=False)
    _result: assembling.Result = attrs.field(repr=False)
    _inputs: list[Path] = attrs.field(repr=False)

    def write(self, path: StrPath) -> None:
        """Write the forms as a .csv or .xlsx file that `verify` reads."""
        self._check_output(path)
        write_forms(path, self._result.job.blueprint.units("item"), self._result.forms)

    def write_report(self, path: StrPath) -> None:
        """Write one self-contained HTML page about the forms."""
        from tdcompiler._report.page import write_report

        self._check_output(path)
        write_report(path, self._result)

    def _check_output(self, path: StrPath) -> None:
        if not self.forms:
            raise ValueError(f"there is no form to write: the status is {self.status}")
        refuse_overwrite(path, self._inputs)


@attrs.frozen(kw_only=True)
class Verification:
    """What `verify` found. `diagnostics` has an error for each row that a form breaks."""

    ok: bool
    forms: list[Form]
    diagnostics: list[Diagnostic]

    def __bool__(self) -> bool:
        return self.ok


def assemble(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    pool: TableLike | None = None,
    maximize: str | None = None,
    minimize: str | None = None,
    max_info: Abilities | None = None,
    target_info: Targets | None = None,
    target_score: Targets | None = None,
    forms: int = 1,
    max_use: int | None = None,
    max_overlap: int | None = None,
    time_limit: float = ASSEMBLY_SECONDS,
    gap: float | None = None,
    tolerance: float | None = None,
    seed: int = 0,
    solver: str = "CBC",
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
) -> Assembly:
    """Select and order forms. Input without a meaning raises BlueprintError; a blueprint without a form does not."""
    goal = Goal.chosen(
        maximize=maximize, minimize=minimize, max_info=max_info, target_info=target_info, target_score=target_score
    )
    sources = Sources(constraints, items, stimuli, pool, encoding, *switches(on, off))
    plan = Plan.checked(forms, max_use, max_overlap)
    return assembled(sources, goal, plan, gap, tolerance, solver, time_limit, seed)


def assembled(
    sources: Sources,
    goal: Goal | None,
    plan: Plan,
    gap: float | None,
    tolerance: float | None,
    solver_name: str,
    time_limit: float,
    seed: int,
    progress: Progress | None = None,
) -> Assembly:
    precision = assembling.Job.precision(gap, tolerance, plan)
    with Solver(solver_name, time_limit, seed, progress) as solver:
        analysis = analyse(sources, goal, needs_bank=True)
        job = assembling.Job(analysis.understood(), analysis.pool, analysis.objective, plan, *precision)
        result = assembling.assemble(job, analysis.proofs, solver)
    ids, objective = job.blueprint.units("item").ids, job.objective
    forms = [
        Form(
            items=[ids[item] for item in form],
            objective=objective.of_form(form) if objective else None,
            rows=[outcome for _, outcome in pairs],
        )
        for form, pairs in zip(result.forms, result.measured, strict=True)
    ]
    return Assembly(
        status=result.status,
        objective=result.value,
        bound=result.bound,
        gap=result.gap,
        forms=forms,
        diagnostics=in_order([*analysis.remarks, *result.diagnostics]),
        result=result,
        inputs=[Path(path).absolute() for path in analysis.paths],
    )


def verify(
    constraints: TableLike,
    items: TableLike | None = None,
    stimuli: TableLike | None = None,
    *,
    form: TableLike,
    max_use: int | None = None,
    max_overlap: int | None = None,
    on: Ids = (),
    off: Ids = (),
    encoding: str | None = None,
) -> Verification:
    """Check forms against a blueprint. `form` is a table with an ID column, or a list of IDs in any order.

    Raises BlueprintError if the blueprint, the bank or the form cannot be understood.
    """
    return verified(
        Sources(constraints, items, stimuli, None, encoding, *switches(on, off)), form, max_use, max_overlap
    )


def _as_table(form: TableLike) -> TableLike:
    """IDs in a list, a set, an array or a column of a data frame become a table. All else is left to the reader."""
    if isinstance(form, Set):
        form = sorted(form, key=str)
    elif len(getattr(form, "shape", ())) == 1:
        form = list(form)
    if isinstance(form, list | tuple) and all(isinstance(name, str | numbers.Integral) for name in form):
        return [{"ID": name} for name in form]
    return form


def verified(sources: Sources, form: TableLike, max_use: int | None, max_overlap: int | None) -> Verification:
    plan = Plan.checked(1, max_use, max_overlap)._replace(max_use=max_use)
    analysis = analyse(sources, needs_bank=True)
    blueprint, found = analysis.understood(), list(analysis.remarks)
    bank, table = blueprint.units("item"), Reader(sources.encoding).table(_as_table(form), Role.FORM, found)
    if table is None or (selections := read_forms(table, bank, found)) is None:
        raise BlueprintError(found)
    measured = check_forms(blueprint, selections, plan, found)
    forms = [
        Form(items=[bank.ids[item] for item in selection.items], rows=[outcome for _, outcome in pairs])
        for selection, pairs in zip(selections, measured, strict=True)
    ]
    return Verification(ok=not errors(found), forms=forms, diagnostics=in_order(found))
