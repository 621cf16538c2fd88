"""The wording and the fixes of type errors."""

from tdcompiler._diagnostics.rule import Edit, Finding, error, warning
from tdcompiler._diagnostics.wording import clip, quoted
from tdcompiler._parse.nodes import Binary, Call, Chain, Group, Name, Node, Number, Text, Unary, bare, walk
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.measures.dates import is_surely_date
from tdcompiler._read.measures.reading import Dimension
from tdcompiler._read.text import to_number

NOT_A_CONDITION = error(
    "not-a-condition",
    "{text} is {kind}, not something that is true or false",
    "compare it with a value, as in {example}",
    doc="A condition is TRUE or FALSE for each unit. A column of only 0 and 1 serves as one; other numbers do not.",
)
BARE_ALTERNATIVE = error(
    "bare-alternative",
    "{value} stands alone after {operator}, so it is not compared with {column}",
    "write {meant}",
    doc="R reads `LEVEL == 3 | 4` as true of every item. Write `LEVEL %in% c(3, 4)`.",
)
NOT_A_NUMBER = error(
    "not-a-number",
    "{text} is text, but a number is needed here",
    doc="Arithmetic, Sum, Mean and an order comparison with a number all need numbers. R would compare spellings.",
)
STRAY_TEXT = error(
    "stray-text",
    "{column} is not a column of numbers, because {place} holds {text}",
    "correct that cell, or leave it blank if the value is unknown",
    doc="One cell that is not a number makes the whole column text.",
)
COMPARED_AS_TEXT = warning(
    "compared-as-text",
    "{column} is compared as text, because {place} holds {text}",
    "correct that cell; until then 3 and 3.0 count as different",
    doc="A column that is mostly numbers has a cell that is not, so its cells match by spelling.",
)
EQUALS_LIST = error(
    "equals-list",
    "{operator} compares with one value, not with a list",
    "write {meant}",
    doc="R pairs the items off against the list in turn, and so misses most matches. `%in%` tries every value.",
)
LIST_MISPLACED = error(
    "list-misplaced",
    "{text} is {found}, but {needed} is needed here",
    doc="A list can stand only after `%in%`. Some arguments, and the ends of a range, must be single values.",
)
EQUALS_NA = error(
    "equals-na",
    "a comparison with NA is never true",
    "write {meant}",
    doc="Comparing with a missing value gives a missing answer, which matches nothing. Use `is.na`.",
)
SAME_FOR_ALL = error(
    "same-for-all",
    "{text} has one answer for the whole bank, not one for each row of it",
    'name a column first, as in FORMAT %in% c("MC", "CR") or WORDS > mean(WORDS)',
    doc="A condition must depend on the unit. R would take such an answer to be about the first item alone.",
)
CONSTANT_VALUE = warning(
    "constant-value",
    "{text} is one number for the whole bank, so every row of the bank counts the same",
    "name the column alone; the totals and means of a form are worked out for you",
    doc="`mean(PVALUE)` is the mean of the whole bank. For that of the form, use a Mean row of `PVALUE`.",
)
REVERSED_IN = warning(
    "reversed-in",
    "this asks whether any row of the bank has that {column}, so it has one answer for all",
    "to test each row, put the column first: {meant}",
    doc='`"MC" %in% FORMAT` is TRUE for every item as soon as one item is MC.',
)
MISSING_SUMMARY = warning(
    "missing-summary",
    "{function} gives NA, because {column} has missing values",
    "add na.rm = TRUE to leave them out",
    doc="As in R, one missing value makes a mean or other summary missing, and a comparison with it matches nothing.",
)


def not_a_condition(node: Node, kind: Kind, column: Column | None) -> Finding:
    text = clip(str(node))
    if type(bare(node)) in (Number, Text):
        example = f"COLUMN == {text}"
    elif column and column.kind is Kind.TEXT:
        example = f"{text} == {quoted(_sample(column))}"
    else:
        example = f"{text} > 0" if kind is Kind.NUMBER else f'{text} == "A"'
    return NOT_A_CONDITION(node.span, text=text, kind=kind.value, example=example)


def bare_alternative(chain: Chain, at: int) -> Finding | None:
    """`X == 1 | 2 | 3`, where operand `at` is the first bare value."""
    first = chain.operands[at - 1] if at else None
    if type(first) is Chain:  # as in `A == 1 & B == 2 | 3`
        first = first.operands[-1]
    if type(first) is not Binary or first.operator not in ("==", "!=") or not _is_plain(first.left):
        return None
    values = [first.right]
    for operand in chain.operands[at:]:
        if type(operand) not in (Number, Text, Unary) or (type(operand) is Unary and operand.operator == "!"):
            break
        values.append(operand)
    if len(values) == 1:
        return None
    meant = f"{_negation(first)}{first.left} %in% c({', '.join(map(str, values))})"
    facts = {"value": clip(str(values[1])), "operator": chain.operator, "column": clip(str(first.left))}
    edit = Edit(first.span[0], values[-1].span[1], meant)
    return BARE_ALTERNATIVE(values[1].span, meant=clip(meant, 120), edit=edit, help=None, **facts)


def not_a_number(node: Node, column: Column | None) -> Finding:
    text = clip(str(node))
    inner = bare(node)
    if column and (finding := _measure_as_number(node, column)):
        return finding
    if column and (stray := column.stray):
        if stray.ambiguous:
            return ambiguous_number(stray.text, stray.place, node.span)
        return STRAY_TEXT(node.span, column=column.name, place=stray.place, text=quoted(stray.text))
    if type(inner) is Text and to_number(inner.value) is not None:
        return NOT_A_NUMBER(node.span, text=text, help="remove the quotation marks", edit=Edit(*node.span, inner.value))
    if column and not (column.is_id and to_number(_sample(column)) is not None):
        advice = f"it has values such as {quoted(_sample(column))}; to pick some of them, use == or %in%"
        return NOT_A_NUMBER(node.span, text=text, help=advice)
    if type(inner) is Text and is_surely_date(inner.value):
        advice = 'the other side holds numbers; if they are dates such as 20250115, write as.Date(COLUMN, "%Y%m%d")'
        return NOT_A_NUMBER(node.span, text=text, help=advice)
    if type(inner) is Text:
        return NOT_A_NUMBER(node.span, text=text)
    edit = Edit(*node.span, f"as.numeric({node})")
    return NOT_A_NUMBER(node.span, text=text, help=f"to read it as a number, write {clip(edit.text)}", edit=edit)


def _measure_as_number(node: Node, column: Column) -> Finding | None:
    reading = column.reading
    if reading is None or column.stray:
        return None
    text = clip(str(node))
    if reading.measure is Dimension.DURATION:
        edit = Edit(*node.span, f"minutes({node})")
        return NOT_A_NUMBER(node.span, text=text, help=f"it holds durations; write {clip(edit.text)}", edit=edit)
    if reading.measure is Dimension.DATE:
        advice = f'it holds dates; compare it with a date in quotation marks, as in {text} > "2025-01-15"'
        return NOT_A_NUMBER(node.span, text=text, help=advice)
    assert reading.stray is not None, "a column of nothing but percentages serves as numbers"
    cell = quoted(column.levels[reading.stray])
    return STRAY_TEXT(node.span, column=column.name, place=column.place(reading.stray), text=cell)


def equals_list(node: Binary, column: Node, members: Node) -> Finding:
    if node.operator not in ("==", "!="):
        advice = "compare with a single value"
        return EQUALS_LIST(members.span, operator=node.operator, help=advice)
    meant = f"{_negation(node)}{_wrapped(column)} %in% {_wrapped(members)}"
    edit = Edit(*node.span, meant)
    if node.operator == "==" and column is node.left and _is_plain(column) and _is_plain(members):
        # `X == c(A, B)` may mean the row's own A or B, where %in% would try every row's.
        constant = not any(type(part) is Name for part in walk(members))
        edit = Edit(column.span[1], members.span[0], " %in% ", safe=constant)
    return EQUALS_LIST(node.span, operator=node.operator, meant=clip(meant, 120), edit=edit)


def equals_na(node: Binary, other: Node) -> Finding:
    meant = f"{_negation(node)}is.na({other})"
    edit = Edit(*node.span, meant, safe=True) if node.operator in ("==", "!=") else None
    return EQUALS_NA(node.span, meant=clip(meant), edit=edit)


def _negation(comparison: Binary) -> str:
    return "!" if comparison.operator == "!=" else ""


def _is_plain(node: Node) -> bool:
    """Whether the node binds more tightly than `%in%`."""
    return type(node) in (Name, Call, Group) or (type(node) is Binary and node.operator == ":")


def _wrapped(node: Node) -> str:
    return str(node) if _is_plain(node) else f"({node})"


def _sample(column: Column) -> str:
    return next((level for level in column.levels if level not in ("", "NA")), "A")
