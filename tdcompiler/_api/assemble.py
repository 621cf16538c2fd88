"""`assemble`, and its result."""

from collections.abc import Mapping
from pathlib import Path

import attrs

from tdcompiler._api.arguments import ASSEMBLY_SECONDS, Abilities, Ids, TableLike, Targets, switches
from tdcompiler._api.form import Form, forms_of
from tdcompiler._blueprint.objective import Goal
from tdcompiler._blueprint.plan import FormOptions
from tdcompiler._diagnostics.record import Diagnostic, UsageError, in_order
from tdcompiler._files import StrPath, refuse_overwrite
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.outcomes import Outcome, joint_outcomes
from tdcompiler._forms.table import write_forms
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._solve import assemble as assembling
from tdcompiler._solve.solvers.solver import Progress, Solver


@attrs.frozen(kw_only=True, eq=False)
class Assembly:
    """What `assemble` found. `status` is "optimal", "feasible", "infeasible" or "out_of_time"."""

    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    penalty: float | None
    forms: list[Form]
    diagnostics: list[Diagnostic] = attrs.field(repr=False)
    _result: assembling.Result = attrs.field(repr=False)
    _inputs: list[Path] = attrs.field(repr=False)

    @property
    def rows(self) -> list[Outcome]:
        """The rows over several forms: those of each path, and those about sharing."""
        return joint_outcomes(self._result.audit) if self._result.audit else []

    def write(self, path: StrPath) -> None:
        """Write the forms as a .csv or .xlsx file that `verify` reads."""
        write_forms(path, self._audit_to_write(path))

    def write_report(self, path: StrPath) -> None:
        """Write one self-contained HTML page about the forms."""
        from tdcompiler._report.page import write_report

        write_report(path, self._audit_to_write(path), self._result.job.pool, self._result.commentary)

    def _audit_to_write(self, path: StrPath) -> Audit:
        if self._result.audit is None:
            raise UsageError(f"there is no form to write: the status is {self.status}")
        refuse_overwrite(path, self._inputs)
        return self._result.audit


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
    forms: int | None = None,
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
    columns: Mapping[str, str] | None = None,
    model: str | None = None,
    scale: float | None = None,
) -> Assembly:
    """Select and order forms. Input without a meaning raises BlueprintError; a blueprint without a form does not."""
    goal = Goal.chosen(
        maximize=maximize, minimize=minimize, max_info=max_info, target_info=target_info, target_score=target_score
    )
    sources = Sources(constraints, items, stimuli, pool, encoding, *switches(on, off), columns, model, scale)
    form_options = FormOptions.checked(forms, max_use, max_overlap)
    return run_assembly(sources, goal, form_options, gap, tolerance, solver, time_limit, seed)


def run_assembly(
    sources: Sources,
    goal: Goal | None,
    form_options: FormOptions,
    gap: float | None,
    tolerance: float | None,
    solver_name: str,
    time_limit: float,
    seed: int,
    progress: Progress | None = None,
) -> Assembly:
    with Solver(solver_name, time_limit, seed, progress) as solver:
        analysis = analyse(sources, goal, form_options, needs_bank=True)
        plan = analysis.plan
        precision = assembling.Job.precision(gap, tolerance, plan)
        job = assembling.Job(analysis.understood(), analysis.pool, analysis.objective, plan, *precision)
        result = assembling.assemble(job, analysis.proofs, solver)
    return Assembly(
        status=result.status,
        objective=result.value,
        bound=result.bound,
        gap=result.gap,
        penalty=result.audit.penalty if result.audit else None,
        forms=forms_of(result.audit) if result.audit else [],
        diagnostics=in_order([*analysis.remarks, *result.diagnostics]),
        result=result,
        inputs=[Path(path).absolute() for path in analysis.paths],
    )
