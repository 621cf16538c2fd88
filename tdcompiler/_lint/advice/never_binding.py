"""Rows whose bounds no form could break."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint
from tdcompiler._blueprint.requirements import Count, Mean, PerStimulus, Requirement, Share, Sum, WeightedShare
from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check.row_types import counts_all
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import note
from tdcompiler._diagnostics.wording import agree
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import distinct, names_of
from tdcompiler._lint.proofs.quotas import CountRange

NEVER_BINDING = note(
    "never-binding",
    "no form{given} could break this row, so it has no effect",
    "check its bounds",
    doc="The bounds take in all that the bank and the test length allow, in every form that the row holds for.",
)

_BOUNDED_TYPES = (RowType.NUMBER, RowType.SUM, RowType.MEAN, RowType.SHARE)


def never_binding(blueprint: Blueprint, kinds: Sequence[FormFacts]) -> Iterator[Diagnostic]:
    each_kind = [(kind,) for kind in range(len(kinds))]
    for row in blueprint.constraints:
        if row.type not in _BOUNDED_TYPES or not row.matches or row.record is None:
            continue
        paths = row.paths or each_kind
        lengths = [_length(row, [kinds[kind] for kind in path]) for path in paths]
        longest = max(length.upper for length in lengths)
        forms = max(map(len, paths))
        if not all(_always_holds(blueprint, need, longest, forms) for need in row.requirements):
            continue
        given = ""
        if not all(_always_holds(blueprint, need, math.inf, forms) for need in row.requirements):
            length_rows = distinct(length_row for length in lengths for length_row in length.upper_rows)
            given = f" of the length that {names_of(length_rows)} {agree(length_rows, 'allows', 'allow')}"
        yield blueprint.report(NEVER_BINDING(given=given), row, "UB")


def _length(row: Constraint, forms: list[FormFacts]) -> CountRange:
    """The units in these forms together, as far as other rows than this one say."""
    length = CountRange(upper=0)
    for form in forms:
        length = length.plus(form.length[row.noun])
    if row in length.upper_rows or counts_all(row.tree):
        return CountRange()
    return length


def _always_holds(blueprint: Blueprint, need: Requirement, longest: float, forms: int) -> bool:
    """Whether any selection of at most `longest` units meets it, with each unit in at most so many `forms`."""
    if isinstance(need, PerStimulus):
        assert blueprint.bank
        largest_stimulus = max(map(len, blueprint.bank.items_of))
        return need.lower <= 1 and need.upper >= min(longest, largest_stimulus)
    if isinstance(need, Share | WeightedShare):
        return need.lower <= 0 and need.upper >= 1
    most_taken = int(min(longest, forms * len(need.units)))
    if isinstance(need, Count):
        return need.lower <= 0 and need.upper >= most_taken
    if isinstance(need, Mean):
        values = need.weights
        if len(need.units) < len(need.base):
            values = np.append(values, 0)
        return bool(need.lower <= values.min() and values.max() <= need.upper)
    if not isinstance(need, Sum) or not need.lower <= 0 <= need.upper:
        return False
    ascending = np.repeat(np.sort(need.weights), forms)
    lowest = np.minimum(ascending[:most_taken], 0).sum()
    highest = np.maximum(ascending[::-1][:most_taken], 0).sum()
    return bool(need.lower <= lowest and highest <= need.upper)
