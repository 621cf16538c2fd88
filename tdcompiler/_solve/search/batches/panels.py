"""Lays the forms of a panel side by side, so that all its rows are rows over one list of columns."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._lower.sparse import Entries, Sparse
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.swaps.form_rows import RepairGoal


class BoundedRows(NamedTuple):
    """lower <= the total of each line of `by_row` <= upper."""

    by_row: Sparse
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, entries: Entries, lower: Floats, upper: Floats, width: int) -> "BoundedRows":
        """Rows over `width` columns, and one more that stands for no column."""
        return cls(Sparse.of(entries, len(lower), width + 1), lower, upper)

    @classmethod
    def stacked(cls, parts: Sequence["BoundedRows"]) -> "BoundedRows":
        firsts = np.cumsum([0, *(len(part.lower) for part in parts)])
        entries = [part.by_row.entries for part in parts]
        moved = [some._replace(lines=some.lines + first) for some, first in zip(entries, firsts, strict=False)]
        lower = np.concatenate([part.lower for part in parts])
        upper = np.concatenate([part.upper for part in parts])
        return cls.of(Entries.joined(moved), lower, upper, parts[0].width)

    @property
    def width(self) -> int:
        return self.by_row.length - 1

    def where(self, is_kept: Mask) -> "BoundedRows":
        rows = np.flatnonzero(is_kept)
        return self.of(self.by_row.take(rows), self.lower[rows], self.upper[rows], self.width)


@attrs.frozen(eq=False)
class PanelColumns:
    """The search's columns, once for each form of a panel. The arrays have a last place for no column."""

    form_width: int
    allowed: Mask
    is_stimulus: Mask
    item_count: Floats
    stimulus_of: Places
    fewest: Floats  # the items that a selected stimulus gives
    most: Floats

    @classmethod
    def of(cls, problem: Problem, panel: FormGroup) -> "PanelColumns":
        columns = problem.columns
        width = columns.width
        rules = [problem.rules_of(form) for form in panel]
        no_column = len(panel) * width
        has_stimulus = columns.stimulus_of[:width] < width
        stimuli = (columns.stimulus_of[:width] + member * width for member in range(len(panel)))
        return cls(
            form_width=width,
            allowed=np.append([kind.allowed[:width] for kind in rules], False),
            is_stimulus=np.append([np.arange(width) >= columns.pieces] * len(panel), False),
            item_count=np.append([columns.item_count[:width]] * len(panel), 0.0),
            stimulus_of=np.append([np.where(has_stimulus, own, no_column) for own in stimuli], no_column),
            fewest=np.append([kind.fewest[:width] for kind in rules], 0),
            most=np.append([kind.most[:width] for kind in rules], 0),
        )

    @property
    def width(self) -> int:
        return len(self.allowed) - 1

    @property
    def has_stimulus(self) -> Mask:
        return self.stimulus_of < self.width

    def joined(self, forms: Sequence[Places]) -> Places:
        """The columns of a panel, from those of its forms."""
        return np.concatenate([columns + member * self.form_width for member, columns in enumerate(forms)])

    def split(self, columns: Places) -> list[Places]:
        """The columns of each form, from those of a panel in ascending order."""
        starts = range(0, self.width, self.form_width)
        ends = columns.searchsorted([*starts, self.width]).tolist()
        return [columns[ends[member] : ends[member + 1]] - start for member, start in enumerate(starts)]

    def size_rows(self) -> BoundedRows:
        """A row for each stimulus, which counts its items beyond the fewest."""
        stimuli = np.flatnonzero(self.is_stimulus)
        pieces = np.flatnonzero(self.has_stimulus)
        of_pieces = Entries(stimuli.searchsorted(self.stimulus_of[pieces]), pieces, self.item_count[pieces])
        of_stimuli = Entries(np.arange(len(stimuli)), stimuli, -self.fewest[stimuli])
        room = self.most[stimuli] - self.fewest[stimuli]
        return BoundedRows.of(Entries.joined([of_pieces, of_stimuli]), np.zeros(len(stimuli)), room, self.width)


def panel_families(problem: Problem) -> list[list[FormGroup]]:
    """The panels, in lists of those that are alike. Paths join the first forms of some kinds, the second, and so on."""
    family_of = {kind: frozenset([kind]) for kind in problem.kinds}
    groups = (group for row_set in problem.rows.sets for group in row_set.groups if len(group) > 1)
    for path in {tuple(problem.kind_of[form] for form in group) for group in groups}:
        family = frozenset().union(*(family_of[kind] for kind in path))
        family_of |= dict.fromkeys(family, family)
    families = sorted(map(sorted, set(family_of.values())))
    return [list(zip(*(problem.forms_of_kind[kind] for kind in kinds), strict=True)) for kinds in families]


def panel_rows(problem: Problem, panel: FormGroup, goal: RepairGoal, more_rows: Sequence[BoundedRows]) -> BoundedRows:
    """The hard rows of a panel, those that stand for the goal, and more. None has an entry for a forbidden column."""
    width = len(panel) * problem.columns.width
    no_entries = Entries(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    no_rows = BoundedRows.of(no_entries, np.empty(0), np.empty(0), width)
    rows = BoundedRows.stacked([no_rows, *_own_rows(problem, panel, goal), *_use_rows(problem, panel), *more_rows])
    entries = rows.by_row.entries
    is_allowed = PanelColumns.of(problem, panel).allowed[entries.places]
    return BoundedRows.of(entries.where(is_allowed), rows.lower, rows.upper, width)


def _own_rows(problem: Problem, panel: FormGroup, goal: RepairGoal) -> Iterator[BoundedRows]:
    rows = problem.rows
    width = problem.columns.width
    is_minded = goal.minded_rows(rows)
    leeway = np.where(rows.is_term, goal.threshold, rows.rounding)
    for member, form in enumerate(panel):
        for row_set, group in problem.groups_of[form]:
            if min(map(panel.index, group)) == member:
                minded = row_set.rows[is_minded[row_set.rows]]
                entries = rows.by_row.take(minded)
                copies = [entries._replace(places=entries.places + panel.index(other) * width) for other in group]
                lower = rows.lower[minded] - leeway[minded]
                upper = rows.upper[minded] + leeway[minded]
                yield BoundedRows.of(Entries.joined(copies), lower, upper, len(panel) * width)


def _use_rows(problem: Problem, panel: FormGroup) -> Iterator[BoundedRows]:
    """A row for each column that one panel could use too often by itself."""
    width = problem.columns.width
    for use in problem.uses:
        members = np.flatnonzero(use.covers[list(panel)])
        columns = np.flatnonzero((use.upper[:width] > 0) & (use.upper[:width] < len(members)))
        places = (columns[:, None] + members * width).ravel()
        entries = Entries(np.arange(len(columns)).repeat(len(members)), places, np.ones(len(places)))
        yield BoundedRows.of(entries, np.full(len(columns), -math.inf), use.upper[columns], len(panel) * width)
