"""The object that an adaptive engine asks for each step's form."""

import importlib
import math
import threading
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Blueprint, ids_of
from tdcompiler._blueprint.plan import Plan
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._diagnostics.wording import listing
from tdcompiler._lower.matrix import Matrix
from tdcompiler._read.noun import Noun
from tdcompiler._shadow.limits import StepLimits
from tdcompiler._shadow.presenter import Presenter, places_of
from tdcompiler._shadow.problem import FixedItem, SolutionCheck, bounds_under, form_matrix
from tdcompiler._solve.solvers.solver import SolverError

if TYPE_CHECKING:
    from tdcompiler._shadow.live import LiveSolver

_FIRST_FORM_SECONDS = 10.0


class Shadow:
    """A solver that stays alive between the steps of adaptive tests. `Model.shadow` makes one.

    It remembers no examinee, so one object serves any number in turn. Give each thread an object of its own.

    Example:
        >>> model = tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv", pool="demo/math/pool.csv")
        >>> shadow = model.shadow()
        >>> [len(shadow.solve(model.information(theta))) for theta in (-1, 0, 1)]
        [20, 20, 20]
    """

    def __init__(self, blueprint: Blueprint, plan: Plan, limits: StepLimits) -> None:
        if plan.forms > 1:
            raise UsageError(
                f"a shadow test is one form, and this model has {plan.forms}: compile a blueprint of a single form"
            )
        if position_rows := ids_of(row for row, _ in blueprint.position_parts):
            raise UsageError(
                f"a shadow test is given in the order that the examinee's answers decide, so it cannot follow "
                f"{listing(position_rows)}: switch the position rows off, with compile(..., off={position_rows!r})"
            )
        self._blueprint = blueprint
        self._plan = plan
        self._items = blueprint.units(Noun.ITEM)
        self._presenter = Presenter(blueprint, plan)
        self._matrix = form_matrix(blueprint, plan)
        self._seconds = limits.seconds
        self._solver = _live_solver(self._matrix, len(self._items), limits)
        self._timed_out = False
        self._check = SolutionCheck(self._matrix)
        self._lock = threading.Lock()
        # Most steps give the last step's form, which need not be ordered again.
        self._selected: list[int] | None = None
        self._presented: list[str] = []
        self._presenter.arrange([])  # loads what Order rows need, so that the first examinee does not wait for it
        if math.isfinite(self._seconds):
            self._find_first_form()

    @property
    def timed_out(self) -> bool:
        """Whether the time limit ended the last `solve`. Its form then meets every row, but may be outside the gap."""
        return self._timed_out

    def solve(self, values: ArrayLike, given: Iterable[str] = (), without: Iterable[str] = ()) -> list[str]:
        """Find the form with the largest total of `values`, less the penalty of any soft rows that it misses.

        No form is better by more than the gap, unless `timed_out` says that the time limit came first. The objective
        that the model was compiled with plays no part.

        Args:
            values: A number for each item, in the order of `Model.item_ids`, such as `Model.information(theta)`.
            given: The IDs of items that the form must hold: those that the examinee has seen.
            without: The IDs of items that it must not hold.

        Returns:
            The IDs of the form's items, in the order in which to present them.

        Raises:
            NoFormError: If there is no such form. It names the rows and the items at fault.
            ValueError: If an ID is not in the bank, or `values` is not one finite number for each item.
            SolverError: If the solver fails, its answer breaks a row, or the time limit ends before any form is found.

        Example:
            >>> tables = "demo/math/constraints.csv", "demo/math/items.csv"
            >>> model = tdcompiler.compile(*tables, pool="demo/math/pool.csv")
            >>> form = model.shadow().solve(model.information(0.5), given=["M010"], without=["M011"])
            >>> len(form), "M010" in form, "M011" in form
            (20, True, False)
        """
        deadline = time.monotonic() + self._seconds
        costs = self._costs(values)
        fixed_items = [FixedItem(item, is_held=True) for item in places_of(given, self._items, "given")]
        fixed_items += [FixedItem(item, is_held=False) for item in places_of(without, self._items, "without")]
        bounds = bounds_under(self._matrix, fixed_items)
        with self._lock:
            solution, self._timed_out = self._solver.maximize(costs, bounds, deadline)
            if solution is None and self._timed_out:
                raise SolverError(
                    f"no form was found in the time limit of {self._seconds:g} s, though there may be one"
                )
            if solution is None:
                from tdcompiler._shadow.conflict import find_conflict

                raise find_conflict(self._blueprint, self._plan, fixed_items, deadline)
            self._check.require_valid(solution, bounds)
            selected = np.flatnonzero(solution[: len(self._items)]).tolist()
            if selected != self._selected:
                self._presented = [self._items.ids[item] for item in self._presenter.arrange(selected)]
                self._selected = selected
            return list(self._presented)

    def _find_first_form(self) -> None:
        """Have the solver find any form, so that the first step has one to fall back on."""
        nothing = np.zeros(self._matrix.shape[1])
        self._solver.maximize(nothing, bounds_under(self._matrix, []), time.monotonic() + _FIRST_FORM_SECONDS)

    def _costs(self, values: ArrayLike) -> Floats:
        """What to maximise: the values of the items, less the penalty."""
        costs = -self._matrix.objective
        costs[: len(self._items)] = self._numbers(values)
        return costs

    def _numbers(self, values: ArrayLike) -> Floats:
        wanted = f"values must be a list or an array of {len(self._items):,} numbers, in the order of item_ids"
        try:
            numbers = np.asarray(values, np.float64)
        except (TypeError, ValueError):
            raise UsageError(wanted) from None
        if numbers.shape != (len(self._items),):
            raise UsageError(f"{wanted}, but its shape is {numbers.shape}")
        if self._is_in_another_order(values):
            raise UsageError(f"{wanted}, but its index has the IDs in another order: use values.loc[model.item_ids]")
        if not np.isfinite(numbers).all():
            faulty = [self._items.ids[item] for item in np.flatnonzero(~np.isfinite(numbers))]
            raise UsageError(f"values has no finite number for {listing(faulty, 5)}")
        return numbers

    def _is_in_another_order(self, values: ArrayLike) -> bool:
        """Whether this is a pandas Series whose labels say that its numbers are for other items."""
        labels = getattr(values, "index", None)
        if not isinstance(labels, Iterable) or type(labels).__name__ == "RangeIndex":
            return False
        ids = list(map(str, labels))
        return ids != list(self._items.ids) and set(ids) == set(self._items.ids)


def _live_solver(matrix: Matrix, items: int, limits: StepLimits) -> "LiveSolver":
    """highspy is loaded no sooner than this, because OR-Tools cannot share a process with it."""
    try:
        importlib.import_module("highspy")
    except ImportError as error:
        raise SolverError(f"the solver HiGHS cannot be loaded: {error}") from error
    from tdcompiler._shadow.live import LiveSolver

    return LiveSolver(matrix, items, limits)
