"""What some forms cost, worked out from the rows themselves. No solver's word is taken for it."""

import math
from typing import NamedTuple

import numpy as np

from tdcompiler._arrays import Floats
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._solve.search.problem import Forms, Problem


class Score(NamedTuple):
    """The cost of some forms, and each form's part in it."""

    worst_of: Floats  # for each form, the cost of the worst term that it has a part in, or -inf
    penalty_of: Floats  # for each form, the price of the soft rows that it misses, by itself or on a path
    worst: float  # 0 where there are no terms
    penalty: float

    @property
    def cost(self) -> float:
        return self.worst + self.penalty


def score_forms(problem: Problem, forms: Forms) -> Score:
    """Work out the terms and the penalty of these forms. Paths that lack a form are left out."""
    rows = problem.rows
    worst_of = np.full(problem.forms, -math.inf)
    penalty_of = np.zeros(problem.forms)
    penalty = 0.0
    totals_of: dict[FormGroup, Floats | None] = {}
    priced = np.flatnonzero(~rows.is_hard)
    for row_set in rows.sets:
        soft = row_set.rows[rows.is_soft[row_set.rows]]
        terms = row_set.rows[rows.is_term[row_set.rows]]
        if not len(soft) and not len(terms):
            continue
        soft_places = np.searchsorted(priced, soft)
        term_places = np.searchsorted(priced, terms)
        for group in row_set.groups:
            if group not in totals_of:
                all_totals = _totals(problem, forms, group)
                totals_of[group] = None if all_totals is None else all_totals[priced]
            totals = totals_of[group]
            if totals is None:
                continue
            if len(soft):
                price = float(rows.miss(soft, totals[soft_places]) @ rows.price[soft])
                penalty += price
                penalty_of[list(group)] += price
            if len(terms):
                worst = rows.distance(terms, totals[term_places]).max()
                for form in group:
                    worst_of[form] = max(worst_of[form], worst)
    return Score(worst_of, penalty_of, float(worst_of.max()) if problem.has_terms else 0.0, penalty)


def breaking_group(problem: Problem, forms: Forms, form: int) -> FormGroup | None:
    """The form itself, a path through it or a pair with it, if that breaks a hard row.

    A solver's tolerance can let one slip.
    """
    rows = problem.rows
    for row_set, group in problem.groups_of[form]:
        hard = row_set.rows[rows.is_hard[row_set.rows]]
        totals = _totals(problem, forms, group) if len(hard) else None
        if totals is not None and rows.miss(hard, totals[hard]).any():
            return group
    for spread in problem.spreads:
        total_of = {other: spread.values[held].sum() for other in spread.forms if (held := forms[other]) is not None}
        if form in total_of:
            for other, total in total_of.items():
                if abs(total_of[form] - total) > spread.upper + 4 * spread.rounding:
                    return form, other
    return None


def _totals(problem: Problem, forms: Forms, group: FormGroup) -> Floats | None:
    """The total of every row over a group of forms, unless one of them is missing."""
    present = [columns for form in group if (columns := forms[form]) is not None]
    if len(present) < len(group):
        return None
    return problem.rows.by_column.total(np.concatenate(present))
