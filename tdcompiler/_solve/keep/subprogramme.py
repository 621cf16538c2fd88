"""Some forms of a programme, as a programme of their own. The search then has no work with the others."""

import math
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from tdcompiler._arrays import NO_UNITS, Indexes, Places
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import Common, Use
from tdcompiler._lower.linear import Row, significant
from tdcompiler._lower.programme import ColumnLimit, Programme, RowBlock
from tdcompiler._lower.spreads import SpreadLimit


def panels_of(programme: Programme) -> list[list[int]]:
    """The sets of forms that paths join. A form on no path is a set by itself."""
    groups = [group for block in programme.blocks for group in block.groups]
    groups += [group for total in programme.totals for group in total.groups]
    paths = {group for group in groups if len(group) > 1}
    if not paths:
        return [[form] for form in range(programme.forms)]
    import networkx as nx

    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(programme.forms))
    for path in paths:
        nx.add_path(graph, path)
    return sorted(map(sorted, nx.connected_components(graph)))


def panel_alone(programme: Programme, forms: Sequence[int]) -> Programme:
    """These whole panels, numbered from 0, without sharing limits or spreads. No two of their forms count as alike."""
    place_of = {form: place for place, form in enumerate(forms)}

    def renumbered(groups: list[FormGroup]) -> list[FormGroup]:
        return [tuple(place_of[form] for form in group) for group in groups if group[0] in place_of]

    blocks = [attrs.evolve(block, groups=renumbered(block.groups)) for block in programme.blocks]
    totals = [attrs.evolve(total, groups=renumbered(total.groups)) for total in programme.totals]
    return attrs.evolve(
        programme,
        kind_of=list(range(len(forms))),
        blocks=[block for block in blocks if block.groups],
        totals=[total for total in totals if total.groups],
        limits=[],
        spreads=[],
        positions=[programme.positions[form] for form in forms],
    )


def part_beside(programme: Programme, forms: Sequence[int], fixed: Mapping[int, Sequence[int]]) -> Programme:
    """A programme of these forms alone. Its limits are what remains when all others have the `fixed` items."""
    part = panel_alone(programme, forms)
    place_of = {form: place for place, form in enumerate(forms)}
    columns_of = {form: _with_stimuli(programme, items) for form, items in fixed.items()}
    blocks = list(part.blocks)
    limits: list[ColumnLimit] = []
    for limit in programme.limits:
        inside = attrs.evolve(limit, forms=tuple(place_of[form] for form in limit.forms if form in place_of))
        others = [columns_of[form] for form in limit.forms if form not in place_of]
        if not inside.forms:
            continue
        uses = np.bincount(np.concatenate([NO_UNITS, *others]), minlength=programme.width)[limit.columns]
        if limit.shape is Use:
            limits += _uses_left(inside, uses)
        elif limit.shape is Common:
            limits.append(attrs.evolve(inside, columns=limit.columns[uses == len(others)]))
        else:
            limits.append(inside)
            blocks.append(
                RowBlock([_overlap_row(limit, other) for other in others], [(form,) for form in inside.forms])
            )
    spreads = []
    for spread in programme.spreads:
        free = tuple(place_of[form] for form in spread.forms if form in place_of)
        totals = [float(spread.values[columns_of[form]].sum()) for form in spread.forms if form not in place_of]
        if free and totals:
            blocks.append(RowBlock([_window_row(spread, totals)], [(form,) for form in free]))
        if len(free) > 1:
            spreads.append(spread._replace(forms=free))
    return attrs.evolve(part, blocks=blocks, limits=limits, spreads=spreads)


def _window_row(spread: SpreadLimit, fixed_totals: Sequence[float]) -> Row:
    used = significant(spread.values)
    lower = max(fixed_totals) - spread.upper
    upper = min(fixed_totals) + spread.upper
    return Row("", used, spread.values[used], lower, upper, (spread.source,))


def _with_stimuli(programme: Programme, items: Sequence[int]) -> Indexes:
    item_columns = np.array(items, np.int32)
    stimuli = np.unique(programme.stimulus_of[item_columns])
    return np.concatenate([item_columns, stimuli[stimuli >= 0] + len(programme.item_ids)], dtype=np.int32)


def _uses_left(limit: ColumnLimit, uses: Places) -> Iterator[ColumnLimit]:
    for used in np.unique(uses).tolist():
        yield attrs.evolve(
            limit, columns=limit.columns[uses == used], lower=limit.lower - used, upper=limit.upper - used
        )


def _overlap_row(limit: ColumnLimit, other: Indexes) -> Row:
    sources = () if limit.source is None else (limit.source,)
    lower = limit.lower if limit.lower > 0 else -math.inf
    return Row("", np.intersect1d(other, limit.columns), None, lower, limit.upper, sources)
