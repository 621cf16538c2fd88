"""Both ends of a child process: pickled requests go to its standard input, and answers come from its output.

The child is a new Python that runs one module. So it works where there is no fork, and unlike the children of
`multiprocessing`, it never imports the caller's script.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

Reply = TypeVar("Reply")


class ChildProcess(Generic[Reply]):
    """A child process. It starts at once, so that it loads its libraries while the caller prepares a request."""

    def __init__(self, module: str, arguments: Sequence[str], last_word: Reply) -> None:
        """`last_word` is received once the process has died."""
        command = [sys.executable, "-P", "-m", module, *arguments]
        search_path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        # BLAS threads only slow the start of a process that does no linear algebra in numpy.
        settings = os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            command, env=settings, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, args=(last_word,), daemon=True)
        self._listener.start()

    def send(self, request: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # the listener reports a child that has died
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, seconds: float) -> Reply:
        """The next reply. Raises TimeoutError if none comes within this time."""
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            raise TimeoutError from None

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._listener.join()
        with contextlib.suppress(OSError):
            self._process.__exit__(None, None, None)

    def _listen(self, last_word: Reply) -> None:
        assert self._process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(self._process.stdout))
        self._replies.put(last_word)


def connect_to_parent() -> Callable[[object], None]:
    """The function with which a child replies. What libraries print goes nowhere, and Ctrl-C is left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

    def send(reply: object) -> None:
        pickle.dump(reply, replies)
        replies.flush()

    return send


def requests_from_parent() -> Iterator[Any]:
    """The requests, until the parent has gone."""
    with contextlib.suppress(EOFError):
        while True:
            yield pickle.load(sys.stdin.buffer)
