"""The course of the local search: valid forms first, whatever the objective, and then better and better ones."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._solve.search.findings import Findings, Yardstick
from tdcompiler._solve.search.keeping import ItemLists
from tdcompiler._solve.search.swaps.building import Building
from tdcompiler._solve.search.swaps.form_rows import Cause
from tdcompiler._solve.search.swaps.improving import Improving
from tdcompiler._solve.search.swaps.repair import Repairer


class SwapLane:
    def __init__(self, yardstick: Yardstick, seed: int, start: ItemLists | None = None) -> None:
        random = np.random.default_rng(seed)
        repairer = Repairer(yardstick.problem, random)
        self.findings = Findings(yardstick)
        self._start = start
        self._building = Building(yardstick.problem, self.findings, repairer, random)
        self._improving = Improving(yardstick, self.findings, repairer, random)

    @property
    def hardest(self) -> Cause | None:
        """What most often kept one more form from being found."""
        return self._building.hardest

    def steps(self) -> Iterator[int]:
        """The search, which never ends. It often yields how many steps it has made, and then reads `findings` anew."""
        yield from self._building.steps(self._start)
        yield from self._improving.steps()
