"""Solves models in the worker process, all within one time limit."""

import contextlib
import math
import operator
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Self

import attrs
import numpy as np

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._emit.text import sides
from tdcompiler._lower.linear import LinearModel
from tdcompiler._read.column import Floats
from tdcompiler._solve.solvers.twins import Twins

SOLVERS = ("CBC", "HiGHS", "Gurobi")
# Told what is going on and how many seconds have passed, several times a second.
Progress = Callable[[str, float], None]
# A solver looks at the clock only now and then. It is stopped by force this many seconds late.
_GRACE = 3.0
# It may also give up when this share of its time has gone.
_EARLY = 0.9
_TICK = 0.1


class SolverError(RuntimeError):
    """The solver could not be loaded, failed, or gave a form that does not meet the blueprint."""


class OutOfTimeError(Exception):
    """The time ran out before the solver had found a solution, or that there is none."""


@attrs.frozen(eq=False)
class Solution:
    values: Floats
    bound: float  # no solution has a better objective
    finished: bool  # the solver reached the gap, and was not stopped by the clock

    def forms(self, model: LinearModel) -> list[list[int]]:
        chosen = self.values[: model.binaries].reshape(model.forms, model.width)[:, : len(model.item_ids)]
        return [np.flatnonzero(form).tolist() for form in chosen]


class Solver:
    """A context manager. The worker starts on entry, so that it loads while the caller prepares a model."""

    def __init__(self, name: str, time_limit: float, seed: int = 0, progress: Progress | None = None) -> None:
        known = {solver.lower(): solver for solver in SOLVERS}
        if not isinstance(name, str) or name.lower() not in known:
            raise UsageError(f"the solver must be one of {', '.join(SOLVERS)}")
        if not time_limit > 0:
            raise UsageError("the time limit must be more than 0 seconds")
        if not 0 <= operator.index(seed) < 2**31:
            raise UsageError(f"the seed must be from 0 to {2**31 - 1}")
        self.name, self.time_limit, self.seed = known[name.lower()], time_limit, seed
        self.activity = "solving"
        self._progress = progress
        self._started: float | None = None
        self._answers: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
        # BLAS threads only slow the start of a process that does no linear algebra in numpy.
        settings = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        self._process = subprocess.Popen(command, env=os.environ | settings, **pipes)
        self._listener = threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True)
        self._listener.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        self._listener.join()
        with contextlib.suppress(OSError):
            self._process.__exit__(None, None, None)

    @property
    def elapsed(self) -> float:
        return 0.0 if self._started is None else time.monotonic() - self._started

    def solve(
        self,
        model: LinearModel,
        gap: float = 0.0,
        share: float = 1.0,
        whole_forms: int | None = None,
        start: Floats | None = None,
    ) -> Solution | None:
        """The best solution found in this share of the time left, or None if there is provably none.

        Forms after the first `whole_forms` may take fractions of items. `start` is a known solution.
        """
        self._started = self._started or time.monotonic()
        twins = Twins(model)
        lower, upper = model.bounds()
        sign = -1 if model.maximize else 1
        costs = np.zeros(model.size) if model.costs is None else sign * model.costs
        leaders = twins.leaders
        is_whole = leaders < (model.binaries if whole_forms is None else whole_forms * model.width)
        columns = lower[leaders], upper[leaders] * twins.sizes, costs[leaders], is_whole
        rows = []
        for row, indexes, values in twins.rows():
            if len(indexes):
                rows.append((indexes, values, [side[1:] for side in sides(row)]))
            elif not row.lower <= 0 <= row.upper:
                return None
        if not rows:  # CBC takes a model without rows for an error
            rows.append((np.zeros(1, np.int32), np.ones(1), [(">=", 0.0)]))
        seconds = min(self.time_limit - self.elapsed, 1e7) * share
        if seconds <= 0:
            raise OutOfTimeError
        problem = {"variables": [column.tolist() for column in columns], "rows": rows, "gap": gap, "seed": self.seed}
        problem["start"] = None if start is None else twins.gather(start).tolist()
        problem["is_step"] = whole_forms is not None
        answer = self._ask(problem | {"solver": self.name, "deadline": time.time() + seconds}, seconds)
        if answer["status"] in ("INFEASIBLE", "INT_INFEASIBLE"):
            # When the clock stops CBC in its preprocessing, it calls the model infeasible.
            if answer["late"]:
                raise OutOfTimeError
            return None
        if "values" not in answer:
            if answer["late"] or answer["status"] in ("NO_SOLUTION_FOUND", "TRUNCATED"):
                raise OutOfTimeError
            raise SolverError(f"the solver {self.name} gave up with the status {answer['status']}")
        finished = answer["status"] == "OPTIMAL" and not answer["late"]
        bound = answer["bound"]
        # A proof that comes just as the time runs out may be a search that was abandoned.
        if bound is None or abs(bound) > 1e30 or (not finished and bound >= costs[leaders] @ answer["values"] - 1e-9):
            bound = -math.inf
        return Solution(twins.spread(np.array(answer["values"], np.float64), self.seed), sign * bound, finished)

    def _ask(self, problem: dict[str, Any], seconds: float) -> dict[str, Any]:
        asked = time.monotonic()
        assert self._process.stdin
        with contextlib.suppress(OSError):  # the listener reports a worker that has died
            pickle.dump(problem, self._process.stdin)
            self._process.stdin.flush()
        while self.elapsed < self.time_limit * 1.05 + _GRACE:
            if self._progress:
                self._progress(self.activity, self.elapsed)
            with contextlib.suppress(queue.Empty):
                answer = self._answers.get(timeout=_TICK)
                if "error" in answer:
                    raise SolverError(f"the solver {self.name} cannot be used: {answer['error']}")
                return answer | {"late": time.monotonic() - asked >= seconds * _EARLY}
        self._process.kill()
        raise OutOfTimeError

    def _listen(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._answers.put(pickle.load(pipe))
        self._answers.put({"error": "its process ended unexpectedly"})
