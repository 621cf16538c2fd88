"""Assembles from an analysis that is already made, in a way that another thread can stop."""

import threading
from pathlib import Path

from tdcompiler._api.assemble import Assembly
from tdcompiler._api.form import forms_of
from tdcompiler._diagnostics.record import in_order
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.assemble import Job, assemble
from tdcompiler._solve.solvers.solver import OutOfTimeError, Progress, Solver


def assemble_analysis(analysis: Analysis, *, time_limit: float, progress: Progress, stop: threading.Event) -> Assembly:
    def note(activity: str, seconds: float) -> None:
        if stop.is_set():
            raise OutOfTimeError
        progress(activity, seconds)

    precision = Job.precision(None, None, analysis.plan)
    job = Job(analysis.understood(), analysis.pool, analysis.objective, analysis.plan, *precision)
    with Solver("CBC", time_limit, progress=note) as solver:
        result = assemble(job, analysis.proofs, solver)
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
