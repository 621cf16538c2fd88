"""Lays out millions of names and numbers as text, which numpy does far faster than Python joins strings."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Floats, Indexes

# ASCII texts in an array of one width, padded with zero bytes.
Words = NDArray[np.bytes_]


def words(texts: Iterable[str]) -> Words:
    return np.array(list(texts), np.bytes_)


def beside(*columns: Words) -> Words:
    """Join the first word of each column into one, then the second of each, and so on. The padding stays."""
    table = np.concatenate([column.view(np.uint8).reshape(len(column), -1) for column in columns], axis=1)
    return table.view(f"S{table.shape[1]}").ravel()


def join(*columns: Words) -> bytes:
    """The first word of each column, then the second of each, and so on, as one text without padding."""
    lines = columns[0] if len(columns) == 1 else beside(*columns)
    padded = lines.tobytes()
    return padded.translate(None, b"\0") if b"\0" in padded else padded


def exact(value: float) -> str:
    """The shortest spelling that reads back as the same number. Adding 0.0 turns -0.0 into 0.0."""
    return repr(float(value) + 0.0).removesuffix(".0")


def distinct(values: Floats) -> tuple[list[float], Indexes]:
    """The different values, and the place of each value among them, so that each is spelled once."""
    levels, places = np.unique(values, return_inverse=True)
    return levels.tolist(), places.astype(np.int32)
