"""A number of stimuli, times the items that each gives, against the test length."""

from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Shape, ids_of
from tdcompiler._diagnostics.wording import bounds, clip, listing, number
from tdcompiler._lint.proofs.forced import OUT, Forced, Limits, places
from tdcompiler._lint.proofs.proof import CONFLICT, Proof
from tdcompiler._read.column import Floats

# Stands among the rows of a proof for all those that rule out units.
_EXCLUSIONS = None
_Premises = list[Constraint | None]


def impossible_length(blueprint: Blueprint, forced: Forced, length: Limits, stimuli: Limits) -> Iterator[Proof]:
    def lengths(premises: _Premises) -> tuple[Floats, Floats]:
        return _lengths(blueprint, forced, stimuli, premises)

    def fails(premises: _Premises) -> bool:
        fewest, most = lengths(premises)
        lower = length.lower if length.lower_row in premises else 0
        upper = length.upper if length.upper_row in premises else np.inf
        return bool(len(fewest)) and not ((fewest <= upper) & (most >= lower)).any()

    per_stimulus = [c for c, _ in blueprint.parts(Shape.PER_STIMULUS)]
    rows = dict.fromkeys(filter(None, [*per_stimulus, *stimuli[2:], *length[2:]]))
    premises: _Premises = [_EXCLUSIONS, *(row for row in rows if isinstance(row, Constraint))]
    if not fails(premises):
        return
    for premise in premises[:50]:
        if fails(fewer := [other for other in premises if other is not premise]):
            premises = fewer
    named = [row for row in premises if row]
    named += forced.why(places(forced.state == OUT)) if _EXCLUSIONS in premises else []
    fewest, most = lengths(premises)
    too_long = fewest[0] > length.upper and length.upper_row in named
    whole = length.upper_row if too_long or length.lower_row not in named else length.lower_row
    if whole is None or not (others := ids_of(row for row in named if row is not whole)):
        return
    if too_long:
        field, gives, asks = "UB", f"at least {number(fewest[0])} items", f"allows {number(length.upper)}"
    elif most[-1] < length.lower:
        field, gives, asks = "LB", f"at most {number(most[-1])} items", f"needs {number(length.lower)}"
    else:
        below, above = most[most < length.lower].max(initial=0), fewest[fewest > length.upper].min(initial=np.inf)
        gives = f"up to {number(below)} items or at least {number(above)}, and nothing between"
        field, asks = "LB", f"asks for {bounds(length.lower, length.upper)}"
    problem = f"by {listing(others)}, a form has {gives}, but {clip(whole.id)} {asks}"
    advice = "change the number of stimuli, the items per stimulus, or the number of items"
    yield Proof(CONFLICT(problem=problem, help=advice), whole, named, field)


def _lengths(blueprint: Blueprint, forced: Forced, stimuli: Limits, premises: _Premises) -> tuple[Floats, Floats]:
    """The fewest and the most items in a form, for each number of stimuli that it may have."""
    assert blueprint.bank
    excluding, owners = _EXCLUSIONS in premises, blueprint.bank.stimulus_of + 1
    sizes = np.bincount(
        owners[forced.of("item") != OUT] if excluding else owners, minlength=len(forced.of("stimulus")) + 1
    )
    discrete, ceilings, floors = sizes[0], sizes[1:].astype(np.float64), np.ones(len(sizes) - 1)
    for constraint, need in blueprint.parts(Shape.PER_STIMULUS):
        if constraint in premises:
            floors[need.units] = np.maximum(floors[need.units], need.lower)
            ceilings[need.units] = np.minimum(ceilings[need.units], need.upper)
    usable = (floors <= ceilings) & ((forced.of("stimulus") != OUT) | (not excluding))
    first = int(min(stimuli.lower, len(sizes))) if stimuli.lower_row in premises else 0
    last = int(min(stimuli.upper, len(sizes))) if stimuli.upper_row in premises else len(sizes)
    fewest = np.cumsum(np.append(0, np.sort(floors[usable])))
    most = np.cumsum(np.append(discrete, np.sort(ceilings[usable])[::-1]))
    return fewest[first : last + 1], most[first : last + 1]
