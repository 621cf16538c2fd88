"""The options that say what to search for, and how hard."""

import math
from collections.abc import Iterable
from typing import ClassVar

import attrs

from tdcompiler._options.declaration import option
from tdcompiler._options.values import Choice, Flag, Integer, Real, TableSource
from tdcompiler._read.table_like import TableLike

ASSEMBLY_SECONDS = 120.0
LINT_SECONDS = 60.0
ORDERING_SECONDS = 60.0
DEFAULT_SOLVER = "HiGHS"


@attrs.frozen(kw_only=True)
class SearchOptions:
    TITLE: ClassVar = "the search"
    ABOUT: ClassVar = ""
    COMMANDS: ClassVar = ("assemble",)

    solve: bool = option(
        Flag(),
        "Solve",
        "decide with a solver whether forms exist, and explain why not",
        default=False,
        commands=("lint",),
    )
    keep: TableLike | Iterable[str] | None = option(
        TableSource(takes_ids=True),
        "Forms to keep",
        "a file of earlier forms, to change as little as possible",
        metavar="FORMS",
    )
    nearest: bool = option(
        Flag(), "Nearest forms", "where no forms exist, move the bounds as little as possible", default=False
    )
    time_limit: float = option(
        Real("more than 0 seconds", lambda seconds: seconds > 0),
        "Time limit",
        "the most time that the search may take",
        metavar="SECONDS",
        default=ASSEMBLY_SECONDS,
        command_defaults={"lint": LINT_SECONDS, "verify": ORDERING_SECONDS},
        commands=("lint", "assemble", "verify"),
    )
    gap: float | None = option(
        Real("a number from 0 to 1 (0.02 is 2%)", lambda gap: 0 <= gap <= 1),
        "Gap",
        "stop within this share of the best (default: 0; for several forms, 0.02 and then while they improve)",
        metavar="G",
    )
    tolerance: float | None = option(
        Real("a number, 0 or more", lambda tolerance: 0 <= tolerance < math.inf),
        "Tolerance",
        "a target this close is met (default: 0.05; 0 with a gap of 0)",
        metavar="T",
    )
    seed: int = option(Integer(0, 2**31 - 1), "Seed", "picks among forms that are equally good", metavar="N", default=0)
    solver: str = option(
        Choice((DEFAULT_SOLVER, "CBC", "Gurobi")),
        "Solver",
        "HiGHS, CBC or Gurobi",
        metavar="NAME",
        default=DEFAULT_SOLVER,
    )
