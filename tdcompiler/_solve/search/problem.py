"""A programme as the search sees it: the cost to be made small, and what each form must obey."""

import math
from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import PerStimulus
from tdcompiler._lower.linear import Row
from tdcompiler._lower.programme import ColumnLimit, Programme, RowBlock
from tdcompiler._lower.row_matrix import RowMatrix, RowSet
from tdcompiler._lower.sharing import binding_limits
from tdcompiler._lower.tolerance import with_tolerance
from tdcompiler._positions.heuristic import Unordered
from tdcompiler._solve.search.columns import Columns
from tdcompiler._solve.search.limits import JointRow, shared_of, uses_of
from tdcompiler._solve.search.rows import Rows
from tdcompiler._solve.search.sequencer import Sequencer

# The columns of each form, in ascending order. None for a form that has not been found.
Forms = list[Places | None]
# The same as items, as the search takes and gives them.
ItemLists = Sequence[list[int] | None]


class KindRules:
    """What one kind of form may hold, whatever else it holds. These take the place of thousands of small rows."""

    def __init__(self, columns: Columns) -> None:
        self.allowed = np.arange(columns.width + 1) < columns.width
        # The items that a selected stimulus gives. Only the places of stimuli are used.
        self.fewest = np.ones(columns.width + 1)
        self.most = np.full(columns.width + 1, math.inf)
        self.size_source: Constraint | None = None  # a row that sets them


class Problem:
    """The cost is the worst term of the objective, turned so that less is better, plus the penalty.

    Forms of one kind must be interchangeable, each together with the others on its paths: bounds rest on that.
    """

    def __init__(
        self, programme: Programme, joint_row: JointRow | None = None, seed: int = 0, given: ItemLists = ()
    ) -> None:
        """With position rows, `seed` is for the orders, and the `given` forms keep theirs if the rows allow it."""
        programme = with_tolerance(programme)
        self._programme = programme
        self.forms = programme.forms
        self.kind_of = programme.kind_of
        self.positions = programme.positions
        self.has_targets = any(total.target is not None for total in programme.totals)
        self.columns = Columns(programme)
        self.sequencer = Sequencer(self.positions, self.columns, seed, given)
        self.solver_sequencer = Sequencer(self.positions, self.columns, seed, given)  # for the thread of the models
        self.uses = uses_of(programme.limits, self.columns, self.forms)
        self.shared = list(shared_of(programme.limits, self.columns, self.forms))
        every_column = np.arange(programme.width, dtype=np.int32)
        self.spreads = [
            spread._replace(values=self.columns.merged(every_column, spread.values)) for spread in programme.spreads
        ]
        self.joint_row = joint_row.merged(self.columns) if joint_row else None
        self.kinds = {kind: KindRules(self.columns) for kind in self.kind_of}
        self._size_blocks: list[RowBlock] = []  # the rows that `KindRules.fewest` and `most` stand for
        self.rows = Rows(programme, [self._without_kind_rules(block) for block in programme.blocks], self.columns)
        self._forbid_what_cannot_be_used()
        self.has_terms = bool(programme.totals)
        self.has_soft_rows = bool(self.rows.is_soft.any())

    def rules_of(self, form: int) -> KindRules:
        return self.kinds[self.kind_of[form]]

    def items_of(self, form: int, columns: Places) -> list[int]:
        """The items of a form that the search has accepted: in their order if it has position rows."""
        order = self.sequencer.order(form, columns)
        if isinstance(order, Unordered):
            order = self.solver_sequencer.order(form, columns)
        assert not isinstance(order, Unordered)
        return order

    @cached_property
    def stimulus_rows(self) -> RowMatrix:
        """The rows that tie stimuli to their items. A model needs them, and the swaps go by `KindRules`."""
        blocks = [self._programme.link_block, *self._size_blocks]
        return RowMatrix(blocks, self.columns.column_of, self.columns.width)

    @cached_property
    def limits(self) -> list[ColumnLimit]:
        """The limits on sharing that a model needs, over the search's columns."""
        limits = []
        for limit in binding_limits(self._programme.limits, keeps_stated_rows=False):
            columns, units = np.unique(self.columns.column_of[limit.columns], return_counts=True)
            limits.append(attrs.evolve(limit, columns=columns.astype(np.int32), weights=units.astype(np.float64)))
        return limits

    @cached_property
    def groups_of(self) -> list[list[tuple[RowSet, FormGroup]]]:
        """For each form, the sets of rows that it has a part in, each with the group that it is in."""
        groups_of: list[list[tuple[RowSet, FormGroup]]] = [[] for _ in range(self.forms)]
        for row_set in self.rows.sets:
            for group in row_set.groups:
                for form in set(group):
                    groups_of[form].append((row_set, group))
        return groups_of

    @cached_property
    def forms_of_kind(self) -> dict[int, list[int]]:
        forms_of_kind: dict[int, list[int]] = {kind: [] for kind in self.kinds}
        for form, kind in enumerate(self.kind_of):
            forms_of_kind[kind].append(form)
        return forms_of_kind

    @cached_property
    def building_order(self) -> list[int]:
        """The first form of each kind, then the second, and so on: a search that ends early has whole panels."""
        turns = {form: turn / len(forms) for forms in self.forms_of_kind.values() for turn, form in enumerate(forms)}
        return sorted(turns, key=lambda form: (turns[form], form))

    def _without_kind_rules(self, block: RowBlock) -> RowBlock:
        """The block's other rows, after those that only forbid columns or size stimuli have gone to its kinds."""
        if any(len(group) > 1 for group in block.groups):
            return block
        kinds = [self.kinds[kind] for kind in {self.kind_of[form] for (form,) in block.groups}]
        sizes = []
        others = []
        for row in block.rows:
            if _only_forbids(row):
                for rules in kinds:
                    rules.allowed[self.columns.column_of[row.columns]] = False
            elif isinstance(row.need, PerStimulus):
                sizes.append(row)
            else:
                others.append(row)
        self._size_blocks.append(RowBlock(sizes, block.groups))
        for need, source in {row.need: row.sources[0] for row in sizes}.items():
            assert isinstance(need, PerStimulus)
            stimuli = need.units + self.columns.pieces
            for rules in kinds:
                rules.fewest[stimuli] = np.maximum(rules.fewest[stimuli], need.lower)
                rules.most[stimuli] = np.minimum(rules.most[stimuli], need.upper)
                rules.size_source = source
        return RowBlock(others, block.groups)

    def _forbid_what_cannot_be_used(self) -> None:
        columns = self.columns
        stimuli = slice(columns.pieces, columns.width)
        for kind, rules in self.kinds.items():
            for use in self.uses:
                if use.covers[self.forms_of_kind[kind][0]]:
                    rules.allowed &= use.upper > 0
            items = np.bincount(columns.stimulus_of, columns.item_count * rules.allowed)
            rules.allowed[stimuli] &= (np.minimum(items, rules.most) >= rules.fewest)[stimuli]
            rules.allowed &= rules.allowed[columns.stimulus_of] | (columns.stimulus_of == columns.width)


def _only_forbids(row: Row) -> bool:
    return row.price is None and row.coefficients is None and row.lower <= 0 == row.upper
