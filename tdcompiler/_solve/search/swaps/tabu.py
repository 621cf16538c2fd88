"""Mends one form while the others stand still.

Each step takes the best exchange that is not tabu. Where none helps, the weights of what is missed go up, until one
does. A form that meets its own rows, but not the limits on sharing, soon leaves those to the other forms.
"""

import math
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Places
from tdcompiler._solve.search.swaps.form_rows import Float32s, FormRows
from tdcompiler._solve.search.swaps.neighbourhood import Bundles, Neighbourhood
from tdcompiler._solve.search.swaps.pricing import weighted_misses
from tdcompiler._solve.search.swaps.use_prices import UsePrices

# A visit ends after this many steps that did not help: in all, or with only sharing or soft rows left to mend.
_PATIENCE = 80
_PATIENCE_FOR_SHARING = 3
_PATIENCE_FOR_SOFT_ROWS = 20
# After this many such steps, a whole stimulus is exchanged even if that makes things worse.
_STEPS_BETWEEN_KICKS = 12

# A row that is missed by one usual column weighs 1 at first, and a move must gain this much to count as a help.
_LEAST_GAIN = 0.02
_SOFT_WEIGHT = 0.3
_WEIGHT_RISE = 1.3
_WEIGHT_DECAY = 0.97
# With larger weights, the rounding in a move's price would pass for a gain.
_MOST_RISE = 300
_USE_WEIGHT_RISE = 0.2
# What has gone out is tabu for at least this many steps.
_STEPS_BEFORE_RETURN = 2


class Violations(NamedTuple):
    """One version of a form, and the rows and limits that it violates."""

    held: Places
    totals: Floats
    missed_rows: Places
    misses: Floats  # one for each of these rows
    wrong_uses: Places
    wrong_sizes: Places  # stimuli that give too few or too many items
    own_miss: float  # of what no other form can mend
    shared_miss: float
    penalty: float

    @property
    def rank(self) -> tuple[float, float, float]:
        """The key by which versions of a form are compared. Less is better."""
        return self.own_miss, self.shared_miss, self.penalty


class _Move(NamedTuple):
    outgoing: Places
    incoming: Places
    change: float  # in the weighted total of what is missed


class TabuSearch:
    def __init__(
        self, neighbourhood: Neighbourhood, rows: FormRows, uses: UsePrices, random: np.random.Generator
    ) -> None:
        self._neighbourhood = neighbourhood
        self._rows = rows
        self._uses = uses
        self._random = random
        properties = rows.properties
        self._is_soft = properties.price > 0
        self._is_own = ~self._is_soft & ~properties.is_shared
        self._first_weights = properties.weight.copy()
        if self._is_soft.any():
            self._first_weights[self._is_soft] = _soft_weights(
                properties.price[self._is_soft], properties.weight[self._is_soft]
            )
        self._weights = self._first_weights.copy()
        self._free_from = np.zeros(
            len(neighbourhood.is_held), np.int64
        )  # the step from which each column may move again
        self.steps = 0

    def run(self, most_steps: int) -> Violations:
        """Search for at most so many steps. Gives the best version of the form that was seen."""
        violations = self._violations()
        best = violations
        stuck = 0  # the steps that did not help
        stuck_since_own_rows_met = 0
        while any(violations.rank) and self.steps < most_steps:
            helped = self._step(violations, may_kick=(stuck + 1) % _STEPS_BETWEEN_KICKS == 0)
            if not helped:
                stuck += 1
                if best.own_miss == 0:
                    stuck_since_own_rows_met += 1
            violations = self._violations()
            if violations.rank <= best.rank:
                best = violations
            patience_for_the_rest = _PATIENCE_FOR_SHARING if best.shared_miss else _PATIENCE_FOR_SOFT_ROWS
            if stuck > _PATIENCE or stuck_since_own_rows_met > patience_for_the_rest:
                break
        return best

    def _violations(self) -> Violations:
        neighbourhood = self._neighbourhood
        properties = self._rows.properties
        totals = self._rows.totals(neighbourhood.held)
        distances = np.maximum(properties.lower - totals, totals - properties.upper)
        missed = (distances > 0).nonzero()[0]
        misses = distances[missed]
        scaled = misses * properties.weight[missed]
        stimuli = neighbourhood.stimuli
        size_misses = neighbourhood.size_misses(stimuli) if len(stimuli) else np.zeros(0)
        wrong_uses = self._uses.wrong(neighbourhood.is_held)
        is_own = self._is_own[missed]
        is_shared = ~is_own & ~self._is_soft[missed]
        return Violations(
            held=neighbourhood.held,
            totals=totals,
            missed_rows=missed,
            misses=misses,
            wrong_uses=wrong_uses,
            wrong_sizes=stimuli[size_misses > 0],
            own_miss=float(scaled @ is_own + size_misses.sum()),
            shared_miss=float(scaled @ is_shared + self._uses.weight_of(wrong_uses)),
            penalty=float(misses @ properties.price[missed]),
        )

    def _step(self, violations: Violations, may_kick: bool) -> bool:
        """Make a move, and say whether it helped."""
        self.steps += 1
        gradient = self._gradient(violations)
        is_free = self._free_from <= self.steps
        move = self._best_move(violations, *self._neighbourhood.single_pieces(gradient, is_free))
        if move.change > -_LEAST_GAIN and self._neighbourhood.has_stimuli:
            larger = self._best_move(violations, *self._neighbourhood.whole_stimuli(gradient, is_free))
            if larger.change < move.change or (may_kick and math.isfinite(larger.change)):
                move = larger
        helps = move.change <= -_LEAST_GAIN
        if not helps:
            self._raise_weights(violations)
        if math.isfinite(move.change):
            self._neighbourhood.exchange(move.outgoing, move.incoming)
            pause = int(self._random.integers(3))
            self._free_from[move.outgoing] = self.steps + 1 + _STEPS_BEFORE_RETURN + pause
            self._free_from[move.incoming] = self.steps + 1 + pause // 2
        return helps

    def _gradient(self, violations: Violations) -> Floats:
        """For each column, roughly what holding it does to the rows that are missed, and its price."""
        missed = violations.missed_rows
        is_over = violations.totals[missed] > self._rows.properties.upper[missed]
        weights = np.where(is_over, self._weights[missed], -self._weights[missed])
        return self._rows.weighted_sum(missed, weights) + self._uses.prices

    def _best_move(self, violations: Violations, outgoing: Bundles, incoming: Bundles) -> _Move:
        properties = self._rows.properties
        room_below = violations.totals - properties.lower
        room_above = properties.upper - violations.totals
        rows = (np.minimum(room_below, room_above) < properties.reach).nonzero()[0]  # those at risk

        out_block, in_block = self._blocks(outgoing, incoming, rows)
        after = weighted_misses(out_block, in_block, room_below[rows], room_above[rows], self._weights[rows])
        prices = self._uses.prices
        after -= prices[outgoing.columns].sum(axis=1).astype(np.float32)[:, None]
        after += prices[incoming.columns].sum(axis=1).astype(np.float32)
        if self._neighbourhood.has_stimuli:
            after += self._size_changes(outgoing, incoming)
        before = float(after[-1, -1])
        after[-1, -1] = math.inf
        leaving, coming = divmod(int(after.argmin()), after.shape[1])
        return _Move(outgoing.columns[leaving], incoming.columns[coming], float(after[leaving, coming]) - before)

    def _blocks(self, outgoing: Bundles, incoming: Bundles, rows: Places) -> tuple[Float32s, Float32s]:
        """What each bundle adds to each of these rows."""
        block = self._rows.block(np.concatenate([outgoing.columns.ravel(), incoming.columns.ravel()]), rows)
        out_block = block[:, : outgoing.columns.size].reshape(len(rows), *outgoing.columns.shape)
        in_block = block[:, outgoing.columns.size :].reshape(len(rows), *incoming.columns.shape)
        return _sum_of_bundles(out_block), _sum_of_bundles(in_block)

    def _size_changes(self, outgoing: Bundles, incoming: Bundles) -> Floats:
        """How each exchange changes the number of items by which stimuli miss their bounds."""
        misses = self._neighbourhood.size_misses
        of_leaving = misses(outgoing.stimulus, -outgoing.items) - misses(outgoing.stimulus)
        of_coming = misses(incoming.stimulus, incoming.items) - misses(incoming.stimulus)
        changes: Floats = of_leaving[:, None] + of_coming
        leaving, coming = (outgoing.stimulus[:, None] == incoming.stimulus).nonzero()
        same = outgoing.stimulus[leaving]
        changes[leaving, coming] = misses(same, incoming.items[coming] - outgoing.items[leaving]) - misses(same)
        return changes

    def _raise_weights(self, violations: Violations) -> None:
        """Soft rows gain weight only while the hard ones are met, so that they never win in the end."""
        missed = violations.missed_rows
        if violations.own_miss or violations.shared_miss:
            missed = missed[~self._is_soft[missed]]
        self._weights = self._first_weights + (self._weights - self._first_weights) * _WEIGHT_DECAY
        self._weights[missed] = np.minimum(
            self._weights[missed] * _WEIGHT_RISE, self._first_weights[missed] * _MOST_RISE
        )
        self._uses.raise_weights(violations.wrong_uses, _USE_WEIGHT_RISE)


def _soft_weights(prices: Floats, weights: Floats) -> Floats:
    """In proportion to the prices, and such that the dearest soft row weighs less than a hard one."""
    return prices * (_SOFT_WEIGHT / float((prices / weights).max()))


def _sum_of_bundles(block: Float32s) -> Float32s:
    """The sum over the last axis. numpy's own is slow where that axis is so short."""
    total = block[:, :, 0]
    for place in range(1, block.shape[2]):
        total = total + block[:, :, place]
    return total
