"""Improves valid forms by swaps, by asking all of them to reach a better level.

The stride towards that level grows with success, and shrinks without.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from tdcompiler._read.column import Floats
from tdcompiler._solve.search.findings import PRECISION, Findings, Yardstick
from tdcompiler._solve.search.score import Score, score_forms
from tdcompiler._solve.search.swaps.form_rows import Aim
from tdcompiler._solve.search.swaps.linking_block import exchange_in_a_block
from tdcompiler._solve.search.swaps.repair import Repairer

# Steps without progress, after which a level is given up. Each failure adds to them.
_PATIENCE = 100
_PATIENCE_FOR_EACH_FORM = 10
_MOST_FORMS_COUNTED = 100
_PATIENCE_GROWTH = 1.1
# A target is mostly within reach, and easier levels on the way to it are of no help.
_PATIENCE_FACTOR_FOR_TARGETS = 5

# Strides are in typical columns.
_FIRST_STRIDE = 4
_SMALLEST_STRIDE = 0.01
_LONGEST_FRESH_STRIDE = 0.25
_STRIDE_GROWTH = 1.3
_STRIDE_CUT = 3

_MOST_RELINKS = 12
# The relaxation's objection to a column weighs this much beside a row that is missed, and at most.
_WEIGHT_OF_REGRETS = 0.5
_MOST_REGRET = 1.0


class Improving:
    def __init__(
        self, yardstick: Yardstick, findings: Findings, repairer: Repairer, random: np.random.Generator
    ) -> None:
        problem = yardstick.problem
        self._yardstick = yardstick
        self._problem = problem
        self._findings = findings
        self._repairer = repairer
        self._board = repairer.board
        self._random = random
        self._patience: float = _PATIENCE + _PATIENCE_FOR_EACH_FORM * min(problem.forms, _MOST_FORMS_COUNTED)
        self._stride = _FIRST_STRIDE * yardstick.typical
        if problem.has_targets:
            self._patience *= _PATIENCE_FACTOR_FOR_TARGETS
            self._stride = math.inf

    @property
    def _best(self) -> Score:
        assert self._findings.score
        return self._findings.score

    def steps(self) -> Iterator[int]:
        """It never ends."""
        problem = self._problem
        while True:
            if problem.has_soft_rows and (not problem.has_terms or self._toss()):
                yield from self._lower_penalty()
            elif self._board.commons and self._toss():
                yield from self._relink()
            else:
                yield from self._raise_level()

    def _raise_level(self) -> Iterator[int]:
        """After a failure the board stays as it is, since most forms have got further than an easier level asks."""
        typical = self._yardstick.typical
        self._repairer.load(self._findings.forms)
        while True:
            self._stride = min(self._stride, self._longest_stride())
            has_improved = yield from self._attempt(self._best.worst - self._stride, self._patience)
            if has_improved:
                self._stride *= _STRIDE_GROWTH
                return
            self._patience *= _PATIENCE_GROWTH
            if self._stride <= _SMALLEST_STRIDE * typical:
                self._stride = _LONGEST_FRESH_STRIDE * typical * self._random.random()
                return
            self._stride /= _STRIDE_CUT
            if self._repairer.is_done or self._board.commons or self._problem.has_soft_rows:
                return

    def _longest_stride(self) -> float:
        """Straight to a target, and else at most half the way to the bound."""
        bound = self._findings.bound
        good_enough = self._yardstick.good_enough
        if self._problem.has_targets and bound <= good_enough:
            return max(0.0, self._best.worst - good_enough)
        return (self._best.cost - bound) / 2

    def _lower_penalty(self) -> Iterator[int]:
        """Go over the forms that miss soft rows. The objective may give way a little, if that pays."""
        best = self._best
        leeway = max(0.0, self._random.normal()) * min(self._yardstick.typical, best.penalty)
        self._repairer.load(self._findings.forms)
        self._repairer.enqueue(self._random.permutation(best.penalty_of.nonzero()[0]).tolist())
        yield from self._attempt(best.worst + leeway, self._patience)

    def _relink(self) -> Iterator[int]:
        """Try other linking blocks, while the forms are no worse with them. They may then be able to improve."""
        for _ in range(_MOST_RELINKS):
            best = self._best
            self._repairer.load(self._findings.forms)
            self._repairer.enqueue(exchange_in_a_block(self._problem, self._board, self._random))
            is_kept = yield from self._attempt(best.worst, self._patience / 3, leeway=PRECISION * abs(best.cost))
            if not is_kept:
                return

    def _attempt(self, level: float, patience: float, leeway: float = 0.0) -> Generator[int, None, bool]:
        """Whether the forms on the board reached this level, and were kept as the best."""
        yield 1 + self._problem.forms // 10  # scoring them is work too
        short_of_it = (score_forms(self._problem, self._board.forms).worst_of > level).nonzero()[0]
        self._repairer.enqueue(self._random.permutation(short_of_it).tolist())
        for steps in self._repairer.repair(Aim(level, minds_soft_rows=True, regrets=self._regrets()), patience):
            yield steps
            if self._is_overtaken(level):
                return False
        return self._repairer.is_done and self._findings.offer(self._board.forms, leeway=leeway)

    def _is_overtaken(self, level: float) -> bool:
        """Whether the other lane has proved a level out of reach, or passed it. A penalty would blur both."""
        return not self._problem.has_soft_rows and not self._findings.bound <= level <= self._best.worst

    def _regrets(self) -> dict[int, Floats] | None:
        relaxation = self._findings.relaxation
        if relaxation is None:
            return None
        # A regret is about the worst form, to which one column of a pool of forms adds only its share.
        weight = _WEIGHT_OF_REGRETS * self._problem.forms / self._yardstick.typical
        return {kind: np.minimum(regret * weight, _MOST_REGRET) for kind, regret in relaxation.regrets.items()}

    def _toss(self) -> bool:
        return self._random.random() < 0.5
