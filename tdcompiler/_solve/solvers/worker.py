"""The process in which solvers run: pickled requests come in on standard input, and answers go out.

A process of its own can be stopped at once, keeps the solver's chatter off our output, and may crash alone.
It also keeps HiGHS out of the caller's process, where OR-Tools may have loaded another version of it.
"""

import contextlib
import functools
import gc
import os
import queue
import sys
import threading
from collections.abc import Callable

from tdcompiler._solve.processes import connect_to_parent, requests_from_parent
from tdcompiler._solve.solvers.messages import Answer, Backend, Ending, Request, SolverName


def main(name: SolverName) -> None:
    send = connect_to_parent()
    # A model that is collected while cffi parses a type waits for cffi's lock for ever. So collect between solves.
    gc.disable()
    # On Windows, loading a library can deadlock with a thread that waits on standard input.
    for needed in (SolverName.HIGHS, name):
        with contextlib.suppress(Exception):
            _backend(needed)
    gc.freeze()
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        send(_answer(requests.get(), send))
        gc.collect()


def _listen(requests: "queue.SimpleQueue[Request]") -> None:
    """End this process, even in the middle of a search, once the parent has gone."""
    try:
        for request in requests_from_parent():
            requests.put(request)
    finally:
        os._exit(0)


@functools.cache
def _backend(name: SolverName) -> Backend:
    if name is SolverName.HIGHS:
        from tdcompiler._solve.solvers.highs import Highs

        return Highs()
    from tdcompiler._solve.solvers.python_mip import PythonMip

    return PythonMip(name)


def _answer(request: Request, report: Callable[[Answer], None]) -> Answer:
    try:
        backend = _backend(request.solver)
    except Exception as failure:  # a solver that is not installed raises anything
        return Answer(Ending.FAILED, reason=_why_not_loaded(request.solver, failure))
    if request.model is None:
        return Answer(Ending.SOLVED)
    try:
        return backend.solve(request.model, request, report)
    except Exception as failure:
        return Answer(Ending.FAILED, reason=_in_one_line(failure))


def _why_not_loaded(name: SolverName, failure: Exception) -> str:
    if isinstance(failure, ModuleNotFoundError) and failure.name == "mip":
        return "it needs python-mip, which is not installed; install the package mip, or use HiGHS"
    advice = "install the package highspy again" if name is SolverName.HIGHS else "install it, or use HiGHS"
    return f"it could not be loaded ({_in_one_line(failure)}); {advice}"


def _in_one_line(failure: Exception) -> str:
    return " ".join(str(failure).split()) or type(failure).__name__


if __name__ == "__main__":
    main(SolverName(sys.argv[1]))
