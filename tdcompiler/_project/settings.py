"""Reads `tdcompiler.toml`, whose entries give the options of each blueprint's job."""

import glob
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from tdcompiler._diagnostics.record import BlueprintError, Excerpt, Span
from tdcompiler._diagnostics.wording import clip, closest
from tdcompiler._files import matching_files, same_file
from tdcompiler._options.errors import OptionError
from tdcompiler._options.job import OPTIONS, JobOptions
from tdcompiler._options.values import TableSource
from tdcompiler._pipeline.discovery import BAD_SETTINGS, Origin
from tdcompiler._read.reader import split_sheet

SETTINGS = "tdcompiler.toml"
_ENTRY_HEADING = re.compile(r"""\s*\[\[\s*["']?blueprint["']?\s*\]\]""")
_KEYS = ["constraints", *(name for name, option in OPTIONS.items() if option.is_setting)]
_KEYS_BY_FLAG = {option.flag.removeprefix("--"): name for name, option in OPTIONS.items() if option.is_setting}


@attrs.frozen
class Entry:
    """One `[[blueprint]]`."""

    folder: Path  # that of the settings
    constraints: str  # a path or a pattern, from that folder
    values: Mapping[str, Any]  # the checked options, with paths that lead from the current folder
    origins: Mapping[str, Origin]

    def blueprints(self) -> list[str]:
        """The blueprints that the entry is for, each perhaps with its #sheet."""
        plain = self.folder / self.constraints
        if os.path.isfile(split_sheet(plain)[0]):  # noqa: PTH113 (Path raises on names that are too long)
            return [shortest_path(plain)]
        pattern = os.path.join(glob.escape(os.fspath(self.folder)), self.constraints)  # noqa: PTH118
        return [shortest_path(name) for name in matching_files(pattern, recursive=True)]


def nearest_settings(folder: Path) -> Path | None:
    """The settings in this folder, or in the nearest one above it."""
    start = Path(os.path.abspath(folder))  # noqa: PTH100 (resolve would follow links out of the project)
    for place in (start, *start.parents):
        if os.path.isfile(place / SETTINGS):  # noqa: PTH113
            return place / SETTINGS
    return None


def listed_blueprints(folder: Path) -> list[str]:
    """The blueprints that the nearest settings name. Raises BlueprintError."""
    return list(dict.fromkeys(path for entry in entries(folder) for path in entry.blueprints()))


def entry_for(blueprint: str) -> Entry | None:
    """The first entry for this blueprint. Raises BlueprintError.

    A sheet that has no entry takes the bank, and nothing else, from the entry for another sheet of its workbook.
    """
    file, sheet = split_sheet(blueprint)
    of_other_sheets = []
    for entry in entries(Path(file).parent):
        for listed_file, listed_sheet in map(split_sheet, entry.blueprints()):
            if not same_file(file, listed_file):
                continue
            if not sheet or not listed_sheet or sheet.casefold() == listed_sheet.casefold():
                return entry
            bank = {name: value for name, value in entry.values.items() if OPTIONS[name].record == "bank"}
            of_other_sheets.append(attrs.evolve(entry, values=bank))
    return next(iter(of_other_sheets), None)


def entries(folder: Path) -> list[Entry]:
    """The entries of the nearest settings. Raises BlueprintError."""
    path = nearest_settings(folder)
    return _SettingsFile(path).entries() if path else []


def shortest_path(path: str | Path) -> str:
    """The path from the current folder, where that is shorter."""
    try:
        return min(os.path.relpath(path), os.path.normpath(path), key=len)
    except ValueError:  # another drive
        return str(path)


class _SettingsFile:
    """One file. Each method raises BlueprintError, with the line that is at fault."""

    def __init__(self, path: Path) -> None:
        import tomllib

        self._folder = path.parent
        self._name = shortest_path(path)
        try:
            text = path.read_text(encoding="utf-8-sig")
            self._content = tomllib.loads(text)
        except (OSError, ValueError, RecursionError) as problem:
            place = re.search(r"line (\d+), column (\d+)", str(problem))
            span = Span(*map(int, place.groups() * 2)) if place else None
            advice = "save it as UTF-8, put each path in quotation marks, and write / between folders"
            message = f"this is not a valid TOML file: {clip(str(problem), 100)}"
            raise _refusal(message, advice, {"path": self._name, "span": span}) from None
        self._lines = text.split("\n")
        self._headings = [number for number, line in enumerate(self._lines) if _ENTRY_HEADING.match(line)]

    def entries(self) -> list[Entry]:
        listed = self._content.get("blueprint", [])
        is_list_of_tables = isinstance(listed, list) and all(isinstance(fields, dict) for fields in listed)
        for key in self._content:
            if key != "blueprint" or not is_list_of_tables:
                problem = "every setting must stand under a line [[blueprint]]"
                place = self._place(key, range(len(self._lines)))
                raise _refusal(problem, "write it with two brackets on each side", place)
        return [self._entry(number, fields) for number, fields in enumerate(listed, 1)]

    def _entry(self, number: int, fields: Mapping[str, Any]) -> Entry:
        lines = self._lines_of(number)
        places = {key: self._place(key, lines) for key in fields}
        for key in fields:
            if key not in _KEYS:
                raise _refusal(f"entry {number} has an unknown setting {clip(key)}", _advice_on(key), places[key])
        if "constraints" not in fields:
            problem = f"entry {number} does not say which blueprint it is for"
            raise _refusal(problem, 'add constraints = "FILE"', self._place("blueprint", lines))
        try:
            TableSource().from_toml(fields["constraints"])
        except TypeError:
            problem = f"constraints in entry {number} must be one text in quotation marks"
            raise _refusal(problem, None, places["constraints"]) from None
        try:
            values = {key: self._value(key, value) for key, value in fields.items() if key != "constraints"}
            JobOptions().updated(values)
        except OptionError as failure:
            raise _refusal(f"in entry {number}, {failure}", None, places[failure.names[-1]]) from None
        origins = {key: Origin(f"from {self._name}", places[key]) for key in values}
        return Entry(self._folder, fields["constraints"], values, origins)

    def _value(self, key: str, written: object) -> object:
        """Raises OptionError."""
        option = OPTIONS[key]
        return option.value_type.with_paths(option.from_toml(written), lambda path: shortest_path(self._folder / path))

    def _lines_of(self, entry_number: int) -> Sequence[int]:
        """The lines of an entry. Entries that are written inline have no headings, and share all the lines."""
        if entry_number > len(self._headings):
            return range(len(self._lines))
        ends = [*self._headings[1:], len(self._lines)]
        return range(self._headings[entry_number - 1], ends[entry_number - 1])

    def _place(self, key: str, lines: Sequence[int]) -> dict[str, Any]:
        """Where a key is first written among some lines, as the arguments of `Finding.at`. tomllib does not say."""
        pattern = re.compile(rf"""\s*\[*\s*(?:blueprint\.)?["']?({re.escape(key)})["']?\s*[=.\]]""")
        for number in lines:
            if found := pattern.match(self._lines[number]):
                start, end = found.span(1)
                span = Span(number + 1, start + 1, number + 1, end + 1)
                return {"path": self._name, "span": span, "excerpt": Excerpt(self._lines[number], start, end)}
        return {"path": self._name}


def _advice_on(unknown_key: str) -> str:
    near = _KEYS_BY_FLAG.get(unknown_key) or closest(unknown_key, _KEYS)
    return f"did you mean {near}?" if near else f"the settings are {', '.join(_KEYS)}"


def _refusal(problem: str, advice: str | None, place: Mapping[str, Any]) -> BlueprintError:
    return BlueprintError([BAD_SETTINGS(problem=problem, help=advice).at(**place)])
