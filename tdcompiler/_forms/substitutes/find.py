"""Ranks the items with which a form meets every row, where they stand in the place of one of its items."""

import functools
from collections.abc import Collection

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._collector import collector_paused
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.substitutes.misses import misses_of
from tdcompiler._forms.substitutes.objective import costs_with
from tdcompiler._forms.substitutes.obstacles import Ground, Unwritten, obstacles_among, report_obstacles
from tdcompiler._forms.substitutes.order import order_breakers, stimulus_splitters
from tdcompiler._forms.substitutes.sharing import limit_breakers
from tdcompiler._forms.substitutes.vacancy import Vacancy

# Costs that agree to this many decimals tie, so that the rounding of a sum does not decide.
_DECIMALS = 10


@attrs.frozen
class RankedItem:
    item: int
    objective: float | None  # of all the forms, as `Audit.value` would give it
    form_objective: float | None  # of the form that changes, with the penalties that it has a part in


@attrs.frozen
class SubstituteRanking:
    """What can stand in one place."""

    best: list[RankedItem]
    number: int  # of all the items that can
    why_none: Diagnostic | None = None  # the rows that stand in the way, where no item can


@collector_paused()
def find_substitutes(
    audit: Audit, form: int, place: int, top: int, *, without: Collection[int] = ()
) -> SubstituteRanking:
    """The `top` items for the place that is counted from 0. Those in `without` are passed over.

    With each, the form and its paths meet every hard row and limit. A fault of other forms alone does not count.
    """
    vacancy = Vacancy(audit, form, place, (form,))
    size = len(vacancy.bank.items)
    is_candidate = np.ones(size, bool)
    is_candidate[[*audit.forms[form], *without]] = False
    breakers, penalties = _measure_rows(vacancy)
    for limit in audit.plan.limits(audit.blueprint):
        if form in limit.forms:
            _add(breakers, limit.source or Unwritten.SHARING, limit_breakers(limit, vacancy))
    if audit.ordered:
        _add(breakers, Unwritten.STIMULI, stimulus_splitters(vacancy))
        # An order takes the longest to check. The items that other grounds rule out matter only if none is left.
        _add_order_breakers(breakers, vacancy, is_candidate & ~_ruled_out(breakers, size))
        if _ruled_out(breakers, size)[is_candidate].all():
            _add_order_breakers(breakers, vacancy, is_candidate)

    costs, own_costs = costs_with(vacancy, penalties)
    ranked = np.lexsort((own_costs.round(_DECIMALS), costs.round(_DECIMALS)))
    ranked = ranked[is_candidate[ranked]]
    fitting = ranked[~_ruled_out(breakers, size)[ranked]]
    if not len(fitting):
        obstacles = obstacles_among(breakers, ranked, size)
        return SubstituteRanking([], 0, report_obstacles(audit, form, place, obstacles, len(ranked)))
    has_value = audit.worst is not None or (audit.objective is None and audit.has_soft_rows)
    has_own_value = audit.form_objectives[form] is not None or audit.has_soft_rows
    best = [
        RankedItem(
            item,
            objective=_as_objective(audit, costs[item]) if has_value else None,
            form_objective=_as_objective(audit, own_costs[item]) if has_own_value else None,
        )
        for item in fitting[:top].tolist()
    ]
    return SubstituteRanking(best, len(fitting))


def _measure_rows(vacancy: Vacancy) -> tuple[dict[Ground, Mask], dict[FormGroup, Floats]]:
    """The items that break each hard row, and for the form and each of its paths the price of the soft rows."""
    audit = vacancy.audit
    breakers: dict[Ground, Mask] = {}
    penalties: dict[FormGroup, Floats] = {}
    for group in [vacancy.group, *(path for path in audit.paths if vacancy.form in path)]:
        in_group = attrs.evolve(vacancy, group=group)
        for row in in_group.rows:
            misses = misses_of(row, in_group)
            if misses is None:
                continue
            if row.price is None:
                _add(breakers, row, misses > 0)
            else:
                penalties[group] = penalties.get(group, 0) + row.price * misses
    return breakers, penalties


def _add_order_breakers(breakers: dict[Ground, Mask], vacancy: Vacancy, to_check: Mask) -> None:
    """The Order rows about one noun make one order, for which the last row stands."""
    last_rows = {row.noun: row for row in vacancy.rows if row.type == RowType.ORDER}
    for noun, row in last_rows.items():
        mask = np.zeros_like(to_check)
        mask[order_breakers(vacancy, noun, np.flatnonzero(to_check))] = True
        _add(breakers, row, mask)


def _add(breakers: dict[Ground, Mask], ground: Ground, mask: Mask) -> None:
    if mask.any():
        breakers[ground] = breakers[ground] | mask if ground in breakers else mask


def _ruled_out(breakers: dict[Ground, Mask], size: int) -> Mask:
    return functools.reduce(np.logical_or, breakers.values(), np.zeros(size, bool))


def _as_objective(audit: Audit, cost: float) -> float:
    is_maximised = audit.objective is not None and audit.objective.maximize
    return float(-cost if is_maximised else cost) + 0
