"""Groups whose maximums, with all that they leave out, cannot fill a minimum.

A *layer* assigns each unit to at most one group that holds it. Whatever the assignment, a form takes from each
group no more than its maximum, and no more than was assigned to it. So every layer gives a sound ceiling.
"""

from collections.abc import Iterator

import numpy as np

from tdcompiler._blueprint.blueprint import Blueprint, Constraint, Part, Requirement, Shape, ids_of
from tdcompiler._diagnostics.wording import agree, clip, count, listing, number
from tdcompiler._lint.proofs.forced import OUT, Forced
from tdcompiler._lint.proofs.minimums import families
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, label
from tdcompiler._read.column import Floats, Indexes

# The search counts the cells of layers that it looks at, and stops here.
_BUDGET = 20_000_000


def short_maximums(blueprint: Blueprint, forced: Forced, noun: str) -> Iterator[Proof]:
    wholes = [(c, r) for c, r in blueprint.parts(Shape.COUNT) if r.noun == noun and r.lower > 1]
    if not wholes:
        return
    layers, state, budget = _Layers(blueprint, noun), forced.of(noun), _BUDGET
    for constraint, need in sorted(wholes, key=lambda whole: -len(whole[1].units)) if len(layers.owner) else ():
        left = need.units[state[need.units] != OUT]
        if len(left) < need.lower or budget < 0:
            continue
        # A sample nearly always shows that there is room enough.
        sample = left[:: max(1, len(left) // int(8 * need.lower + 50))]
        budget -= len(layers.owner) * len(sample)
        for layer in np.flatnonzero(layers.ceilings(sample) < need.lower).tolist():
            budget -= len(left)
            if layers.ceiling(layer, left)[0] < need.lower:
                yield _proof(constraint, need, layers, layer, left, forced)
                break


class _Layers:
    def __init__(self, blueprint: Blueprint, noun: str) -> None:
        size = len(blueprint.units(noun))
        capped = [
            (c, r)
            for c, r in blueprint.parts(Shape.COUNT, Shape.APART)
            if r.noun == noun and 0 < r.upper < len(r.units) < size
        ]
        self.rows: list[Constraint | None] = [None, *(c for c, _ in capped)]  # group 0 is that of unassigned units
        uppers = [np.inf, *(r.upper for _, r in capped)]
        number_of = {part: n for n, part in enumerate(capped, 1)}
        layers = []
        for order in _orders(capped):
            layers.append(np.zeros(size, np.int32))
            _paint(layers[-1], order, number_of)
        for constraint, need in blueprint.parts(Shape.PER_STIMULUS) if noun == "item" and blueprint.bank else ():
            assert blueprint.bank
            group_of = np.zeros(len(blueprint.units("stimulus")) + 1, np.int32)
            group_of[need.units] = np.arange(len(uppers), len(uppers) + len(need.units))
            layers.append(group_of[blueprint.bank.stimulus_of])
            uppers += [need.upper] * len(need.units)
            self.rows += [constraint] * len(need.units)
            if len(layers) > 60:
                break
        self.owner, self.uppers = np.array(layers), np.array(uppers)

    def ceilings(self, units: Indexes) -> Floats:
        """The most that a form can take of these units, by each layer."""
        groups = len(self.uppers)
        keys, sizes = np.unique(self.owner[:, units] + np.arange(len(self.owner))[:, None] * groups, return_counts=True)
        return np.bincount(keys // groups, np.minimum(sizes, self.uppers[keys % groups])).astype(np.float64)

    def ceiling(self, layer: int, units: Indexes) -> tuple[float, Indexes]:
        """The same by one layer, and the groups whose maximums hold it down."""
        sizes = np.bincount(self.owner[layer, units], minlength=len(self.uppers))
        return float(np.minimum(sizes, self.uppers).sum()), np.flatnonzero(sizes > self.uppers).astype(np.int32)


def _orders(capped: list[Part]) -> Iterator[list[Part]]:
    """The orders in which groups claim their units. A later group takes them from an earlier one."""
    related = families(capped)
    for family in related + [capped] * (len(related) > 1):
        by_size = sorted(family, key=lambda part: len(part[1].units))
        yield sorted(family, key=lambda part: -part[1].upper / len(part[1].units))
        if 1 < len(family) <= 500:
            yield from (by_size, by_size[::-1])


def _paint(owner: Indexes, order: list[Part], number_of: dict[Part, int]) -> None:
    for part in order:
        owner.put(part[1].units, number_of[part])


def _proof(whole: Constraint, need: Requirement, layers: _Layers, layer: int, left: Indexes, forced: Forced) -> Proof:
    most, groups = layers.ceiling(layer, need.units)
    causes = []
    if most >= need.lower:  # it takes the exclusions too
        most, groups = layers.ceiling(layer, left)
        gone = np.setdiff1d(need.units, left)
        causes = forced.why(gone[~np.isin(layers.owner[layer, gone], groups)], need.noun)
    rows = list(dict.fromkeys(row for group in groups if (row := layers.rows[group])))
    others = [row for row in causes if row not in rows]
    allow = f"{listing(ids_of(rows), 12)} {agree(rows, 'leaves', 'leave')} room for only {number(most)}"
    after = f", given {listing(ids_of(others))}" if others else ""
    problem = f"{label(whole, need)} needs at least {count(need.lower, need.noun)}, but {allow}{after}"
    advice = f"lower the LB of {clip(whole.id)} to {number(most)}, or allow {number(need.lower - most)} more in all"
    return Proof(CONFLICT(problem=problem, help=advice), whole, [whole, *rows, *others], "LB")
