"""Functions of text."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr import operators, patterns
from tdcompiler._expr.functions.declaration import (
    ANY_X,
    BAD_ARGUMENTS,
    MANY,
    TEXT_X,
    Parameter,
    ResultKind,
    flag,
    function,
    is_set,
)
from tdcompiler._expr.values import Array, Value, as_text, combine, each, floats, limit_length, objects, single
from tdcompiler._read.column import Kind
from tdcompiler._read.size import TOO_LARGE
from tdcompiler._read.spellings import listed_values


@function("nchar", Kind.NUMBER, TEXT_X)
def _nchar(x: Value) -> Value:
    """The number of characters."""
    return each(Kind.NUMBER, len, x)


@function(
    "substr",
    Kind.TEXT,
    TEXT_X,
    Parameter("start", Kind.NUMBER),
    Parameter("stop", Kind.NUMBER),
    result=ResultKind.FIRST,
)
def _substr(x: Value, start: Value, stop: Value) -> Value:
    """The characters from one position to another, counting from 1."""

    def cut(text: str, first: float, last: float) -> str | None:
        return text[max(int(first), 1) - 1 : max(int(last), 0)] if max(abs(first), abs(last)) < 2**31 else None

    return each(Kind.TEXT, cut, x, start, stop)


@function("startsWith", Kind.LOGICAL, TEXT_X, Parameter("prefix", Kind.TEXT))
def _starts_with(x: Value, prefix: Value) -> Value:
    """Whether the text starts with another."""
    return each(Kind.LOGICAL, str.startswith, x, prefix)


@function("endsWith", Kind.LOGICAL, TEXT_X, Parameter("suffix", Kind.TEXT))
def _ends_with(x: Value, suffix: Value) -> Value:
    """Whether the text ends with another."""
    return each(Kind.LOGICAL, str.endswith, x, suffix)


_PATTERN = Parameter("pattern", Kind.TEXT, single=True)


@function("grepl", Kind.LOGICAL, _PATTERN, TEXT_X, flag("ignore.case", False), flag("fixed"), flag("perl"))
def _grepl(pattern: Value, x: Value, ignore_case: Value, fixed: Value, perl: Value) -> Value:
    """Whether the text holds a match for a regular expression."""
    sought = pattern.data[0]
    if sought is None:
        return x.holding(Kind.LOGICAL, np.full(len(x.data), np.nan))
    if is_set(fixed):  # R then ignores ignore.case
        return x.holding(Kind.LOGICAL, floats(text is not None and sought in text for text in x.data))
    return x.holding(Kind.LOGICAL, floats(patterns.search(sought, x.data, is_set(ignore_case), is_set(perl))))


@function("has", Kind.LOGICAL, ANY_X, Parameter("values", Kind.ANY), result=ResultKind.MEMBERSHIP)
def _has(x: Value, values: Value) -> Value:
    """Whether a cell that may list several values, such as "RL.5.2; RL.5.1", lists one of these."""
    sought = {text.strip() for text in as_text(values).data if text is not None}
    if x.column is None:
        found = floats(text is not None and not sought.isdisjoint(listed_values(text)) for text in as_text(x).data)
        return x.holding(Kind.LOGICAL, found)
    result = operators.among(x, [value for value in operators.elements(values) if value is not None])
    for value in sought:
        result.data[x.column.lists_by_value.get(value, [])] = 1
    return result


@function("outline", Kind.TEXT, ANY_X, Parameter("depth", Kind.NUMBER, single(math.inf), single=True))
def _outline(x: Value, depth: Value) -> Value:
    """A dotted code as its cell spells it, cut to so many parts. Codes are ordered part by part: 2.3.2, 2.3.10."""
    parts = float(depth.data[0])
    if not (parts >= 1 and (parts.is_integer() or math.isinf(parts))):
        advice = "for the first two parts of each code, write outline(CODE, 2)"
        raise Refusal(BAD_ARGUMENTS(problem="the depth of outline must be a whole number from 1 up", help=advice))
    last = None if math.isinf(parts) else int(parts)
    codes = objects(".".join(code.split(".")[:last]) if code else None for code in _as_spelled(x))
    return x.holding(Kind.TEXT, codes)._replace(is_outline=True)


def _as_spelled(x: Value) -> Sequence[str | None]:
    """The entries of a value as text. Those of a column are its cells, even if they can be read as numbers."""
    if x.column is None:
        return list(as_text(x).data)
    has_commas = x.column.kind is Kind.NUMBER  # as its decimal mark
    cells: list[str | None] = [cell.replace(",", ".") if has_commas else cell for cell in x.column.levels]
    for level in x.column.missing_levels:
        cells[level] = None
    return cells


class _CaseTable(dict[int, str]):
    """R changes case one character for one, so it keeps ß."""

    def __init__(self, convert: Callable[[str], str]) -> None:
        self.convert = convert

    def __missing__(self, code: int) -> str:
        changed = "i" if (chr(code), self.convert) == ("İ", str.lower) else self.convert(chr(code))
        return self.setdefault(code, changed if len(changed) == 1 else chr(code))

    def __call__(self, text: str) -> str:
        changed = self.convert(text)
        return changed if len(changed) == len(text) and "Σ" not in text else text.translate(self)


@function("toupper", Kind.TEXT, TEXT_X)
def _toupper(x: Value) -> Value:
    """The text in capitals."""
    return each(Kind.TEXT, _CaseTable(str.upper), x)


@function("tolower", Kind.TEXT, TEXT_X)
def _tolower(x: Value) -> Value:
    """The text in small letters."""
    return each(Kind.TEXT, _CaseTable(str.lower), x)


@function("trimws", Kind.TEXT, TEXT_X)
def _trimws(x: Value) -> Value:
    """The text without the spaces around it."""
    return each(Kind.TEXT, lambda text: text.strip(" \t\r\n"), x)


@function("paste", Kind.TEXT, Parameter(MANY, Kind.TEXT), Parameter("sep", Kind.TEXT, single(" "), single=True))
def _paste(values: Sequence[Value], sep: Value) -> Value:
    """The values joined into one text, with a space or `sep` between them."""
    separator = sep.data[0]
    if separator is None:
        raise Refusal(BAD_ARGUMENTS(problem="sep cannot be NA", help='to put nothing between the values, write ""'))

    def join(*arrays: Array) -> Array:
        columns = []
        characters = 0
        for array in arrays:
            columns.append(["NA" if text is None else text for text in array])
            characters += sum(map(len, columns[-1])) + (len(separator) + 8) * len(array)
            if characters > _limits.PASTED_CHARACTERS:
                raise Refusal(TOO_LARGE(what="this text", limit=f"{_limits.PASTED_CHARACTERS:,} characters"))
        return objects(map(separator.join, zip(*columns, strict=True)))

    limit_length(max(len(v.data if v.codes is None else v.codes) for v in values) * len(values) / 10)
    return combine(Kind.TEXT, join, *(value if len(value.data) else single("") for value in values))


@function("paste0", Kind.TEXT, Parameter(MANY, Kind.TEXT))
def _paste0(values: Sequence[Value]) -> Value:
    """The values joined into one text, with nothing between them."""
    return _paste(values, single(""))
