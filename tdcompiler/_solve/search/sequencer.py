"""Finds and remembers the orders of the forms that one thread of the search makes."""

from collections.abc import Sequence
from functools import lru_cache

from tdcompiler._arrays import Places
from tdcompiler._positions.heuristic import Unordered, find_order, is_allowed
from tdcompiler._positions.rules import PositionRules
from tdcompiler._solve.search.columns import Columns

# The heuristic gives the same order again, so only the latest few answers for each form are worth keeping.
_ANSWERS_KEPT_FOR_A_FORM = 4
_ANSWERS_KEPT = 64


class Sequencer:
    """Each thread has its own, so that what one knows does not depend on how fast the other runs."""

    def __init__(
        self,
        positions: Sequence[PositionRules | None],
        columns: Columns,
        seed: int,
        given: Sequence[list[int] | None],
    ) -> None:
        """`positions` has the rules of each form. The `given` forms keep their order, if the rules allow it."""
        self._positions = positions
        self._columns = columns
        self._seed = seed
        self._known: dict[tuple[PositionRules, tuple[int, ...]], list[int]] = {}
        self._find = lru_cache(_ANSWERS_KEPT + _ANSWERS_KEPT_FOR_A_FORM * len(positions))(find_order)
        for form, items in enumerate(given):
            if items is not None and positions[form]:
                self.remember(form, items)

    def order(self, form: int, columns: Places) -> list[int] | Unordered:
        """The items of a form in an order that meets its position rows. Without any, they stand as in the bank."""
        items = self._columns.items_of(columns)
        rules = self._positions[form]
        if rules is None:
            return items
        known = self._known.get((rules, tuple(items)))
        return self._find(rules, tuple(items), self._seed) if known is None else known

    def remember(self, form: int, order: list[int]) -> bool:
        """Keep an order that was found elsewhere, if the rules allow it. Says whether they do."""
        rules = self._positions[form]
        assert rules
        if not is_allowed(rules, order):
            return False
        self.adopt(form, order)
        return True

    def adopt(self, form: int, order: list[int]) -> None:
        """Keep an order that is known to meet the rules."""
        rules = self._positions[form]
        assert rules
        self._known.setdefault((rules, tuple(sorted(order))), list(order))
