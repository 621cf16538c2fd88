"""Dotted codes such as 2.3.10, which are ordered part by part; and warnings where they are taken for something else."""

import itertools
import re
from collections.abc import Iterable

import attrs

from tdcompiler._arrays import Floats
from tdcompiler._diagnostics.rule import Edit, Finding, warning
from tdcompiler._diagnostics.wording import clip
from tdcompiler._parse.nodes import Call, Node, Number, bare, text_literal
from tdcompiler._read.column import Column, Kind

CODES_OUT_OF_ORDER = warning(
    "codes-out-of-order",
    "{column} holds dotted codes, and this puts {later} before {earlier}",
    "to order them part by part, write {meant}",
    doc="A column of codes such as 2.3.10 is ordered by its spelling, and one of codes such as 3.10 as numbers.",
)
NUMBER_AS_CODE = warning(
    "number-as-code",
    "the number {written} is {value}, so it does not find the code {written}",
    "put the code in quotation marks: {meant}",
    doc="`outline` gives text. A number loses its last zeros before it is compared with text.",
)

_DOTTED_CODE = re.compile(r"[\w-]+(\.[\w-]+)*\.?")
_NUMBERED_CODE = re.compile(r"[0-9]+(\.\w+)*\.?")
_DIGITS_OR_NOT = re.compile(r"([0-9]+)|([^0-9]+)")

# A run of digits sorts before other characters, and then by its length and its digits.
_SortKey = tuple[bool, int, str]


def outline_key(code: str) -> list[list[_SortKey]]:
    """Sorts codes part by part, and the numbers in a part by their value: 2.3.2, 2.3.10, 2.3.10a, 10.1."""
    return [
        [_run(digits, others) for digits, others in _DIGITS_OR_NOT.findall(part)]
        for part in code.rstrip(".").split(".")
    ]


def _run(digits: str, others: str) -> _SortKey:
    significant = digits.lstrip("0")
    return bool(others), len(significant), significant or others.casefold()


def is_outline_call(node: Node) -> bool:
    node = bare(node)
    return type(node) is Call and node.function == "outline"


def as_outline(node: Node) -> Edit:
    """The change that has an expression read as dotted codes."""
    return Edit(*node.span, f"outline({node})")


def misordered_codes(column: Column, ranks: Floats, node: Node) -> Finding | None:
    """A warning if the column holds dotted codes that `ranks`, one for each unit, do not order part by part."""
    missing = set(column.missing_levels)
    levels = [level for level in range(len(column.levels)) if level not in missing]
    if not _holds_codes(column, [column.levels[level] for level in levels]):
        return None
    rank_of = dict(zip(column.codes.tolist(), ranks.tolist(), strict=True))
    levels.sort(key=lambda level: (outline_key(column.levels[level]), rank_of[level]))
    for earlier, later in itertools.pairwise(levels):
        if rank_of[earlier] > rank_of[later]:
            edit = as_outline(node)
            return CODES_OUT_OF_ORDER(
                node.span,
                column=column.name,
                earlier=clip(column.levels[earlier]),
                later=clip(column.levels[later]),
                meant=clip(edit.text),
                edit=edit,
            )
    return None


def with_outline_advice(finding: Finding, column: Column, node: Node) -> Finding:
    """A complaint that a cell such as 2.3.10 is no number. Where the column holds only codes, it offers `outline`."""
    missing = set(column.missing_levels)
    cells = [cell for level, cell in enumerate(column.levels) if level not in missing]
    if not all(_NUMBERED_CODE.fullmatch(cell) for cell in cells):
        return finding
    edit = as_outline(node)
    return attrs.evolve(finding, help=f"if these are dotted codes, write {clip(edit.text)}", edit=edit)


def _holds_codes(column: Column, cells: list[str]) -> bool:
    if not all(map(_DOTTED_CODE.fullmatch, cells)) or not any("." in cell for cell in cells):
        return False
    if column.kind is Kind.NUMBER:
        # No program writes both 3.9 and 3.10 for numbers: it keeps all last zeros, or none.
        decimals = {cell.partition(".")[2] for cell in cells}
        return "10" in decimals and any(len(digits) == 1 for digits in decimals)
    return column.reading is None or column.reading.may_be_codes


def numbers_as_codes(members: Iterable[Node]) -> Finding | None:
    """A warning for the first number, such as 3.10, that is spelled otherwise once it is made text."""
    for member in members:
        if type(member) is not Number or member.is_percentage:
            continue
        start, end = member.span
        decimals = end - start - len(str(member).partition(".")[0]) - 1
        if decimals > len(str(member).partition(".")[2]):
            written = f"{member.value:.{decimals}f}"
            edit = Edit(start, end, text_literal(written))
            return NUMBER_AS_CODE(member.span, written=written, value=member, meant=edit.text, edit=edit)
    return None
