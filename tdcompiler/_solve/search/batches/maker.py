"""All that a worker does for one batch: it selects the forms, and puts them in order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._positions.heuristic import Unordered, find_order
from tdcompiler._solve.search.batches.descent import ColumnWeights
from tdcompiler._solve.search.batches.panels import BoundedRows, PanelColumns
from tdcompiler._solve.search.batches.sampler import PanelSampler
from tdcompiler._solve.search.problem import Problem

# Work is in estimated seconds. These are for each item of a form.
_WORK_TO_ORDER = 2e-5
_WORK_TO_FAIL = 2e-4
# A batch is given up once so many more of its selections have failed to get an order than have got one.
_MOST_FAILURES = 4


class BatchRequest(NamedTuple):
    """The answer depends on nothing else, so it does not matter which process gives it."""

    seed: Sequence[int]
    drafts: int
    most_panels: int
    wanted: ColumnWeights


class FinishedForm(NamedTuple):
    columns: Places
    order: list[int] | None  # of its items, if it has position rows


class Batch(NamedTuple):
    panels: list[list[FinishedForm]]  # each meets its own rows, but knows nothing of the others
    drafts: int
    work: float


class BatchMaker:
    """Makes batches of the panels of one family. It can be pickled."""

    def __init__(self, problem: Problem, panel: FormGroup, rows: BoundedRows, seed: int) -> None:
        self._panel_columns = PanelColumns.of(problem, panel)
        self._columns = problem.columns
        self._positions = [problem.positions[form] for form in panel]
        self._seed = seed
        self.sampler = PanelSampler(self._panel_columns, rows)

    def __call__(self, request: BatchRequest) -> Batch:
        selections, work = self.sampler.sample(request.wanted, request.drafts, np.random.default_rng(request.seed))
        panels: list[list[FinishedForm]] = []
        failures = 0
        for selection in selections:
            panel = self._in_order(selection)
            if any(self._positions):
                work += len(selection) * (_WORK_TO_ORDER if panel else _WORK_TO_FAIL)
            if panel:
                panels.append(panel)
            else:
                failures += 1
            if len(panels) == request.most_panels or failures > len(panels) + _MOST_FAILURES:
                break
        return Batch(panels, request.drafts, work)

    def _in_order(self, selection: Places) -> list[FinishedForm] | None:
        panel = []
        for columns, rules in zip(self._panel_columns.split(selection), self._positions, strict=True):
            order = find_order(rules, self._columns.items_of(columns), self._seed, rounds=0) if rules else None
            if isinstance(order, Unordered):
                return None
            panel.append(FinishedForm(columns, order))
        return panel
