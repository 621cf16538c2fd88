"""Hard assembly jobs, beside HiGHS on the exported model: python tests/benchmark/jobs.py [PART_OF_A_NAME ...].

It exits with 1 if what HiGHS has after 30 seconds beats what `assemble` has after 3.
With --solvers, it times `assemble` with each solver instead.
"""

import argparse
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from banks import LENGTH, write_bank
from timing import once

import tdcompiler

TDCOMPILER = shutil.which("tdcompiler", path=Path(sys.executable).parent) or "tdcompiler"
OUR_SECONDS = 3
THEIR_SECONDS = 30
TOLERANCE = 0.05
BEST = "--max-info=-1,0,1"
TARGET = "--target-info"  # its values are worked out for each bank

# It runs in a process of its own, so that it can be ended if it overruns its limit.
HIGHS = """
import sys, highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.readModel(sys.argv[1])
highs.setOptionValue("time_limit", float(sys.argv[2]))
highs.cbMipImprovingSolution.subscribe(lambda event: print(event.data_out.objective_function_value, flush=True))
highs.run()
"""

LINKING_BLOCK = """
Number,Form,,12,12,,
Number,Item,,30,30,,
Number,Item,DOK,6,9,,
Common,Item,,8,8,,
Overlap,Item,,0,8,,
Maximize,Item,info(0),,,,
"""
PANELS = """
Number,Form,,8,8,,Router
Number,Form,,8,8,,Easy
Number,Form,,8,8,,Hard
Number,Item,,10,10,,Router
Number,Item,,15,15,,"Easy, Hard"
Number,Item,DOK,5,7,,"Router + Easy, Router + Hard"
Sum,Item,WORDS,1500,1700,,"Router + Easy, Router + Hard"
Maximize,Item,info(-1),,,,Router + Easy
Maximize,Item,info(1),,,,Router + Hard
"""
BOOKLETS = """
Number,Form,,20,20,,
Number,Item,,40,40,,
Number,Item,DOK,7,13,,
Mean,Item,WORDS,60,68,,
Use,Item,,2,2,,
Overlap,Item,,1,4,,
"""
SOFT_ROWS = """
Number,Form,,10,10,,
Number,Item,,30,30,,
Number,Item,DOK,7,8,SOFT 0.3,
Sum,Item,WORDS,1500,1500,SOFT 0.01,
Number,Item,FORMAT == 'MC',50%,60%,SOFT 0.5,
Maximize,Item,info(0),,,,
"""


class Job(NamedTuple):
    name: str
    bank: tuple  # items, rows, and whether there are stimuli
    options: tuple = ()
    rows: str = ""  # these replace the bank's blueprint

    @property
    def maximizes(self):
        return BEST in self.options or "Maximize" in self.rows


JOBS = [
    Job("8 forms to a target", (1000, 36, False), (TARGET, "--forms=8")),
    Job("20 forms to a target, use 4", (600, 36, False), (TARGET, "--forms=20", "--max-use=4")),
    Job("20 forms to a target, overlap 8", (1000, 36, False), (TARGET, "--forms=20", "--max-overlap=8")),
    Job("8 forms to a target, with stimuli", (2000, 60, True), (TARGET, "--forms=8")),
    Job("10 best forms, overlap 12", (1000, 36, False), (BEST, "--forms=10", "--max-overlap=12")),
    Job("20 best forms", (3000, 100, False), (BEST, "--forms=20")),
    Job("8 best forms, with stimuli", (5000, 200, True), (BEST, "--forms=8")),
    Job("100 forms", (10000, 20, False), ("--forms=100",)),
    Job("12 best forms with a linking block", (1000, 36, False), rows=LINKING_BLOCK),
    Job("8 best multistage panels", (1000, 36, False), rows=PANELS),
    Job("20 booklets that use every item twice", (400, 36, False), rows=BOOKLETS),
    Job("10 best forms with soft rows", (600, 36, False), rows=SOFT_ROWS),
]
SOLVER_JOBS = [
    Job("the best form of 1,000 items", (1000, 36, False), (BEST,)),
    Job("the best form of 10,000 items", (10000, 1000, False), (BEST,)),
    Job("the best form of 2,000 items, with stimuli", (2000, 60, True), (BEST,)),
    Job("the best form of 5,000 items, with stimuli", (5000, 200, True), (BEST,)),
    Job("the best form of 1,000 items and 3,000 rows", (1000, 3000, False), (BEST,)),
    Job("the best form of 200 items and 1,000 rows", (200, 1000, False), (BEST,)),
    Job("3 best forms within 0.1%", (1000, 36, False), (BEST, "--forms=3", "--gap=0.001")),
]


def lay_out(job, folder):
    """The blueprint and the options of a job."""
    write_bank(folder, *job.bank)
    blueprint = folder / "constraints.csv"
    if job.rows:
        lines = [f"C{number},{row}" for number, row in enumerate(job.rows.strip().splitlines(), 1)]
        header = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM"
        blueprint.write_text("\n".join([header, *lines, ""]), encoding="utf-8")
    return [blueprint, *(target_for(folder) if option == TARGET else option for option in job.options)]


def target_for(folder):
    """A tenth more information than average items give."""
    model = tdcompiler.compile(folder / "constraints.csv", folder / "items.csv", pool=folder / "pool.csv")
    points = (f"{theta}:{1.1 * LENGTH * model.information(theta).mean():.1f}" for theta in (-2, -1, 0, 1, 2))
    return f"{TARGET}={','.join(points)}"


def assemble(arguments, *options):
    cost = once([TDCOMPILER, "assemble", *arguments, "--format=json", *options], status=None)
    result, _ = json.JSONDecoder().raw_decode(cost.output, cost.output.index("{\n"))
    return result, cost


def highs_on_export(arguments, folder, seconds=THEIR_SECONDS):
    """The objective of the best forms that HiGHS finds, or None."""
    model = folder / "model.lp"
    once([TDCOMPILER, "compile", *arguments, "-o", model])
    command = [sys.executable, "-c", HIGHS, model, str(seconds)]
    try:
        printed = subprocess.run(command, capture_output=True, timeout=seconds + 20, check=True).stdout
    except subprocess.TimeoutExpired as overrun:
        printed = overrun.stdout or b""
    return float(printed.split()[-1]) if printed.split() else None


def cost_of(job, objective):
    """Less is better. All forms that meet a target are equally good."""
    if objective is None:
        return math.inf
    if TARGET in job.options:
        return max(objective, TOLERANCE)
    return -objective if job.maximizes else objective


def beside_highs(job, folder):
    """Whether HiGHS did no better."""
    arguments = lay_out(job, folder)
    gap = ["--gap=0"] if job.maximizes else []
    result, cost = assemble(arguments, f"--time-limit={OUR_SECONDS}", *gap)
    ours = (result["objective"] or 0) if result["forms"] else None
    theirs = highs_on_export(arguments, folder)
    holds = ours is not None and cost_of(job, ours) <= cost_of(job, theirs) + 1e-6
    figures = [f"{value:.4g}" if value is not None else "none" for value in (ours, result["bound"], theirs)]
    print(f"{job.name}: ours {figures[0]}, bound {figures[1]} ({cost}); HiGHS {figures[2]}", end="")
    print("" if holds else "  MISSED", flush=True)
    return holds


def with_each_solver(job, folder):
    arguments = lay_out(job, folder)
    runs = {solver: assemble(arguments, f"--solver={solver}", "--time-limit=60") for solver in ("HiGHS", "CBC")}
    times = (f"{solver} {cost.seconds:.1f} s, gap {result['gap']:.2%}" for solver, (result, cost) in runs.items())
    print(f"{job.name}: {'; '.join(times)}", flush=True)
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[""])
    parser.add_argument("--solvers", action="store_true")
    options = parser.parse_args()
    jobs, measure = (SOLVER_JOBS, with_each_solver) if options.solvers else (JOBS, beside_highs)
    missed = 0
    for job in jobs:
        if any(name in job.name for name in options.names):
            with tempfile.TemporaryDirectory() as scratch:
                missed += not measure(job, Path(scratch) / "bank")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
