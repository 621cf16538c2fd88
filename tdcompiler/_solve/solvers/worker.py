"""The process in which python-mip runs: pickled problems come in on standard input, and answers go out.

A process of its own can be stopped at once, keeps the solver's chatter off our output, and may crash alone.
It is run as a script and imports nothing from the package.
"""

import contextlib
import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import Any


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    import mip

    # A model that is collected while cffi parses a type waits for cffi's lock for ever. So collect between solves.
    gc.disable()
    gc.freeze()
    # On Windows, loading a library can deadlock with a thread that waits on standard input.
    with contextlib.suppress(Exception):
        mip.Model(solver_name=mip.CBC)
    problems: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(problems,), daemon=True).start()
    while True:
        problem = problems.get()
        try:
            answer = _solve(mip, problem)
        except Exception as failure:
            answer = {"error": " ".join(f"{failure}".split()) or type(failure).__name__}
        pickle.dump(answer, answers)
        answers.flush()
        gc.collect()


def _listen(problems: "queue.SimpleQueue[dict[str, Any]]") -> None:
    """End this process, even in the middle of a search, once the parent has gone."""
    try:
        while True:
            problems.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _solve(mip: Any, problem: dict[str, Any]) -> dict[str, Any]:
    try:
        model = mip.Model(solver_name=problem["solver"])
    except Exception:  # a solver that is not installed raises anything
        advice = "install the package mip again" if problem["solver"] == "CBC" else "install it, or use CBC"
        return {"error": f"python-mip could not load it on this computer; {advice}"}
    model.verbose = 0
    variables = [
        model.add_var(lb=lower, ub=upper, obj=cost, var_type=mip.INTEGER if is_integer else mip.CONTINUOUS)
        for lower, upper, cost, is_integer in zip(*problem["variables"], strict=True)
    ]
    for columns, values, sides in problem["rows"]:
        terms = dict(zip(map(variables.__getitem__, columns.tolist()), values.tolist(), strict=True))
        for sense, bound in sides:
            model.add_constr(mip.LinExpr(expr=terms, const=-bound, sense=sense[0]))
    if problem["start"]:
        pairs = zip(variables, problem["start"], problem["variables"][3], strict=True)
        model.start = [(variable, value) for variable, value, is_integer in pairs if is_integer]
    model.max_mip_gap, model.max_mip_gap_abs, model.seed = problem["gap"], 1e-9, problem["seed"]
    if problem["is_step"]:  # CBC's first heuristic would take most of the time for each form
        model.pump_passes = 5
    model.infeas_tol = model.integer_tol = 1e-8
    status = model.optimize(max_seconds=max(0.05, problem["deadline"] - time.time()))
    if status.name in ("OPTIMAL", "FEASIBLE"):
        return {"status": status.name, "values": [v.x for v in variables], "bound": model.objective_bound}
    return {"status": status.name}


if __name__ == "__main__":
    main()
