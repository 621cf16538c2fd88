"""Greedy exchanges that keep all forms valid: upgrades from the bank, and trades between two forms of a kind.

Where use is limited, the good pieces are all taken, and the worst form can only gain what another form gives up.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.score import score_forms
from tdcompiler._solve.search.swaps.repair import Repairer

_MOST_PARTNERS = 24
_MOST_PIECES = 64  # of each form
_MOST_PIECES_OF_THE_BANK = 1000
_MOST_TRIES = 300
# Of the exchanges that help most, so many are held against the rows, and so many of those against all else.
_SHORTLIST = 1000
_MOST_CHECKED = 4
# The work of a try is so many steps of the tabu search, and one more for so many exchanges.
_STEPS_OF_A_TRY = 2
_EXCHANGES_IN_A_STEP = 10_000


class _Offers(NamedTuple):
    """Pieces that a form could take. No column is among them, so that the form may also just give one."""

    pieces: Places
    owners: Places | None  # the form that has each, or None for the bank


class Trader:
    """It changes the working forms. Each exchange lowers a form's worst term by at least `least_gain`."""

    def __init__(self, problem: Problem, repairer: Repairer, least_gain: float, random: np.random.Generator) -> None:
        self._problem = problem
        self._repairer = repairer
        self._working = repairer.working
        self._table = repairer.coefficients
        self._least_gain = least_gain
        self._random = random
        self._costs: Floats = np.empty(0)  # of each form's worst term

    @cached_property
    def is_of_use(self) -> bool:
        """Whether alike forms compete for the best single pieces. Elsewhere, thresholds alone do better."""
        problem = self._problem
        if not problem.has_terms or problem.has_targets or problem.columns.stimuli:
            return False
        has_paths = any(len(group) > 1 for row_set in problem.rows.sets for group in row_set.groups)
        return bool(problem.uses) and len(problem.kinds) < problem.forms and not has_paths

    def polish(self) -> Iterator[int]:
        """Upgrade the forms, from the worst, and then level them. Yields the work of each try, in steps."""
        self._costs = score_forms(self._problem, self._working.forms).worst_of
        for form in np.argsort(-self._costs, kind="stable")[:_MOST_TRIES].tolist():
            offers = self._offers_of_the_bank(form)
            self._try(form, offers)
            yield self._steps_to_try(form, offers)
        for _ in range(_MOST_TRIES):
            worst = int(self._costs.argmax())
            offers = self._offers_of_better_forms(worst)
            has_traded = self._try(worst, offers)
            yield self._steps_to_try(worst, offers)
            if not has_traded:
                return

    def _steps_to_try(self, form: int, offers: _Offers) -> int:
        return _STEPS_OF_A_TRY + min(len(self._held(form)), _MOST_PIECES) * len(offers.pieces) // _EXCHANGES_IN_A_STEP

    def _offers_of_the_bank(self, form: int) -> _Offers:
        is_open = self._problem.rules_of(form).allowed.copy()
        for use, tally in self._working.uses:
            if use.covers[form]:
                is_open &= tally.counts < use.upper
        return _Offers(self._some_pieces(is_open.nonzero()[0], _MOST_PIECES_OF_THE_BANK), None)

    def _offers_of_better_forms(self, form: int) -> _Offers:
        alike = np.array(self._problem.forms_of_kind[self._problem.kind_of[form]])
        others = alike[alike != form]
        partners = others[np.argsort(self._costs[others], kind="stable")[:_MOST_PARTNERS]]
        pieces = [self._some_pieces(self._held(partner), _MOST_PIECES) for partner in partners.tolist()]
        owners = partners.repeat([len(some) for some in pieces])
        return _Offers(np.concatenate([np.empty(0, np.int64), *pieces]), owners)

    def _try(self, form: int, offers: _Offers) -> bool:
        """Make the best exchange for one of the offers, and say whether there was one."""
        rows = self._problem.rows
        own_sets = [row_set.rows for row_set, _ in self._problem.groups_of[form]]
        own_rows = np.concatenate([np.empty(0, np.int64), *own_sets])
        terms = own_rows[rows.is_term[own_rows]]
        if not len(terms) or not len(offers.pieces):
            return False
        given = self._some_pieces(self._held(form), _MOST_PIECES)
        # For each side: the sign of its change, and its totals with a line for each offer.
        sides = [(1, self._totals(np.full(len(offers.pieces), form), own_rows))]
        if offers.owners is not None:
            sides.append((-1, self._totals(offers.owners, own_rows)))
        is_term = rows.is_term[own_rows]

        # A line for each piece that may be given, and a column for each offer.
        worse_cost = np.where(self._may_exchange(form, given, offers), -np.inf, np.inf)
        for place in np.flatnonzero(is_term).tolist():
            term = own_rows[place : place + 1]
            changes = self._table.block(offers.pieces, term) - self._table.block(given, term).T
            for sign, totals in sides:
                np.maximum(worse_cost, rows.distance(term, totals[:, place] + sign * changes), out=worse_cost)
        helpful = np.flatnonzero(worse_cost < self._costs[form] - self._least_gain)
        shortlist = helpful[np.argsort(worse_cost.take(helpful), kind="stable")[:_SHORTLIST]]
        gives, takes = np.divmod(shortlist, len(offers.pieces))

        others = own_rows[~is_term]
        changes = (self._table.block(offers.pieces[takes], others) - self._table.block(given[gives], others)).T
        is_harmless = np.ones(len(shortlist), bool)
        for sign, totals in sides:
            before = totals[takes][:, ~is_term]
            is_harmless &= (rows.miss(others, before + sign * changes) <= rows.miss(others, before)).all(axis=1)
        for choice in np.flatnonzero(is_harmless)[:_MOST_CHECKED].tolist():
            traders = [form] if offers.owners is None else [form, int(offers.owners[takes[choice]])]
            if self._exchange(traders, np.array([given[gives[choice]], offers.pieces[takes[choice]]])):
                self._costs[traders] = rows.distance(terms, self._totals(np.array(traders), terms)).max(axis=1)
                return True
        return False

    def _held(self, form: int) -> Places:
        columns = self._working.forms[form]
        assert columns is not None
        return columns

    def _totals(self, forms: Places, rows: Places) -> Floats:
        """A line for each of these forms, which may repeat."""
        distinct, line_of = np.unique(forms, return_inverse=True)
        totals: Floats = np.array([self._table.totals(self._held(form))[rows] for form in distinct.tolist()])[line_of]
        return totals

    def _some_pieces(self, pieces: Places, most: int) -> Places:
        """At most so many of these pieces, and no column."""
        if len(pieces) > most:
            pieces = self._random.choice(pieces, most, replace=False)
        return np.append(pieces, self._problem.columns.width)

    def _may_exchange(self, form: int, given: Places, offers: _Offers) -> Mask:
        """Neither side has the other's piece yet."""
        holds = self._working.holds
        may_exchange = np.tile(~holds[offers.pieces, form], (len(given), 1))
        if offers.owners is not None:
            may_exchange &= ~holds[np.ix_(given, offers.owners)]
        return may_exchange

    def _exchange(self, forms: list[int], pieces: Places) -> bool:
        """Each of the forms gives the piece that it has and takes the other, unless one would then be invalid."""
        before = {form: self._held(form) for form in forms}
        for form, columns in before.items():
            self._working.put(form, np.setxor1d(columns, pieces[pieces < self._problem.columns.width]))
        if not any(map(self._repairer.is_troubled, forms)):
            return True
        for form, columns in before.items():
            self._working.put(form, columns)
        return False
