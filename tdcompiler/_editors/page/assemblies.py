"""The assemblies of one page: the run that is under way, and each state that the forms have been in."""

import itertools
import threading
from collections.abc import Callable
from functools import partial

import attrs

from tdcompiler._api.form import Form
from tdcompiler._diagnostics.record import Diagnostic, Severity, UsageError
from tdcompiler._editors.page.mending import about_decisions, mended, options_to_mend, with_decisions
from tdcompiler._editors.page.messages import Json, message, with_labels
from tdcompiler._editors.page.option_fields import names_its_kinds
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._editors.page.review import Review
from tdcompiler._editors.page.saves import PreparedJob, Save
from tdcompiler._editors.page.solver_run import SolverRun
from tdcompiler._pipeline import Analysis

_MOST_MESSAGES = 20
_MOST_STEPS_BACK = 200


@attrs.define(eq=False)
class _Attempt:
    """One press of Assemble or Mend."""

    number: int
    save: Save
    request: AssemblyRequest
    mends: Review | None
    job: PreparedJob | None = None  # once its run has read the files
    is_done: bool = False


class Assemblies:
    """The runs and forms of one page, for any thread. Methods raise UsageError, and call `announce` after a change.

    A result is the forms in one state. Results are numbered, so that a request about an earlier one can be refused.
    """

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._lock = threading.RLock()  # guards all below
        self._numbers = itertools.count(1)
        self._attempt: _Attempt | None = None
        self._history: list[Review] = []
        self._result_number = 0
        self.run: SolverRun | None = None  # of the last attempt

    def assemble(self, save: Save, request: AssemblyRequest) -> None:
        self._start(save, request, mends=None)

    def mend(self, save: Save, result: int) -> None:
        review = self.result(result)
        self._start(save, review.request, mends=review)

    def stop(self) -> None:
        if self.run:
            self.run.stop()
            self._announce()

    def edit(self, result: int, step: Callable[[Review], Review]) -> int:
        """Take a step, and give the number of the new result."""
        with self._lock:
            self._require_idle()
            self._set_history([*self._history, step(self.result(result))])
            self._forget_attempt()
            number = self._result_number
        self._announce()
        return number

    def undo(self) -> None:
        """Go back one step. An assembly is a step too, so it never costs the user a review."""
        with self._lock:
            self._require_idle()
            if len(self._history) < 2:
                raise UsageError("there is nothing to undo")
            self._set_history(self._history[:-1])
            self._forget_attempt()
        self._announce()

    def latest(self) -> tuple[int, Review]:
        with self._lock:
            if not self._history:
                raise UsageError("there are no forms yet")
            return self._result_number, self._history[-1]

    def result(self, number: int) -> Review:
        latest_number, review = self.latest()
        if number != latest_number:
            raise UsageError("the forms have changed meanwhile: try again")
        return review

    def as_json(self, latest_save: Save) -> Json:
        with self._lock:
            return {"run": self._about_run(), "result": self._about_result(latest_save)}

    def _start(self, save: Save, request: AssemblyRequest, mends: Review | None) -> None:
        values = request.values(save)
        if mends:
            values |= options_to_mend(mends, names_its_kinds(save))
        with self._lock:
            self._require_idle()
            self._attempt = _Attempt(next(self._numbers), save, request, mends)
            self.run = SolverRun(partial(_prepare, self._attempt, values), partial(self._finish, self._attempt))
            self.run.start()
        self._announce()

    def _finish(self, attempt: _Attempt, run: SolverRun) -> None:
        with self._lock:
            if review := _review_of(attempt, run):
                self._set_history([*self._history, review])
            attempt.is_done = True
        self._announce()

    def _require_idle(self) -> None:
        if self._attempt and not self._attempt.is_done:
            raise UsageError("an assembly is already running")

    def _set_history(self, history: list[Review]) -> None:
        self._history = history[-_MOST_STEPS_BACK - 1 :]
        self._result_number = next(self._numbers)

    def _forget_attempt(self) -> None:
        """What the last run had to say is not about the forms as they are now."""
        self._attempt = None
        self.run = None

    def _about_run(self) -> Json | None:
        attempt = self._attempt
        run = self.run
        if attempt is None or run is None:
            return None
        about: Json = {
            "number": attempt.number,
            "isMend": attempt.mends is not None,
            "isDone": attempt.is_done,
            "wasStopped": run.was_stopped,
        }
        if not attempt.is_done:
            return about | {"activity": run.activity, "seconds": run.seconds, "timeLimit": run.time_limit}
        assembly = run.assembly
        return about | {
            "messages": [message(found, attempt.save.analysis) for found in _worth_telling(attempt, run)],
            "failure": run.failure,
            "status": assembly and assembly.status,
            "forms": len(_forms_found(attempt, run)),
            "sentences": list(map(with_labels, assembly._commentary.sentences)) if assembly else [],
        }

    def _about_result(self, latest_save: Save) -> Json | None:
        if not self._history:
            return None
        review = self._history[-1]
        last_step = review.steps[-1] if review.steps else "The last assembly"
        return {
            "number": self._result_number,
            "forms": len(review.audit.forms),
            "isPartial": not review.audit.is_complete,
            "isEdited": bool(review.steps),
            "isFaulty": review.is_faulty,
            "isOutdated": review.is_outdated(latest_save),
            "lastStep": last_step if len(self._history) > 1 else None,
            "request": review.request.as_json(),
        }


def _prepare(attempt: _Attempt, values: dict[str, object]) -> Analysis:
    attempt.job = attempt.save.job_with(values)
    return with_decisions(attempt.job.analysis, attempt.mends) if attempt.mends else attempt.job.analysis


def _forms_found(attempt: _Attempt, run: SolverRun) -> list[Form]:
    """Some of the forms will do for an assembly. A mending that has lost forms is no result."""
    if run.assembly is None:
        return []
    return run.assembly.forms if attempt.mends else run.assembly.forms or run.assembly.partial_forms


def _review_of(attempt: _Attempt, run: SolverRun) -> Review | None:
    assembly = run.assembly
    if assembly is None or attempt.job is None or not _forms_found(attempt, run):
        return None
    if attempt.mends:
        return mended(attempt.mends, attempt.job, assembly)
    audit = assembly._result.audit
    assert audit
    return Review(
        request=attempt.request,
        analysis=attempt.job.analysis,
        stamps=attempt.job.stamps,
        audit=audit,
        record=assembly.record,
        assembly=assembly,
    )


def _worth_telling(attempt: _Attempt, run: SolverRun) -> list[Diagnostic]:
    """A run's errors, and the other messages that the blueprint's grid does not have."""
    known = set(attempt.save.diagnostics)
    told = [found for found in run.diagnostics if found.severity is Severity.ERROR or found not in known]
    told = [found for found in told if found.code != "undecided"]  # the page has its own words for that
    if attempt.mends and (attempt.mends.locked or attempt.mends.rejected):
        told = [about_decisions(found, attempt.save.analysis) for found in told]
    return told[:_MOST_MESSAGES]
