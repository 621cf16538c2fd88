"""Functions of the reference form."""

import numpy as np

from tdcompiler._expr.functions.declaration import ResultKind, function
from tdcompiler._expr.values import Value
from tdcompiler._read.bank import Bank
from tdcompiler._read.column import Kind
from tdcompiler._read.noun import Noun


@function("in_reference", Kind.LOGICAL, result=ResultKind.FROM_REFERENCE)
def _in_reference(bank: Bank, noun: Noun) -> Value:
    """Whether the item or stimulus is on the reference form."""
    return Value(Kind.LOGICAL, bank.on_reference(noun).astype(np.float64), per_unit=True)


@function("reference_position", Kind.NUMBER, result=ResultKind.FROM_REFERENCE)
def _reference_position(bank: Bank, _noun: Noun) -> Value:
    """The item's position on the reference form, or NA if it is not on it."""
    reference = bank.reference
    assert reference
    positions = np.full(len(bank.items), np.nan)
    in_file_order = np.arange(1, len(reference.items) + 1)
    positions[reference.items] = in_file_order if reference.positions is None else reference.positions
    return Value(Kind.NUMBER, positions, per_unit=True)
