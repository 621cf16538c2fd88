"""Chooses the few hundred columns that a small model may pick from."""

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.relaxation import Relaxation

_UNUSED = 1e-9


class Candidates:
    """Picks columns for forms that are about to be made, or made again, while all the others in `forms` stay."""

    def __init__(
        self,
        problem: Problem,
        forms: Forms,
        freed: list[int],
        relaxation: Relaxation | None,
        random: np.random.Generator,
    ) -> None:
        self._problem = problem
        self._forms = forms
        self._freed = freed
        self._relaxation = relaxation
        self._random = random
        self._is_staying = np.array([columns is not None for columns in forms])
        self._is_staying[freed] = False

    def available(self, form: int) -> Mask:
        """The columns that no limit on use keeps from this form."""
        columns = self._problem.columns
        available = self._problem.rules_of(form).allowed.copy()
        for use in self._problem.uses:
            if use.covers[form]:
                available &= self._uses(use.covers) < use.upper
        available &= available[columns.stimulus_of] | (columns.stimulus_of == columns.width)
        return available

    def favoured(self, form: int) -> int:
        """How many of the available pieces the relaxation gives to forms of this kind. Without one, all of them."""
        is_favoured = self.available(form)
        if self._relaxation:
            is_favoured &= self._relaxation.shares[self._problem.kind_of[form]] >= _UNUSED
        return int(is_favoured[: self._problem.columns.pieces].sum())

    def choose(self, form: int, count: int) -> Places:
        """What the freed forms hold now, and about `count` of the most promising other pieces."""
        columns = self._problem.columns
        available = self.available(form)
        pieces = available[: columns.pieces].nonzero()[0]
        if len(pieces) > count:
            pieces = pieces[self._ranks(form)[pieces].argpartition(count)[:count]]
        held = np.concatenate([pieces, *(held for other in self._freed if (held := self._forms[other]) is not None)])
        return columns.with_stimuli(held[available[held] & (held < columns.pieces)])

    def _ranks(self, form: int) -> Floats:
        """Less is more promising. Chance decides among equals, and draws the pieces of a stimulus together."""
        columns = self._problem.columns
        chance = self._random.random(columns.width + 1)
        has_stimulus = columns.stimulus_of < columns.width
        chance[has_stimulus] = 0.8 * chance[columns.stimulus_of[has_stimulus]] + 0.2 * chance[has_stimulus]
        if self._relaxation is None:
            return chance
        kind = self._problem.kind_of[form]
        reduced_costs = self._relaxation.reduced_costs[kind]
        is_unused = self._relaxation.shares[kind] < _UNUSED
        return (reduced_costs + 1e-12 * is_unused + 1e-15) * (0.2 + chance)

    def _uses(self, covers: Mask) -> Places:
        staying = [self._forms[form] for form in (covers & self._is_staying).nonzero()[0].tolist()]
        held = np.concatenate([np.empty(0, np.int64), *(columns for columns in staying if columns is not None)])
        return np.bincount(held, minlength=self._problem.columns.width + 1)
