"""How many forms are wanted, and how much they may share."""

import operator
from typing import NamedTuple

import numpy as np

from tdcompiler import _limits
from tdcompiler._check.blueprint import Blueprint
from tdcompiler._diagnostics.wording import count
from tdcompiler._read.column import Mask


class Plan(NamedTuple):
    forms: int = 1
    max_use: int | None = None  # forms that one item may be in
    max_overlap: int | None = None  # items that two forms may share

    @classmethod
    def checked(cls, forms: int, max_use: int | None, max_overlap: int | None) -> "Plan":
        """Several forms share no item unless a limit says that they may. Raises ValueError."""
        if not 1 <= operator.index(forms) <= _limits.FORMS:
            raise ValueError(f"the number of forms must be from 1 to {_limits.FORMS}")
        if max_use is not None and operator.index(max_use) < 1:
            raise ValueError("the most forms that an item may be in must be 1 or more")
        if max_overlap is not None and operator.index(max_overlap) < 0:
            raise ValueError("the most items that two forms may share must be 0 or more")
        return cls(forms, 1 if max_use is None and max_overlap is None else max_use, max_overlap)

    @property
    def limits(self) -> str:
        use = self.max_use and f"each item in at most {count(self.max_use, 'form')}"
        shared = self.max_overlap is not None and f"at most {count(self.max_overlap, 'item')} shared by any two"
        return " and ".join(limit for limit in (use, shared) if limit)


def anchor_items(blueprint: Blueprint) -> Mask:
    """The items that the blueprint Includes. They are in every form, and count against no limit."""
    anchors = np.zeros(len(blueprint.units("item")), bool)
    for _, requirement in blueprint.anchors:
        if requirement.noun == "item":
            anchors[requirement.units] = True
    return anchors
