"""The course of the work in batches: it goes on while they yield forms cheaply, and leaves the rest to the swaps."""

import itertools
import math
from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._solve.search.batches.admission import Admission
from tdcompiler._solve.search.batches.maker import Batch, BatchMaker, BatchRequest
from tdcompiler._solve.search.batches.panels import BoundedRows, panel_families, panel_rows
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
# The batches end when their credit of work is spent. They start with some for each panel that is wanted, earn some for
# each that is admitted, and can save up only so much more.
_FIRST_CREDIT_OF_A_PANEL = 0.002
_MOST_FIRST_CREDIT = 1.0
_CREDIT_OF_A_PANEL = 0.1
_CREDIT_SAVED = 0.4
_SHARE_ADMITTED = 0.7
# The thresholds are left to the swaps once they are known to within this share.
_LEAST_ROOM = 0.02
_PAUSE = 0.02


class _Pace:
    """How many drafts to ask for at a time, and whether they are still worth their work."""

    def __init__(self, panels: int, cells_of_a_draft: int) -> None:
        self.credit = min(max(_FIRST_CREDIT_OF_A_PANEL * panels, _CREDIT_OF_A_PANEL), _MOST_FIRST_CREDIT)
        self._most_credit = self.credit + _CREDIT_SAVED
        self._most_drafts = max(_MOST_CELLS // cells_of_a_draft, 1)
        self._drafts = _FEWEST_DRAFTS
        self._yield = 0.0  # the share of the last batch's drafts that was admitted

    def record(self, batch: Batch, admitted: int, work: float) -> None:
        """Batches grow while the limits refuse few of their panels."""
        self.credit = min(self.credit - work + _CREDIT_OF_A_PANEL * admitted, self._most_credit)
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

    def __init__(
        self,
        comparator: CostComparator,
        incumbent: Incumbent,
        seed: int,
        *,
        cores: int | None = None,
        work_worth_processes: float = _WORK_WORTH_PROCESSES,
    ) -> None:
        self._comparator = comparator
        self._problem = comparator.problem
        self._incumbent = incumbent
        self._seed = seed
        self._random = np.random.default_rng([seed, 2])
        self._work_worth_processes = work_worth_processes
        self._batch_numbers = itertools.count()
        self._workers = BatchWorkers(min(cores or usable_cores(), _MOST_PENDING))

    def construct(self) -> Generator[float, None, bool]:
        """Find as many valid forms as come cheaply, and say whether the incumbent is theirs."""
        admission = Admission(self._problem, self._random)
        has_improved = False
        for panels in panel_families(self._problem):
            for work in self._fill(admission, panels, RepairGoal()):
                has_improved |= self._incumbent.offer_some(admission.forms, admission.found)
                yield work
        self.end()
        return has_improved

    def improve(self) -> Iterator[float]:
        """Make all the forms anew: first to meet the targets and the soft rows, and then for lower thresholds."""
        problem = self._problem
        comparator = self._comparator
        incumbent = self._incumbent
        out_of_reach = comparator.good_enough
        if problem.has_targets or problem.has_soft_rows:
            yield from self._remake(out_of_reach if problem.has_targets else math.inf)
        while problem.has_terms and incumbent.score and incumbent.score.penalty == 0:
            size = comparator.size_of(incumbent.cost)
            room = min(incumbent.cost - max(out_of_reach, incumbent.bound), size)
            if room < _LEAST_ROOM * size:
                break
            threshold = incumbent.cost - room / 2
            if not (yield from self._remake(threshold)):
                out_of_reach = threshold
        self.end()

    def end(self) -> None:
        """End the processes."""
        self._workers.end()

    def _remake(self, threshold: float) -> Generator[float, None, bool]:
        """Whether new forms that reach a threshold and meet the soft rows were found, and became the incumbent."""
        admission = Admission(self._problem, self._random)
        for panels in panel_families(self._problem):
            yield from self._fill(admission, panels, RepairGoal(threshold, minds_soft_rows=True))
            if admission.forms[panels[-1][0]] is None:
                return False
        return self._incumbent.offer(admission.forms)

    def _fill(self, admission: Admission, panels: list[FormGroup], goal: RepairGoal) -> Iterator[float]:
        """Admit panels that reach a goal, in the places of one family."""
        missing = deque(panels)
        windows = admission.spread_windows(panels[0])
        maker = self._maker(panels[0], goal, windows)
        pace = _Pace(len(panels), maker.sampler.cells_of_a_draft)
        while missing and pace.credit > 0:
            if len(known := admission.spread_windows(panels[0])) > len(windows):
                windows = known
                maker = self._maker(panels[0], goal, windows)
            while self._workers.pending < pace.batches_ahead(len(missing)):
                seed = [self._seed, 3, next(self._batch_numbers)]
                wanted = admission.wanted(missing[0])
                self._workers.request(maker, BatchRequest(seed, pace.drafts(len(missing)), 4 * len(missing), wanted))
            while (batch := self._workers.next_batch(_PAUSE)) is None:
                yield 0
            admitted = self._admit(admission, batch, missing)
            work = _WORK_OF_A_BATCH + batch.work + _WORK_OF_AN_ADMISSION * len(batch.panels)
            pace.record(batch, admitted, work)
            if pace.batches_ahead(len(missing)) > 1 and work * len(missing) > self._work_worth_processes * admitted:
                self._workers.start()
            yield work
        self._workers.cancel()

    def _maker(self, panel: FormGroup, goal: RepairGoal, more_rows: list[BoundedRows]) -> BatchMaker:
        return BatchMaker(self._problem, panel, panel_rows(self._problem, panel, goal, more_rows), self._seed)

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
