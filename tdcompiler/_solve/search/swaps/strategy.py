"""The course of the local search: valid forms first, whatever the objective, and then better and better ones."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._solve.search.incumbent import CostComparator, Incumbent
from tdcompiler._solve.search.problem import ItemLists
from tdcompiler._solve.search.swaps.construction import Construction
from tdcompiler._solve.search.swaps.form_rows import Cause
from tdcompiler._solve.search.swaps.improvement import Improvement
from tdcompiler._solve.search.swaps.repair import Repairer


class SwapStrategy:
    def __init__(self, comparator: CostComparator, seed: int, start: ItemLists | None = None) -> None:
        random = np.random.default_rng(seed)
        repairer = Repairer(comparator.problem, random)
        self.incumbent = Incumbent(comparator)
        self._start = start
        self._construction = Construction(comparator.problem, self.incumbent, repairer, random)
        self._improvement = Improvement(comparator, self.incumbent, repairer, random)

    @property
    def hardest(self) -> Cause | None:
        """What most often kept one more form from being found."""
        return self._construction.hardest

    def steps(self) -> Iterator[int]:
        """The search, which never ends. It often yields how many steps it has made, and then reads `incumbent` anew."""
        yield from self._construction.steps(self._start)
        yield from self._improvement.steps()
