"""Runs the solver in the background: to settle whether any form exists, and to assemble."""

import threading
import time
from collections.abc import Callable

from tdcompiler._api.assemble import assemble_analysis
from tdcompiler._api.assembly import Assembly
from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
from tdcompiler._editors.page.messages import error_message
from tdcompiler._options.search import ASSEMBLY_SECONDS
from tdcompiler._pipeline import Analysis


class SolverRun:
    """One run of the solver, on a thread of its own.

    `prepare` gives the analysis to solve, and `report` is called at the end. Then there is an `assembly`, or else
    `diagnostics` or a `failure` say why not.
    """

    def __init__(
        self, prepare: Callable[[], Analysis], report: Callable[["SolverRun"], None], delay: float = 0
    ) -> None:
        self.time_limit = ASSEMBLY_SECONDS
        self.activity = "preparing"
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
        if self._thread.is_alive():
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
                self.time_limit = analysis.options.search.time_limit
                self.assembly = assemble_analysis(analysis, progress=self._note_progress, stop=self._stop)
                self.diagnostics = self.assembly.diagnostics
        except BlueprintError as refusal:
            self.diagnostics = refusal.diagnostics
        except Exception as problem:
            self.failure = error_message(problem)
        self._report(self)

    def _note_progress(self, activity: str, _seconds: float) -> None:
        self.activity = activity
