"""How large a joint model would be, worked out without building it."""

import math
from typing import NamedTuple

from tdcompiler import _limits
from tdcompiler._blueprint.requirements import Overlap, Use
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._lower.pairs import cut_slopes
from tdcompiler._lower.programme import Programme
from tdcompiler._lower.sharing import binding_limits

# Each of these takes several gigabytes to build and write.
_MOST_VARIABLES = 20_000_000
_MOST_ROWS = 10_000_000
_MOST_NONZEROS = 300_000_000


class JointSize(NamedTuple):
    """Close estimates, which leave out the slack of soft rows."""

    binaries: int
    shared: int  # variables for units that several forms might hold
    rows: int
    nonzeros: int


def joint_size(programme: Programme) -> JointSize:
    rows = programme.forms * len(programme.links)
    nonzeros = programme.forms * sum(len(row.columns) for row in programme.links)
    for block in programme.blocks:
        rows += len(block.groups) * len(block.rows)
        nonzeros += sum(map(len, block.groups)) * sum(len(row.columns) for row in block.rows)
    for total in programme.totals:
        sides = 1 if total.target is None else 2
        rows += sides * len(total.groups)
        nonzeros += sides * sum(map(len, total.groups)) * len(total.values)
    for spread in programme.spreads:
        rows += len(spread.forms)
        nonzeros += len(spread.forms) * len(spread.need.units)

    shared = 0
    for limit in binding_limits(programme.limits):
        units = len(limit.columns)
        if limit.shape is Use:
            rows += units
            nonzeros += units * len(limit.forms)
            continue
        group_size = 2 if limit.shape is Overlap else len(limit.forms)
        groups = math.comb(len(limit.forms), group_size)
        shared += groups * units
        rows += groups * (units + 1)
        nonzeros += groups * units * (group_size + 2)
        rows += len(cut_slopes(limit)) * units
        nonzeros += len(cut_slopes(limit)) * units * (len(limit.forms) + groups)
        if limit.lower > 0:
            rows += groups * units * group_size
            nonzeros += groups * units * group_size * 2
    return JointSize(programme.forms * programme.width, shared, rows, nonzeros)


def check_size(programme: Programme) -> None:
    """Raises UsageError where the joint model would not fit in the memory of a usual computer."""
    if programme.forms == 1:
        return
    size = joint_size(programme)
    if size.shared > _limits.LIST_LENGTH:
        raise UsageError(
            f"a limit on overlap needs a variable for each item and pair of forms, here over {_limits.LIST_LENGTH:,}: "
            "ask for fewer forms, or limit the use of each item instead"
        )
    for found, most, what in (
        (size.binaries, _MOST_VARIABLES, "variables"),
        (size.rows, _MOST_ROWS, "rows"),
        (size.nonzeros, _MOST_NONZEROS, "coefficients"),
    ):
        if found > most:
            raise UsageError(
                f"one model of all {programme.forms:,} forms would have about {found:,} {what}, and the limit is "
                f"{most:,}: ask for fewer forms"
            )
