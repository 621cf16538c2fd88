"""The items with which a form would share too much with the others, or too little."""

from typing import assert_never

import numpy as np

from tdcompiler._arrays import NO_UNITS, Indexes, Mask, Places
from tdcompiler._blueprint.plan import SharingLimit
from tdcompiler._blueprint.requirements import Common, Overlap, Use
from tdcompiler._forms.sharing import units_held
from tdcompiler._forms.substitutes.vacancy import Vacancy


def limit_breakers(limit: SharingLimit, vacancy: Vacancy) -> Mask:
    """For each item, whether the form would break the limit with it. What only other forms break does not count.

    Where some of the limit's forms are missing, a bound that they could still mend is not broken.
    """
    audit = vacancy.audit
    forms = {form: audit.forms[form] for form in limit.forms if form != vacancy.form and form in audit.forms}
    others = list(units_held(audit.blueprint, limit.noun, limit.units, forms).values())
    is_complete = len(others) + 1 == len(limit.forms)
    is_own = vacancy.held[limit.noun] > 0
    uses_elsewhere = np.bincount(np.concatenate([NO_UNITS, *others]), minlength=len(is_own))
    if issubclass(limit.shape, Use):
        return _use_breakers(limit, vacancy, uses_elsewhere + is_own, is_complete)
    if issubclass(limit.shape, Overlap):
        return _overlap_breakers(limit, vacancy, others)
    if issubclass(limit.shape, Common):
        in_all_others = limit.units[uses_elsewhere[limit.units] == len(others)]
        common = vacancy.totals(limit.noun, in_all_others)
        return (common < limit.lower) | ((common > limit.upper) & is_complete)
    assert_never(limit.shape)


def _use_breakers(limit: SharingLimit, vacancy: Vacancy, uses: Places, is_complete: bool) -> Mask:
    units = limit.units
    breakers = vacancy.brings(limit.noun, units[uses[units] + 1 > limit.upper])
    if vacancy.count(limit.noun, units[uses[units] > limit.upper]):
        breakers[:] = True
    if is_complete and len(wanting := units[uses[units] < limit.lower]):
        can_be_mended = len(wanting) == 1 and uses[wanting[0]] + 1 >= limit.lower
        breakers |= ~vacancy.brings(limit.noun, wanting) if can_be_mended else True
    return breakers


def _overlap_breakers(limit: SharingLimit, vacancy: Vacancy, others: list[Indexes]) -> Mask:
    breakers = np.zeros(len(vacancy.bank.items), bool)
    of_full_forms = [NO_UNITS]
    for units in others:
        shared = vacancy.count(limit.noun, units)
        if shared > limit.upper or shared + 1 < limit.lower:
            return ~np.zeros_like(breakers)
        if shared < limit.lower:
            breakers |= ~vacancy.brings(limit.noun, units)
        if shared + 1 > limit.upper:
            of_full_forms.append(units)
    return breakers | vacancy.brings(limit.noun, np.concatenate(of_full_forms))
