"""Gives every expression a type, from the columns' names and kinds alone. Only the innermost fault is blamed."""

from tdcompiler._diagnostics.record import Severity
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr import column_warnings, irt, lookups, outlines, typos
from tdcompiler._expr import type_faults as faults
from tdcompiler._expr.calls import call_type
from tdcompiler._expr.evaluate import SHORT_LOGICALS, literal_nodes, members_of
from tdcompiler._expr.names import Scope
from tdcompiler._expr.operands import Operand, OperandChecker
from tdcompiler._expr.operators import COMPARISONS, ORDERINGS
from tdcompiler._expr.types import UNKNOWN, Extent, Type
from tdcompiler._parse.nodes import Binary, Call, Chain, Group, Logical, Name, Node, Number, Text, Unary, bare, walk
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.noun import Noun

_NUMBER = Type(Kind.NUMBER, Extent.SINGLE)
_TEXT = Type(Kind.TEXT, Extent.SINGLE)
_LOGICAL = Type(Kind.LOGICAL, Extent.SINGLE)
_CONDITION = Type(Kind.LOGICAL, Extent.UNITS)
_NA = Logical((0, 0), None)


class Checker(OperandChecker):
    """Checks the expressions of one cell."""

    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self.columns: dict[Column, None] = {}  # those that the cell names
        self.uses_irt = False

    def condition(self, node: Node) -> None:
        """Check an expression that must be TRUE or FALSE of each unit."""
        if mistake := typos.whole_cell_mistake(node, self.scope):
            self.report(mistake)
            return
        found = self.as_logical(node, self.infer(node))
        if found.extent is Extent.LIST:
            self.misplaced(node, found, "a condition")
        elif found.extent is Extent.SINGLE and type(bare(node)) not in (Logical, Name) and not self.failed:
            self.findings = [other for other in self.findings if other.rule is not faults.REVERSED_IN]
            self.report(faults.SAME_FOR_ALL(node.span, text=clip(str(node))))

    def quantity(self, node: Node) -> None:
        """Check an expression that must give a number for each unit."""
        found = self.as_number(node, self.infer(node))
        if found.extent is Extent.LIST:
            self.misplaced(node, found, "a column of numbers")
        elif found.extent is Extent.SINGLE and (self.uses_irt or any(type(inner) is Name for inner in walk(node))):
            self.report(faults.CONSTANT_VALUE(node.span, text=clip(str(node))))

    def infer(self, node: Node, expected: Kind = Kind.ANY) -> Type:
        """The node's type. The kind that is `expected` in its place only guides the advice on an unknown name."""
        if self.failed and self.has_enough(Severity.ERROR):
            return UNKNOWN
        match node:
            case Binary():
                return self._binary(node)
            case Name():
                return self._name(node, may_be_text=expected not in (Kind.LOGICAL, Kind.NUMBER))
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
            case Unary(operator="!"):
                return self.joined(Kind.LOGICAL, [(node, self.as_logical(node.operand, self.infer(node.operand)))])
            case Unary():
                return self.joined(Kind.NUMBER, [(node, self.as_number(node.operand, self.infer(node.operand)))])
        assert isinstance(node, Call)
        if irt.is_pool_call(node):
            self.uses_irt = True
        return call_type(self, node, self._about_stimuli if node.function == "stimulus" else self.infer)

    def _about_stimuli(self, node: Node, expected: Kind) -> Type:
        """The type of an expression whose names are columns of the stimulus table."""
        checker = Checker(Scope.of(self.scope.bank, Noun.STIMULUS, self.scope.pool))
        found = checker.infer(node, expected)
        for finding in checker.findings:
            self.report(finding)
        return found

    def _name(self, node: Name, may_be_text: bool) -> Type:
        if column := self.scope.column(node):
            self.columns[column] = None
            for finding in self.scope.faults(node, column):
                self.report(finding)
            return Type(column.kind, Extent.UNITS, column)
        if node.name in SHORT_LOGICALS:
            return UNKNOWN if self.scope.units is None else _LOGICAL
        if self.scope.units is None:
            return Type(Kind.ANY, Extent.UNITS)
        return self.report(self.scope.unknown(node, may_be_text))

    def _chain(self, node: Chain) -> Type:
        operands = []
        blamed = False  # in `X == 1 | 2 | 3`, one error covers both bare values
        for at, operand in enumerate(node.operands):
            found = self.infer(operand)
            if found.extent is Extent.SINGLE and found.kind in (Kind.NUMBER, Kind.TEXT):
                if not blamed:
                    self.report(faults.bare_alternative(node, at) or faults.not_a_condition(operand, found.kind, None))
                blamed = True
                found = UNKNOWN
            operands.append((operand, self.as_logical(operand, found)))
        return self.joined(Kind.LOGICAL, operands)

    def _binary(self, node: Binary) -> Type:
        if node.operator in ("-", "/", ":") and (mistake := typos.operator_mistake(node, self.scope)):
            return self.report(mistake)
        if type(node.left) is Text and (mistake := typos.quoted_header(node, self.scope)):
            return self.report(mistake)
        left = self.infer(node.left)
        if node.operator in ("==", "!=", "%in%") and outlines.is_outline_call(node.left):
            self.warn(outlines.numbers_as_codes(members_of(node.right)))
        if node.operator in ("==", "!=", "%in%") and left.column:
            members = literal_nodes(node.right)
            if members is not None and node.operator == "%in%":
                lookups.check_test(self, node, node.left, left.column, members)
                return _CONDITION
            if members is None and (unquoted := lookups.unquoted_text(node.right, left.column, self.scope)):
                return self.report(unquoted)
        right = self.infer(node.right, left.kind)
        if node.operator in COMPARISONS:
            return self._comparison(node, (node.left, left), (node.right, right))
        if node.operator == "%in%":
            return self._membership(node, left, right)
        operands = [(node.left, self.as_number(node.left, left)), (node.right, self.as_number(node.right, right))]
        if node.operator == ":":
            ends = [self.as_single(*operand) for operand in operands]
            return UNKNOWN if UNKNOWN in ends else Type(Kind.NUMBER, Extent.LIST)
        return self.joined(Kind.NUMBER, operands)

    def _membership(self, node: Binary, left: Type, right: Type) -> Type:
        """`%in%`, unless it has a column on its left and nothing but literals on its right."""
        if left.extent in (Extent.SINGLE, Extent.LIST) and right.column:
            meant = clip(f"{node.right} %in% {node.left}")
            self.report(faults.REVERSED_IN(node.span, column=right.column.name, meant=meant))
        elif left.column:
            if right.kind is Kind.NUMBER:
                assert self.scope.units is not None
                self.warn(lookups.stray_warning(node.left, left.column))
                self.warn(column_warnings.range_warning(node, left.column, self.scope.units.noun))
            texts = [member for member in members_of(node.right) if type(member) is Text]
            lookups.check_test(self, node, node.left, left.column, texts)
        return Type(Kind.LOGICAL, left.extent)

    def _comparison(self, node: Binary, left: Operand, right: Operand) -> Type:
        for (side, found), (other, against) in ((left, right), (right, left)):
            if bare(other) == _NA:
                return self.report(faults.equals_na(node, side))
            if found.extent is Extent.UNITS and against.extent is Extent.LIST:
                return self.report(faults.equals_list(node, side, other))
            if node.operator not in ORDERINGS:
                if found.column and (members := literal_nodes(other)):
                    lookups.check_test(self, node, side, found.column, members)
                continue
            is_text_against_number = found.kind is Kind.TEXT and against.kind in (Kind.NUMBER, Kind.LOGICAL)
            if is_text_against_number and self.as_number(side, found) is UNKNOWN:
                return UNKNOWN
            if found.column:
                self.warn(lookups.stray_warning(side, found.column))
                self.warn(column_warnings.ordering_warning(found.column, side.span, bare(other)))
                self.warn(column_warnings.percent_warning(found.column, other))
        return self.joined(Kind.LOGICAL, [left, right])
