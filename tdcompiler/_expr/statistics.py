"""Summaries of many numbers, rounded as R rounds them."""

import itertools
import math

import numpy as np

from tdcompiler._arrays import Floats


def mean(numbers: Floats) -> float:
    """Rounded only once. R's extended precision nearly always gives the same, which decides `X >= mean(X)` at a tie."""
    if not len(numbers):
        return math.nan
    with np.errstate(all="ignore"):
        if not np.isfinite(np.abs(numbers).sum()):
            return float((numbers / len(numbers)).sum())
    values = numbers.tolist()
    first = math.fsum(values) / len(values)
    return first + math.fsum(itertools.chain(values, itertools.repeat(-first, len(values)))) / len(values)


def sd(numbers: Floats) -> float:
    with np.errstate(all="ignore"):
        squares = (numbers - mean(numbers)) ** 2
        total = math.fsum(squares) if np.isfinite(squares.sum()) else float(squares.sum())
    return math.sqrt(total / (len(numbers) - 1)) if len(numbers) > 1 else math.nan


def median(numbers: Floats) -> float:
    return mean(np.sort(numbers)[(len(numbers) - 1) // 2 : len(numbers) // 2 + 1])


def quantile(numbers: Floats, share: float) -> float:
    if not len(numbers):
        return math.nan
    index = 1 + (len(numbers) - 1) * share
    low, high = map(float, np.sort(numbers)[[math.floor(index) - 1, math.ceil(index) - 1]])
    return low if low == high else (1 - index % 1) * low + index % 1 * high
