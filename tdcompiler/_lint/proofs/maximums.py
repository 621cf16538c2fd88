"""Groups whose maximums, with all that they leave out, cannot fill a minimum.

A *layer* assigns each unit to at most one group that holds it. Whatever the assignment, a form takes from each
group no more than its maximum, and no more than was assigned to it. So every layer gives a sound ceiling.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import PerStimulus
from tdcompiler._diagnostics.wording import agree, count, number
from tdcompiler._lint.proofs.forced import Forced, where
from tdcompiler._lint.proofs.form_facts import FormFacts
from tdcompiler._lint.proofs.proof import CONFLICT, Proof, distinct, names_of
from tdcompiler._lint.proofs.quotas import Quota, families
from tdcompiler._lint.proofs.suggestions import Suggestion, raise_ub
from tdcompiler._read.noun import Noun

# These limits lose conflicts, and never invent one.
_MOST_STEPS = 20_000_000  # a step is a look at one unit in one layer
_MOST_LAYERS = 60
_LARGEST_FAMILY_REORDERED = 500


def short_maximums(facts: FormFacts, noun: Noun) -> Iterator[Proof]:
    wholes = [quota for quota in facts.quotas[noun] if quota.lower > 1]
    if not wholes:
        return
    layers = _Layers(facts, noun)
    if not layers:
        return
    available = facts.forced.available(noun)
    for whole in sorted(wholes, key=lambda quota: len(quota.units), reverse=True):
        if layers.steps > _MOST_STEPS:
            return
        left = whole.units[available[whole.units]]
        if len(left) < whole.lower:
            continue  # the chains have reported that
        layer = layers.first_too_low(left, whole.lower)
        if layer is not None:
            yield _proof(whole, left, layers, layer, facts.forced)


class _Layers:
    """Groups are numbered from 1. Group 0 holds the units that a layer assigns to none, and has no maximum."""

    def __init__(self, facts: FormFacts, noun: Noun) -> None:
        self.steps = 0
        bank_size = facts.bank_size(noun)
        capped = [quota for quota in facts.quotas[noun] if 0 < quota.upper < len(quota.units) < bank_size]
        number_of = {quota: number for number, quota in enumerate(capped, 1)}
        self._sources: list[Quota | Constraint | None] = [None, *capped]
        maximums = [np.inf, *(quota.upper for quota in capped)]
        layers = []
        for order in _orders(capped):
            layer = np.zeros(bank_size, np.int32)
            for quota in order:
                layer.put(quota.units, number_of[quota])
            layers.append(layer)

        # Each stimulus is a group of items too. Discrete items take the last entry of `group_of_stimulus`, which is 0.
        blueprint = facts.blueprint
        assert blueprint.bank
        if noun == Noun.ITEM:
            for row, need in blueprint.parts(PerStimulus)[:_MOST_LAYERS]:
                group_of_stimulus = np.zeros(facts.bank_size(Noun.STIMULUS) + 1, np.int32)
                group_of_stimulus[need.units] = len(maximums) + np.arange(len(need.units))
                layers.append(group_of_stimulus[blueprint.bank.stimulus_of])
                maximums += [need.upper] * len(need.units)
                self._sources += [row] * len(need.units)
        self.group_of = np.array(layers)  # for each layer and unit
        self._maximums = np.array(maximums)

    def __len__(self) -> int:
        return len(self.group_of)

    def first_too_low(self, units: Indexes, needed: float) -> int | None:
        """A layer by which a form cannot take so many of these units."""
        # A sample of a few times what is needed nearly always shows that there is room enough.
        stride = max(1, len(units) // int(8 * needed + 50))
        for layer in np.flatnonzero(self.ceilings(units[::stride]) < needed).tolist():
            if self.ceiling(layer, units) < needed:
                return int(layer)
        return None

    def ceilings(self, units: Indexes) -> Floats:
        """The most that a form can take of these units, by each layer."""
        self.steps += len(self) * len(units)
        groups = len(self._maximums)
        layer_starts = np.arange(len(self))[:, None] * groups
        keys, sizes = np.unique(layer_starts + self.group_of[:, units], return_counts=True)
        layer, group = np.divmod(keys, groups)
        return np.bincount(layer, np.minimum(sizes, self._maximums[group]), len(self)).astype(np.float64)

    def ceiling(self, layer: int, units: Indexes) -> float:
        """The most that a form can take of these units, by one layer."""
        self.steps += len(units)
        return float(np.minimum(self._sizes(layer, units), self._maximums).sum())

    def full_groups(self, layer: int, units: Indexes) -> Indexes:
        """The groups whose maximums hold that ceiling down."""
        return where(self._sizes(layer, units) > self._maximums)

    def sources(self, groups: Indexes) -> tuple[list[Constraint], list[Constraint]]:
        """The rows that set the maximums of these groups, and those that give a length to any shares among them."""
        rows: list[Constraint] = []
        lengths: list[Constraint] = []
        for group in groups:
            source = self._sources[group]
            if isinstance(source, Quota):
                rows.append(source.row)
                lengths += source.upper_rows[1:]
            elif source:
                rows.append(source)
        return distinct(rows), distinct(lengths)

    def higher_maximums(self, layer: int, units: Indexes, missing: float) -> Iterator[Suggestion]:
        """For each row whose groups have the `missing` units to spare, the least UB that lets a form take them."""
        spare = self._sizes(layer, units) - self._maximums
        groups_of: defaultdict[Constraint, list[int]] = defaultdict(list)
        for group in self.full_groups(layer, units).tolist():
            source = self._sources[group]
            assert source
            groups_of[source.row if isinstance(source, Quota) else source].append(group)
        for row, groups in groups_of.items():
            if spare[groups].sum() < missing:
                continue
            more = next(step for step in itertools.count(1) if np.minimum(spare[groups], step).sum() >= missing)
            source = self._sources[groups[0]]
            maximum = float(self._maximums[groups[0]]) + more
            yield source.allowing(maximum) if isinstance(source, Quota) else raise_ub(row, maximum)

    def _sizes(self, layer: int, units: Indexes) -> np.typing.NDArray[np.intp]:
        return np.bincount(self.group_of[layer, units], minlength=len(self._maximums))


def _orders(capped: list[Quota]) -> Iterator[list[Quota]]:
    """The orders in which groups claim their units. A later group takes them from an earlier one."""
    related = families(capped)
    if len(related) > 1:
        related.append(capped)
    for family in related:
        yield sorted(family, key=lambda quota: quota.upper / len(quota.units), reverse=True)
        if 1 < len(family) <= _LARGEST_FAMILY_REORDERED:
            smallest_first = sorted(family, key=lambda quota: len(quota.units))
            yield smallest_first
            yield smallest_first[::-1]


def _proof(whole: Quota, left: Indexes, layers: _Layers, layer: int, forced: Forced) -> Proof:
    """`left` are the units of the whole that no row rules out. Such rows are named only if the proof needs them."""
    noun = whole.need.noun
    counted = whole.units if layers.ceiling(layer, whole.units) < whole.lower else left
    room = layers.ceiling(layer, counted)
    full_groups = layers.full_groups(layer, counted)
    capping, lengths = layers.sources(full_groups)
    gone = np.setdiff1d(whole.units, counted)
    gone_from_groups_with_room = gone[~np.isin(layers.group_of[layer, gone], full_groups)]
    others = [row for row in forced.why_out(noun, gone_from_groups_with_room) if row not in capping]

    problem = (
        f"{whole.label} needs at least {count(whole.lower, noun)}{whole.lower_origin}, "
        f"but {names_of(capping)} {agree(capping, 'leaves', 'leave')} room for only {number(room)}"
    )
    if lengths:
        problem += " (with each share rounded down)"
    if others:
        problem += f", given {names_of(others)}"
    room_left = layers.ceiling(layer, left)
    if room_left < room:
        problem += f", and for only {number(room_left)} given {names_of(forced.why_out(noun, whole.units))}"

    suggestions = [whole.needing(room_left), *layers.higher_maximums(layer, left, whole.lower - room_left)]
    rows = [*whole.lower_rows, *capping, *lengths, *others]
    return Proof(CONFLICT(problem=problem), whole.row, rows, "LB", suggestions=suggestions)
