"""Runs the solver in the background: to settle whether any form exists, and to assemble."""

import threading
import time
import traceback
from collections.abc import Callable

import attrs

from tdcompiler._api.assemble import assemble_analysis
from tdcompiler._api.assembly import Assembly
from tdcompiler._blueprint.row_type import OBJECTIVE_TYPES
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, UsageError
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.solvers.solver import SolverError


class SolverRun:
    """One run of the solver, on a thread of its own.

    `prepare` gives the analysis to solve, and `report` is called at the end. Then there is an `assembly`, or else
    `diagnostics` or a `failure` say why not.
    """

    def __init__(
        self,
        prepare: Callable[[], Analysis],
        time_limit: float,
        report: Callable[["SolverRun"], None],
        delay: float = 0,
    ) -> None:
        self.time_limit = time_limit
        self.activity = "preparing"
        self.is_done = False
        self.assembly: Assembly | None = None
        self.diagnostics: list[Diagnostic] = []
        self.failure: str | None = None
        self._report = report
        self._stop = threading.Event()
        self._started = time.monotonic()
        self._thread = threading.Thread(target=self._run, args=(prepare, delay), daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Make it end soon, with the best forms so far."""
        self._stop.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    @property
    def was_stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def _run(self, prepare: Callable[[], Analysis], delay: float) -> None:
        try:
            if not self._stop.wait(delay):
                analysis = prepare()
                analysis = attrs.evolve(analysis, sources=analysis.sources.updated(time_limit=self.time_limit))
                self.assembly = assemble_analysis(analysis, progress=self._note_progress, stop=self._stop)
                self.diagnostics = self.assembly.diagnostics
        except BlueprintError as refusal:
            self.diagnostics = refusal.diagnostics
        except Exception as problem:
            self.failure = error_message(problem)
        self.is_done = True
        self._report(self)

    def _note_progress(self, activity: str, _seconds: float) -> None:
        self.activity = activity


def feasibility_problem(analysis: Analysis) -> Analysis:
    """Drop the objective and the soft rows, so that the first forms that are found end the search."""
    blueprint = analysis.require_valid_blueprint()
    hard_rows = [row for row in blueprint.constraints if row.price is None and row.type not in OBJECTIVE_TYPES]
    sources = analysis.sources.updated(keep=None, nearest=None)
    return attrs.evolve(analysis, blueprint=blueprint.keeping(hard_rows), objective=None, sources=sources)


def error_message(problem: Exception) -> str:
    """What to tell the user about an exception. One that nothing should have raised is also printed in full."""
    if isinstance(problem, UsageError | SolverError | OSError):
        return str(problem)
    if isinstance(problem, MemoryError):
        return "there is not enough memory for this input"
    traceback.print_exception(problem)
    return f"this is a fault in tdcompiler, and the terminal has the details: {problem!r}"
