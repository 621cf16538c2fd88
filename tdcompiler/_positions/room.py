"""Sets of items that position rows leave little room for. Proofs and implied counts both go by them."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Indexes, mask_of
from tdcompiler._blueprint.blueprint import Constraint, PartOf
from tdcompiler._blueprint.requirements import Distance, PerStimulus, Position, Run, units_of
from tdcompiler._positions.rules import PositionRules, Windows

# Beyond these numbers some sets are passed over, which only makes the counts weaker.
_MOST_SPANS = 100
_MOST_CONFINED_GROUPS = 1000


class ConfinedGroup(NamedTuple):
    """The items of a Run or Distance requirement that a Position row keeps to one stretch of the form."""

    spacing: PartOf[Run | Distance]
    window: PartOf[Position]
    items: Indexes
    width: int  # the most positions that the stretch has


def most_that_fit(need: Run | Distance, length: int) -> int:
    """The most items of a group that so many positions in a row can hold."""
    if isinstance(need, Run):
        return length - int(length // (need.upper + 1))
    stretch = int(min(length, need.upper + 1))
    return (stretch - 1) // int(max(need.lower, 1)) + 1


def most_together(need: Run | Distance) -> float:
    """The most items of a group that can stand side by side."""
    if isinstance(need, Run):
        return need.upper
    return 1 if need.lower > 1 else need.upper + 1


def rival_sets(rules: PositionRules) -> Iterator[Indexes]:
    """The items that no form has a position for, and then those whose windows lie within a span that rows mark out."""
    windows = rules.windows
    needs = [need for _, need in rules.window_parts if len(need.units)]
    is_bound = mask_of(units_of(needs), rules.bank_size)
    is_too_late = windows.first + windows.least_from_end - 1 > rules.longest
    is_homeless = (windows.first > windows.last) | (windows.least_from_end > windows.most_from_end) | is_too_late
    is_homeless &= is_bound
    if is_homeless.any():
        yield np.flatnonzero(is_homeless).astype(np.int32)

    first, last = windows.at_length(rules.longest)
    starts = {int(first[need.units].min()) for need in needs}
    ends = {int(last[need.units].max()) for need in needs}
    spans = sorted((end - start, start, end) for start in starts for end in ends if start <= end)
    for _, start, end in spans[:_MOST_SPANS]:
        inside = np.flatnonzero(is_bound & (is_homeless | (first >= start) & (last <= end)))
        if len(inside) > end - start + 1 < rules.longest:
            yield inside.astype(np.int32)


def window_rows_of(rules: PositionRules, items: Indexes) -> list[Constraint]:
    """The Position and Shift rows that are about any of these items."""
    return list(dict.fromkeys(row for row, need in rules.window_parts if np.isin(need.units, items).any()))


def confined_groups(rules: PositionRules) -> Iterator[ConfinedGroup]:
    """The groups that windows confine to fewer positions than their items need."""
    largest_first = sorted(rules.spacing_parts, key=lambda part: -len(part[1].units))
    windows = [(row, need) for row, need in rules.window_parts if isinstance(need, Position) and len(need.units)]
    widths = {need: Windows.of(need).capacity(rules.longest) for _, need in windows}
    for spacing, window in itertools.islice(itertools.product(largest_first, windows), _MOST_CONFINED_GROUPS):
        width = widths[window[1]]
        items = np.intersect1d(spacing[1].units, window[1].units, assume_unique=True)
        if 0 < width < rules.longest and len(items) > most_that_fit(spacing[1], width):
            yield ConfinedGroup(spacing, window, items, width)


def stimulus_sizes(rules: PositionRules) -> tuple[Floats, Floats]:
    """For each stimulus, the fewest and the most items that it gives if it is selected."""
    bank = rules.blueprint.bank
    assert bank
    most = np.array([len(items) for items in bank.items_of], float)
    fewest = np.ones(len(most))
    for _, need in rules.blueprint.parts(PerStimulus):
        fewest[need.units] = np.maximum(fewest[need.units], need.lower)
        most[need.units] = np.minimum(most[need.units], need.upper)
    return fewest, most


def whole_stimuli(rules: PositionRules) -> Iterator[tuple[PartOf[Run | Distance], Indexes]]:
    """For a group, the stimuli whose items are all in it, and that may give more of them than can stand together."""
    _, most = stimulus_sizes(rules)
    if not len(most):
        return
    sizes = np.bincount(rules.stimulus_of + 1)  # the first is for discrete items
    for part in rules.spacing_parts:
        _, need = part
        stimuli, members = np.unique(rules.stimulus_of[need.units], return_counts=True)
        stimuli = stimuli[(stimuli >= 0) & (members == sizes[stimuli + 1]) & (most[stimuli] > most_together(need))]
        if len(stimuli):
            yield part, stimuli


def shortest_runs(rules: PositionRules) -> Iterator[tuple[Indexes, int]]:
    """Sets of classes that are made of whole stimuli, each with the fewest items that any of these stimuli gives.

    No run of such a set is shorter. That much of the stimuli can be kept in rules that do not mind them.
    """
    import networkx as nx

    bank = rules.blueprint.bank
    assert bank
    fewest = np.append(stimulus_sizes(rules)[0], 1)  # the last is for discrete items
    pairs = set(zip(rules.class_of.tolist(), bank.stimulus_of.tolist(), strict=True))
    graph = nx.Graph((("class", number), ("stimulus", stimulus)) for number, stimulus in sorted(pairs))
    for component in nx.connected_components(graph):
        shortest = min(fewest[number] for sort, number in component if sort == "stimulus")
        if shortest > 1:
            yield np.array(sorted(number for sort, number in component if sort == "class"), np.int32), int(shortest)
