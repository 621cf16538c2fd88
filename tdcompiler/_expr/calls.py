"""Gives a call its type, from the function's declaration and the types of the arguments."""

from collections.abc import Callable, Iterator, Sequence

import attrs

from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, warning
from tdcompiler._expr import column_warnings, irt, lookups
from tdcompiler._expr.evaluate import literal_nodes
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._expr.functions.declaration import Function, Parameter, ResultKind
from tdcompiler._expr.headers import header_as_call
from tdcompiler._expr.names import NO_STID, Scope, unknown_function
from tdcompiler._expr.operands import Operand, OperandChecker
from tdcompiler._expr.type_faults import MISSING_SUMMARY
from tdcompiler._expr.types import UNKNOWN, Extent, Type
from tdcompiler._expr.values import widest
from tdcompiler._parse.nodes import Binary, Call, Group, Named, Node, Unary
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.noun import Noun
from tdcompiler._read.reference import NO_REFERENCE
from tdcompiler._read.text import to_number

REFERENCE_UNNUMBERED = warning(
    "reference-unnumbered",
    "{name} does not record positions, so its items are numbered in the order in which it lists them",
    "add a POSITION column to it",
    doc="`reference_position()` takes the POSITION column of the reference form. A file may be sorted in any way.",
)

# These give NA for every missing value.
_STRICT_FUNCTIONS = frozenset(
    ["abs", "round", "floor", "ceiling", "sqrt", "log", "exp", "as.numeric", "c", "minutes", "as.Date"]
)
_ONE_ABILITY = "give one number, as in info(0), or add up: info(-1) + info(1); a list needs a Sum, Mean or Spread row"
_TWINS_AS_TEXT = "a function of text reads them alike; to tell them apart, use == or %in% with quotation marks"


def call_type(cell: OperandChecker, call: Call, infer: Callable[[Node, Kind], Type]) -> Type:
    """`infer` gives the type of an argument that stands where some kind is expected."""
    function = FUNCTIONS.get(call.function)
    if function is None:
        return cell.report(header_as_call(call, cell.scope) or unknown_function(call))
    try:
        bound = function.bind(call)
    except Refusal as refusal:
        return cell.report(refusal.finding)
    fault = _scope_fault(function, call, cell.scope)
    if fault and fault.is_error:
        return cell.report(fault)
    cell.warn(fault)
    operands: list[Operand] = []
    free: list[Type] = []  # of the arguments that may be of any kind
    for parameter, arguments in zip(function.parameters, bound, strict=True):
        for argument in arguments:
            found = _argument_type(cell, parameter, argument, infer(argument, parameter.kind))
            operands.append((argument, found))
            if parameter.kind is Kind.ANY:
                free.append(found)
    if call.function == "minutes" and (column := operands[0][1].column):
        cell.warn(column_warnings.two_part_warning(call, column))
    kind = function.kind or _common_kind(function, free, cell.scope)
    match function.result:
        case ResultKind.EACH:
            return cell.joined(kind, operands)
        case ResultKind.FIRST:
            return _shaped_by_first(cell, call, kind, operands, free)
        case ResultKind.MEMBERSHIP:
            return _membership(cell, *operands)
        case ResultKind.FROM_POOL | ResultKind.FROM_REFERENCE:
            return Type(kind, Extent.UNITS)
        case ResultKind.FROM_STIMULUS:
            return _for_items(cell, *operands[0])
    if any(found is UNKNOWN for _, found in operands):
        return UNKNOWN
    if function.result is ResultKind.LIST:
        return operands[0][1] if len(operands) == 1 else Type(kind, Extent.LIST)
    return _summary(cell, call, kind, operands)


def _scope_fault(function: Function, call: Call, scope: Scope) -> Finding | None:
    """Why a function has no value, or a doubtful one, for the units that the cell is about."""
    needs_positions = function.name == "reference_position"
    is_of_items = needs_positions or function.result in (ResultKind.FROM_POOL, ResultKind.FROM_STIMULUS)
    if is_of_items and scope.noun is Noun.STIMULUS:
        return irt.ITEMS_ONLY(call.span, function=call.function)
    bank = scope.bank
    if bank is None:
        return None
    if function.result is ResultKind.FROM_STIMULUS and bank.stimuli is None:
        return NO_STID(call.span)
    if function.result is ResultKind.FROM_REFERENCE and bank.reference is None:
        return NO_REFERENCE(call.span, need=call)
    if needs_positions and bank.reference and bank.reference.positions is None:
        return REFERENCE_UNNUMBERED(call.span, name=bank.reference.name)
    return None


def _for_items(cell: OperandChecker, node: Node, found: Type) -> Type:
    """The type that a value of the stimuli has, once each item has that of its own."""
    if found is UNKNOWN:
        return found
    if found.extent is Extent.LIST:
        return cell.misplaced(node, found, "a value for each stimulus")
    if found.column and cell.scope.bank:
        column = cell.scope.bank.column_for_items(found.column)
        return Type(column.kind, Extent.UNITS, column)
    return found._replace(extent=Extent.UNITS)


def _argument_type(cell: OperandChecker, parameter: Parameter, node: Node, found: Type) -> Type:
    if parameter.kind is Kind.LOGICAL:
        found = cell.as_logical(node, found)
    elif parameter.kind is Kind.NUMBER:
        found = cell.as_number(node, found)
    elif parameter.kind is Kind.TEXT and found.column:
        cell.warn(column_warnings.twin_warning(found.column, node.span, _TWINS_AS_TEXT))
    if not parameter.single:
        return found
    if parameter.name == "theta" and found.extent in (Extent.LIST, Extent.UNITS):
        return cell.misplaced(node, found, "one ability", _ONE_ABILITY)
    return cell.as_single(node, found)


def _common_kind(function: Function, free: list[Type], scope: Scope) -> Kind:
    """The kind in which `values.alike` will hold these arguments."""
    kinds = [found.kind for found in free]
    if scope.units is None and Kind.ANY in kinds:
        return Kind.ANY  # without a bank a column may be of any kind, and so may a list or a choice that holds it
    if function.result is ResultKind.SINGLE or Kind.NUMBER in kinds:
        kinds = [Kind.NUMBER if found.holds_percentages else found.kind for found in free]
    return widest(kinds)


def _shaped_by_first(cell: OperandChecker, call: Call, kind: Kind, operands: list[Operand], free: list[Type]) -> Type:
    """R cuts the other arguments down to the length of the first, and so would read only the bank's first row."""
    joined = cell.joined(kind, operands)
    if joined is UNKNOWN:
        return joined
    first = operands[0][1].extent
    for argument, found in operands[1:]:
        if found.extent is Extent.LIST or (found.extent is Extent.UNITS and first is not Extent.UNITS):
            advice = f"{call.function} gives one answer for each value of its first argument, so put the column there"
            return cell.misplaced(argument, found, Extent.SINGLE.value, advice)
    return joined._replace(zero_one=bool(free) and all(found.serves_as_logical for found in free))


def _membership(cell: OperandChecker, cells: Operand, sought: Operand) -> Type:
    values, values_type = sought
    if values_type.extent is Extent.UNITS:
        advice = 'put the column first and the values after it, as in has(TAGS, "RL.5.1")'
        return cell.misplaced(values, values_type, "a value or a list", advice)
    column = cells[1].column
    if column and (members := literal_nodes(values)):
        lookups.check_values(cell, column, members)
    return cell.joined(Kind.LOGICAL, [cells])


def _summary(cell: OperandChecker, call: Call, kind: Kind, operands: list[Operand]) -> Type:
    if call.function != "quantile" and not _says_na_rm(call):  # quantile refuses missing values by itself
        _report_missing(cell, call)
    for argument, found in operands:
        if found.column and _looks_numeric(found.column):  # by spelling, 99 would be larger than 100
            return cell.as_number(argument, found)
    return Type(Kind.NUMBER if kind is Kind.LOGICAL else kind, Extent.SINGLE)


def _looks_numeric(column: Column) -> bool:
    if column.is_id:
        return any(to_number(level) is not None for level in column.levels)
    return column.stray is not None and column.shares is None


def _says_na_rm(call: Call) -> bool:
    by_position = len(call.arguments) > 1 and call.function in ("median", "sd")
    return by_position or any(type(argument) is Named and argument.name == "na.rm" for argument in call.arguments)


def _report_missing(cell: OperandChecker, call: Call) -> None:
    edit = Edit(call.span[1] - 1, call.span[1] - 1, ", na.rm = TRUE")
    for node in _passing_on_missing(call.arguments):
        column = cell.scope.column(node)
        if column and _has_missing_values(column, call):
            cell.report(MISSING_SUMMARY(call.span, function=call.function, column=column.name, edit=edit))
        elif irt.is_pool_call(node) and len(lacking := irt.lacking(cell.scope)):
            advice = f"add na.rm = TRUE to leave them out of the {call.function}"
            cell.report(attrs.evolve(irt.no_parameters(node, cell.scope, lacking, advice), edit=edit))


def _has_missing_values(column: Column, summary: Call) -> bool:
    """Blank text is missing once it is made a number. `min` and `max` of the text itself pass over it."""
    is_bare = any(type(argument) is not Call and not argument.children for argument in summary.arguments)
    if column.reading and (column.shares is not None or not is_bare):
        return bool(column.missing_levels)
    return bool(column.na_levels)


def _passing_on_missing(nodes: Sequence[Node]) -> Iterator[Node]:
    """The nodes whose missing values are sure to reach the result."""
    for node in nodes:
        yield node
        if (
            type(node) in (Group, Unary)
            or (type(node) is Binary and node.operator not in ("%in%", "^"))
            or (type(node) is Call and node.function in _STRICT_FUNCTIONS)
        ):
            yield from _passing_on_missing(node.children)
