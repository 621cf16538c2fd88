"""Collects the findings of one cell, and holds a type against what its place demands."""

from tdcompiler._diagnostics.record import Severity
from tdcompiler._diagnostics.rule import Finding
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr import type_faults as faults
from tdcompiler._expr.names import Scope
from tdcompiler._expr.types import UNKNOWN, Extent, Type
from tdcompiler._parse.nodes import Node, Text, bare
from tdcompiler._read.column import Kind
from tdcompiler._read.text import to_percentage

Operand = tuple[Node, Type]
# Of each severity in one cell. Finding the likely fix takes time, and a long chain repeats its mistake.
_MOST_FINDINGS = 25


class OperandChecker:
    """Each `as_...` gives the type back if it fits. Otherwise it reports why not, and gives UNKNOWN."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.findings: list[Finding] = []
        self.failed = False
        self._reported: dict[Severity, int] = {}

    def report(self, finding: Finding) -> Type:
        severity = finding.rule.severity
        if not self.has_enough(severity) and all(finding.message != other.message for other in self.findings):
            self.findings.append(finding)
        self._reported[severity] = self._reported.get(severity, 0) + 1
        self.failed = self.failed or finding.is_error
        return UNKNOWN

    def warn(self, finding: Finding | None) -> None:
        if finding:
            self.report(finding)

    def has_enough(self, severity: Severity) -> bool:
        return bool(self._reported) and self._reported.get(severity, 0) >= _MOST_FINDINGS

    def as_logical(self, node: Node, found: Type) -> Type:
        if found.serves_as_logical:
            return found
        return self.report(faults.not_a_condition(node, found.kind, found.column))

    def as_number(self, node: Node, found: Type) -> Type:
        if found.kind is not Kind.TEXT:
            return found
        inner = bare(node)
        if found.holds_percentages or (type(inner) is Text and to_percentage(inner.value) is not None):
            return Type(Kind.NUMBER, found.extent)
        return self.report(faults.not_a_number(node, found.column))

    def as_single(self, node: Node, found: Type) -> Type:
        if found.extent in (Extent.LIST, Extent.UNITS):
            return self.misplaced(node, found, Extent.SINGLE.value)
        return found

    def misplaced(self, node: Node, found: Type, needed: str, advice: str | None = None) -> Type:
        if advice is None and found.extent is Extent.LIST:
            advice = "a list goes after %in%, as in LEVEL %in% c(3, 4)"
        text = clip(str(node))
        return self.report(
            faults.LIST_MISPLACED(node.span, text=text, found=found.extent.value, needed=needed, help=advice)
        )

    def joined(self, kind: Kind, operands: list[Operand]) -> Type:
        """The type of an operation that works element by element."""
        extents = [found.extent for _, found in operands]
        if Extent.UNKNOWN in extents:
            return UNKNOWN
        if Extent.LIST not in extents:
            return Type(kind, Extent.UNITS if Extent.UNITS in extents else Extent.SINGLE)
        if Extent.UNITS in extents:
            return self.misplaced(*operands[extents.index(Extent.LIST)], "a single value or a column")
        return Type(kind, Extent.LIST)
