"""All that the page shows, kept up to date: the latest save, whether it has a form, and the last assembly."""

import threading
from collections.abc import Sequence
from enum import StrEnum
from functools import partial

import attrs

from tdcompiler._api.assembly import Assembly
from tdcompiler._diagnostics.record import Diagnostic, Severity, UsageError, errors
from tdcompiler._editors.page.grid import BlueprintGrid
from tdcompiler._editors.page.messages import Json, message
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._editors.page.saves import Save, SaveWatcher
from tdcompiler._editors.page.solver_run import SolverRun, error_message, feasibility_problem
from tdcompiler._options.search import LINT_SECONDS
from tdcompiler._pipeline import Analysis

_POLL_SECONDS = 0.08
_VERDICT_DELAY = 0.25  # the page draws a save before the solver takes the processor
_CLOSING_SECONDS = 2
_MOST_MESSAGES = 20


class Feasibility(StrEnum):
    """Whether the files on disk have a form."""

    READING = "reading"  # they have changed, and what is shown is of an earlier save
    FAULTY = "faulty"
    NO_BANK = "no-bank"
    SEARCHING = "searching"
    EXISTS = "exists"
    NONE = "none"
    UNDECIDED = "undecided"


class PageState:
    """What the page shows. Any thread may call its methods. It follows the files from `start` to `close`."""

    grid: BlueprintGrid

    def __init__(self, watcher: SaveWatcher) -> None:
        self._watcher = watcher
        self._news = threading.Condition()  # guards all below
        self._change = 0  # counts the news
        self._verdict = Feasibility.READING
        self._failure: str | None = None  # why the verdict is missing, where no diagnostic says so
        self._feasibility_run: SolverRun | None = None  # whether the latest save has a form
        self._assembly_run: SolverRun | None = None
        self._assembled_save: Save | None = None
        self._assemblies = 0
        self._closed = threading.Event()

    def start(self) -> None:
        self._show(self._watcher.latest)
        threading.Thread(target=self._follow, daemon=True).start()

    def close(self) -> None:
        with self._news:
            self._closed.set()
            runs = [run for run in (self._feasibility_run, self._assembly_run) if run]
        for run in runs:
            run.stop()
        for run in runs:
            run.wait(_CLOSING_SECONDS)

    def as_json(self, change: int, revision: int, patience: float) -> Json:
        """The state. Waits up to `patience` seconds for news after `change`, and omits a grid of `revision`."""
        with self._news:
            self._news.wait_for(lambda: self._change != change, patience)
            grid = self.grid
            state: Json = {
                "change": self._change,
                "revision": grid.revision,
                "verdict": self._verdict,
                "failure": self._failure,
                "assembly": self._about_assembly(),
            }
        if grid.revision != revision:
            state["sheet"] = grid.summary()
        return state

    def assemble(self, request: AssemblyRequest) -> None:
        """Start an assembly of the latest save. Raises UsageError."""
        with self._news:
            if self._assembly_run and not self._assembly_run.is_done:
                raise UsageError("an assembly is already running")
            save = self.grid.save
            self._assembly_run = SolverRun(
                partial(_analysis_for, save, request), request.time_limit, lambda _: self._announce()
            )
            self._assembled_save = save
            self._assemblies += 1
            self._assembly_run.start()
            self._announce()

    def stop_assembling(self) -> None:
        with self._news:
            if self._assembly_run and not self._assembly_run.is_done:
                self._assembly_run.stop()
                self._announce()

    def assembly(self, number: int) -> Assembly:
        """The result of an assembly, if it is still the last one. Raises UsageError."""
        with self._news:
            if number != self._assemblies or self._assembly_run is None or self._assembly_run.assembly is None:
                raise UsageError("these forms are no longer kept: assemble again")
            return self._assembly_run.assembly

    def _follow(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            try:
                if self._watcher.has_changed():
                    self._withdraw_verdict(Feasibility.READING)
                    self._show(self._watcher.read_when_settled())
            except Exception as problem:
                self._withdraw_verdict(Feasibility.READING, error_message(problem))

    def _withdraw_verdict(self, verdict: Feasibility, failure: str | None = None) -> None:
        with self._news:
            if self._feasibility_run:
                self._feasibility_run.stop()
            self._feasibility_run = None
            self._verdict = verdict
            self._failure = failure
            self._announce()

    def _show(self, save: Save) -> None:
        with self._news:
            self._set_grid(save, save.diagnostics)
            self._verdict = _verdict_without_solver(save)
            if self._verdict is Feasibility.SEARCHING and not self._closed.is_set():
                prepare = partial(feasibility_problem, save.analysis)
                self._feasibility_run = SolverRun(prepare, LINT_SECONDS, self._hear_answer, _VERDICT_DELAY)
                self._feasibility_run.start()

    def _hear_answer(self, run: SolverRun) -> None:
        with self._news:
            if run is not self._feasibility_run:
                return
            assembly = run.assembly
            if assembly and assembly.forms:
                self._verdict = Feasibility.EXISTS
            elif assembly and assembly.status == "infeasible":
                self._verdict = Feasibility.NONE
                self._set_grid(self.grid.save, assembly.diagnostics)
            else:
                self._verdict = Feasibility.UNDECIDED
                self._failure = run.failure
            self._announce()

    def _set_grid(self, save: Save, diagnostics: Sequence[Diagnostic]) -> None:
        self._announce()
        self.grid = BlueprintGrid(save, diagnostics, revision=self._change)

    def _announce(self) -> None:
        with self._news:
            self._change += 1
            self._news.notify_all()

    def _about_assembly(self) -> Json | None:
        run = self._assembly_run
        save = self._assembled_save
        if run is None or save is None:
            return None
        about: Json = {
            "number": self._assemblies,
            "isDone": run.is_done,
            "wasStopped": run.was_stopped,
            "isOutdated": not save.is_of_same_files(self.grid.save),
        }
        if not run.is_done:
            return about | {"activity": run.activity, "seconds": run.seconds, "timeLimit": run.time_limit}
        assembly = run.assembly
        grid = None if save.analysis.table is None else save.analysis.table.grid
        about["messages"] = [message(found, grid) for found in _worth_telling(run, save)]
        about["failure"] = run.failure
        if assembly is None:
            return about | {"status": None, "forms": 0}
        return about | {
            "status": assembly.status,
            "forms": len(assembly.forms or assembly.partial_forms),
            "isPartial": bool(assembly.partial_forms),
            "sentences": assembly._commentary.sentences,
        }


def _verdict_without_solver(save: Save) -> Feasibility:
    if save.bank.faults or errors(save.analysis.remarks):
        return Feasibility.FAULTY
    if save.analysis.proofs:
        return Feasibility.NONE
    if save.analysis.loaded.bank is None:
        return Feasibility.NO_BANK
    return Feasibility.SEARCHING


def _analysis_for(save: Save, request: AssemblyRequest) -> Analysis:
    """The analysis to assemble. The parameters are read now, as their file may change before the report is drawn."""
    analysis = save.analysis_for(request.options)
    return attrs.evolve(analysis, pool=analysis.available_pool())


def _worth_telling(run: SolverRun, save: Save) -> list[Diagnostic]:
    """An assembly's errors, and the other messages that the blueprint's grid does not have."""
    known = set(save.diagnostics)
    told = [found for found in run.diagnostics if found.severity is Severity.ERROR or found not in known]
    # Its advice is a flag of the command line. The page has its own words for running out of time.
    return [found for found in told if found.code != "undecided"][:_MOST_MESSAGES]
