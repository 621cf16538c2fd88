"""Expressions that use IRT parameters, and the items that have none."""

import numpy as np

from tdcompiler._arrays import NO_UNITS, Indexes
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import clip, count
from tdcompiler._expr import evaluate
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.functions.declaration import ResultKind
from tdcompiler._expr.names import Scope
from tdcompiler._parse.nodes import Binary, Call, Node, walk

NO_PARAMETERS = error(
    "no-parameters",
    "{call} is not known for {items} without IRT parameters ({names})",
    "give every item parameters, or match those that have none with an Unscored or Exclude row, as is.na(info(0)) does",
    doc="""`info` and `score` need an item's parameters, unless the item is excluded or unscored, or the rest of the
    condition settles it.""",
)
ITEMS_ONLY = error(
    "items-only",
    "{function} is a value of an item, but this row is about stimuli",
    "set WHAT to Item",
    doc="`info` and `score` come from an item's IRT parameters. A stimulus has none.",
)

# These give an ordinary answer for a missing value, so an item without parameters would pass unnoticed.
_HIDES_MISSING = frozenset(["grepl", "has", "paste", "paste0"])


def uses_pool(tree: Node) -> bool:
    return any(map(is_pool_call, walk(tree)))


def is_pool_call(node: Node) -> bool:
    return type(node) is Call and node.function in FUNCTIONS and FUNCTIONS[node.function].result is ResultKind.FROM_POOL


def lacking(scope: Scope) -> Indexes:
    """The items that have no parameters, in a pool that can be read. Unscored items need none."""
    if scope.pool is None or not scope.pool.is_readable:
        return NO_UNITS
    assert scope.bank
    return np.flatnonzero(scope.pool.lacking & ~scope.bank.unscored).astype(np.int32)


def undecided_items(condition: Node, scope: Scope) -> Indexes:
    """The items without parameters for which a checked condition has no answer of its own."""
    items = lacking(scope)
    if not len(items) or any(_hides_missing(node) and uses_pool(node) for node in walk(condition)):
        return items
    return items[evaluate.undecided(condition, scope, items)]


def _hides_missing(node: Node) -> bool:
    if type(node) is Call:
        return node.function in _HIDES_MISSING
    return type(node) is Binary and node.operator == "%in%"


def no_parameters(tree: Node, scope: Scope, items: Indexes, help: str | None = None) -> Finding:
    """The error for an expression that needs the parameters of these items."""
    assert scope.units is not None
    call = next(filter(is_pool_call, walk(tree)))
    names = scope.units.names(items)
    return NO_PARAMETERS(call.span, call=clip(str(call)), items=count(len(items), "item"), names=names, help=help)
