"""How solvers fare on the joint model: python tests/benchmark/strength.py [--only TEXT] [--solvers NAME ...]

Each solver gets each variant of each model for the same CPU time. SCIP needs PySCIPOpt, and CBC the program.
"""

import argparse
import itertools
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

import highspy
import numpy as np

import tdcompiler
from tdcompiler._emit.files import write_model
from tdcompiler._lower.linear import Row

EXAMPLES = Path(tdcompiler.__file__).parent / "_examples"
JOBS = {
    "reading, 2 forms": ("reading", {"forms": 2}),
    "math, 4 forms": ("math", {"forms": 4}),
    "math, 4 forms, overlap 3": ("math", {"forms": 4, "max_overlap": 3}),
    "math, 6 forms, overlap 5": ("math", {"forms": 6, "max_overlap": 5}),
    "reading, 3 forms, overlap 4": ("reading", {"forms": 3, "max_overlap": 4}),
}


def as_exported(model):
    return model.rows


def one_link_for_each_stimulus(model):
    """In place of a row for each item that says that it needs its stimulus."""
    rows = [row for row in model.rows if ".needs" not in row.name]
    for row in model.rows:
        if ".some" in row.name:
            items = len(row.columns) - 1
            rows.append(Row(f"{row.name}.only", row.columns, np.append(np.ones(items), -items), -math.inf, 0, ()))
    return rows if model.stimulus_ids else None


def ordered_forms(model):
    """Each form's total of the objective is at most the next one's."""
    totals = [row for row in model.rows if row.name.startswith("worst")]
    rows = list(model.rows)
    for first, second in itertools.pairwise(totals):
        columns = np.append(first.columns[:-1], second.columns[:-1])
        coefficients = np.append(first.values[:-1], -second.values[:-1])
        rows.append(Row(f"order.{first.name}", columns, coefficients, -math.inf, 0, ()))
    return rows


def without_counted_pairs(model):
    rows = [row for row in model.rows if not row.name.startswith("pairs")]
    return rows if len(rows) < len(model.rows) else None


def highs(path, seconds):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.readModel(str(path))
    started = time.process_time()
    solver.cbMipInterrupt += lambda event: event.interrupt(time.process_time() - started > seconds)
    solver.run()
    found = solver.getInfo()
    return found.objective_function_value, found.mip_dual_bound, time.process_time() - started


def scip(path, seconds):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    solver.setParams({"timing/clocktype": 1, "limits/time": seconds, "limits/gap": 1e-4})
    solver.optimize()
    return solver.getPrimalbound(), solver.getDualbound(), solver.getSolvingTime()


def cbc(path, seconds):
    command = ["cbc", path, "-timeMode", "cpu", "-seconds", str(seconds), "-ratioGap", "1e-4", "-solve"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def number(label, default=math.inf):
        found = re.search(rf"^{label}: +(\S+)", log, re.MULTILINE)
        return float(found[1]) if found else default

    best = number("Objective value")
    return best, number("Lower bound", best), number(r"Total time \(CPU seconds\)")


SOLVERS = {"HiGHS": highs, "SCIP": scip, "CBC": cbc}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=8)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--only", default="", help="the jobs whose name contains this")
    options = parser.parse_args()
    print(f"For {', '.join(options.solvers)}: the information of the worst form, its bound, and CPU seconds")
    for job, (bank, plan) in JOBS.items():
        if options.only not in job:
            continue
        tables = {path.stem: path for path in (EXAMPLES / bank).glob("*.csv")}
        model = tdcompiler.compile(**tables, max_info=[-1, 0, 1], **plan)._linear
        variants = [as_exported, one_link_for_each_stimulus, without_counted_pairs, ordered_forms]
        print(job)
        for name, rows in [(variant.__name__.replace("_", " "), variant(model)) for variant in variants]:
            if rows is None:
                continue
            model.rows = rows
            with tempfile.TemporaryDirectory() as scratch:
                path = Path(scratch, "model.mps")
                write_model(model, path)  # which negates the objective
                results = [SOLVERS[solver](path, options.seconds) for solver in options.solvers]
            cells = [f"{max(-best, 0):6.2f} {-bound:6.2f} {used:4.1f} s" for best, bound, used in results]
            print(f"    {name:28}{'  |'.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
