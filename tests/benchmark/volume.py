"""Thousands of forms, and banks of 50,000 items and more: python tests/benchmark/volume.py [PART_OF_A_NAME ...].

Each job is one whole process that also writes its forms, which `verify` must then pass.
With --highs, HiGHS also gets the job's seconds on the exported model.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from banks import write_bank
from jobs import TDCOMPILER, highs_on_export
from timing import once

MOST_MEGABYTES = 600
WITHOUT_POSITIONS = "--off=places,embedded,keys,topics"
ONLY_A_LENGTH = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB\nL,Number,Item,,100,100\n"


class Job(NamedTuple):
    name: str
    bank: str | tuple  # an example, or the items, rows and whether there are stimuli
    options: tuple
    seconds: float
    outcome: str = "Status: optimal"  # what the last line must have
    rows: str = ""  # these replace the bank's blueprint


JOBS = [
    Job(
        "10,000 licensure forms",
        "licensure",
        (WITHOUT_POSITIONS, "--forms=10000", "--max-use=3500", "--max-overlap=55"),
        30,
    ),
    Job("1,000 licensure forms with positions", "licensure", ("--forms=1000", "--max-use=350", "--max-overlap=55"), 60),
    Job("1,000 forms with stimuli", (2000, 60, True), ("--forms=1000", "--max-use=150", "--max-overlap=30"), 10),
    Job("the best 100 of 50,000 items", (50_000, 10, False), ("--max-info=0",), 3, rows=ONLY_A_LENGTH),
    Job(
        "the best form of 100,000 items and 1,000 rows",
        (100_000, 1000, False),
        ("--max-info=-1,0,1",),
        10,
        "Status: optimal|nothing can be better",
    ),
]


def lay_out(job, folder):
    """The blueprint and the options of a job."""
    if isinstance(job.bank, str):
        once([TDCOMPILER, "example", folder])
        folder /= job.bank
    else:
        write_bank(folder, *job.bank)
    if job.rows:
        (folder / "constraints.csv").write_text(job.rows, encoding="utf-8")
    return [folder / "constraints.csv", *job.options]


def measure(job, folder, beside_highs):
    """Whether the job was done within its time and memory."""
    arguments = lay_out(job, folder)
    forms = folder / "forms.csv"
    cost = once([TDCOMPILER, "assemble", *arguments, f"--time-limit={job.seconds}", "-o", forms], status=None)
    status = re.search("Status: .*", cost.output)[0]
    holds = bool(re.search(job.outcome, status)) and cost.seconds <= job.seconds and not cost.megabytes > MOST_MEGABYTES
    print(f"{job.name}: {cost} (target: {job.seconds} s){'' if holds else '  MISSED'}\n  {status}", flush=True)
    if holds:
        without_objective = [argument for argument in arguments if not str(argument).startswith("--max-info")]
        once([TDCOMPILER, "verify", *without_objective, "--form", forms])
    if beside_highs:
        print(f"  HiGHS: {highs_in_words(arguments, folder, job.seconds)}", flush=True)
    return holds


def highs_in_words(arguments, folder, seconds):
    once([TDCOMPILER, "compile", *arguments, "-o", folder / "model.lp"], status=None)
    if not (folder / "model.lp").exists():
        return "the model is too large to export"
    objective = highs_on_export(arguments, folder, seconds)
    return "no forms" if objective is None else f"objective {objective:.6g}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[""])
    parser.add_argument("--highs", action="store_true")
    options = parser.parse_args()
    missed = 0
    for job in JOBS:
        if any(name in job.name for name in options.names):
            with tempfile.TemporaryDirectory() as scratch:
                missed += not measure(job, Path(scratch) / "bank", options.highs)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
