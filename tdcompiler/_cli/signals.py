"""Ctrl-C during a search, and the signals that ask the program to end."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# From `kill`, from a terminal that closes, and from Windows' console. Each system has only some.
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_SECONDS_TO_LEAVE_A_FINALIZER = 0.01


class Terminated(KeyboardInterrupt):
    """A signal has asked the program to end. On its way up, this removes temporary files and ends the solver."""

    def __init__(self, number: int) -> None:
        self.number = number

    def end_process(self) -> None:
        """Let the signal have its usual effect, so that the parent process sees the cause."""
        signal.signal(self.number, signal.SIG_DFL)
        signal.raise_signal(self.number)


def raise_on_ending_signals() -> None:
    """From now on, such a signal raises Terminated. One that is being ignored, as under `nohup`, stays so."""
    handled = [number for number in _ENDING_SIGNALS if signal.getsignal(number) == signal.SIG_DFL]

    def on_signal(number: int, _frame: object) -> None:
        for other in handled:
            signal.signal(other, signal.SIG_IGN)  # a second signal must not cut the clearing up short
        raise Terminated(number)

    def on_unraisable(failure: "sys.UnraisableHookArgs") -> None:
        """Python drops an exception that is raised in a `__del__` method, so the signal is sent again."""
        if not isinstance(failure.exc_value, Terminated):
            sys.__unraisablehook__(failure)
            return
        number = failure.exc_value.number
        signal.signal(number, on_signal)
        threading.Timer(_SECONDS_TO_LEAVE_A_FINALIZER, signal.raise_signal, [number]).start()

    for number in handled:
        signal.signal(number, on_signal)
    sys.unraisablehook = on_unraisable


@contextmanager
def ctrl_c_sets(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C ends the search with what it has. A second ends the command at once."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or usual is not signal.default_int_handler:
        yield
        return

    def on_ctrl_c(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        stop.set()

    signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
