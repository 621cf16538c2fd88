"""What the .lp, .mps and python-mip back ends share."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from tdcompiler._lower.linear import LinearModel, Row
from tdcompiler._read.column import Floats, Indexes

_COMMENT_WIDTH = 70
# ASCII texts in an array of one width, padded with zero bytes. numpy lays these out far faster than Python joins text.
Words = NDArray[np.bytes_]


def words(texts: Iterable[str]) -> Words:
    return np.array(list(texts), np.bytes_)


def beside(*columns: Words) -> Words:
    """Join the words of each row, with their padding."""
    table = np.concatenate([column.view(np.uint8).reshape(len(column), -1) for column in columns], axis=1)
    return table.view(f"S{table.shape[1]}").ravel()


def spelled(*columns: Words) -> bytes:
    """The first word of each column, then the second of each, and so on."""
    padded = (columns[0] if len(columns) == 1 else beside(*columns)).tobytes()
    return padded.translate(None, b"\0") if 0 in padded else padded


def exact(value: float) -> str:
    """The shortest spelling that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def distinct(values: Floats) -> tuple[list[float], Indexes]:
    """The different values, and the place of each value among them, so that each is spelled once."""
    levels, codes = np.unique(values, return_inverse=True)
    return levels.tolist(), codes.astype(np.int32)


def rows_of(model: LinearModel) -> list[Row]:
    """GLPK cannot read a model without rows, and CBC crashes on one whose rows are all empty."""
    if any(len(row.columns) for row in model.rows):
        return model.rows
    return [*model.rows, Row("nothing", np.zeros(1, np.int32), None, 0, math.inf, ())]


def sides(row: Row) -> Iterator[tuple[str, str, float]]:
    """A row as equations and inequalities: the suffix of each one's name, its sense and its right-hand side."""
    has_lower = row.lower > -math.inf and (row.coefficients is not None or row.lower > 0 or row.upper == math.inf)
    if row.lower == row.upper:
        yield "", "=", row.lower
    elif has_lower and row.upper < math.inf:
        yield ".lb", ">=", row.lower
        yield ".ub", "<=", row.upper
    else:
        yield ("", ">=", row.lower) if has_lower else ("", "<=", row.upper)


def comments(model: LinearModel, mark: str) -> bytes:
    """A heading, and the whole of each name that was too long for a solver. It holds no text of the user's."""
    lines = ["Test assembly model written by tdcompiler"]
    for short, whole in model.names.shortened.items():
        lines.append(f"{short} stands for")
        lines += (f"  |{whole[at : at + _COMMENT_WIDTH]}" for at in range(0, len(whole), _COMMENT_WIDTH))
    return "".join(f"{mark} {line}\n" for line in lines).encode()
