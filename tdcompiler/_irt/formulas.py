"""Formulas over a table's columns, as in `--column "b=beta / alpha"`. They are written as conditions are."""

import re
from collections.abc import Iterator
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, Refusal
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr import evaluate
from tdcompiler._expr.headers import parse_in_scope
from tdcompiler._expr.irt import is_pool_call
from tdcompiler._expr.names import UNKNOWN_COLUMN, Scope
from tdcompiler._expr.typecheck import Checker
from tdcompiler._expr.values import as_text
from tdcompiler._irt.cells import BAD_PARAMETER, Numbers, ParameterFault, read_numbers
from tdcompiler._parse.nodes import Logical, Name, Node, Per, Restricted, name_literal, walk
from tdcompiler._parse.syntax_errors import SYNTAX
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.noun import Noun
from tdcompiler._read.table import Table
from tdcompiler._read.text import column_key, to_number

_OPERATOR = re.compile(r"[-+*/^(`\"']")


class FormulaError(Exception):
    """A formula has mistakes. The diagnostics point into its text."""

    def __init__(self, diagnostics: list[Diagnostic]) -> None:
        super().__init__(diagnostics[0].message)
        self.diagnostics = diagnostics


@attrs.frozen(eq=False)
class Formula:
    """A formula that has been checked against its table."""

    text: str
    tree: Node
    sources: list[int]  # the columns that it names


class _Records(Units):
    """A table's records. Among numbers, a word such as TBD is missing, and is a fault of its own record alone."""

    def __init__(self, table: Table) -> None:
        at = table.index["ID"]
        super().__init__(Noun.ITEM, Column("ID", table.stream(at), (table, at), is_id=True), table)
        self.faults: dict[int, dict[int, ParameterFault]] = {}  # by column and record

    @cached_property
    def keys(self) -> list[str]:
        assert self.table
        return [formula_name(name) for name in self.table.names if name]

    def column(self, name: str) -> Column | None:
        column = super().column(name)
        if column is None or column.origin is None or column.is_id or column.kind is not Kind.TEXT:
            return column
        numbers = read_numbers(*column.origin)
        if numbers.is_text:
            return column
        self.faults[numbers.at] = numbers.faults
        self._columns[column.name] = Column(column.name, map("{:.17e}".format, numbers.values), column.origin)
        return self._columns[column.name]


class Formulas:
    """Checks and evaluates formulas on one table, whose IDs are distinct."""

    def __init__(self, table: Table, is_pool: bool) -> None:
        self.table = table
        self.warnings: list[Diagnostic] = []
        self._noun = "parameter" if is_pool else "item"

    @cached_property
    def _records(self) -> _Records:
        return _Records(self.table)

    def checked(self, role: str, text: str, gives_text: bool = False) -> Formula | None:
        """The formula that `text` is, or None if it is rather a column's name. Raises FormulaError."""
        if text.casefold() in map(str.casefold, self.table.names):
            return None
        if not _OPERATOR.search(text) and to_number(text, decimal_comma=True) is None:
            return None
        checker = Checker(Scope(self._records))
        tree = self._tree(text, checker, gives_text)
        found = [self._placed(finding, role, text) for finding in checker.findings]
        if tree is not None and not checker.failed:
            self.warnings += found
            return Formula(text, tree, [column.origin[1] for column in checker.columns if column.origin])
        # `B-Parm` is a misspelt heading, and `A-Param` may be what R has saved as A.Param.
        has_no_column = tree is not None and not checker.columns and " " not in text and "(" not in text
        if has_no_column or self.table.column_called(text) is not None:
            return None
        raise FormulaError(found)

    def numbers(self, role: str, formula: Formula) -> Numbers:
        """The formula's value for each record. Faults are blamed on the first column that it names."""
        at = self.place(formula)
        try:
            values = evaluate.numbers(formula.tree, self._records, self._records.everything).astype(np.float64)
        except Refusal as refusal:
            raise FormulaError([self._placed(refusal.finding, role, formula.text)]) from None
        has_no_value = np.isinf(values)
        if not any(type(node) is Logical and node.value is None for node in walk(formula.tree)):
            has_no_value |= np.isnan(values) & ~np.isin(self._records.everything, self._incomplete(formula))
        finding = BAD_PARAMETER(problem=f"{clip(formula.text)} has no finite value for this item")
        faults = dict.fromkeys(np.flatnonzero(has_no_value).tolist(), ParameterFault(at, finding))
        for source in formula.sources:
            faults |= self._records.faults.get(source, {})
        values[list(faults)] = np.nan
        return Numbers(at, values, faults)

    def texts(self, role: str, formula: Formula) -> list[str]:
        """The formula's value for each record, as text."""
        try:
            value = as_text(evaluate.evaluate(formula.tree, self._records))
        except Refusal as refusal:
            raise FormulaError([self._placed(refusal.finding, role, formula.text)]) from None
        return [text or "" for text in np.resize(value.expanded, len(self.table))]

    def place(self, formula: Formula) -> int:
        """The column that stands for a formula in a diagnostic."""
        return formula.sources[0] if formula.sources else self.table.index["ID"]

    def with_column(self, formula: Formula, old: int, new: int) -> str:
        """The formula's text, with another column wherever it names one."""
        text = formula.text
        names = [node for node in walk(formula.tree) if type(node) is Name]
        for node in reversed(names):
            if self.table.index.get(column_key(node.name)) == old:
                text = text[: node.span[0]] + formula_name(self.table.names[new]) + text[node.span[1] :]
        return text

    def _incomplete(self, formula: Formula) -> list[int]:
        """The records for which a column of the formula is missing."""
        columns = map(Scope(self._records).column, walk(formula.tree))
        return [record for column in columns if column for record in column.missing.tolist()]

    def _tree(self, text: str, checker: Checker, gives_text: bool) -> Node | None:
        """Parse and check a formula. What is wrong is reported to `checker`."""
        try:
            tree = parse_in_scope(text, checker.scope)
            if tree is None or isinstance(tree, Restricted | Per):
                advice = "write one expression, with decimal points, as in beta / 1.7"
                raise Refusal(SYNTAX(problem="a formula gives one value for each item", help=advice))
            for finding in _calls_of_curves(tree):
                raise Refusal(finding)
            if gives_text:
                checker.infer(tree)
            else:
                checker.quantity(tree)
        except Refusal as refusal:
            checker.report(refusal.finding)
            return None
        return tree

    def _placed(self, finding: Finding, role: str, text: str) -> Diagnostic:
        if finding.rule is UNKNOWN_COLUMN and finding.where:
            name = clip(text[slice(*finding.where)])
            finding = UNKNOWN_COLUMN(finding.where, noun=self._noun, name=name, help=finding.help)
        return finding.in_text(f"<column {role}>", text)


def _calls_of_curves(tree: Node) -> Iterator[Finding]:
    for call in filter(is_pool_call, walk(tree)):
        yield BAD_PARAMETER(call.span, problem=f"{clip(str(call))} comes from the parameters, and cannot give one")


def formula_name(heading: str) -> str:
    """A column's name in a formula, without the backticks that a shell would act on: `Step 1` is Step.1."""
    dotted = re.sub(r"\W", ".", heading)
    is_usable = name_literal(dotted) == dotted and column_key(dotted) == column_key(heading)
    return dotted if is_usable else name_literal(column_key(heading))
