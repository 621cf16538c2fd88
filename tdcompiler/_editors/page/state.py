"""All that the page shows, kept up to date: the latest save, whether it has a form, and the assemblies."""

import threading
from collections.abc import Sequence
from enum import StrEnum
from functools import partial

import attrs

from tdcompiler._blueprint.row_type import OBJECTIVE_TYPES
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._editors.page.assemblies import Assemblies
from tdcompiler._editors.page.grid import BlueprintGrid
from tdcompiler._editors.page.messages import Json, error_message
from tdcompiler._editors.page.option_fields import describe_options
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._editors.page.saves import Save, SaveWatcher
from tdcompiler._editors.page.solver_run import SolverRun
from tdcompiler._options.forms import MOST
from tdcompiler._options.search import LINT_SECONDS
from tdcompiler._pipeline import Analysis
from tdcompiler._solve.explain.most_forms import for_one_form

_POLL_SECONDS = 0.08
_VERDICT_DELAY = 0.25  # the page draws a save before the solver takes the processor
_CLOSING_SECONDS = 2


class Verdict(StrEnum):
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
        self.assemblies = Assemblies(self._announce)
        self._watcher = watcher
        self._news = threading.Condition()  # guards all below
        self._change = 0  # counts the news
        self._request = AssemblyRequest()  # the last that was sound
        self._verdict = Verdict.READING
        self._failure: str | None = None  # why the verdict is missing, where no diagnostic says so
        self._feasibility_run: SolverRun | None = None  # whether the latest save has a form
        self._closed = threading.Event()

    def start(self) -> None:
        self._show(self._watcher.latest)
        threading.Thread(target=self._follow, daemon=True).start()

    def close(self) -> None:
        with self._news:
            self._closed.set()
            runs = [run for run in (self._feasibility_run, self.assemblies.run) if run]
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
                "request": self._request.as_json(),
            }
        if grid.revision != revision:
            state["sheet"] = grid.summary() | {"options": describe_options(grid.save)}
        return state | self.assemblies.as_json(grid.save)

    def take_request(self, request: AssemblyRequest) -> None:
        """Read the files as the user's fields say from now on. Raises OptionError."""
        self._watcher.read_with(request.only_reading().values(self.grid.save))
        with self._news:
            self._request = request

    def _follow(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            try:
                if self._watcher.has_changed():
                    self._withdraw_verdict()
                    self._show(self._watcher.read_when_settled())
            except Exception as problem:
                self._withdraw_verdict(error_message(problem))

    def _withdraw_verdict(self, failure: str | None = None) -> None:
        with self._news:
            if self._feasibility_run:
                self._feasibility_run.stop()
            self._feasibility_run = None
            self._verdict = Verdict.READING
            self._failure = failure
            self._announce()

    def _show(self, save: Save) -> None:
        with self._news:
            self._set_grid(save, save.diagnostics)
            self._verdict = _verdict_without_solver(save)
            if self._verdict is Verdict.SEARCHING and not self._closed.is_set():
                prepare = partial(_feasibility_problem, save.analysis)
                self._feasibility_run = SolverRun(prepare, self._hear_answer, _VERDICT_DELAY)
                self._feasibility_run.start()

    def _hear_answer(self, run: SolverRun) -> None:
        with self._news:
            if run is not self._feasibility_run:
                return
            assembly = run.assembly
            if assembly and assembly.forms:
                self._verdict = Verdict.EXISTS
            elif assembly and assembly.status == "infeasible":
                self._verdict = Verdict.NONE
                self._set_grid(self.grid.save, assembly.diagnostics)
            else:
                self._verdict = Verdict.UNDECIDED
                self._failure = run.failure
            self._announce()

    def _set_grid(self, save: Save, diagnostics: Sequence[Diagnostic]) -> None:
        self._announce()
        self.grid = BlueprintGrid(save, diagnostics, revision=self._change)

    def _announce(self) -> None:
        with self._news:
            self._change += 1
            self._news.notify_all()


def _verdict_without_solver(save: Save) -> Verdict:
    if save.bank.faults or errors(save.analysis.remarks):
        return Verdict.FAULTY
    if save.analysis.proofs:
        return Verdict.NONE
    if save.analysis.loaded.bank is None:
        return Verdict.NO_BANK
    return Verdict.SEARCHING


def _feasibility_problem(analysis: Analysis) -> Analysis:
    """Drop the objective and the soft rows, so that the first forms that are found end the search."""
    blueprint = analysis.require_valid_blueprint()
    hard_rows = [row for row in blueprint.constraints if row.price is None and row.type not in OBJECTIVE_TYPES]
    sources = analysis.sources.updated(keep=None, nearest=None, time_limit=LINT_SECONDS)
    if analysis.options.forms.forms == MOST:  # then any number of forms will do
        analysis = for_one_form(analysis)
        sources = sources.updated(forms=1)
    return attrs.evolve(analysis, blueprint=blueprint.keeping(hard_rows), objective=None, sources=sources)
