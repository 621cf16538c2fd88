"""Reads `tdcompiler.toml`, which names each blueprint's tables and says how to read them."""

import glob
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tdcompiler._diagnostics.record import BlueprintError, Span
from tdcompiler._diagnostics.rule import error
from tdcompiler._diagnostics.wording import clip, closest, listing
from tdcompiler._irt.options import IrtOptions
from tdcompiler._read.decode import check_encoding
from tdcompiler._read.key_columns import checked_columns
from tdcompiler._read.reader import Content, split_sheet

BAD_SETTINGS = error(
    "bad-settings",
    "{problem}",
    doc="""`tdcompiler.toml` holds `[[blueprint]]` entries, each with `constraints` and any of `items`, `stimuli`,
    `pool`, `encoding`, `columns`, `model` and `scale`.""",
)

SETTINGS = "tdcompiler.toml"
_PATH_KEYS = ("items", "stimuli", "pool")
_TEXT_KEYS = ("constraints", *_PATH_KEYS, "encoding", "model")
_KEYS = (*_TEXT_KEYS, "columns", "scale")


class Tables(NamedTuple):
    """The paths of a blueprint's other tables, and how to read them. `origin` says how they were found."""

    items: str | None = None
    stimuli: str | None = None
    pool: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] | None = None
    model: str | None = None
    scale: float | None = None
    origin: str = ""
    opened: Mapping[str, Content] | None = None  # the blueprint's workbook, if the search has had to read it

    @property
    def describes_bank(self) -> bool:
        """Whether it says what the bank's columns mean."""
        return bool(self.columns or self.model or self.scale)


class Entry(NamedTuple):
    """One `[[blueprint]]`."""

    folder: Path  # that of the settings
    constraints: str  # a path or a pattern, from that folder
    tables: Tables

    def blueprints(self) -> list[Path]:
        plain = split_sheet(self.folder / self.constraints)[0]
        if os.path.isfile(plain):  # noqa: PTH113 (Path raises on names that are too long)
            return [Path(plain)]
        names = glob.glob(self.constraints, root_dir=self.folder, recursive=True)  # noqa: PTH207
        return [self.folder / name for name in sorted(names)]


def nearest_settings(folder: Path) -> Path | None:
    """The settings in this folder, or in the nearest one above it."""
    start = Path(os.path.abspath(folder))  # noqa: PTH100 (resolve would follow links out of the project)
    for place in (start, *start.parents):
        if os.path.isfile(place / SETTINGS):  # noqa: PTH113
            return place / SETTINGS
    return None


def listed_blueprints(folder: Path) -> list[str]:
    """The blueprints that the nearest settings name. Raises BlueprintError."""
    paths = (_shown(path) for entry in entries(folder) for path in entry.blueprints())
    return list(dict.fromkeys(paths))


def settings_of(blueprint: Path) -> Tables | None:
    """What the first entry for this blueprint says. Raises BlueprintError."""
    for entry in entries(blueprint.parent):
        if any(same_file(blueprint, path) for path in entry.blueprints()):
            return entry.tables
    return None


def entries(folder: Path) -> list[Entry]:
    """Those of the nearest settings. Raises BlueprintError."""
    settings = nearest_settings(folder)
    if settings is None:
        return []
    content = _parse(settings)
    listed = content.pop("blueprint", [])
    if content or not isinstance(listed, list) or not all(isinstance(fields, dict) for fields in listed):
        problem = "every setting must stand under a line [[blueprint]]"
        raise _refusal(settings, problem, "write it with two brackets on each side")
    return [_entry(settings, number, fields) for number, fields in enumerate(listed, 1)]


def same_file(first: str | Path, second: str | Path) -> bool:
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def _parse(settings: Path) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(settings.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError) as problem:
        place = re.search(r"line (\d+), column (\d+)", str(problem))
        span = Span(*map(int, place.groups() * 2)) if place else None
        advice = "save it as UTF-8, put each path in quotation marks, and write / between folders"
        raise _refusal(settings, f"this is not a valid TOML file: {clip(str(problem), 100)}", advice, span) from None


def _entry(settings: Path, number: int, fields: dict[str, Any]) -> Entry:
    for key, value in fields.items():
        if key not in _KEYS:
            near = closest(key, _KEYS)
            advice = f"did you mean {near}?" if near else f"the settings are {listing(_KEYS)}"
            raise _refusal(settings, f"entry {number} has an unknown setting {clip(key)}", advice)
        if key in _TEXT_KEYS and (not isinstance(value, str) or not value or "\0" in value):
            raise _refusal(settings, f"{key} in entry {number} must be one text in quotation marks")
    if "constraints" not in fields:
        raise _refusal(settings, f"entry {number} does not say which blueprint it is for", 'add constraints = "FILE"')
    try:
        check_encoding(fields.get("encoding", "utf-8"))
        checked_columns(fields.get("columns"))
        IrtOptions.checked(fields.get("model"), fields.get("scale"))
    except ValueError as problem:
        raise _refusal(settings, f"in entry {number}, {problem}") from None
    given = {key: value for key, value in fields.items() if key != "constraints"}
    given |= {key: _shown(settings.parent / fields[key]) for key in _PATH_KEYS if key in fields}
    return Entry(settings.parent, fields["constraints"], Tables(**given, origin=f"from {_shown(settings)}"))


def _refusal(settings: Path, problem: str, advice: str | None = None, span: Span | None = None) -> BlueprintError:
    return BlueprintError([BAD_SETTINGS(problem=problem, help=advice).at(_shown(settings), span=span)])


def _shown(path: Path) -> str:
    """The path from the current folder, where that is shorter."""
    try:
        return min(os.path.relpath(path), os.path.normpath(path), key=len)
    except ValueError:  # another drive
        return str(path)
