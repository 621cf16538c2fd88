"""The types of value that options take. Each reads its text, checks a Python value, and writes the text again."""

import math
import numbers
import operator
import os
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any, ClassVar, TypeAlias

import attrs

from tdcompiler._diagnostics.wording import listing

# A value as JSON and TOML can hold it.
Setting: TypeAlias = bool | int | float | str | list[str] | list[float] | dict[str, str] | dict[str, float | None]
NO_FILE = "<table>"  # stands for a data frame or a list of dicts


class ValueType:
    """The base of the types.

    A method raises a plain TypeError or ValueError where the value is not what `wanted` says. It raises UsageError
    where it has more to say.
    """

    control: ClassVar[str] = "text"  # the kind of form field that takes it
    is_repeatable: ClassVar[bool] = False  # whether several texts add up. If not, the last one counts
    may_be_blank: bool = False  # whether a blank setting says that there is no such table, so that none is looked for

    @property
    def wanted(self) -> str:
        """What a value must be, as in "a number from 0 to 1"."""
        raise NotImplementedError

    def check(self, value: Any) -> object:
        """A Python value in its normal form."""
        raise NotImplementedError

    def parse(self, texts: Sequence[str]) -> object:
        """The Python value, not yet checked, of what was typed. There is a text for each time that it was given."""
        return texts[-1]

    def texts(self, value: Any) -> list[str]:
        """What to type for a checked value. This is the inverse of `parse`."""
        return [str(value)]

    def from_toml(self, value: object) -> object:
        """The Python value, not yet checked, of a setting."""
        return value

    def as_setting(self, value: Any) -> Any:
        """A checked value as a `Setting`. `from_toml` reads it back."""
        if isinstance(value, Mapping):
            return {real_text(key) if isinstance(key, float) else key: part for key, part in value.items()}
        return list(value) if isinstance(value, tuple) else value

    def with_paths(self, value: Any, change: Callable[[str], str]) -> object:
        """The same value, with `change` applied to each path in it."""
        return value

    def paths(self, value: object) -> list[str]:
        """The paths in a value."""
        return []


class Flag(ValueType):
    control = "flag"
    wanted = "true or false"

    def check(self, value: Any) -> bool:
        if value not in (True, False):
            raise TypeError
        return bool(value)

    def parse(self, texts: Sequence[str]) -> object:
        return {"true": True, "false": False}.get(texts[-1], texts[-1])

    def texts(self, value: bool) -> list[str]:
        return [str(value).lower()]


@attrs.frozen
class Integer(ValueType):
    control = "integer"

    least: int
    most: float = math.inf

    @property
    def wanted(self) -> str:
        if self.most == math.inf:
            return f"a whole number, {self.least} or more"
        return f"a whole number from {self.least} to {self.most:,}"

    def check(self, value: Any) -> int:
        if isinstance(value, bool):
            raise TypeError
        if not self.least <= operator.index(value) <= self.most:
            raise ValueError
        return operator.index(value)

    def parse(self, texts: Sequence[str]) -> int:
        return int(texts[-1])


@attrs.frozen
class Real(ValueType):
    control = "number"

    wanted: str
    is_allowed: Callable[[float], bool]

    def check(self, value: Any) -> float:
        if not self.is_allowed(as_real(value)):
            raise ValueError
        return as_real(value)

    def parse(self, texts: Sequence[str]) -> float:
        return parse_real(texts[-1])

    def texts(self, value: float) -> list[str]:
        return [real_text(value)]


@attrs.frozen
class FreeText(ValueType):
    """Any text. `validate` raises UsageError for a text that has no meaning."""

    wanted: str
    validate: Callable[[str], object] = str

    def check(self, value: Any) -> str:
        if not isinstance(value, str):
            raise TypeError
        self.validate(value)
        return value


@attrs.frozen
class Choice(ValueType):
    """One of a few words, in any case."""

    control = "choice"

    choices: Sequence[str]

    @property
    def wanted(self) -> str:
        return f"one of {listing(self.choices, last='or')}"

    def check(self, value: Any) -> str:
        for choice in self.choices:
            if str(value).lower() == choice.lower():
                return choice
        raise ValueError


@attrs.frozen
class TableSource(ValueType):
    """A path. Python may also give the table itself, which the reader checks."""

    control = "file"
    wanted = "the name of one file, in quotation marks"

    takes_ids: bool = False  # whether a list of IDs may stand for the table
    may_be_blank: bool = False

    def check(self, value: Any) -> object:
        return list(value) if isinstance(value, Iterator) else value

    def parse(self, texts: Sequence[str]) -> str | None:
        return texts[-1] or None

    def from_toml(self, value: object) -> object:
        if self.may_be_blank and value == "":
            return None
        is_path = isinstance(value, str) and value and "\0" not in value
        is_ids = isinstance(value, list) and all(isinstance(entry, str | int) for entry in value)
        if not is_path and not (is_ids and self.takes_ids):
            raise TypeError
        return value

    def as_setting(self, value: Any) -> str | list[str]:
        if isinstance(value, str | os.PathLike):
            return str(os.fspath(value))
        is_column = isinstance(value, list | tuple | Set) or len(getattr(value, "shape", ())) == 1
        if is_column and all(isinstance(entry, str | numbers.Integral) for entry in value):
            return [str(entry) for entry in (sorted(value, key=str) if isinstance(value, Set) else value)]
        return NO_FILE

    def with_paths(self, value: Any, change: Callable[[str], str]) -> object:
        return change(os.fspath(value)) if isinstance(value, str | os.PathLike) else value

    def paths(self, value: object) -> list[str]:
        return [os.fspath(value)] if isinstance(value, str | os.PathLike) else []


class TableSources(ValueType):
    """Any number of what `TableSource` takes. One table stands for a list of itself."""

    control = "files"
    is_repeatable = True
    wanted = "a list of names of files, in quotation marks"

    def check(self, value: Any) -> tuple[object, ...]:
        if not isinstance(value, list | tuple | Iterator):
            return (value,)
        entries = tuple(value)
        is_one_table = bool(entries) and all(_is_record(entry) for entry in entries)
        return (list(entries),) if is_one_table else entries

    def parse(self, texts: Sequence[str]) -> list[str]:
        return [text for text in texts if text]

    def texts(self, value: Sequence[object]) -> list[str]:
        return [str(table) for table in value]

    def from_toml(self, value: object) -> object:
        return [TableSource().from_toml(path) for path in (value if isinstance(value, list) else [value])]

    def as_setting(self, value: Any) -> list[object]:
        return [TableSource().as_setting(table) for table in value]

    def with_paths(self, value: Any, change: Callable[[str], str]) -> object:
        return tuple(TableSource().with_paths(table, change) for table in value)

    def paths(self, value: Any) -> list[str]:
        return [path for table in value for path in TableSource().paths(table)]


def _is_record(entry: object) -> bool:
    """Whether it is a row of a table, and not a table that is given as a dict of columns."""
    return isinstance(entry, Mapping) and not any(isinstance(cell, list | tuple) for cell in entry.values())


class Label(ValueType):
    """A name that may be a number, as that of a form is."""

    wanted = "a name"

    def check(self, value: Any) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise TypeError
        if not str(value).strip():
            raise ValueError
        return str(value).strip()


class IdList(ValueType):
    control = "list"
    is_repeatable = True
    wanted = "a list of IDs"

    def check(self, value: Any) -> tuple[str, ...]:
        return (value,) if isinstance(value, str) else tuple(map(str, value))

    def parse(self, texts: Sequence[str]) -> list[str]:
        return [word for text in texts for word in split_list(text)]

    def texts(self, value: Sequence[str]) -> list[str]:
        return [",".join(value)]


@attrs.frozen
class Assignments(ValueType):
    """Texts by key, each typed as KEY=TEXT. `normalise` raises UsageError for a mapping that has no meaning."""

    control = "pairs"
    is_repeatable = True

    wanted: str
    normalise: Callable[[Mapping[str, str]], Mapping[str, str]]

    def check(self, value: Any) -> Mapping[str, str]:
        return self.normalise(value)

    def parse(self, texts: Sequence[str]) -> dict[str, str]:
        pairs = (text.split("=", 1) for text in texts)
        return {key.strip(): text.strip() for key, text in pairs}

    def texts(self, value: Mapping[str, str]) -> list[str]:
        return [f"{key}={text}" for key, text in value.items()]


def as_real(value: Any) -> float:
    """Any type of number as a float. Raises TypeError for a text or a truth value, which `float` would take."""
    if isinstance(value, str | bytes | bool):
        raise TypeError
    return float(value)


def parse_real(text: str) -> float:
    """A number as it is typed, or pasted with a typographic minus. Raises ValueError."""
    return float(text.replace("\N{MINUS SIGN}", "-"))


def real_text(value: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(value).removesuffix(".0")


def split_list(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]
