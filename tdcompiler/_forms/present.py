"""Puts forms that came from elsewhere into the order in which they are presented."""

import attrs

from tdcompiler._blueprint.requirements import Order
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.order import split_stimuli


def put_in_order(audit: Audit) -> Audit:
    """A form keeps the order in which it came if the blueprint allows that. Else it is ordered as by `assemble`."""
    bank = audit.blueprint.bank
    assert bank
    if not audit.ordered:
        audit = attrs.evolve(audit, ordered=True)
    disordered = {form for form, items in audit.forms.items() if split_stimuli(bank, items)}
    disordered.update(measure.forms[0] for measure in audit.misses if isinstance(measure.need, Order))
    if not disordered:
        return audit
    forms = dict(audit.forms)
    for form in disordered:
        forms[form] = audit.meter.ordering(form).arrange(forms[form])
    return attrs.evolve(audit, forms=forms)
