"""Whether `info()` or `score()` is used, and one diagnostic for each mistake in the parameters that they need."""

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr.irt import NO_PARAMETERS, uses_pool
from tdcompiler._irt.lazy_pool import NOT_IN_POOL, UNREADABLE_POOL, LazyPool
from tdcompiler._options.objective import Goal
from tdcompiler._parse.parser import parse


def rows_use_pool(blueprint: Blueprint, pool: LazyPool | None, found: list[Diagnostic]) -> bool:
    """Rows that were refused for want of parameters count too."""
    if pool is None or not pool.is_read:
        return False
    trees = (row.tree for row in blueprint.constraints if row.tree is not None)
    return lack_parameters(found) or any(map(uses_pool, trees))


def expression_uses_pool(goal: Goal | None) -> bool:
    if goal is None or not goal.expression:
        return False
    try:
        tree = parse(goal.expression)
    except Refusal:
        return False
    return tree is not None and uses_pool(tree)


def lack_parameters(found: list[Diagnostic]) -> bool:
    """Whether an expression was refused for want of parameters."""
    return any(map(_blames_pool, found))


def without_echoes(found: list[Diagnostic], pool_faults: list[Diagnostic]) -> list[Diagnostic]:
    """An expression that lacks parameters and the pool that lacks them both complain. Keep whichever says more.

    A faulty cell of the pool is the cause. For items that have no parameters at all, the expression shows why
    they need some.
    """
    if any(fault.code != NOT_IN_POOL.code for fault in errors(pool_faults)):
        return [diagnostic for diagnostic in found if not _blames_pool(diagnostic)]
    if lack_parameters(found):
        return [diagnostic for diagnostic in found if diagnostic.code != NOT_IN_POOL.code]
    return found


def _blames_pool(diagnostic: Diagnostic) -> bool:
    return diagnostic.code == NO_PARAMETERS.code or diagnostic.message.startswith(UNREADABLE_POOL)
