"""Turns the objective of a call into terms."""

import numpy as np

from tdcompiler._blueprint.objective import Goal, Objective, Term
from tdcompiler._check import standalone
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._expr.names import Scope
from tdcompiler._irt.models import Pool
from tdcompiler._read.bank import Bank
from tdcompiler._read.noun import Noun


def build_objective(goal: Goal, bank: Bank, pool: Pool | None, found: list[Diagnostic]) -> Objective | None:
    """The goal in numbers, or None after adding to `found` why it has none."""
    if not goal.needs_pool:
        values = standalone.amounts(goal.expression, Scope.of(bank, Noun.ITEM), found)
        return None if values is None else Objective([Term(values)], goal.kind == "maximize", goal)
    if pool is None:
        return None
    thetas, amounts = np.array(goal.points).T
    curves = pool.expected_score(thetas) if goal.kind == "target_score" else pool.information(thetas)
    if goal.kind == "max_info":
        return Objective([Term((amounts[:, None] * curves).sum(axis=0))], True, goal)
    terms = [Term(curve, target=float(target)) for curve, target in zip(curves, amounts, strict=True)]
    return Objective(terms, False, goal)
