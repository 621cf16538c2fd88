"""Reads a bound such as `0.9 * ref`, in which `ref` stands for the row's own figure on the reference form."""

import re

import attrs
import numpy as np

from tdcompiler._check.bounds import BAD_BOUND, read_bound
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import quoted
from tdcompiler._expr.operators import ARITHMETIC
from tdcompiler._parse.nodes import Binary, Group, Name, Node, Number, Unary, walk
from tdcompiler._parse.parser import parse
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean

BAD_REF = error(
    "bad-ref",
    "{problem}",
    doc="""`ref` is the count, total, mean or share that a Number, Sum, Mean or Share row finds on the reference form.
    The reference must have that figure. In a Number row it is a count, and does not mix with %.""",
)

_REF = re.compile(r"(?<![^\W\d])(?<!#)ref\b", re.IGNORECASE)  # but not a spreadsheet's #REF!
_NUMBER = re.compile(r"[0-9.,]*[0-9](?:[eE][+-]?[0-9]+)?(?: ?%(?![%/]))?")
_DASHES = str.maketrans("\u2212\u2013", "--")
_ADVICE = "write ref alone, or in arithmetic with numbers, as in ref - 2 or 0.9 * ref"


@attrs.frozen
class RefFormula:
    """Arithmetic on `ref` and numbers."""

    text: str
    tree: Node

    def value(self, ref: float) -> float:
        """NaN where the arithmetic has no result."""
        with np.errstate(all="ignore"):
            return float(_value(self.tree, np.float64(ref)))

    @property
    def adds_percentage(self) -> bool:
        """Whether it is like `ref + 5%`."""
        return re.search(r"[+-] *[0-9.,]+ ?% *$", self.text) is not None


# The LB and UB of a row. One that does not use `ref` is None.
RefFormulas = tuple[RefFormula | None, RefFormula | None]
NO_FORMULAS: RefFormulas = (None, None)


def is_formula(cell: str) -> bool:
    return not cell.isdigit() and _REF.search(cell) is not None


def read_formula(cell: str, field: str, table: Table) -> RefFormula:
    """Numbers are written as in any other bound, so they may have a decimal comma. Raises Refusal."""
    text = clean(cell).translate(_DASHES)
    with_points = _NUMBER.sub(lambda found: repr(read_bound(found[0], field, table)), text)
    try:
        tree = parse(with_points)
    except Refusal:
        tree = None
    if tree is None or "#" in text or not all(map(_is_arithmetic, walk(tree))):
        raise Refusal(BAD_BOUND(field=field, text=quoted(text), help=_ADVICE))
    return RefFormula(text, tree)


def _is_arithmetic(node: Node) -> bool:
    match node:
        case Name():
            return node.name.lower() == "ref"
        case Unary() | Binary():
            return node.operator in ARITHMETIC
    return isinstance(node, Number | Group)


def _value(node: Node, ref: np.float64) -> np.float64:
    match node:
        case Number():
            return np.float64(node.value)
        case Group():
            return _value(node.inner, ref)
        case Unary():
            operand = _value(node.operand, ref)
            return -operand if node.operator == "-" else operand
        case Binary():
            return np.float64(ARITHMETIC[node.operator](_value(node.left, ref), _value(node.right, ref)))
    return ref
