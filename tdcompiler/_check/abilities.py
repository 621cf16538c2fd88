"""A list of abilities in `info()` or `score()`, which makes a row hold at each of them."""

import attrs

from tdcompiler._check.condition import ConditionCell
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr import evaluate, irt
from tdcompiler._expr.functions.declaration import BAD_ARGUMENTS
from tdcompiler._expr.typecheck import Checker
from tdcompiler._expr.types import Extent
from tdcompiler._parse.nodes import Named, Node, Number, walk
from tdcompiler._read.column import Kind
from tdcompiler._read.size import TOO_LARGE

_MOST_ABILITIES = 200


def at_each_ability(cell: ConditionCell, tree: Node | None) -> list[tuple[str | None, Node | None]]:
    """A tree for each ability that is listed, with its text as a label; or else the tree itself, without a label.

    Raises Refusal or UnknowableError.
    """
    lists = [] if tree is None else _lists_of_abilities(cell, tree)
    if tree is None or not lists:
        return [(None, tree)]
    for listed in lists:
        cell.as_number(listed, cell.infer(listed, Kind.NUMBER))
    abilities = [0.0] if cell.scope.units is None else _abilities(cell, lists)  # without a bank, any will do
    trees = (_replaced(tree, lists, theta) for theta in abilities)
    return [(str(at_one), at_one) for at_one in trees]


def _lists_of_abilities(cell: ConditionCell, tree: Node) -> list[Node]:
    arguments = [argument for node in walk(tree) if irt.is_pool_call(node) for argument in node.children[:1]]
    thetas = [argument.value if type(argument) is Named else argument for argument in arguments]
    return [theta for theta in thetas if Checker(cell.scope).infer(theta).extent is Extent.LIST]


def _abilities(cell: ConditionCell, lists: list[Node]) -> list[float]:
    """The distinct abilities, which all the lists must agree on."""
    first, *others = (evaluate.evaluate(listed, cell.sound_scope()).data.tolist() for listed in lists)
    for listed, abilities in zip(lists[1:], others, strict=True):
        if abilities != first:
            problem = "this list of abilities differs from the first in this cell"
            raise Refusal(BAD_ARGUMENTS(listed.span, problem=problem, help="use one list, or a row for each ability"))
    if not first:
        advice = "list some, as in score(-2:2) or info(c(-1, 0.5))"
        raise Refusal(BAD_ARGUMENTS(lists[0].span, problem="this list has no abilities", help=advice))
    if len(first) > _MOST_ABILITIES:
        raise Refusal(TOO_LARGE(lists[0].span, what="this list", limit=f"{_MOST_ABILITIES} abilities"))
    return list(dict.fromkeys(first))


def _replaced(node: Node, lists: list[Node], theta: float) -> Node:
    """The tree with one ability in the place of each of these lists."""
    if any(node is listed for listed in lists):
        return Number(node.span, theta)
    changes: dict[str, object] = {}
    for name, part in attrs.asdict(node, recurse=False).items():
        if isinstance(part, Node):
            changes[name] = _replaced(part, lists, theta)
        elif part is node.children:
            changes[name] = tuple(_replaced(child, lists, theta) for child in node.children)
    return attrs.evolve(node, **changes)  # type: ignore[arg-type]
