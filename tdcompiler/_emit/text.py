"""What the .lp, .mps and python-mip back ends share: rows as one-sided limits, and a file's opening comments."""

import math
from typing import NamedTuple

import numpy as np

from tdcompiler._lower.linear import LinearModel, Row
from tdcompiler._lower.names import escape

_COMMENT_WIDTH = 70


class OneSidedRow(NamedTuple):
    """An equation or an inequality that a row comes down to."""

    suffix: str  # of its name
    sense: str  # "=", ">=" or "<="
    bound: float


def rows_of(model: LinearModel) -> list[Row]:
    """The rows to write. GLPK cannot read a model without rows, and CBC crashes on one whose rows are all empty."""
    if any(len(row.columns) for row in model.rows):
        return model.rows
    return [*model.rows, Row("nothing", np.zeros(1, np.int32), None, 0, math.inf, ())]


def sides(row: Row) -> list[OneSidedRow]:
    if row.lower == row.upper:
        return [OneSidedRow("", "=", row.lower)]
    if row.upper == math.inf:
        return [OneSidedRow("", ">=", row.lower)]
    is_count = row.coefficients is None
    if row.lower == -math.inf or (is_count and row.lower <= 0):
        return [OneSidedRow("", "<=", row.upper)]
    return [OneSidedRow(".lb", ">=", row.lower), OneSidedRow(".ub", "<=", row.upper)]


def comments(model: LinearModel, mark: str) -> bytes:
    """A heading, the forms that have names, and the whole of each name that was too long for a solver.

    The user's text is escaped, so that it cannot end a comment.
    """
    lines = ["Test assembly model written by tdcompiler"]
    for number, name in enumerate(model.form_names, 1):
        if name != str(number):
            escaped = " ".join(map(escape, name.split(" ")))
            lines.append(f"form {number} is {escaped[:_COMMENT_WIDTH]}")
    for short, whole in model.names.shortened.items():
        lines.append(f"{short} stands for")
        for start in range(0, len(whole), _COMMENT_WIDTH):
            lines.append(f"  |{whole[start : start + _COMMENT_WIDTH]}")
    return "".join(f"{mark} {line}\n" for line in lines).encode()
