"""The course of the work in batches: it goes on while they yield forms cheaply, and leaves the rest to the swaps."""

import itertools
import math
from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._solve.search.batches.admission import Admission
from tdcompiler._solve.search.batches.maker import Batch, BatchMaker, BatchRequest
from tdcompiler._solve.search.batches.panels import panel_families, panel_rows
from tdcompiler._solve.search.batches.workers import BatchWorkers, usable_cores
from tdcompiler._solve.search.incumbent import CostComparator, Incumbent
from tdcompiler._solve.search.swaps.form_rows import RepairGoal

_FEWEST_DRAFTS = 32
_MOST_DRAFTS = 256
_MOST_CELLS = 8_000_000
# A request knows only the batches that came so many before it. That must not depend on the number of cores.
_MOST_PENDING = 4
_SHARE_PENDING = 0.5  # of the missing panels
# Work is in estimated seconds. With this much ahead, it pays to start processes.
_WORK_WORTH_PROCESSES = 1.5
_WORK_OF_A_BATCH = 0.003
_WORK_OF_AN_ADMISSION = 1e-4
# Each panel earns the batches this much more work, and they can save up so much. They end when it is spent.
_FIRST_CREDIT = 0.1
_CREDIT_OF_A_PANEL = 0.1
_MOST_CREDIT = 0.5
_SHARE_ADMITTED = 0.7
_PAUSE = 0.02


class _Pace:
    """How many drafts to ask for at a time, and whether they are still worth their work."""

    def __init__(self, most_drafts: int) -> None:
        self.credit = _FIRST_CREDIT
        self._most_drafts = most_drafts
        self._drafts = _FEWEST_DRAFTS
        self._yield = 0.0  # the share of the last batch's drafts that was admitted

    def record(self, batch: Batch, admitted: int, work: float) -> None:
        """Batches grow while the limits refuse few of their panels."""
        self.credit = min(self.credit - work + _CREDIT_OF_A_PANEL * admitted, _MOST_CREDIT)
        self._yield = admitted / batch.drafts
        if admitted > _SHARE_ADMITTED * len(batch.panels):
            self._drafts = min(2 * self._drafts, _MOST_DRAFTS)
        else:
            self._drafts = max(self._drafts // 2, _FEWEST_DRAFTS)

    def drafts(self, missing: int) -> int:
        """Batches shrink towards the end, where little of each column's use is left."""
        needed = int(_SHARE_PENDING * missing / self._yield / _MOST_PENDING) if self._yield else 0
        return min(max(min(self._drafts, needed), _FEWEST_DRAFTS), self._most_drafts)

    def batches_ahead(self, missing: int) -> int:
        """One batch at a time knows all the forms so far, which matters where they are refused or nearly complete."""
        is_plentiful = self._drafts > _FEWEST_DRAFTS and missing > 2 * self._yield * _FEWEST_DRAFTS
        return _MOST_PENDING if is_plentiful else 1


class BatchStrategy:
    """Builds forms in batches.

    Its generators yield the work that they have done. While they wait for a process, that is 0.
    """

    def __init__(self, comparator: CostComparator, incumbent: Incumbent, seed: int, cores: int | None = None) -> None:
        self._comparator = comparator
        self._problem = comparator.problem
        self._incumbent = incumbent
        self._seed = seed
        self._random = np.random.default_rng([seed, 2])
        self._batch_numbers = itertools.count()
        self._workers = BatchWorkers(min(cores or usable_cores(), _MOST_PENDING))

    def construct(self) -> Generator[float, None, bool]:
        """Find as many forms as come cheaply, and say whether the incumbent is theirs.

        It first asks them to meet the targets and the soft rows as well.
        """
        has_improved = False
        problem = self._problem
        admission = Admission(problem, [None] * problem.forms, self._random)
        goals = [RepairGoal()]
        if problem.has_targets or problem.has_soft_rows:
            threshold = self._comparator.good_enough if problem.has_targets else math.inf
            goals.insert(0, RepairGoal(threshold, minds_soft_rows=True))
        for goal in goals:
            for panels in panel_families(problem):
                for work in self._fill(admission, panels, goal):
                    has_improved |= self._incumbent.offer_some(admission.forms, admission.found)
                    yield work
        self.end()
        return has_improved

    def end(self) -> None:
        """End the processes."""
        self._workers.end()

    def _fill(self, admission: Admission, panels: list[FormGroup], goal: RepairGoal) -> Iterator[float]:
        """Admit panels that reach a goal, for those of a family that are missing."""
        missing = deque(panel for panel in panels if admission.forms[panel[0]] is None)
        if not missing:
            return
        maker = BatchMaker(self._problem, panels[0], panel_rows(self._problem, panels[0], goal), self._seed)
        pace = _Pace(most_drafts=int(np.clip(_MOST_CELLS // maker.sampler.cells_of_a_draft, 1, _MOST_DRAFTS)))
        while missing and pace.credit > 0:
            while self._workers.pending < pace.batches_ahead(len(missing)):
                seed = [self._seed, 3, next(self._batch_numbers)]
                wanted = admission.wanted(missing[0])
                self._workers.request(maker, BatchRequest(seed, pace.drafts(len(missing)), 4 * len(missing), wanted))
            while (batch := self._workers.next_batch(_PAUSE)) is None:
                yield 0
            admitted = self._admit(admission, batch, missing)
            work = _WORK_OF_A_BATCH + batch.work + _WORK_OF_AN_ADMISSION * len(batch.panels)
            pace.record(batch, admitted, work)
            if pace.batches_ahead(len(missing)) > 1 and work * len(missing) > _WORK_WORTH_PROCESSES * admitted:
                self._workers.start()
            yield work
        self._workers.cancel()

    def _admit(self, admission: Admission, batch: Batch, missing: deque[FormGroup]) -> int:
        """Give the first missing panels those of the batch that the limits allow. Says how many."""
        admitted = 0
        for finished in batch.panels:
            if missing and admission.admit(missing[0], [form.columns for form in finished]):
                admitted += 1
                for form, (_, order) in zip(missing.popleft(), finished, strict=True):
                    if order is not None:
                        self._problem.sequencer.adopt(form, order)
        return admitted
