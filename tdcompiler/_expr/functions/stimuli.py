"""The function that brings a value of the stimulus table to the items."""

import numpy as np

from tdcompiler._expr.functions.declaration import ANY_X, ResultKind, function
from tdcompiler._expr.values import Value, floats, objects, of_column
from tdcompiler._read.bank import Bank
from tdcompiler._read.column import Kind


@function("stimulus", None, ANY_X, result=ResultKind.FROM_STIMULUS)
def _stimulus(x: Value, bank: Bank) -> Value:
    """The value of x in the stimulus table, for the item's stimulus. It is NA for a discrete item."""
    assert bank.stimuli is not None
    if x.column:
        return of_column(bank.column_for_items(x.column))
    by_stimulus = np.broadcast_to(x.expanded, len(bank.stimuli))
    # The stimulus of a discrete item is -1, which leads to the last entry.
    entries = np.append(by_stimulus, objects([None]) if x.kind is Kind.TEXT else floats([None]))
    return Value(x.kind, entries[bank.stimulus_of], per_unit=True, is_outline=x.is_outline)
