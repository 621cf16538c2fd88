"""Expressions that parse, but as something other than what their author surely meant. Each gets one error."""

from tdcompiler._diagnostics.rule import Edit, Finding
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr.evaluate import literal_nodes
from tdcompiler._expr.names import UNKNOWN_COLUMN, Scope
from tdcompiler._expr.operators import BAD_RANGE, COMPARISONS
from tdcompiler._expr.type_faults import NOT_A_CONDITION, SAME_FOR_ALL
from tdcompiler._parse.nodes import (
    Binary,
    Chain,
    Logical,
    Name,
    Node,
    Number,
    Restricted,
    Text,
    name_literal,
    text_literal,
)
from tdcompiler._read.column import Kind


def whole_cell_mistake(node: Node, scope: Scope) -> Finding | None:
    """IDs without `ID %in%`, or a whole condition in quotation marks."""
    if type(node) in (Binary, Chain):
        return None
    key = "ID" if scope.units is None else scope.units.key
    text = clip(str(node))
    if type(node) is Name and scope.units is not None and node.name in scope.units.position and not scope.column(node):
        kind = f"an {key}"
        meant = f"{key} == {text_literal(node.name)}"
    elif type(node) is Text and any(sign in node.value for sign in ("==", "<", ">", "!=", "%in%")):
        edit = Edit(*node.span, node.value)
        return NOT_A_CONDITION(
            node.span, text=text, kind="text", help="remove the quotation marks around it", edit=edit
        )
    elif (members := literal_nodes(node)) and all(type(member) is not Logical for member in members):
        is_list = len(members) > 1
        kind = "a list" if is_list else "a value"
        meant = f"{key} {'%in%' if is_list else '=='} {node}"
    else:
        return None
    advice = f"say which column has it, as in {clip(meant)}"
    return NOT_A_CONDITION(node.span, text=text, kind=kind, help=advice, edit=Edit(*node.span, meant))


def operator_mistake(node: Binary, scope: Scope) -> Finding | None:
    """`P-VALUE` for a column, `Q01:Q10` for IDs, and `%in% 2-3` for a range."""
    left, right = node.children
    units = scope.units
    if type(left) is Binary and left.operator == "%in%" and node.operator == "-":
        if type(left.right) is Number and type(right) is Number:
            edit = Edit(left.right.span[0], right.span[1], f"{left.right}:{right}")
            problem = "a range is written with a colon"
            return BAD_RANGE((edit.start, edit.end), problem=problem, help=f"write {edit.text}", edit=edit)
        return None
    if units is None or type(left) is not Name or type(right) is not Name or scope.column(left):
        return None
    if node.operator == ":" and left.name in units.position:
        advice = f'list them, as in c("{left.name}", "{right.name}"), or use positions: {units.index_key} %in% 1:10'
        return BAD_RANGE(node.span, problem="a range runs between numbers, not IDs", help=advice)
    if column := units.column(f"{left.name}{node.operator}{right.name}"):
        edit = Edit(*node.span, name_literal(column.name))
        advice = f"{node.operator} is read as arithmetic; write that column's name as {edit.text}"
        return UNKNOWN_COLUMN(node.span, noun=units.noun, name=clip(left.name), help=advice, edit=edit)
    return None


def quoted_header(node: Binary, scope: Scope) -> Finding | None:
    """`"Item Type" == "MC"`, which compares two texts and has one answer for the whole bank."""
    left = node.left
    is_test = node.operator in (*COMPARISONS, "%in%")
    if not is_test or type(left) is not Text or literal_nodes(node.right) is None:
        return None
    if scope.units is None or scope.units.column(left.value) is None:
        return None
    edit = Edit(*left.span, name_literal(left.value))
    advice = f"quotation marks make it a text; for the column, write {clip(edit.text)}"
    return SAME_FOR_ALL(left.span, text=clip(str(node)), help=advice, edit=edit)


def swapped_parts(node: Restricted, scope: Scope) -> Edit | None:
    """The mending of `LEVEL == 3, WORDS`."""
    first = node.value
    last = scope.column(node.condition)
    is_comparison = type(first) is Chain or (type(first) is Binary and first.operator in (*COMPARISONS, "%in%"))
    if is_comparison and last and last.kind is Kind.NUMBER and not last.is_zero_one:
        return Edit(*node.span, f"{node.condition}, {first}")
    return None
