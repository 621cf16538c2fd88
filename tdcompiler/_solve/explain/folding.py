"""Solves a model after merging the variables that it cannot tell apart.

Without an objective, a bank of thousands of items has only a few dozen kinds. Solvers wander among such twins for
seconds. Where fractions are allowed, the average of a solution over twins is a solution of the same cost, so one
variable can stand for them all, and one row for rows that are alike (Grohe and others: colour refinement).
"""

import math

import numpy as np
from numpy.typing import NDArray

from tdcompiler._arrays import Floats, Places
from tdcompiler._lower.matrix import Matrix, row_of_nonzeros
from tdcompiler._lower.sparse import Entries, Sparse
from tdcompiler._solve.solvers.messages import Answer, Effort
from tdcompiler._solve.solvers.solver import Solver

_Hashes = NDArray[np.uint64]

# A chain of rows takes a round for each link. Such a model is solved as it stands.
_MOST_ROUNDS = 12
# Only variables that may be fractions can be merged. With a smaller share of them, it is not worth the time.
_LEAST_SHARE_OF_FRACTIONS = 0.1


def solve_folded(solver: Solver, model: Matrix, effort: Effort, seconds: float = math.inf) -> Answer:
    """The answer for the model itself, but without duals."""
    is_worth_folding = (~model.integer).sum() > _LEAST_SHARE_OF_FRACTIONS * len(model.integer)
    classes = _classes(model) if is_worth_folding else None
    if classes is None:
        return solver.solve(model, effort, seconds=seconds)
    row_class, variable_class = classes
    answer = solver.solve(_folded(model, row_class, variable_class), effort, seconds=seconds)
    return answer._replace(values=None if answer.values is None else answer.values[variable_class], duals=None)


def _classes(model: Matrix) -> tuple[Places, Places] | None:
    """A class for each row and each variable. Members of a class have the same entries in the classes across."""
    rows = row_of_nonzeros(model)
    own_place = np.where(model.integer, np.arange(len(model.objective)), -1.0)  # integers cannot be averaged
    row_colours = _hash_of(model.row_lower, model.row_upper)
    colours = _hash_of(model.lower, model.upper, model.objective, own_place)
    values = _hash_of(model.data)
    known = 0
    for _ in range(_MOST_ROUNDS):
        row_colours = _mixed(row_colours)
        np.add.at(row_colours, rows, _mixed(colours[model.indices] ^ values))
        colours = _mixed(colours)
        np.add.at(colours, model.indices, _mixed(row_colours[rows] ^ values))
        row_kinds, row_class = np.unique(row_colours, return_inverse=True)
        kinds, variable_class = np.unique(colours, return_inverse=True)
        if len(row_kinds) + len(kinds) == known:
            return row_class, variable_class
        known = len(row_kinds) + len(kinds)
    return None


def _hash_of(*columns: Floats) -> _Hashes:
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = _mixed(hashes ^ (column + 0.0).view(np.uint64))
    return hashes


def _mixed(hashes: _Hashes) -> _Hashes:
    """SplitMix64. Sums of these tell different collections of entries apart."""
    hashes = hashes + np.uint64(0x9E3779B97F4A7C15)
    hashes = (hashes ^ (hashes >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    hashes = (hashes ^ (hashes >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return hashes ^ (hashes >> np.uint64(31))


def _folded(model: Matrix, row_class: Places, variable_class: Places) -> Matrix:
    """The first row of each class, over a variable for each class."""
    _, first_rows = np.unique(row_class, return_index=True)
    _, first_variables = np.unique(variable_class, return_index=True)
    rows = row_of_nonzeros(model)
    entries = Entries(row_class[rows], variable_class[model.indices], model.data)
    matrix = Sparse.of(entries.where(first_rows[row_class[rows]] == rows), len(first_rows), len(first_variables))
    return Matrix(
        data=matrix.values,
        indices=matrix.places.astype(np.int32),
        indptr=np.append(0, matrix.sizes.cumsum()).astype(np.int32),
        shape=(len(first_rows), len(first_variables)),
        row_lower=model.row_lower[first_rows],
        row_upper=model.row_upper[first_rows],
        lower=model.lower[first_variables],
        upper=model.upper[first_variables],
        maximize=model.maximize,
        objective=np.bincount(variable_class, model.objective).astype(np.float64),
        integer=model.integer[first_variables],
    )
