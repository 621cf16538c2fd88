"""Forms that come from outside the search, and need not be valid."""

import numpy as np

from tdcompiler._arrays import Places
from tdcompiler._solve.search.problem import ItemLists, Problem
from tdcompiler._solve.search.swaps.repair import Repairer


def draft_of(problem: Problem, form: int, items: list[int]) -> Places:
    """The columns of these items, and of those tied to them, as far as the form may hold them."""
    columns = problem.columns.of_items(items)
    pieces = columns[columns < problem.columns.pieces]
    return problem.columns.with_stimuli(pieces[problem.rules_of(form).allowed[pieces]])


def troubled_forms(problem: Problem, forms: ItemLists) -> list[int]:
    """The forms that are missing or violate a row or limit. A column that is used too seldom counts against all."""
    drafts = [None if items is None else draft_of(problem, form, items) for form, items in enumerate(forms)]
    repairer = Repairer(problem, np.random.default_rng(0))
    repairer.load(drafts)
    if any((tally.counts + tally.missing < use.lower).any() for use, tally in repairer.working.uses):
        return list(range(problem.forms))
    troubled = []
    for form, (items, draft) in enumerate(zip(forms, drafts, strict=True)):
        is_as_given = items is not None and draft is not None and problem.columns.items_of(draft) == sorted(items)
        if not is_as_given or repairer.is_troubled(form):
            troubled.append(form)
    return troubled
