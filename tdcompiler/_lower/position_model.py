"""The order of one form as variables and rows: a binary variable for each item and each position that it may take.

Exports, the search and exact ordering all use this one formulation. It rests on no other row, except that a form has
no more items than there are positions. Items that the rules cannot tell apart may share their variables, which loses
nothing and spares a solver their symmetry.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Distance, Position, Run
from tdcompiler._lower.names import escape
from tdcompiler._lower.sharing import Target
from tdcompiler._positions.room import shortest_runs
from tdcompiler._positions.rules import PositionRules

_NO_VARIABLE = -1
# A coefficient, and a variable for each row. With a table of variables, a coefficient for each of its columns.
_WeightedVariables = tuple[float | Floats, Places]


class PositionModel:
    """Adds itself to a model. `at` has a line for each item or class, a column for each position, and -1 for none."""

    def __init__(
        self,
        builder: Target,
        rules: PositionRules,
        items: Indexes,
        selected: Places,
        *,
        is_whole_form: bool = False,
        by_class: bool = False,
        suffix: str = "",
        name_of: Callable[[str], str] = escape,
    ) -> None:
        """`items` ascend, and `selected` has the variable that says whether the form holds each.

        With `is_whole_form` it holds them all, which rules out many positions at once.
        With `by_class`, the items of each of the rules' classes have one line of variables.
        """
        self._builder = builder
        self._rules = rules
        self._candidates = items
        self._selected = selected
        _, firsts, self._line_of = np.unique(
            rules.class_of[items] if by_class else items, return_index=True, return_inverse=True
        )
        self._items = items[firsts]  # the first of each line
        self._sizes = np.bincount(self._line_of)  # how many items each line stands for
        self._suffix = suffix
        self._name_of = name_of
        self._numbers = itertools.count(1)
        self._length = len(items) if is_whole_form else positions_needed(rules, len(items))
        self.at = self._add_assignment(_allowed(rules, items, self._length, is_whole_form)[firsts])

        self._filled = self._count(np.arange(len(self._items)))
        self._add_rows([(1, self._filled), (-1, _shifted(self._filled, 1))], lower=0)
        for row, window in rules.window_parts:
            if isinstance(window, Position):
                self._add_bounds_from_the_end(row, window)
        for place, members in _spacing_members(rules, self._items).items():
            self._add_spacing(*rules.spacing_parts[place], np.array(members))
        if rules.minds_stimuli:
            self._add_stimuli_and_orders()
        else:
            for classes, shortest in shortest_runs(rules):
                self._add_shortest_run(np.flatnonzero(np.isin(rules.class_of[self._items], classes)), shortest)

    def order_in(self, values: Floats) -> list[int]:
        """The items that a solution selects, in the order that it gives them."""
        is_taken = (self.at >= 0) & (values[self.at] > 0.5)
        _, lines = np.nonzero(is_taken.T)
        is_selected = values[self._selected] > 0.5
        waiting = {line: iter(self._candidates[is_selected & (self._line_of == line)].tolist()) for line in set(lines)}
        return [item for line in lines for item in itertools.islice(waiting[line], 1)]

    def _add_assignment(self, allowed: Mask) -> Places:
        """A selected item takes one position, and any other takes none."""
        lines, columns = np.nonzero(allowed)
        pairs = zip(self._items[lines].tolist(), columns.tolist(), strict=True)
        names = (f"at.i{item + 1}.p{column + 1}{self._suffix}" for item, column in pairs)
        at = np.full(allowed.shape, _NO_VARIABLE)
        at[allowed] = self._builder.add_variables(len(lines), 1, integer=True, names=names)
        self._add_rows([(1, at), (-1, self._selected_by_line())], lower=0, upper=0)
        return at

    def _selected_by_line(self) -> Places:
        """A table with the variables that select the items of each line."""
        by_line = np.argsort(self._line_of, kind="stable")
        is_used = np.arange(self._sizes.max(initial=0)) < self._sizes[:, None]
        table = np.full(is_used.shape, _NO_VARIABLE)
        table[is_used] = self._selected[by_line]
        return table

    def _add_bounds_from_the_end(self, row: Constraint, need: Position) -> None:
        at = self.at[np.isin(self._items, need.units)].T
        if -self._length < need.lower < 0:  # the form ends within so many positions
            self._add_rows([(1, at), (1, _shifted(self._filled, int(-need.lower)))], upper=1, source=row)
        if need.upper < -1:  # it goes on for so many
            self._add_rows([(1, at), (-1, _shifted(self._filled, int(-need.upper) - 1))], upper=0, source=row)

    def _add_spacing(self, row: Constraint, need: Run | Distance, members: Places) -> None:
        if not _can_bind(need, self._sizes[members].sum(), self._length):
            return
        holds = self._count(members)
        if isinstance(need, Run):
            self._add_rows([(1, _stretches(holds, need.upper + 1))], upper=need.upper, source=row)
            return
        if need.lower > 1:
            self._add_rows([(1, _stretches(holds, need.lower))], upper=1, source=row)
        if need.upper < self._length - 1:
            has_begun = self._has_begun(holds)
            self._add_rows([(1, has_begun), (1, _shifted(holds, int(need.upper) + 1))], upper=1, source=row)

    def _add_stimuli_and_orders(self) -> None:
        rules = self._rules
        stimulus_of = rules.stimulus_of[self._items]
        stimuli = [np.flatnonzero(stimulus_of == stimulus) for stimulus in np.unique(stimulus_of[stimulus_of >= 0])]
        for members in stimuli:
            if self._sizes[members].sum() > 1:
                self._keep_together(members)
        stimulus_ranks = _from_one(rules.stimulus_ranks[self._items])
        if rules.ordering.stimulus_rows:
            self._add_ascent(stimulus_ranks, rules.ordering.stimulus_rows[-1])
        if rules.ordering.item_rows:
            ranks = _from_one(rules.item_ranks[self._items])
            row = rules.ordering.item_rows[-1]
            self._add_ascent(np.where(stimulus_of < 0, ranks, 0), row)
            ranked_stimuli = [members[ranks[members] > 0] for members in stimuli if ranks[members].any()]
            if ranked_stimuli:
                self._add_order_of_blocks(ranks, np.where(ranks > 0, stimulus_ranks, 0), ranked_stimuli, row)

    def _keep_together(self, members: Places) -> None:
        """The items begin only one run."""
        begins = self._begins_run(self._count(members))
        self._add_rows([(1, begins[None, :])], upper=1)

    def _add_shortest_run(self, members: Places, shortest: int) -> None:
        """A run of the items that has begun goes on for so many positions."""
        holds = self._count(members)
        begins = self._begins_run(holds)
        lately = np.stack([_shifted(begins, -back) for back in range(shortest)], axis=1)
        self._add_rows([(1, lately), (-1, holds)], upper=0)
        self._add_rows([(1, lately[-1:, :-1])], upper=0)

    def _begins_run(self, holds: Places) -> Places:
        """For each position, a variable that is 1 if `holds` is, and is not at the position before."""
        begins = self._add_variables(1)
        self._add_rows([(1, begins), (-1, holds), (1, _shifted(holds, -1))], lower=0)
        return begins

    def _add_ascent(self, ranks: Floats, row: Constraint) -> None:
        """The items with a rank stand in its order. One of 0 is none."""
        if len(np.unique(ranks[ranks > 0])) > 1:
            latest = self._latest_rank(ranks, self._count(np.flatnonzero(ranks)))
            self._add_rows([(1, latest), (-1, _shifted(latest, -1))], lower=0, source=row)

    def _add_order_of_blocks(
        self, ranks: Floats, stimulus_ranks: Floats, stimuli: list[Places], row: Constraint
    ) -> None:
        """A rank may fall only where a block opens, and only if the two overlap or an Order of stimuli holds them.

        A block is a discrete item, or the items of a stimulus. Items without a rank are passed over.
        """
        top = ranks.max()
        is_ranked = self._count(np.flatnonzero(ranks))
        rank = self._latest_rank(ranks, is_ranked)
        opens = self._opens_block(np.flatnonzero((ranks > 0) & (stimulus_ranks == 0)), stimuli)
        # The lowest and the highest rank of the block that each position is in, or has last been in.
        lowest = self._add_variables(top)
        self._equate_by(opens, lowest, [(1, rank)], _shifted(lowest, -1), top)
        highest = self._add_variables(top)
        self._equate_by(_shifted(opens, 1), highest, [(1, rank)], np.append(highest[1:], rank[-1]), top)

        overlaps = self._add_variables(1, integer=True)
        self._add_rows([(1, highest), (-1, _shifted(lowest, -1)), (-top - 1, overlaps)], lower=-top)
        excuses = [overlaps]
        if self._rules.ordering.stimulus_rows:
            excuses.append(self._follows_earlier_stimulus(stimulus_ranks, is_ranked))
        excused = np.stack(excuses, axis=1)
        self._add_rows([(1, excused), (-1, opens)], upper=0)
        self._add_rows([(1, rank), (-1, _shifted(rank, -1)), (top, excused)], lower=0, source=row)

    def _opens_block(self, discrete: Places, stimuli: list[Places]) -> Places:
        """For each position, whether it has one of the discrete items, or the first of one of these sets."""
        have_begun = [self._has_begun(self._count(members)) for members in stimuli]
        now = np.stack(have_begun, axis=1)
        before = np.stack([_shifted(has_begun, -1) for has_begun in have_begun], axis=1)
        opens = self._add_variables(1)
        self._add_rows([(1, self.at[discrete].T), (1, now), (-1, before), (-1, opens)], lower=0, upper=0)
        return opens

    def _follows_earlier_stimulus(self, stimulus_ranks: Floats, is_ranked: Places) -> Places:
        """For each position, a variable that can be 1 only if the block before it is a stimulus of a lower rank."""
        top = stimulus_ranks.max()
        rank = self._latest_rank(stimulus_ranks, is_ranked)
        follows = self._add_variables(1, integer=True)
        self._add_rows([(1, rank), (-1, _shifted(rank, -1)), (-top - 1, follows)], lower=-top)
        self._add_rows([(1, follows), (-1, _shifted(rank, -1))], upper=0)
        return follows

    def _latest_rank(self, ranks: Floats, is_ranked: Places) -> Places:
        """For each position, the rank of its item if `is_ranked`, and else the same as for the position before."""
        latest = self._add_variables(ranks.max())
        members = np.flatnonzero(ranks)
        self._equate_by(is_ranked, latest, [(ranks[members], self.at[members].T)], _shifted(latest, -1), ranks.max())
        return latest

    def _equate_by(
        self, switch: Places, result: Places, if_on: Sequence[_WeightedVariables], if_off: Places, top: float
    ) -> None:
        """`result` equals the one or the other, as `switch` is 1 or 0. All three lie between 0 and `top`."""
        for sign in (1, -1):
            on_terms = [(-sign * coefficients, variables) for coefficients, variables in if_on]
            self._add_rows([(sign, result), *on_terms, (top, switch)], upper=top)
            self._add_rows([(sign, result), (-sign, if_off), (-top, switch)], upper=0)

    def _has_begun(self, holds: Places) -> Places:
        """For each position, whether `holds` is 1 there or at an earlier one."""
        has_begun = self._add_variables(1)
        before = _shifted(has_begun, -1)
        self._add_rows([(1, has_begun), (-1, holds)], lower=0)
        self._add_rows([(1, has_begun), (-1, before)], lower=0)
        self._add_rows([(1, has_begun), (-1, before), (-1, holds)], upper=0)
        return has_begun

    def _count(self, members: Places) -> Places:
        """For each position, how many of these items take it, which is at most one."""
        holds = self._add_variables(1)
        self._add_rows([(1, self.at[members].T), (-1, holds)], lower=0, upper=0)
        return holds

    def _add_variables(self, upper: float, *, integer: bool = False) -> Places:
        """One for each position."""
        names = self._names("aux", "p", self._length)
        return self._builder.add_variables(self._length, float(upper), integer=integer, names=names)

    def _add_rows(
        self,
        terms: Sequence[_WeightedVariables],
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        source: Constraint | None = None,
    ) -> None:
        tables = [variables if variables.ndim == 2 else variables[:, None] for _, variables in terms]
        coefficients = [np.broadcast_to(term[0], table.shape[1]) for term, table in zip(terms, tables, strict=True)]
        stem = "order" if source is None else f"c_{self._name_of(source.id)}.order"
        names = self._names(stem, "n", len(tables[0]))
        sources = () if source is None else (source,)
        self._builder.add_table(
            np.hstack(tables), np.concatenate(coefficients, dtype=float), lower, upper, names, sources
        )

    def _names(self, stem: str, letter: str, count: int) -> Iterator[str]:
        number = next(self._numbers)
        return (f"{stem}{number}.{letter}{turn}{self._suffix}" for turn in range(1, count + 1))


def positions_needed(rules: PositionRules, items: int) -> int:
    """How many positions the model has, for a form that is made of some of so many items."""
    return max(1, min(rules.longest, items))


def position_model_size(rules: PositionRules, items: Indexes, *, by_class: bool = False) -> int:
    """About how many variables the model has, worked out without building it."""
    length = positions_needed(rules, len(items))
    if by_class:
        _, firsts = np.unique(rules.class_of[items], return_index=True)
        items = items[firsts]
    first, last = _widest_windows(rules, items, length)
    sets = len(_spacing_members(rules, items)) + 2 * len(np.unique(rules.stimulus_of[items]))
    return int(np.maximum(last - first + 1, 0).sum()) + sets * length


def _allowed(rules: PositionRules, items: Indexes, length: int, is_whole_form: bool) -> Mask:
    first, last = rules.open_positions(items) if is_whole_form else _widest_windows(rules, items, length)
    positions = np.arange(1, length + 1)
    return (first[:, None] <= positions) & (positions <= last[:, None])


def _widest_windows(rules: PositionRules, items: Indexes, length: int) -> tuple[Indexes, Indexes]:
    """The positions that each item could take in a form of this length, or in a shorter one."""
    windows = rules.windows.take(items)
    return windows._replace(most_from_end=np.full(len(items), math.inf)).at_length(length)


def _spacing_members(rules: PositionRules, items: Indexes) -> dict[int, list[int]]:
    """For each Run or Distance requirement, the indexes of its items among these."""
    members_of = defaultdict(list)
    for index, item in enumerate(items.tolist()):
        for place in rules.spacings_of.get(item, ()):
            members_of[place].append(index)
    return dict(sorted(members_of.items()))


def _can_bind(need: Run | Distance, members: int, length: int) -> bool:
    if isinstance(need, Run):
        return min(members, length) > need.upper
    return members > 1 and (need.lower > 1 or need.upper < length - 1)


def _from_one(ranks: Indexes) -> Floats:
    """The same order with ranks 1, 2, 3 and so on, and 0 in place of -1. Small numbers keep a solver exact."""
    distinct = np.unique(ranks[ranks >= 0])
    return np.where(ranks >= 0, distinct.searchsorted(ranks) + 1.0, 0.0)


def _shifted(variables: Places, by: int) -> Places:
    """For each position, the variable of the one so many further on."""
    places = np.arange(len(variables)) + min(by, len(variables))
    return np.where((places >= 0) & (places < len(variables)), variables.take(places, mode="clip"), _NO_VARIABLE)


def _stretches(variables: Places, width: float) -> Places:
    """A line for each stretch of so many positions in a row."""
    return np.lib.stride_tricks.sliding_window_view(variables, int(min(width, len(variables))))
