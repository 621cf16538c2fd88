"""What many tests share: small tables, and the command line run in this process."""

import contextlib
import csv
import importlib.util
import io
import os
from pathlib import Path
from typing import NamedTuple

from tdcompiler._cli.main import main

ROOT = Path(__file__).parents[1]
COLUMNS = ["CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF"]


def table(text):
    """CSV text, which may be indented, as a list of dicts."""
    return list(csv.DictReader(line.strip() for line in text.strip().splitlines()))


def blueprint(*rows):
    """Rows of (TYPE, WHAT, CONDITION, LB, UB, ONOFF), which may stop early, with the IDs C1, C2 and so on."""
    padded = ([f"C{n}", *map(str, row), *[""] * 6] for n, row in enumerate(rows, 1))
    return [dict(zip(COLUMNS, cells, strict=False)) for cells in padded]


def save(path, records):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(records[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(records)
    return path


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return Run(status, out.getvalue(), err.getvalue())


def has_solver_for(recipe):
    """False for a recipe with OR-Tools on Windows without it, as under `.ci/windows`. Elsewhere it must be there."""
    return "ortools" not in recipe or os.name != "nt" or importlib.util.find_spec("ortools") is not None
