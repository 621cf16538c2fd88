"""The objective of some forms, with each item of the bank in an open place."""

from collections.abc import Mapping

import attrs
import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.objective import Term
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._forms.substitutes.vacancy import Vacancy


def costs_with(vacancy: Vacancy, penalties: Mapping[FormGroup, Floats]) -> tuple[Floats, Floats]:
    """The cost of all the forms, and that of the form with the open place alone. Both include their penalties.

    A cost is the objective, or its negative where that is maximised. `penalties` are of each group that has the form.
    """
    audit = vacancy.audit
    size = len(vacancy.bank.items)
    own_penalty = sum(penalties.values(), np.zeros(size))
    misses = audit.misses if audit.has_soft_rows else []
    other_penalty = sum(miss.penalty for miss in misses if vacancy.form not in miss.forms)
    if audit.objective is None:
        return own_penalty + other_penalty, own_penalty
    sign = -1 if audit.objective.maximize else 1
    own_worst = np.full(size, -np.inf)
    other_worst = -np.inf
    for term in audit.objective.terms:
        for group in audit.plan.groups(term.paths):
            if not all(form in audit.forms for form in group):
                continue
            if vacancy.form in group:
                values = _values(term, attrs.evolve(vacancy, group=group))
                own_worst = np.maximum(own_worst, sign * values)
            else:
                other_worst = max(other_worst, sign * term.of(vacancy.bank, (audit.forms[form] for form in group)))
    all_worst = np.maximum(own_worst, other_worst)
    return _or_zero(all_worst) + own_penalty + other_penalty, _or_zero(own_worst) + own_penalty


def _values(term: Term, vacancy: Vacancy) -> Floats:
    totals = vacancy.totals(term.noun, vacancy.audit.blueprint.units(term.noun).everything, term.values)
    return totals if term.target is None else np.abs(totals - term.target)


def _or_zero(worst: Floats) -> Floats:
    """The worst of no terms is nothing."""
    return np.where(np.isneginf(worst), 0, worst)
