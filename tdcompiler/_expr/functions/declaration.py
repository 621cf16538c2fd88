"""How a function is declared, and how the arguments of a call are matched to its parameters."""

import inspect
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple, TypeVar

from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._expr.values import (
    Value,
    single,
)
from tdcompiler._parse.nodes import Call, Named, Node
from tdcompiler._read.column import Kind

BAD_ARGUMENTS = error(
    "bad-arguments",
    "{problem}",
    "it is used as {usage}",
    doc="A function got too many or too few arguments, one with a name that it does not know, or an unusable value.",
)

MANY = "..."
_Work = TypeVar("_Work", bound=Callable[..., Value])


class ResultKind(Enum):
    EACH = "one result for each element of the arguments"
    FIRST = "one result for each element of the first argument, however long the others are"
    MEMBERSHIP = "one result for each element of the first argument, which is looked for in a list"
    SINGLE = "one result for a whole column"
    LIST = "a list"
    FROM_POOL = "one result for each item, from its IRT parameters"
    FROM_STIMULUS = "one result for each item, from an expression about stimuli"
    FROM_REFERENCE = "one result for each unit, from the reference form"


class Parameter(NamedTuple):
    """A parameter of a function.

    `kind` is what the argument must be; anything converts to text. ANY takes the argument as it is.
    """

    name: str
    kind: Kind
    default: Value | None = None
    single: bool = False
    by_name: bool = False  # R has other parameters before it, so a position would mean something else there


class Function(NamedTuple):
    name: str
    parameters: tuple[Parameter, ...]
    kind: Kind | None  # None: the widest kind among the arguments that may be anything
    result: ResultKind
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
            elif argument.name not in bound:
                raise self._misnamed(argument, "argument")
            elif bound[argument.name] or argument.name == MANY:
                raise self._misnamed(argument, "second argument")
            else:
                bound[argument.name] = [argument.value]
        for parameter in self.parameters:
            if parameter.name == MANY:
                bound[MANY] = unnamed
                unnamed = []
            elif not bound[parameter.name] and unnamed and not parameter.by_name:
                bound[parameter.name] = [unnamed.pop(0)]
            if not bound[parameter.name] and parameter.default is None and self.name != "c":
                raise Refusal(BAD_ARGUMENTS(call.span, problem=f"{self.name} needs more arguments", usage=self.usage))
        if unnamed:
            problem = f"{self.name} has too many arguments"
            raise Refusal(BAD_ARGUMENTS(unnamed[0].span, problem=problem, usage=self.usage))
        return list(bound.values())

    def _misnamed(self, argument: Named, what: str) -> Refusal:
        problem = f"{self.name} has no {what} called {argument.name}"
        advice = f"to compare, write ==; {self.name} is used as {self.usage}"
        return Refusal(BAD_ARGUMENTS(argument.span, problem=problem, help=advice))


FUNCTIONS: dict[str, Function] = {}
ANY_X = Parameter("x", Kind.ANY)
NUMBER_X = Parameter("x", Kind.NUMBER)
TEXT_X = Parameter("x", Kind.TEXT)


def flag(name: str, by_name: bool = True) -> Parameter:
    """An option that is FALSE unless given."""
    return Parameter(name, Kind.LOGICAL, single(False), single=True, by_name=by_name)


def function(
    name: str, kind: Kind | None, *parameters: Parameter, result: ResultKind = ResultKind.EACH
) -> Callable[[_Work], _Work]:
    """Declare a function of the language. Editors show its docstring."""

    def declare(work: _Work) -> _Work:
        FUNCTIONS[name] = Function(name, parameters, kind, result, work, inspect.getdoc(work) or "")
        return work

    return declare


def is_set(option: Value) -> bool:
    return bool(option.data[0] == 1)
