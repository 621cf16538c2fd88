"""The functions that a condition may call. Each is declared once: its parameters, its result and its work."""

import inspect
import math
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, TypeVar

import numpy as np

from tdcompiler import _limits
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._expr import operators, patterns
from tdcompiler._expr.operators import text_order
from tdcompiler._expr.values import (
    Array,
    Value,
    alike,
    as_number,
    as_text,
    combine,
    each,
    floats,
    is_na,
    limit_length,
    objects,
    single,
)
from tdcompiler._parse.nodes import Call, Named, Node
from tdcompiler._read.column import Floats, Kind
from tdcompiler._read.size import TOO_LARGE

BAD_ARGUMENTS = error(
    "bad-arguments",
    "{problem}",
    "it is used as {usage}",
    doc="A function got too many or too few arguments, one with a name that it does not know, or an unusable value.",
)

MANY = "..."
_Work = TypeVar("_Work", bound=Callable[..., Value])


class Result(Enum):
    EACH = "one result for each element of the arguments"
    FIRST = "one result for each element of the first argument, however long the others are"
    SINGLE = "one result for a whole column"
    LIST = "a list"


class Parameter(NamedTuple):
    """`kind` is what the argument must be; anything converts to text. ANY takes the argument as it is."""

    name: str
    kind: Kind
    default: Value | None = None
    single: bool = False
    by_name: bool = False  # R has other parameters before it, so a position would mean something else there


class Function(NamedTuple):
    name: str
    parameters: tuple[Parameter, ...]
    kind: Kind | None  # None: the widest kind among the arguments that may be anything
    result: Result
    work: Callable[..., Value]
    summary: str

    @property
    def usage(self) -> str:
        names = [p.name if p.default is None else f"{p.name} = ..." for p in self.parameters]
        return f"{self.name}({', '.join(names)})"

    def bind(self, call: Call) -> list[list[Node]]:
        """The arguments for each parameter, matched as R does: by name first, then by position."""
        bound: dict[str, list[Node]] = {p.name: [] for p in self.parameters}
        unnamed = []
        for argument in call.arguments:
            if type(argument) is not Named:
                unnamed.append(argument)
            elif bound.get(argument.name) == [] and argument.name != MANY:
                bound[argument.name] = [argument.value]
            else:
                problem = f"{self.name} has no {'second ' * (argument.name in bound)}argument called {argument.name}"
                advice = f"to compare, write ==; {self.name} is used as {self.usage}"
                raise Refusal(BAD_ARGUMENTS(argument.span, problem=problem, help=advice))
        for parameter in self.parameters:
            if parameter.name == MANY:
                bound[MANY], unnamed = unnamed, []
            elif not bound[parameter.name] and unnamed and not parameter.by_name:
                bound[parameter.name] = [unnamed.pop(0)]
            if not bound[parameter.name] and parameter.default is None and self.name != "c":
                raise Refusal(BAD_ARGUMENTS(call.span, problem=f"{self.name} needs more arguments", usage=self.usage))
        if unnamed:
            problem = f"{self.name} has too many arguments"
            raise Refusal(BAD_ARGUMENTS(unnamed[0].span, problem=problem, usage=self.usage))
        return list(bound.values())


FUNCTIONS: dict[str, Function] = {}
_X, _NUMBER, _TEXT = (Parameter("x", kind) for kind in (Kind.ANY, Kind.NUMBER, Kind.TEXT))


def _flag(name: str, by_name: bool = True) -> Parameter:
    return Parameter(name, Kind.LOGICAL, single(False), single=True, by_name=by_name)


def _function(
    name: str, kind: Kind | None, *parameters: Parameter, result: Result = Result.EACH
) -> Callable[[_Work], _Work]:
    def declare(work: _Work) -> _Work:
        FUNCTIONS[name] = Function(name, parameters, kind, result, work, inspect.getdoc(work) or "")
        return work

    return declare


def _is_set(flag: Value) -> bool:
    return bool(flag.data[0] == 1)


@_function("c", None, Parameter(MANY, Kind.ANY), result=Result.LIST)
def _concatenate(values: Sequence[Value]) -> Value:
    """A list of values."""
    if len(values) == 1:
        return values[0]
    kind, values = alike(values)
    return Value(kind, np.concatenate([np.empty(0), *(value.expanded for value in values)]))


@_function("is.na", Kind.LOGICAL, _X)
def _is_missing(x: Value) -> Value:
    """Whether the value is missing, or the cell is blank."""
    blank = x.data == "" if x.column and x.kind is Kind.TEXT else False
    return x.holding(Kind.LOGICAL, (is_na(x.data) | blank).astype(np.float64))


@_function("xor", Kind.LOGICAL, Parameter("x", Kind.LOGICAL), Parameter("y", Kind.LOGICAL))
def _xor(x: Value, y: Value) -> Value:
    """Whether exactly one of two conditions holds."""
    return combine(Kind.LOGICAL, lambda a, b: np.abs(a - b), x, y)


_BRANCHES = Parameter("yes", Kind.ANY), Parameter("no", Kind.ANY)


@_function("ifelse", None, Parameter("test", Kind.LOGICAL), *_BRANCHES, result=Result.FIRST)
def _ifelse(test: Value, yes: Value, no: Value) -> Value:
    """One value where the test holds, and another where it does not."""
    kind, branches = alike([yes, no])

    def choose(holds: Array, first: Array, second: Array) -> Array:
        chosen: Array = np.where(holds == 1, first, second)
        chosen[np.isnan(holds)] = None
        return chosen

    return combine(kind, choose, test, *branches)


def _numeric(name: str, operation: Callable[[Array], Array], summary: str) -> None:
    FUNCTIONS[name] = Function(
        name, (_NUMBER,), Kind.NUMBER, Result.EACH, lambda x: combine(Kind.NUMBER, operation, x), summary
    )


_numeric("abs", np.abs, "The number without its sign.")
_numeric("floor", np.floor, "The number rounded down.")
_numeric("ceiling", np.ceil, "The number rounded up.")
_numeric("sqrt", np.sqrt, "The square root.")
_numeric("exp", np.exp, "The exponential.")


@_function("log", Kind.NUMBER, _NUMBER, Parameter("base", Kind.NUMBER, single(math.e)))
def _log(x: Value, base: Value) -> Value:
    """The logarithm; natural unless a base is given."""

    def log(a: Array, b: Array) -> Array:
        return np.select([b == 10, b == 2], [np.log10(a), np.log2(a)], np.log(a) / np.log(b))

    return combine(Kind.NUMBER, log, x, base)


@_function("round", Kind.NUMBER, _NUMBER, Parameter("digits", Kind.NUMBER, single(0.0)))
def _round(x: Value, digits: Value) -> Value:
    """The nearest number with so many decimals; a half goes to the even neighbour."""

    def nearest(a: Array, places: Array) -> Array:
        size, scale = np.abs(a), 10.0 ** np.clip(np.floor(places + 0.5), -308, 308)
        steps = np.floor(size * scale)
        below, above = steps / scale, np.ceil(size * scale) / scale
        down = (size - below < above - size) | ((size - below == above - size) & (steps % 2 == 0))
        return np.where(steps >= 1e15, a, np.copysign(np.where(down, below, above), a))

    return combine(Kind.NUMBER, nearest, x, digits)


@_function("nchar", Kind.NUMBER, _TEXT)
def _nchar(x: Value) -> Value:
    """The number of characters."""
    return each(Kind.NUMBER, len, x)


@_function(
    "substr", Kind.TEXT, _TEXT, Parameter("start", Kind.NUMBER), Parameter("stop", Kind.NUMBER), result=Result.FIRST
)
def _substr(x: Value, start: Value, stop: Value) -> Value:
    """The characters from one position to another, counting from 1."""

    def cut(text: str, first: float, last: float) -> str | None:
        return text[max(int(first), 1) - 1 : max(int(last), 0)] if max(abs(first), abs(last)) < 2**31 else None

    return each(Kind.TEXT, cut, x, start, stop)


@_function("startsWith", Kind.LOGICAL, _TEXT, Parameter("prefix", Kind.TEXT))
def _starts_with(x: Value, prefix: Value) -> Value:
    """Whether the text starts with another."""
    return each(Kind.LOGICAL, str.startswith, x, prefix)


@_function("endsWith", Kind.LOGICAL, _TEXT, Parameter("suffix", Kind.TEXT))
def _ends_with(x: Value, suffix: Value) -> Value:
    """Whether the text ends with another."""
    return each(Kind.LOGICAL, str.endswith, x, suffix)


_PATTERN = Parameter("pattern", Kind.TEXT, single=True)


@_function("grepl", Kind.LOGICAL, _PATTERN, _TEXT, _flag("ignore.case", False), _flag("fixed"), _flag("perl"))
def _grepl(pattern: Value, x: Value, ignore_case: Value, fixed: Value, perl: Value) -> Value:
    """Whether the text holds a match for a regular expression."""
    if (sought := pattern.data[0]) is None:
        return x.holding(Kind.LOGICAL, np.full(len(x.data), np.nan))
    if _is_set(fixed):  # R then ignores ignore.case
        return x.holding(Kind.LOGICAL, floats(text is not None and sought in text for text in x.data))
    return x.holding(Kind.LOGICAL, floats(patterns.search(sought, x.data, _is_set(ignore_case), _is_set(perl))))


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


@_function("toupper", Kind.TEXT, _TEXT)
def _toupper(x: Value) -> Value:
    """The text in capitals."""
    return each(Kind.TEXT, _CaseTable(str.upper), x)


@_function("tolower", Kind.TEXT, _TEXT)
def _tolower(x: Value) -> Value:
    """The text in small letters."""
    return each(Kind.TEXT, _CaseTable(str.lower), x)


@_function("trimws", Kind.TEXT, _TEXT)
def _trimws(x: Value) -> Value:
    """The text without the spaces around it."""
    return each(Kind.TEXT, lambda text: text.strip(" \t\r\n"), x)


@_function("paste", Kind.TEXT, Parameter(MANY, Kind.TEXT), Parameter("sep", Kind.TEXT, single(" "), single=True))
def _paste(values: Sequence[Value], sep: Value) -> Value:
    """The values joined into one text, with a space or `sep` between them."""
    if (separator := sep.data[0]) is None:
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


@_function("paste0", Kind.TEXT, Parameter(MANY, Kind.TEXT))
def _paste0(values: Sequence[Value]) -> Value:
    """The values joined into one text, with nothing between them."""
    return _paste(values, single(""))


@_function("as.numeric", Kind.NUMBER, _X)
def _as_numeric(x: Value) -> Value:
    """The number that a text spells, or NA."""
    return as_number(x)


@_function("as.character", Kind.TEXT, _X)
def _as_character(x: Value) -> Value:
    """The value as text."""
    text = as_text(x)
    return text.holding(Kind.TEXT, text.data)


def _summary(name: str, operation: Callable[[Floats], float], remove: Parameter, summary: str) -> None:
    def work(x: Value, remove: Value) -> Value:
        numbers = _known(x, remove)
        return single(math.nan if numbers is None else operation(numbers))

    FUNCTIONS[name] = Function(name, (_NUMBER, remove), Kind.NUMBER, Result.SINGLE, work, summary)


def _extreme(name: str, pick: Callable[..., str], operation: Callable[[Floats], float], summary: str) -> None:
    def work(values: Sequence[Value], remove: Value) -> Value:
        x = _concatenate(values)
        known = _known(x, remove)
        if x.kind is Kind.TEXT:
            return Value(x.kind, objects([None if known is None else pick(set(known), key=text_order, default=None)]))
        return single(math.nan if known is None else float(operation(known)))

    parameters = Parameter(MANY, Kind.ANY), _flag("na.rm")
    FUNCTIONS[name] = Function(name, parameters, None, Result.SINGLE, work, summary)


def _known(x: Value, remove: Value) -> Array | None:
    missing = is_na(x.expanded)
    return x.expanded[~missing] if _is_set(remove) or not missing.any() else None


_extreme("min", min, lambda x: x.min(initial=math.inf), "The smallest value in the whole column.")
_extreme("max", max, lambda x: x.max(initial=-math.inf), "The largest value in the whole column.")
_summary("mean", operators.mean, _flag("na.rm"), "The mean of the whole column.")
_summary("median", operators.median, _flag("na.rm", False), "The median of the whole column.")
_summary("sd", operators.sd, _flag("na.rm", False), "The standard deviation of the whole column.")

_PROBS = Parameter("probs", Kind.NUMBER, single=True)


@_function("quantile", Kind.NUMBER, _NUMBER, _PROBS, _flag("na.rm", False), _flag("names"), result=Result.SINGLE)
def _quantile(x: Value, probs: Value, remove: Value, _names: Value) -> Value:
    """The value below which a given share of the whole column lies."""
    share, numbers = float(probs.data[0]), _known(x, remove)
    if not 0 <= share <= 1:
        problem = "the share given to quantile must lie between 0 and 1"
        raise Refusal(BAD_ARGUMENTS(problem=problem, help="for the 75th percentile, write 0.75"))
    if numbers is None:
        problem = "quantile cannot be worked out, because some values are missing"
        raise Refusal(BAD_ARGUMENTS(problem=problem, help="add na.rm = TRUE to leave them out"))
    return single(operators.quantile(numbers, share))
