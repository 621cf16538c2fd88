"""Spares the grammar from reading the same shape of condition thousands of times.

`ID %in% c("Q1", "Q2")` and `ID %in% c("Q30", "Q41")` differ only in their literals, so the tree of the second is that
of the first with other leaves. A tree becomes a template only if the grammar found its literals exactly where
`_LITERAL` did; so this file decides nothing about syntax.
"""

import itertools
import re
from bisect import bisect_right
from collections.abc import Callable, Hashable

import attrs

from tdcompiler._diagnostics.rule import Where
from tdcompiler._parse.nodes import Binary, Call, Chain, Name, Named, Node, Number, Text, Unary, walk
from tdcompiler._read.text import normal

_LITERAL = re.compile(r'("[^"\\]*"|(?<![\w.])[0-9]+(?:\.[0-9]+)?(?![\w.]))')
_LONGEST = 500
_MOST_SHAPES = 1000


class _Pieces:
    """A text cut at its literals. The pieces at odd places are the literals, and the rest lie between them."""

    __slots__ = ("starts", "texts")

    def __init__(self, text: str) -> None:
        self.texts = _LITERAL.split(text)
        self.starts = [0, *itertools.accumulate(map(len, self.texts))]

    def shape(self) -> Hashable:
        """What stays the same when a text takes the place of a text, or a number that of a number."""
        is_text = [literal[0] == '"' for literal in self.texts[1::2]]
        return (*self.texts[::2], *is_text)

    def literals(self) -> dict[Where, int]:
        """For the span of each literal, which piece it is."""
        return {(self.starts[piece], self.starts[piece + 1]): piece for piece in range(1, len(self.texts), 2)}

    def locate(self, position: int) -> tuple[int, int]:
        """The piece that a position of the text is in, and how far into it."""
        piece = bisect_right(self.starts, position) - 1
        return piece, position - self.starts[piece]


# Builds the tree, or one node of it, for any text of one shape.
_Template = Callable[[_Pieces], Node]


class TemplateCache:
    """Gives the same trees as the function `by_grammar`, but faster for shapes that it has seen."""

    def __init__(self, by_grammar: Callable[[str], Node | None]) -> None:
        self._by_grammar = by_grammar
        self.templates: dict[Hashable, _Template | None] = {}  # None for a shape that has no template yet

    def parse(self, text: str) -> Node | None:
        if len(text) > _LONGEST:
            return self._by_grammar(text)
        pieces = _Pieces(text)
        shape = pieces.shape()
        if template := self.templates.get(shape):
            return template(pieces)
        tree = self._by_grammar(text)
        if len(self.templates) >= _MOST_SHAPES:
            self.templates.clear()
        if shape not in self.templates:
            self.templates[shape] = None  # many shapes come only once, so the first sight of one is merely noted
        elif tree and _has_literals_as_leaves(tree, pieces):
            self.templates[shape] = _template(tree, pieces, pieces.literals())
        return tree


def _has_literals_as_leaves(tree: Node, pieces: _Pieces) -> bool:
    leaves = {node.span for node in walk(tree) if type(node) in (Text, Number)}
    return leaves.issuperset(pieces.literals())


def _template(node: Node, sample: _Pieces, literals: dict[Where, int]) -> _Template:
    """The template of a node in the tree of the text `sample`."""
    if node.span[1] <= sample.starts[1]:  # before the first literal nothing changes
        return lambda _: node
    if node.span in literals and type(node) in (Text, Number):
        return _literal_template(node, literals[node.span])
    first_piece, start_within = sample.locate(node.span[0])
    last_piece, end_within = sample.locate(node.span[1])
    child_templates = [_template(child, sample, literals) for child in node.children]
    rebuild = _rebuilder(node)

    def build(pieces: _Pieces) -> Node:
        start = pieces.starts[first_piece] + start_within
        end = pieces.starts[last_piece] + end_within
        return rebuild((start, end), [template(pieces) for template in child_templates])

    return build


def _literal_template(node: Node, piece: int) -> _Template:
    def build_text(pieces: _Pieces) -> Node:
        span = pieces.starts[piece], pieces.starts[piece + 1]
        return Text(span, normal(pieces.texts[piece][1:-1]))

    def build_number(pieces: _Pieces) -> Node:
        span = pieces.starts[piece], pieces.starts[piece + 1]
        return Number(span, float(pieces.texts[piece]))

    return build_text if type(node) is Text else build_number


def _rebuilder(node: Node) -> Callable[[Where, list[Node]], Node]:
    """A function that makes a node like this one from another span and other children."""
    node_class: Callable[..., Node] = type(node)
    match node:
        case Call(function=word) | Chain(operator=word):
            return lambda span, children: node_class(span, word, tuple(children))
        case Binary(operator=word) | Unary(operator=word) | Named(name=word) | Name(name=word):
            return lambda span, children: node_class(span, word, *children)
    if node.children:
        return lambda span, children: node_class(span, *children)
    return lambda span, _: attrs.evolve(node, span=span)
