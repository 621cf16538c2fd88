"""Finds the rows that make every form hold more of some items than there is room for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.length import shortest_form
from tdcompiler._diagnostics.wording import count, number
from tdcompiler._lint.proofs.forced import where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.lookup import contains
from tdcompiler._lint.proofs.minimums import demand_in_words, disjoint_excess, smaller_minimums
from tdcompiler._lint.proofs.proof import names_of
from tdcompiler._lint.proofs.quotas import Quota
from tdcompiler._lint.proofs.suggestions import Suggestion
from tdcompiler._read.noun import Noun


class ItemDemand(NamedTuple):
    """Every form has at least so many of some items."""

    amount: float
    words: str
    rows: Sequence[Constraint]
    minimums: Sequence[Quota] = ()  # where it is their sum

    def lowered_to(self, room: float) -> list[Suggestion]:
        return smaller_minimums(list(self.minimums), room)


class ItemDemands:
    """Finds how many of some items every form must hold: by minimums, by items that are forced in, or by its length."""

    def __init__(self, facts: FormFacts) -> None:
        self._facts = facts
        self._items = facts.blueprint.units(Noun.ITEM)
        self._shortest = shortest_form(facts.blueprint)
        self.required = where(facts.forced.required(Noun.ITEM))
        self._minimums = [quota for quota in facts.quotas[Noun.ITEM] if 0 < quota.lower <= len(quota.units)]

    def above(self, room: float, items: Indexes) -> ItemDemand | None:
        """Rows that make every form hold more than `room` of these items, if any are found."""
        if room >= len(items):
            return None
        parts = [quota for quota in self._minimums if contains(items, quota.units)]
        if parts := disjoint_excess(parts, room, len(self._items)) if parts else []:
            rows = [row for part in parts for row in part.lower_rows]
            return ItemDemand(sum(part.lower for part in parts), demand_in_words(parts), rows, parts)
        forced = self._facts.forced
        required = np.intersect1d(items, self.required)
        if len(required) > room:
            rows = forced.why_in(Noun.ITEM, required)
            words = f"every form must hold {self._items.names(required)} (by {names_of(rows)})"
            return ItemDemand(len(required), words, rows)
        return self._by_length(room, items)

    def _by_length(self, room: float, items: Indexes) -> ItemDemand | None:
        """The other items are too few to fill a form, or a row allows too few of them."""
        others = np.setdiff1d(self._items.everything, items, assume_unique=True)
        available = int(self._facts.forced.available(Noun.ITEM)[others].sum())
        stated = self._facts.lookup[Noun.ITEM].stated_for(others)
        amount = self._shortest.items - min(available, stated.upper)
        if amount <= room:
            return None
        limiting = stated.upper_rows if stated.upper < available else self._facts.forced.why_out(Noun.ITEM, others)
        words = f"a form has at least {count(self._shortest.items, 'item')}"
        if amount < self._shortest.items:
            most = number(self._shortest.items - amount)
            words += f" and at most {most} can be others, so it needs at least {count(amount, 'item')} of this kind"
        elif limiting:
            words += f", and by {names_of(limiting)} all are of this kind"
        return ItemDemand(amount, words, [*self._shortest.rows, *limiting])
