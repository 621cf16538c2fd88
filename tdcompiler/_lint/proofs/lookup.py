"""Finds what some quotas say about any given set of units."""

from collections import defaultdict

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.requirements import Apart
from tdcompiler._lint.proofs.quotas import CountRange, Quota


class QuotaLookup:
    """Finds what the quotas say of a set of units. Leaves out enemy groups, of which there may be too many."""

    def __init__(self, quotas: list[Quota], length: CountRange) -> None:
        self.quotas = [quota for quota in quotas if not isinstance(quota.need, Apart) and len(quota.units)]
        self._length = length
        self._by_outline: defaultdict[tuple[int, int], list[Quota]] = defaultdict(list)
        for quota in self.quotas:
            self._by_outline[_outline(quota.units)].append(quota)

    def stated_for(self, units: Indexes) -> CountRange:
        """How many of these units are taken, by the quotas about exactly them."""
        limits = CountRange()
        if len(units):
            for quota in self._by_outline.get(_outline(units), ()):
                if np.array_equal(quota.units, units):
                    limits = limits.within(quota.limits)
        return limits

    def implied_for(self, units: Indexes, *, thorough: bool) -> CountRange:
        """The count that the quotas and the length allow.

        A `thorough` search adds minimums inside and maximums around.
        """
        limits = self.stated_for(units).within(self._length.without_lower())
        if thorough:
            for quota in self.quotas:
                if quota.lower > limits.lower and contains(units, quota.units):
                    limits = limits.within(quota.limits.without_upper())
                if quota.upper < limits.upper and contains(quota.units, units):
                    limits = limits.within(quota.limits.without_lower())
        return limits


def _outline(units: Indexes) -> tuple[int, int]:
    return len(units), int(units[0])


def contains(whole: Indexes, part: Indexes) -> bool:
    """Whether each unit of the part is in the whole. Both are in the bank's order."""
    if len(part) > len(whole):
        return False
    # Nearly every part that is not inside shows it in its first units.
    return _all_in(whole, part[:20]) and _all_in(whole, part)


def _all_in(whole: Indexes, part: Indexes) -> bool:
    return not len(part) or bool((whole.take(whole.searchsorted(part), mode="clip") == part).all())
