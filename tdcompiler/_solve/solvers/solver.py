"""Solves models in the worker process, all within one time limit."""

import math
import operator
import threading
import time
from collections.abc import Callable
from typing import Self

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._lower.matrix import Matrix
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.processes import ChildProcess
from tdcompiler._solve.solvers.messages import Answer, Effort, Ending, Request, SolverName

DEFAULT_SOLVER = SolverName.HIGHS
# A solver looks at the clock only now and then. It is stopped by force this many seconds late.
_GRACE = 1.0
_TICK = 0.02


class SolverError(RuntimeError):
    """The solver could not be loaded, failed, or gave a form that does not meet the blueprint.

    The message gives the solver's own reason, where it has one.

    Example:
        >>> issubclass(tdcompiler.SolverError, RuntimeError)
        True
    """


class Solver:
    """A context manager, for one thread at a time. Models without integers go to HiGHS, whichever solver is named."""

    def __init__(self, name: str, clock: Clock, seed: int = 0) -> None:
        known = {solver.lower(): solver for solver in SolverName}
        if not isinstance(name, str) or name.lower() not in known:
            raise UsageError(f"the solver must be one of {', '.join(SolverName)}")
        if not 0 <= operator.index(seed) < 2**31:
            raise UsageError(f"the seed must be from 0 to {2**31 - 1}")
        self.name = known[name.lower()]
        self.clock = clock
        self.seed = operator.index(seed)
        self.cancelled = threading.Event()  # another thread sets it to cut the current solve short
        self._worker: ChildProcess[Answer] | None = None

    def __enter__(self) -> Self:
        self._worker = self._new_worker()
        return self

    def __exit__(self, *_: object) -> None:
        self._end_worker()

    def check_loaded(self) -> None:
        """Raises SolverError if a solver that the user chose is missing, though the search might never need it."""
        if self.name is not DEFAULT_SOLVER:
            self.require(self._ask(Request(self.name, None), seconds=math.inf, report=None))

    def require(self, answer: Answer) -> Answer:
        """The same answer, unless it is a failure. Raises SolverError."""
        if answer.ending is Ending.FAILED:
            raise SolverError(f"the solver {self.name} cannot be used: {answer.reason}")
        return answer

    def solve(
        self,
        model: Matrix,
        effort: Effort = Effort(),  # noqa: B008 (it is immutable)
        *,
        start: Floats | None = None,
        seconds: float = math.inf,
        report: Callable[[Answer], None] | None = None,
    ) -> Answer:
        """Minimise the model, within these seconds and the time limit. `report` is told how far it has come."""
        assert not model.maximize
        is_empty = np.diff(model.indptr) == 0
        if (model.row_lower[is_empty] > 0).any() or (model.row_upper[is_empty] < 0).any():
            return Answer(Ending.INFEASIBLE)
        if (model.row_lower > model.row_upper).any() or (model.lower > model.upper).any():
            return Answer(Ending.INFEASIBLE)
        if not len(model.objective):
            return Answer(Ending.SOLVED, np.empty(0), 0.0, np.zeros(len(is_empty)))
        seconds = min(seconds, self.clock.left)
        if seconds <= 0 or self.cancelled.is_set():
            return Answer(Ending.CUT_SHORT)
        name = self.name if model.integer.any() else SolverName.HIGHS
        return self._ask(Request(name, model, effort, start, self.seed, time.time() + seconds), seconds, report)

    def _ask(self, request: Request, seconds: float, report: Callable[[Answer], None] | None) -> Answer:
        self._worker = self._worker or self._new_worker()
        self._worker.send(request)
        overdue = time.monotonic() + seconds + _GRACE
        latest = Answer(Ending.NOT_YET)
        while time.monotonic() < overdue and not self.cancelled.is_set() and not self.clock.is_stopped:
            self.clock.show_progress()
            overdue = min(overdue, time.monotonic() + self.clock.left + _GRACE)
            try:
                answer = self._worker.receive(_TICK)
            except TimeoutError:
                continue
            if answer.ending is Ending.FAILED:
                self._end_worker()
            if answer.ending is not Ending.NOT_YET:
                return answer
            if answer.values is not None:
                latest = answer
            if report:
                report(answer)
        self._end_worker()
        return latest._replace(ending=Ending.CUT_SHORT)

    def _new_worker(self) -> ChildProcess[Answer]:
        has_died = Answer(Ending.FAILED, reason="its process ended unexpectedly")
        return ChildProcess("tdcompiler._solve.solvers.worker", [self.name.value], last_word=has_died)

    def _end_worker(self) -> None:
        """The next request starts a new one."""
        if self._worker:
            self._worker.end()
            self._worker = None
