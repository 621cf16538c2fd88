"""Spares the grammar from reading the same shape of condition thousands of times.

`ID %in% c("Q1", "Q2")` and `ID %in% c("Q30", "Q41")` differ only in their literals, so the tree of the second is that
of the first with other leaves. A tree becomes a mould only if the grammar found its literals exactly where
`_LITERAL` did; so this file decides nothing about syntax.
"""

import itertools
import re
from bisect import bisect_right
from collections.abc import Callable

import attrs

from tdcompiler._parse.nodes import Binary, Call, Chain, Group, Node, Number, Restricted, Text, Unary, walk
from tdcompiler._read.text import normal

_LITERAL = re.compile(r'("[^"\\]*"|(?<![\w.])[0-9]+(?:\.[0-9]+)?(?![\w.]))')
_LONGEST = 500
_MOST_MOULDS = 1000
# Makes a node from the pieces of a text, which are in turn what lies between literals and a literal, and their starts.
_Mould = Callable[[list[str], list[int]], Node]
_moulds: dict[tuple[object, ...], _Mould | None] = {}


class _UnusualError(Exception):
    """The tree has a kind of node that is too rare to be worth a mould."""


def by_shape(text: str, parse: Callable[[str], Node | None]) -> Node | None:
    """The same as `parse(text)`."""
    if len(text) > _LONGEST:
        return parse(text)
    pieces = _LITERAL.split(text)
    shape = (*pieces[::2], *[literal[0] == '"' for literal in pieces[1::2]])
    starts = [0, *itertools.accumulate(map(len, pieces))]
    if mould := _moulds.get(shape):
        return mould(pieces, starts)
    tree = parse(text)
    if len(_moulds) >= _MOST_MOULDS:
        _moulds.clear()
    # Many shapes come only once, so the first sight of one is merely noted.
    _moulds[shape] = _cast(tree, starts) if tree and shape in _moulds else None
    return tree


def _cast(tree: Node, starts: list[int]) -> _Mould | None:
    literals = {span: 2 * n + 1 for n, span in enumerate(zip(starts[1::2], starts[2::2], strict=False))}
    if not literals.keys() <= {node.span for node in walk(tree) if type(node) in (Text, Number)}:
        return None
    try:
        return _mould(tree, starts, literals)
    except _UnusualError:
        return None


def _mould(node: Node, starts: list[int], literals: dict[tuple[int, int], int]) -> _Mould:
    if node.span[1] <= starts[1]:  # before the first literal nothing changes
        return lambda _, __: node
    if (n := literals.get(node.span, 0)) and type(node) is Text:
        return lambda pieces, at: Text((at[n], at[n + 1]), normal(pieces[n][1:-1]))
    if n and type(node) is Number:
        return lambda pieces, at: Number((at[n], at[n + 1]), float(pieces[n]))
    first, last = (bisect_right(starts, offset) - 1 for offset in node.span)
    head, tail = node.span[0] - starts[first], node.span[1] - starts[last]
    parts = [_mould(child, starts, literals) for child in node.children]
    kind: Callable[..., Node] = type(node)
    match node:
        case Call(function=word) | Chain(operator=word):
            return lambda p, at: kind((at[first] + head, at[last] + tail), word, tuple([m(p, at) for m in parts]))
        case Binary(operator=word) | Unary(operator=word):
            return lambda p, at: kind((at[first] + head, at[last] + tail), word, *[m(p, at) for m in parts])
        case Group() | Restricted():
            return lambda p, at: kind((at[first] + head, at[last] + tail), *[m(p, at) for m in parts])
    if parts:
        raise _UnusualError
    content = attrs.astuple(node)[1]  # a leaf has its span and one field
    return lambda _, at: kind((at[first] + head, at[last] + tail), content)
