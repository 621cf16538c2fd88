"""The course of the local search: valid forms first, whatever the objective, and then better and better ones."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from tdcompiler._read.column import Floats
from tdcompiler._solve.search.findings import PRECISION, Findings, Yardstick
from tdcompiler._solve.search.keeping import ItemLists
from tdcompiler._solve.search.problem import Forms
from tdcompiler._solve.search.score import score_forms
from tdcompiler._solve.search.sparse import Places
from tdcompiler._solve.search.swaps.form_rows import Aim, Cause
from tdcompiler._solve.search.swaps.linking_block import exchange_in_a_block
from tdcompiler._solve.search.swaps.repair import Repairer, draft_of

# Steps without progress, after which the building starts afresh, or an attempt at a level is given up.
_PATIENCE_TO_BUILD = 2000
_PATIENCE_TO_IMPROVE = 100
_PATIENCE_FOR_EACH_FORM = 10
_PATIENCE_GROWTH = 1.1
_PATIENCE_FOR_TARGETS = 5
# The smallest step towards a better level that is worth trying, as a share of a typical column's value.
_SMALLEST_STRIDE = 0.01
_STRIDE_GROWTH = 1.3
_STRIDE_CUT = 3
_MOST_RELINKS = 12
_WEIGHT_OF_REGRETS = 0.5
_MOST_REGRET = 1.0


class SwapLane:
    def __init__(self, yardstick: Yardstick, seed: int, start: ItemLists | None = None) -> None:
        self._start = start
        self._yardstick = yardstick
        self._problem = yardstick.problem
        self._random = np.random.default_rng(seed)
        self._repairer = Repairer(self._problem, self._random)
        self._board = self._repairer.board
        self.findings = Findings(yardstick)
        self._most_built = 0
        self._hardest: Cause | None = None

    @property
    def hardest(self) -> Cause | None:
        """What most often kept one more form from being found."""
        return self._hardest or self._repairer.hardest

    def steps(self) -> Iterator[int]:
        """The search, which never ends. It yields how many steps it has made, often, and reads `findings` anew."""
        patience = _PATIENCE_TO_BUILD
        while self.findings.score is None:
            yield from self._build(patience) if self._start is None else self._mend(self._start, patience)
            patience *= 2
        yield from self._improve()

    def _build(self, patience: int) -> Iterator[int]:
        """Add one form after another to an empty board. The objective and the soft rows play no part."""
        self._load([None] * self._problem.forms)
        spent = 0
        for built, form in enumerate(self._problem.building_order):
            self._board.put(form, self._first_draft(form))
            self._repairer.enqueue([form])
            for steps in self._repairer.repair(Aim(), patience + spent):
                spent += steps
                yield steps
                if self.findings.score is not None:
                    return
            if not self._repairer.is_done:
                if built >= self._most_built:
                    self._hardest = self._repairer.hardest
                return
            if built >= self._most_built:
                self._most_built = built + 1
                self._hardest = None
                self.findings.offer_some(self._board.forms, built + 1)

    def _mend(self, start: ItemLists, patience: int) -> Iterator[int]:
        """Start from all the given forms at once, so that no form takes what a later one was to keep."""
        problem = self._problem
        self._load([draft_of(problem, form, items or []) for form, items in enumerate(start)])
        self._repairer.enqueue(range(problem.forms))
        for steps in self._repairer.repair(Aim(), patience):
            yield steps
            if self.findings.score is not None:
                return
        if self._repairer.is_done:
            self.findings.offer(self._board.forms)

    def _first_draft(self, form: int) -> Places:
        """As many little-used pieces as the last form of this kind has, or else none."""
        problem = self._problem
        is_first = form == problem.forms_of_kind[problem.kind_of[form]][0]
        earlier = None if is_first else self._board.forms[form - 1]
        if earlier is None or problem.columns.stimuli:
            return np.empty(0, np.int64)
        allowed = problem.rules_of(form).allowed.nonzero()[0]
        counts = self._board.overall.counts[allowed]
        noisy_counts = counts + self._random.random(len(allowed)) * (1 + counts.mean() / 2)
        if len(earlier) == len(allowed):
            return allowed
        return np.sort(allowed[noisy_counts.argpartition(len(earlier))[: len(earlier)]])

    def _improve(self) -> Iterator[int]:
        """Ask every form to reach a better level. The stride towards it grows with success, and shrinks without."""
        problem = self._problem
        typical = self._yardstick.typical
        patience: float = _PATIENCE_TO_IMPROVE + _PATIENCE_FOR_EACH_FORM * min(problem.forms, 100)
        stride = 4 * typical
        if problem.has_targets:
            # A target is mostly within reach, and easier levels on the way to it are of no help.
            stride = math.inf
            patience *= _PATIENCE_FOR_TARGETS
        known: Forms | None = None
        while True:
            if known is None or (self.findings.forms is not known and self._repairer.is_done):
                known = self.findings.forms
                self._load(known)
            score = self.findings.score
            assert score
            if problem.has_soft_rows and (not problem.has_terms or self._random.random() < 0.5):
                yield from self._lower_penalty(typical, patience)
                known = None
                continue

            if self._board.commons and self._random.random() < 0.5:
                yield from self._relink(patience / 3)
                known = None
                continue

            stride = min(stride, self._longest_stride(score.worst))
            has_improved = yield from self._attempt(score.worst - stride, patience)
            if has_improved:
                known = self.findings.forms
                stride *= _STRIDE_GROWTH
            elif stride > _SMALLEST_STRIDE * typical:
                stride /= _STRIDE_CUT
                patience *= _PATIENCE_GROWTH
            else:
                known = None
                stride = typical * self._random.random() / 4
                patience *= _PATIENCE_GROWTH

    def _longest_stride(self, worst: float) -> float:
        """Straight to a target, and else at most half the way to the bound."""
        bound = self.findings.bound
        good_enough = self._yardstick.good_enough
        if bound <= good_enough:
            return max(0.0, worst - good_enough)
        return (self.findings.cost - bound) / 2

    def _lower_penalty(self, typical: float, patience: float) -> Iterator[int]:
        """Go over the forms that miss soft rows. The objective may give way a little, if that pays."""
        score = self.findings.score
        assert score
        leeway = max(0.0, self._random.normal()) * min(typical, score.penalty)
        self._repairer.enqueue(self._random.permutation(score.penalty_of.nonzero()[0]).tolist())
        yield from self._attempt(score.worst + leeway, patience)

    def _relink(self, patience: float) -> Iterator[int]:
        """Try other linking blocks, while the forms are no worse with them. They may then be able to improve."""
        for _ in range(_MOST_RELINKS):
            score = self.findings.score
            assert score
            self._load(self.findings.forms)
            self._repairer.enqueue(exchange_in_a_block(self._problem, self._board, self._random))
            is_kept = yield from self._attempt(score.worst, patience, leeway=PRECISION * abs(score.cost))
            if not is_kept:
                return

    def _attempt(self, level: float, patience: float, leeway: float = 0.0) -> Generator[int, None, bool]:
        """Whether reaching this level gave better forms. After a failure the board stays, for an easier attempt."""
        yield 1 + self._problem.forms // 10
        on_board = score_forms(self._problem, self._board.forms)
        self._repairer.enqueue(self._random.permutation((on_board.worst_of > level).nonzero()[0]).tolist())
        aim = Aim(level, minds_soft_rows=True, regrets=self._regrets())
        for steps in self._repairer.repair(aim, patience):
            yield steps
            # The other lane may have proved the level out of reach, or have passed it.
            score = self.findings.score
            if score and not self._problem.has_soft_rows and not self.findings.bound <= level <= score.worst:
                return False
        return self._repairer.is_done and self.findings.offer(self._board.forms, leeway=leeway)

    def _regrets(self) -> dict[int, Floats] | None:
        relaxation = self.findings.relaxation
        if relaxation is None:
            return None
        # A regret is about the worst form, to which one column of a pool of forms adds only its share.
        weight = _WEIGHT_OF_REGRETS * self._problem.forms / self._yardstick.typical
        return {kind: np.minimum(regret * weight, _MOST_REGRET) for kind, regret in relaxation.regrets.items()}

    def _load(self, forms: Forms) -> None:
        self._board.load(forms)
        self._repairer.forget_queue()
