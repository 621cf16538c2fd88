"""All that the page shows, kept up to date: the latest save, whether it has a form, and the last assembly."""

import threading
from collections.abc import Sequence
from enum import StrEnum
from functools import partial

from tdcompiler._api.arguments import LINT_SECONDS
from tdcompiler._api.assembly import Assembly
from tdcompiler._diagnostics.record import Diagnostic, Severity, UsageError, errors
from tdcompiler._editors.page.follower import Follower, Save
from tdcompiler._editors.page.messages import Json, message
from tdcompiler._editors.page.order import Order
from tdcompiler._editors.page.search import Search, bare_question, in_words
from tdcompiler._editors.page.sheet import Sheet
from tdcompiler._pipeline import Analysis

_POLL_SECONDS = 0.08
_VERDICT_DELAY = 0.25  # the page draws a save before the solver takes the processor
_CLOSING_SECONDS = 2
_MOST_MESSAGES = 20


class Verdict(StrEnum):
    """Whether the files on disk have a form."""

    READING = "reading"  # they have changed, and what is shown is of an earlier save
    FAULTY = "faulty"
    NO_BANK = "no-bank"
    SEARCHING = "searching"
    EXISTS = "exists"
    NONE = "none"
    UNDECIDED = "undecided"


class Session:
    """Any thread may call its methods. It follows the files from `start` to `close`."""

    sheet: Sheet

    def __init__(self, follower: Follower) -> None:
        self._follower = follower
        self._news = threading.Condition()  # guards all below
        self._change = 0  # counts the news
        self._verdict = Verdict.READING
        self._failure: str | None = None  # why the verdict is missing, where no diagnostic says so
        self._question: Search | None = None  # whether the latest save has a form
        self._assembling: Search | None = None
        self._assembled_save: Save | None = None
        self._assemblies = 0
        self._closed = threading.Event()

    def start(self) -> None:
        self._show(self._follower.latest)
        threading.Thread(target=self._follow, daemon=True).start()

    def close(self) -> None:
        with self._news:
            self._closed.set()
            searches = [search for search in (self._question, self._assembling) if search]
        for search in searches:
            search.stop()
        for search in searches:
            search.wait(_CLOSING_SECONDS)

    def state(self, change: int, revision: int, patience: float) -> Json:
        """Waits up to `patience` seconds for news after `change`. The sheet is left out if it is still `revision`."""
        with self._news:
            self._news.wait_for(lambda: self._change != change, patience)
            sheet = self.sheet
            state: Json = {
                "change": self._change,
                "revision": sheet.revision,
                "verdict": self._verdict,
                "failure": self._failure,
                "assembly": self._about_assembly(),
            }
        if sheet.revision != revision:
            state["sheet"] = sheet.summary()
        return state

    def assemble(self, order: Order) -> None:
        """Start an assembly of the latest save. Raises UsageError."""
        with self._news:
            if self._assembling and not self._assembling.is_done:
                raise UsageError("an assembly is already running")
            save = self.sheet.save
            self._assembling = Search(partial(_ordered, save, order), order.time_limit, lambda _: self._announce())
            self._assembled_save = save
            self._assemblies += 1
            self._assembling.start()
            self._announce()

    def stop_assembling(self) -> None:
        with self._news:
            if self._assembling and not self._assembling.is_done:
                self._assembling.stop()
                self._announce()

    def assembly(self, number: int) -> Assembly:
        """The result of an assembly, if it is still the last one. Raises UsageError."""
        with self._news:
            if number != self._assemblies or self._assembling is None or self._assembling.assembly is None:
                raise UsageError("these forms are no longer kept: assemble again")
            return self._assembling.assembly

    def _follow(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            try:
                if self._follower.has_changed():
                    self._withdraw_verdict(Verdict.READING)
                    self._show(self._follower.read_when_settled())
            except Exception as problem:
                self._withdraw_verdict(Verdict.READING, in_words(problem))

    def _withdraw_verdict(self, verdict: Verdict, failure: str | None = None) -> None:
        with self._news:
            if self._question:
                self._question.stop()
            self._question = None
            self._verdict = verdict
            self._failure = failure
            self._announce()

    def _show(self, save: Save) -> None:
        with self._news:
            self._set_sheet(save, save.diagnostics)
            self._verdict = _verdict_without_solver(save)
            if self._verdict is Verdict.SEARCHING and not self._closed.is_set():
                prepare = partial(bare_question, save.analysis)
                self._question = Search(prepare, LINT_SECONDS, self._hear_answer, _VERDICT_DELAY)
                self._question.start()

    def _hear_answer(self, search: Search) -> None:
        with self._news:
            if search is not self._question:
                return
            assembly = search.assembly
            if assembly and assembly.forms:
                self._verdict = Verdict.EXISTS
            elif assembly and assembly.status == "infeasible":
                self._verdict = Verdict.NONE
                self._set_sheet(self.sheet.save, assembly.diagnostics)
            else:
                self._verdict = Verdict.UNDECIDED
                self._failure = search.failure
            self._announce()

    def _set_sheet(self, save: Save, diagnostics: Sequence[Diagnostic]) -> None:
        self._announce()
        self.sheet = Sheet(save, diagnostics, revision=self._change)

    def _announce(self) -> None:
        with self._news:
            self._change += 1
            self._news.notify_all()

    def _about_assembly(self) -> Json | None:
        search = self._assembling
        save = self._assembled_save
        if search is None or save is None:
            return None
        about: Json = {
            "number": self._assemblies,
            "isDone": search.is_done,
            "wasStopped": search.was_stopped,
            "isOutdated": not save.is_of_same_files(self.sheet.save),
        }
        if not search.is_done:
            return about | {"activity": search.activity, "seconds": search.seconds, "timeLimit": search.time_limit}
        assembly = search.assembly
        grid = None if save.analysis.table is None else save.analysis.table.grid
        about["messages"] = [message(found, grid) for found in _worth_telling(search, save)]
        about["failure"] = search.failure
        if assembly is None:
            return about | {"status": None, "forms": 0}
        return about | {
            "status": assembly.status,
            "forms": len(assembly.forms or assembly.partial_forms),
            "isPartial": bool(assembly.partial_forms),
            "sentences": assembly._commentary.sentences,
        }


def _verdict_without_solver(save: Save) -> Verdict:
    if save.bank.faults or errors(save.analysis.remarks):
        return Verdict.FAULTY
    if save.analysis.proofs:
        return Verdict.NONE
    if save.analysis.loaded.bank is None:
        return Verdict.NO_BANK
    return Verdict.SEARCHING


def _ordered(save: Save, order: Order) -> Analysis:
    """The parameters are read now, for the report's curves. By the time it is drawn, their file may have changed."""
    analysis = save.analysis_for(order.goal, order.form_options)
    return analysis._replace(pool=analysis.available_pool())


def _worth_telling(search: Search, save: Save) -> list[Diagnostic]:
    """An assembly's errors, and the other messages that the blueprint's grid does not have."""
    known = set(save.diagnostics)
    told = [found for found in search.diagnostics if found.severity is Severity.ERROR or found not in known]
    # Its advice is a flag of the command line. The page has its own words for running out of time.
    return [found for found in told if found.code != "undecided"][:_MOST_MESSAGES]
