"""Changes a linking block: the columns that a Common row has all its forms hold.

No single form can do that. Each would have to give up a column that all others hold, for one that none holds.
"""

import numpy as np

from tdcompiler._arrays import Floats, Mask, Places
from tdcompiler._solve.search.limits import SharedUnits
from tdcompiler._solve.search.problem import Problem
from tdcompiler._solve.search.swaps.working_forms import UseCounts, WorkingForms

# The terms of this many forms are enough to tell good columns from bad.
_FORMS_ASKED = 12


def exchange_in_a_block(problem: Problem, working: WorkingForms, random: np.random.Generator) -> list[int]:
    """Replace a poor column of a block by a promising one, in all its forms. Gives those forms, which need mending."""
    blocks = [(shared, tally) for shared, tally in working.commons if shared.limit.lower > 0]
    if not blocks:
        return []
    shared, tally = blocks[random.integers(len(blocks))]
    forms = list(shared.limit.forms)
    inside, outside = _inside_and_outside(problem, shared, tally)
    if not len(inside) or not len(outside):
        return []
    gradient = _gradient(problem, working, random.permutation(forms)[:_FORMS_ASKED].tolist())
    # Mostly the worst goes and the best comes, but now and then the second or the third.
    leaving = inside[(-gradient[inside]).argsort()[min(random.geometric(0.5), len(inside)) - 1]]
    coming = outside[gradient[outside].argsort()[min(random.geometric(0.3), len(outside)) - 1]]

    columns = problem.columns
    for form in forms:
        held = working.forms[form]
        assert held is not None
        pieces = held[(held < columns.pieces) & (held != leaving) & (columns.stimulus_of[held] != leaving)]
        working.put(form, columns.with_stimuli(np.append(pieces, _a_piece_of(problem, form, coming, random))))
    return forms


def _inside_and_outside(problem: Problem, shared: SharedUnits, tally: UseCounts) -> tuple[Places, Places]:
    """The columns in the block, and those that could join it."""
    kinds = {problem.kind_of[form] for form in shared.limit.forms}
    may_join: Mask = np.logical_and.reduce([problem.kinds[kind].allowed for kind in kinds])
    for use in problem.uses:
        may_join = may_join & (use.upper >= (use.covers & shared.covers).sum())
    is_inside = tally.counts == tally.present
    counts = shared.units > 0
    return (counts & is_inside).nonzero()[0], (counts & may_join & ~is_inside).nonzero()[0]


def _gradient(problem: Problem, working: WorkingForms, forms: list[int]) -> Floats:
    """What each column adds to the terms of these forms, as they stand. A stimulus is as good as its average piece."""
    rows = problem.rows
    columns = problem.columns
    gradient = np.zeros(columns.width + 1)
    for form in forms:
        for row_set, group in problem.groups_of[form]:
            terms = row_set.rows[rows.is_term[row_set.rows]]
            if len(terms):
                held = np.concatenate([held for other in group if (held := working.forms[other]) is not None])
                totals = rows.by_column.total(held)[terms]
                is_too_high = totals - rows.upper[terms] > rows.lower[terms] - totals
                gradient += rows.by_row.total(terms, np.where(is_too_high, 1.0, -1.0))
    if columns.stimuli:
        pieces = columns.pieces_of
        gradient[columns.pieces : columns.width] += gradient[pieces].sum(axis=1) / np.maximum(
            1, (pieces < columns.width).sum(axis=1)
        )
    return gradient


def _a_piece_of(problem: Problem, form: int, column: int, random: np.random.Generator) -> int:
    """The column itself, or if it is a stimulus, one of its pieces that the form may hold."""
    columns = problem.columns
    if column < columns.pieces:
        return column
    pieces = columns.pieces_of[column - columns.pieces]
    return int(random.choice(pieces[problem.rules_of(form).allowed[pieces]]))
