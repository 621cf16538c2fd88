"""Gives every expression a type, from the columns' names and kinds alone. Only the innermost fault is blamed."""

from collections.abc import Iterator, Sequence
from enum import Enum
from itertools import chain
from typing import NamedTuple

from tdcompiler._diagnostics.record import Severity
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal
from tdcompiler._diagnostics.wording import clip, closest, quoted
from tdcompiler._expr import doubts, irt, slips
from tdcompiler._expr import type_faults as faults
from tdcompiler._expr.evaluate import SHORT_LOGICALS, literal_nodes, members_of
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.functions.declaration import Parameter, Result
from tdcompiler._expr.names import Scope, unknown_function
from tdcompiler._expr.operators import COMPARISONS, ORDERINGS
from tdcompiler._expr.spelling import respelling_fault, value_faults
from tdcompiler._expr.values import widest
from tdcompiler._parse.nodes import (
    Binary,
    Call,
    Chain,
    Group,
    Logical,
    Name,
    Named,
    Node,
    Number,
    Text,
    Unary,
    bare,
    walk,
)
from tdcompiler._parse.syntax_errors import UNQUOTED_TEXT
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import to_number


class Extent(Enum):
    SINGLE = "a single value"
    LIST = "a list"
    UNITS = "a whole column"
    UNKNOWN = "anything"


class Type(NamedTuple):
    kind: Kind
    extent: Extent
    column: Column | None = None  # set when the expression is a column itself
    zero_one: bool = False  # a choice between columns that serve as logicals


_UNKNOWN = Type(Kind.ANY, Extent.UNKNOWN)
_NUMBER, _TEXT, _LOGICAL = (Type(kind, Extent.SINGLE) for kind in (Kind.NUMBER, Kind.TEXT, Kind.LOGICAL))
_NA = Logical((0, 0), None)
_CONDITION = Type(Kind.LOGICAL, Extent.UNITS)
# Of each severity in one cell. Finding the likely fix takes time, and a long chain repeats its mistake.
_MOST_FINDINGS = 25
_STRICT_FUNCTIONS = frozenset(["abs", "round", "floor", "ceiling", "sqrt", "log", "exp", "as.numeric", "c"])


def _serves_as_logical(found: Type) -> bool:
    return found.kind in (Kind.LOGICAL, Kind.ANY) or found.zero_one or bool(found.column and found.column.is_zero_one)


def _looks_numeric(column: Column) -> bool:
    return bool(column.stray) or (column.is_id and any(to_number(level) is not None for level in column.levels))


class Checker:
    """Checks the expressions of one cell, and collects its findings."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.findings: list[Finding] = []
        self.failed = False
        self.uses_irt = False
        self.columns: dict[Column, None] = {}  # those that the cell names
        self._reported: dict[Severity, int] = {}

    def report(self, finding: Finding) -> Type:
        severity = finding.rule.severity
        if not self._has_enough(severity) and all(finding.message != other.message for other in self.findings):
            self.findings.append(finding)
        self._reported[severity] = self._reported.get(severity, 0) + 1
        self.failed = self.failed or finding.is_error
        return _UNKNOWN

    def _has_enough(self, severity: Severity) -> bool:
        return self._reported.get(severity, 0) >= _MOST_FINDINGS

    def doubt(self, finding: Finding | None) -> None:
        if finding:
            self.report(finding)

    def condition(self, node: Node) -> None:
        if slip := slips.whole_cell_slip(node, self.scope):
            self.report(slip)
            return
        found = self._as_logical(node, self.infer(node))
        if found.extent is Extent.LIST:
            self._misplaced(node, found, "a condition")
        elif found.extent is Extent.SINGLE and type(bare(node)) not in (Logical, Name) and not self.failed:
            self.findings = [other for other in self.findings if other.rule is not faults.REVERSED_IN]
            self.report(faults.SAME_FOR_ALL(node.span, text=clip(str(node))))

    def quantity(self, node: Node) -> None:
        found = self._as_number(node, self.infer(node))
        if found.extent is Extent.LIST:
            self._misplaced(node, found, "a column of numbers")
        elif found.extent is Extent.SINGLE and any(type(inner) is Name for inner in walk(node)):
            self.report(faults.CONSTANT_VALUE(node.span, text=clip(str(node))))

    def infer(self, node: Node) -> Type:
        if self.failed and self._has_enough(Severity.ERROR):
            return _UNKNOWN
        match node:
            case Binary():
                return self._binary(node)
            case Name():
                return self._name(node)
            case Number():
                return _NUMBER
            case Text():
                return _TEXT
            case Logical():
                return Type(Kind.ANY, Extent.SINGLE) if node.value is None else _LOGICAL
            case Group():
                return self.infer(node.inner)
            case Chain():
                return self._chain(node)
            case Unary():
                need = self._as_logical if node.operator == "!" else self._as_number
                operand = need(node.operand, self.infer(node.operand))
                return self._joined(Kind.LOGICAL if node.operator == "!" else Kind.NUMBER, [(node, operand)])
        assert isinstance(node, Call)
        return self._call(node)

    def _name(self, node: Name, may_be_text: bool = True) -> Type:
        if column := self.scope.column(node):
            self.columns[column] = None
            for finding in self.scope.faults(node, column):
                self.report(finding)
            return Type(column.kind, Extent.UNITS, column)
        if node.name in SHORT_LOGICALS:
            return _UNKNOWN if self.scope.units is None else _LOGICAL
        if self.scope.units is None:
            return Type(Kind.ANY, Extent.UNITS)
        return self.report(self.scope.unknown(node, may_be_text))

    def _beside(self, node: Node, kind: Kind) -> Type:
        """Infer a node that stands where this kind is expected."""
        if type(node) is Name and kind in (Kind.LOGICAL, Kind.NUMBER):
            return self._name(node, may_be_text=False)
        return self.infer(node)

    def _as_logical(self, node: Node, found: Type) -> Type:
        if _serves_as_logical(found):
            return found
        return self.report(faults.not_a_condition(node, found.kind, found.column))

    def _as_number(self, node: Node, found: Type) -> Type:
        return self.report(faults.not_a_number(node, found.column)) if found.kind is Kind.TEXT else found

    def _misplaced(self, node: Node, found: Type, needed: str) -> Type:
        advice = "a list goes after %in%, as in LEVEL %in% c(3, 4)" if found.extent is Extent.LIST else None
        text = clip(str(node))
        return self.report(
            faults.LIST_MISPLACED(node.span, text=text, found=found.extent.value, needed=needed, help=advice)
        )

    def _as_single(self, node: Node, found: Type) -> Type:
        many = found.extent in (Extent.LIST, Extent.UNITS)
        return self._misplaced(node, found, Extent.SINGLE.value) if many else found

    def _joined(self, kind: Kind, operands: list[tuple[Node, Type]]) -> Type:
        """The type of an operation that works element by element."""
        extents = [found.extent for _, found in operands]
        if Extent.UNKNOWN in extents:
            return _UNKNOWN
        if Extent.LIST not in extents:
            return Type(kind, Extent.UNITS if Extent.UNITS in extents else Extent.SINGLE)
        if Extent.UNITS in extents:
            return self._misplaced(*operands[extents.index(Extent.LIST)], "a single value or a column")
        return Type(kind, Extent.LIST)

    def _chain(self, node: Chain) -> Type:
        operands, blamed = [], False
        for at, operand in enumerate(node.operands):
            found = self.infer(operand)
            if found.extent is Extent.SINGLE and found.kind in (Kind.NUMBER, Kind.TEXT):
                if not blamed:
                    self.report(faults.bare_alternative(node, at) or faults.not_a_condition(operand, found.kind, None))
                found, blamed = _UNKNOWN, True
            operands.append((operand, self._as_logical(operand, found)))
        return self._joined(Kind.LOGICAL, operands)

    def _binary(self, node: Binary) -> Type:
        if node.operator in ("-", "/", ":") and (slip := slips.operator_slip(node, self.scope)):
            return self.report(slip)
        left = self.infer(node.left)
        if node.operator in ("==", "!=", "%in%") and left.column:
            if self._has_unquoted_text(node.right, left.column):
                return _UNKNOWN
            if node.operator == "%in%" and (members := literal_nodes(node.right)) is not None:
                self._look_up(node.left, left.column, members)
                return _CONDITION
        right = self._beside(node.right, left.kind)
        if node.operator in COMPARISONS:
            return self._comparison(node, left, right)
        if node.operator == "%in%":
            if left.extent in (Extent.SINGLE, Extent.LIST) and right.column:
                meant = clip(f"{node.right} %in% {node.left}")
                self.report(faults.REVERSED_IN(node.span, column=right.column.name, meant=meant))
            elif left.column:
                if right.kind is Kind.NUMBER:
                    assert self.scope.units is not None
                    self._warn_of_stray(node.left, left.column)
                    self.doubt(doubts.range_doubt(node, left.column, self.scope.units.noun))
                self._look_up(node.left, left.column, [m for m in members_of(node.right) if type(m) is Text])
            return Type(Kind.LOGICAL, left.extent)
        operands = [(side, self._as_number(side, found)) for side, found in ((node.left, left), (node.right, right))]
        if node.operator == ":":
            ends = [self._as_single(*operand) for operand in operands]
            return _UNKNOWN if _UNKNOWN in ends else Type(Kind.NUMBER, Extent.LIST)
        return self._joined(Kind.NUMBER, operands)

    def _comparison(self, node: Binary, left: Type, right: Type) -> Type:
        sides = [(node.left, left), (node.right, right)]
        for (side, found), (other, against) in (sides, sides[::-1]):
            if bare(other) == _NA:
                return self.report(faults.equals_na(node, side))
            if found.extent is Extent.UNITS and against.extent is Extent.LIST:
                return self.report(faults.equals_list(node, side, other))
            if node.operator in ORDERINGS:
                if found.kind is Kind.TEXT and against.kind in (Kind.NUMBER, Kind.LOGICAL):
                    return self._as_number(side, found)
                if found.column:
                    self._warn_of_stray(side, found.column)
                    self.doubt(doubts.ordering_doubt(found.column, side.span))
            elif found.column and (members := literal_nodes(other)):
                self._look_up(side, found.column, members)
        return self._joined(Kind.LOGICAL, sides)

    def _look_up(self, node: Node, column: Column, members: Sequence[Number | Text | Logical]) -> None:
        assert self.scope.units is not None
        if column.stray and any(type(member) is Number for member in members):
            self._warn_of_stray(node, column)
        elif not (self._reported and self._has_enough(Severity.WARNING)):
            for finding in chain(
                value_faults(column, self.scope.units.noun, members), doubts.similar_values(column, members)
            ):
                self.report(finding)
                if self._has_enough(Severity.WARNING):
                    break

    def _warn_of_stray(self, node: Node, column: Column) -> None:
        if (stray := column.stray) and stray.ambiguous:
            self.report(ambiguous_number(stray.text, stray.place, node.span))
        elif stray:
            facts = {"column": column.name, "place": stray.place, "text": quoted(stray.text)}
            self.report(faults.COMPARED_AS_TEXT(node.span, help=None, edit=None, **facts))

    def _has_unquoted_text(self, node: Node, column: Column) -> bool:
        """Report `FORMAT == MC` and `FORMAT %in% c(MC, CR)`, where the words are values and not columns."""
        assert self.scope.units is not None
        members = members_of(node)
        words = [m for m in members if type(m) is Name and m.name not in SHORT_LOGICALS and not self.scope.column(m)]
        if not words or column.kind is not Kind.TEXT:
            return False
        if words[0].name not in column.level_of and closest(words[0].name, self.scope.units.keys):
            return False
        mended = [
            str(Text(m.span, m.name)) if type(m) is Name and not self.scope.column(m) else str(m) for m in members
        ]
        edit = Edit(members[0].span[0], members[-1].span[1], ", ".join(mended))
        self.report(UNQUOTED_TEXT(words[0].span, text=clip(words[0].name), edit=edit))
        return True

    def _call(self, node: Call) -> Type:
        if (function := FUNCTIONS.get(node.function)) is None:
            return self.report(unknown_function(node))
        try:
            bound = function.bind(node)
        except Refusal as refusal:
            return self.report(refusal.finding)
        operands, free = [], []
        for parameter, arguments in zip(function.parameters, bound, strict=True):
            for argument in arguments:
                operands.append((argument, found := self._argument(parameter, argument)))
                free += [found] * (parameter.kind is Kind.ANY)
        # Without a bank a column may be of any kind, and so may a list or a choice that holds it.
        kinds = [found.kind for found in free]
        kind = function.kind or (Kind.ANY if self.scope.units is None and Kind.ANY in kinds else widest(kinds))
        if function.result is Result.FROM_POOL:
            if self.scope.noun is Noun.STIMULUS:
                return self.report(irt.ITEMS_ONLY(node.span, function=node.function))
            self.uses_irt = True
            return Type(Kind.NUMBER, Extent.UNITS)
        if function.result is Result.EACH:
            return self._joined(kind, operands)
        if function.result is Result.FIRST:
            zero_one = bool(free) and all(map(_serves_as_logical, free))
            return self._shaped_by_first(node, self._joined(kind, operands), operands, zero_one)
        if any(found is _UNKNOWN for _, found in operands):
            return _UNKNOWN
        if function.result is Result.LIST:
            return operands[0][1] if len(operands) == 1 else Type(kind, Extent.LIST)
        if node.function != "quantile":  # which refuses missing values
            self._warn_of_missing(node)
        for argument, found in operands:
            if found.column and _looks_numeric(found.column):  # by spelling, 99 would be larger than 100
                return self._as_number(argument, found)
        return Type(Kind.NUMBER if kind is Kind.LOGICAL else kind, Extent.SINGLE)

    def _shaped_by_first(self, node: Call, joined: Type, operands: list[tuple[Node, Type]], zero_one: bool) -> Type:
        """R cuts the other arguments down to the length of the first, and so would read only the bank's first row."""
        if joined is _UNKNOWN:
            return joined
        first = operands[0][1].extent
        for argument, found in operands[1:]:
            if found.extent is Extent.LIST or (found.extent is Extent.UNITS and first is not Extent.UNITS):
                facts = {"text": clip(str(argument)), "found": found.extent.value, "needed": Extent.SINGLE.value}
                advice = (
                    f"{node.function} gives one answer for each value of its first argument, so put the column there"
                )
                return self.report(faults.LIST_MISPLACED(argument.span, help=advice, edit=None, **facts))
        return joined._replace(zero_one=zero_one)

    def _argument(self, parameter: Parameter, node: Node) -> Type:
        found = self._beside(node, parameter.kind)
        if parameter.kind is Kind.LOGICAL:
            found = self._as_logical(node, found)
        elif parameter.kind is Kind.NUMBER:
            found = self._as_number(node, found)
        elif parameter.kind is Kind.TEXT and found.column and (finding := respelling_fault(found.column, node.span)):
            self.report(finding)
        return self._as_single(node, found) if parameter.single else found

    def _warn_of_missing(self, node: Call) -> None:
        sets_flag = len(node.arguments) > 1 and node.function in ("median", "sd")
        if sets_flag or any(type(argument) is Named and argument.name == "na.rm" for argument in node.arguments):
            return
        if irt.uses_pool(node) and len(irt.lacking(self.scope)):
            advice = f"add na.rm = TRUE to leave them out of the {node.function}"
            self.report(irt.no_parameters(node, self.scope, irt.lacking(self.scope), advice))
        for column in self._passing_on_missing(node.arguments):
            edit = Edit(node.span[1] - 1, node.span[1] - 1, ", na.rm = TRUE")
            self.report(faults.MISSING_SUMMARY(node.span, function=node.function, column=column.name, edit=edit))

    def _passing_on_missing(self, nodes: Sequence[Node]) -> Iterator[Column]:
        """The columns whose missing values are sure to reach the result."""
        for node in nodes:
            if (column := self.scope.column(node)) and column.na_levels:
                yield column
            elif (
                type(node) in (Group, Unary)
                or (type(node) is Binary and node.operator not in ("%in%", "^"))
                or (type(node) is Call and node.function in _STRICT_FUNCTIONS)
            ):
                yield from self._passing_on_missing(node.children)
