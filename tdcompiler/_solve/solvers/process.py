"""The parent's end of the worker process."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading

from tdcompiler._solve.solvers.messages import Answer, Ending, Request, SolverName


class WorkerProcess:
    """It starts at once, so that it loads its solver while the caller prepares a model."""

    def __init__(self, name: SolverName) -> None:
        command = [sys.executable, "-P", "-m", "tdcompiler._solve.solvers.worker", name.value]
        search_path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        # BLAS threads only slow the start of a process that does no linear algebra in numpy.
        settings = os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            command, env=settings, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._answers: queue.SimpleQueue[Answer] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def send(self, request: Request) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # the listener reports a worker that has died
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, seconds: float) -> Answer | None:
        """The next answer, if one comes within this time."""
        try:
            return self._answers.get(timeout=seconds)
        except queue.Empty:
            return None

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._listener.join()
        with contextlib.suppress(OSError):
            self._process.__exit__(None, None, None)

    def _listen(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._answers.put(pickle.load(self._process.stdout))
        self._answers.put(Answer(Ending.FAILED, reason="its process ended unexpectedly"))
