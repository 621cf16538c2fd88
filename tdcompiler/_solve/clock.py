"""The time that a search has, and the way to stop it early."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tdcompiler._diagnostics.record import UsageError

# Told what is going on and how many seconds have passed, several times a second.
Progress = Callable[[str, float], None]
# So little time is none, even where the clock has not yet ticked. On Windows it does so only every 16 ms.
_NO_TIME = 1e-6


class OutOfTimeError(Exception):
    """The time ran out, or the search was stopped, before a question was settled."""


class Clock:
    """One time limit for all the steps of a search. It runs from the first time that a step looks at it."""

    def __init__(self, limit: float, progress: Progress | None = None, stop: threading.Event | None = None) -> None:
        if not limit > 0:
            raise UsageError("the time limit must be more than 0 seconds")
        self.limit = limit
        self.activity = "solving"
        self._progress = progress
        self._stop = stop or threading.Event()
        self._owner = threading.get_ident()
        self._started: float | None = None
        self._step_ends = math.inf  # in elapsed seconds

    @property
    def elapsed(self) -> float:
        if self._started is None:
            self._started = time.monotonic()
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        """The seconds that remain. There are none once the search has been stopped."""
        if self.is_stopped:
            return 0.0
        seconds = min(self.limit, self._step_ends) - self.elapsed
        return seconds if seconds > _NO_TIME else 0.0

    @property
    def deadline(self) -> float:
        """When the time runs out, as `time.monotonic` counts."""
        return time.monotonic() + self.left

    @property
    def is_stopped(self) -> bool:
        """Whether someone has asked for the search to end, as with Ctrl-C."""
        return self._stop.is_set()

    @contextmanager
    def at_most(self, seconds: float) -> Iterator[Callable[[], None]]:
        """Within this block, the time runs out after these seconds, if not before.

        It gives a function that starts these seconds anew.
        """
        outer = self._step_ends

        def renew() -> None:
            self._step_ends = min(outer, self.elapsed + seconds)

        renew()
        try:
            yield renew
        finally:
            self._step_ends = outer

    def stop(self) -> None:
        self._stop.set()

    def show_progress(self) -> None:
        """Report progress, but only on the thread that made the clock, so that the callback need not be thread-safe."""
        if self._progress and threading.get_ident() == self._owner:
            self._progress(self.activity, self.elapsed)
