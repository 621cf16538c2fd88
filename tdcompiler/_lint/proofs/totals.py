"""Sums and means that no form of the allowed size can reach."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.blueprint import TOLERANCE, Blueprint, Constraint, Requirement, Shape, ids_of
from tdcompiler._diagnostics.wording import clip, listing, number
from tdcompiler._lint.proofs.forced import IN, OPEN, Forced, Limits, places
from tdcompiler._lint.proofs.proof import OUT_OF_REACH, Proof
from tdcompiler._read.column import Floats, Indexes


class _Given(NamedTuple):
    """What a ceiling may rely on."""

    size: Limits  # of the form
    matching: Limits  # of the units that the row adds up
    state: np.typing.NDArray[np.int8]


def unreachable_totals(blueprint: Blueprint, forced: Forced, noun: str, size: Limits) -> Iterator[Proof]:
    totals = [(c, r) for c, r in blueprint.parts(Shape.SUM, Shape.MEAN) if r.noun == noun]
    state, lengths = forced.of(noun), {len(r.units) for _, r in totals}
    counted: dict[bytes, Limits] = {}
    for constraint, need in blueprint.parts(Shape.COUNT):
        if need.noun == noun and len(need.units) in lengths and len(need.units) < len(state):
            key = need.units.tobytes()
            counted[key] = counted.get(key, Limits()).within(need.lower, need.upper, constraint)
    available = int((state >= OPEN).sum())
    for constraint, need in totals:
        matching = counted.get(need.units.tobytes(), Limits()) if need.shape is Shape.SUM else Limits()
        given = _Given(size, matching, state)
        for sign, bound in ((1, need.lower), (-1, need.upper)):
            if np.isfinite(bound) and _misses(need, sign, bound, given, available):
                yield _proof(constraint, need, sign, bound, given, forced)
                break


def _terms(need: Requirement, shift: float, size: int) -> tuple[Indexes, Floats]:
    """A mean reaches a bound exactly when the total of all the values, each less that bound, reaches 0."""
    assert need.weights is not None
    if need.shape is Shape.SUM:
        return need.units, need.weights
    values = np.zeros(size)
    values[need.units] = need.weights
    return np.arange(size, dtype=np.int32), values - shift


def _best(units: Indexes, weights: Floats, given: _Given, available: int) -> Floats | None:
    """The weights that make the largest total. None if the counts alone rule out a form, which is not our news."""
    states = given.state[units]
    fixed, free = weights[states == IN], weights[states == OPEN]
    elsewhere = available - len(fixed) - len(free)
    fewest = max(given.size.lower - elsewhere, given.matching.lower, len(fixed)) - len(fixed)
    most = min(min(given.size.upper, given.matching.upper) - len(fixed), len(free))
    if fewest > most:
        return None
    taken = int(min(max(fewest, int(np.count_nonzero(free > 0))), most))
    return np.append(fixed, np.partition(free, -taken)[-taken:]) if taken else fixed


def _misses(need: Requirement, sign: int, bound: float, given: _Given, available: int) -> bool:
    units, weights = _terms(need, bound, len(given.state))
    if (best := _best(units, sign * weights, given, available)) is None:
        return False
    goal = sign * bound if need.shape is Shape.SUM else 0
    return bool(best.sum() < goal - 2 * TOLERANCE - 1e-12 * np.abs(best).sum())


def _proof(constraint: Constraint, need: Requirement, sign: int, bound: float, given: _Given, forced: Forced) -> Proof:
    def available(facts: _Given) -> int:
        return int((facts.state >= OPEN).sum())

    # Drop each premise that the proof can do without.
    for drop in (
        lambda g: g._replace(state=np.maximum(g.state, OPEN)),
        lambda g: g._replace(state=np.minimum(g.state, OPEN)),
        lambda g: g._replace(matching=Limits()),
        lambda g: g._replace(size=g.size._replace(lower=0, lower_row=None)),
        lambda g: g._replace(size=g.size._replace(upper=np.inf, upper_row=None)),
    ):
        if _misses(need, sign, bound, fewer := drop(given), available(fewer)):  # type: ignore[no-untyped-call]
            given = fewer
    causes = [row for limits in given[:2] for row in limits[2:] if isinstance(row, Constraint)]
    causes += forced.why(places(given.state != OPEN), need.noun)
    reach, word = bound, "total"
    for _ in range(50 if need.shape is Shape.MEAN else 1):  # each mean found leads to a better one, or is the best
        units, weights = _terms(need, reach, len(given.state))
        best = _best(units, sign * weights, given, available(given))
        assert best is not None
        if need.shape is Shape.SUM:
            reach = sign * best.sum()
        elif len(best):
            reach, word = reach + sign * best.mean(), "mean"
    field, side, extreme = ("LB", "at least", "most") if sign > 0 else ("UB", "at most", "least")
    others = ids_of(row for row in causes if row is not constraint)
    reachable = f"{f'with {listing(others)} ' * bool(others)}the {extreme} that a form can have is {reach + 0:.6g}"
    problem = f"{clip(constraint.id)} needs a {word} of {side} {number(bound)}, but {reachable}"
    advice = f"{'lower' if sign > 0 else 'raise'} {field}" + (
        f", or change {listing(others, last='or')}" if others else ""
    )
    return Proof(OUT_OF_REACH(problem=problem, help=advice), constraint, [constraint, *causes], field)
