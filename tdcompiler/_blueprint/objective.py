"""What makes some forms better than others: a list of terms, from the blueprint's rows or from the call."""

import math
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Paths
from tdcompiler._blueprint.requirements import OBJECTIVES, Maximize
from tdcompiler._options.objective import Goal
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun


@attrs.frozen
class Term:
    """A total over each group of forms on its paths. With a `target`, the distance of that total from it."""

    values: Floats  # one for each unit
    noun: Noun = Noun.ITEM
    paths: Paths = ()
    target: float | None = None
    source: Constraint | None = None  # None for a term of the call's objective

    def of(self, bank: Bank, forms: Iterable[Sequence[int]]) -> float:
        """The term's value for these forms together. Each is a list of items."""
        amounts: list[float] = []
        for items in forms:
            units = np.array(items, np.int32)
            if self.noun == Noun.STIMULUS:
                stimuli = bank.stimulus_of[units]
                units = np.unique(stimuli[stimuli >= 0])
            amounts += self.values[units].tolist()
        total = math.fsum(amounts)
        return total if self.target is None else abs(total - self.target)


@attrs.frozen
class Objective:
    """The worst of its terms: the smallest if it is maximised, else the largest. Soft rows are priced apart from it."""

    terms: Sequence[Term]
    maximize: bool
    goal: Goal | None = None  # None where the blueprint's rows state it

    @classmethod
    def of_rows(cls, blueprint: Blueprint) -> "Objective | None":
        """The objective of the Maximize or Minimize rows, if there are any."""
        parts = blueprint.parts(*OBJECTIVES)
        if not parts:
            return None
        terms = []
        for row, need in parts:
            values = np.zeros(len(blueprint.units(need.noun)))
            values[need.units] = need.weights
            terms.append(Term(values, need.noun, row.paths, source=row))
        _, first = parts[0]
        return cls(terms, maximize=isinstance(first, Maximize))

    @property
    def has_targets(self) -> bool:
        return self.terms[0].target is not None
