"""The syntax tree. `str` of a parsed tree parses back to an equal one; spans take no part in equality."""

import math
import re
from collections.abc import Iterator

import attrs

from tdcompiler._diagnostics.rule import Where

_PLAIN_NAME = re.compile(r"(?:[^\W\d_]|\.(?!\d))[\w.]*")
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})
LOGICALS = {"TRUE": True, "FALSE": False, "NA": None, "NA_real_": None, "NA_integer_": None, "NA_character_": None}
RESERVED = frozenset([*LOGICALS, "Inf"])


@attrs.frozen
class Node:
    """A part of a parsed condition, as `parse` gives it.

    `span` is where it starts and ends in the text, and `children` are the parts inside it. `str` spells it out.

    >>> tree = tdcompiler.parse("DOK>=2")
    >>> str(tree), [str(child) for child in tree.children]
    ('DOK >= 2', ['DOK', '2'])
    """

    span: Where = attrs.field(eq=False, repr=False)

    @property
    def children(self) -> tuple["Node", ...]:
        return ()


@attrs.frozen
class Number(Node):
    value: float
    is_percentage: bool = attrs.field(default=False, eq=False, repr=False)  # written as 45%

    def __str__(self) -> str:
        if self.is_percentage and math.isfinite(self.value):
            from decimal import Decimal

            return f"{Decimal(repr(self.value)).scaleb(2):f}%"
        return "Inf" if math.isinf(self.value) else repr(self.value).removesuffix(".0")


@attrs.frozen
class Text(Node):
    value: str

    def __str__(self) -> str:
        return text_literal(self.value)


@attrs.frozen
class Logical(Node):
    value: bool | None

    def __str__(self) -> str:
        return "NA" if self.value is None else str(self.value).upper()


@attrs.frozen
class Name(Node):
    name: str

    def __str__(self) -> str:
        return name_literal(self.name)


@attrs.frozen
class Group(Node):
    """Parentheses. They matter: `(ANCHOR)` is a condition, where `ANCHOR` is a bare column."""

    inner: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.inner,)

    def __str__(self) -> str:
        return f"({self.inner})"


@attrs.frozen
class Unary(Node):
    operator: str
    operand: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.operand,)

    def __str__(self) -> str:
        return f"{self.operator}{self.operand}"


@attrs.frozen
class Binary(Node):
    operator: str
    left: Node
    right: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return self.left, self.right

    def __str__(self) -> str:
        gap = "" if self.operator in (":", "^") else " "
        return f"{self.left}{gap}{self.operator}{gap}{self.right}"


@attrs.frozen
class Chain(Node):
    """Operands joined by `&`, or by `|`. It is flat, so a long chain is not a deep tree."""

    operator: str
    operands: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.operands

    def __str__(self) -> str:
        return f" {self.operator} ".join(map(str, self.operands))


@attrs.frozen
class Named(Node):
    """An argument such as `na.rm = TRUE`."""

    name: str
    value: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.value,)

    def __str__(self) -> str:
        return f"{self.name} = {self.value}"


@attrs.frozen
class Call(Node):
    function: str
    arguments: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.arguments

    def __str__(self) -> str:
        return f"{self.function}({', '.join(map(str, self.arguments))})"


@attrs.frozen
class Restricted(Node):
    """`VALUE, condition` or `VALUE[condition]`."""

    value: Node
    condition: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return self.value, self.condition

    def __str__(self) -> str:
        return f"{self.value}, {self.condition}"


@attrs.frozen
class Per(Node):
    """`Per Test`, or `Per Stimulus` in any of its spellings."""

    stimulus: bool

    def __str__(self) -> str:
        return "Per Stimulus" if self.stimulus else "Per Test"


def text_literal(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'


def name_literal(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) and name not in RESERVED else f"`{name}`"


def bare(node: Node) -> Node:
    """The node without the parentheses around it."""
    while type(node) is Group:
        node = node.inner
    return node


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in the order of the text."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting += reversed(node.children)
