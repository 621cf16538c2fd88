"""Finds the tables that belong to a blueprint: in `tdcompiler.toml`, or beside it."""

import glob
import os
import re
from pathlib import Path
from typing import NamedTuple

from tdcompiler._diagnostics.record import BlueprintError, Span
from tdcompiler._diagnostics.rule import error
from tdcompiler._diagnostics.wording import clip, closest, listing
from tdcompiler._read.decode import check_encoding
from tdcompiler._read.reader import Reader, split_sheet
from tdcompiler._read.roles import Role
from tdcompiler._read.sources import Sources

BAD_SETTINGS = error(
    "bad-settings",
    "{problem}",
    doc="""`tdcompiler.toml` holds `[[blueprint]]` entries, each with `constraints` and any of `items`, `stimuli`,
    `pool` and `encoding`.""",
)
WHICH_FILE = error(
    "which-file",
    "{names} could each be the {table}",
    "name the right one with --{option}, or in tdcompiler.toml",
    doc="Several files beside the blueprint have the name of one table. One may be out of date, so none is guessed.",
)

SETTINGS = "tdcompiler.toml"
SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_TABLES = {
    "items": ("itemattrib", Role.ITEMS),
    "stimuli": ("stimattrib", Role.STIMULI),
    "pool": ("itempool", Role.POOL),
}
_KEYS = ("constraints", *_TABLES, "encoding")


class Tables(NamedTuple):
    """The paths of a blueprint's other tables. `origin` says how they were found."""

    items: str | None = None
    stimuli: str | None = None
    pool: str | None = None
    encoding: str | None = None
    origin: str = ""


def sources_for(blueprint: str) -> Sources:
    """A blueprint's bank and how to read it, where nothing but its path is given. Raises BlueprintError."""
    found = discover(blueprint)
    return Sources(blueprint, found.items, found.stimuli, encoding=found.encoding, found_pool=found.pool)


def discover(blueprint: str, look_inside: bool = True) -> Tables:
    """Raises BlueprintError. `look_inside` opens a workbook to see whether it holds the items itself."""
    path = Path(split_sheet(blueprint)[0])
    if settings := nearest_settings(path.parent):
        for entry in _entries(settings):
            if any(_same(path, match) for match in _matches(settings, entry)):
                return _from_entry(settings, entry)
    reader = Reader()
    if look_inside and path.suffix.lower() in SUFFIXES[2:] and reader.workbook_with(path, Role.ITEMS):
        pool = reader.workbook_with(path, Role.POOL)
        return Tables(str(path), pool=pool, origin="sheets of the blueprint's workbook")
    return _beside(path.parent, path)


def discover_bank(folder: Path) -> Tables:
    """The tables for a command that has no blueprint."""
    if settings := nearest_settings(folder):
        entries = {entry.get("items"): entry for entry in _entries(settings) if "items" in entry}
        if len(entries) == 1:
            return _from_entry(settings, *entries.values())
    return _beside(folder, None)


def listed_blueprints(folder: Path) -> list[str]:
    """The blueprints that the nearest settings name."""
    settings = nearest_settings(folder)
    paths = (_shown(match) for entry in _entries(settings) for match in _matches(settings, entry)) if settings else ()
    return list(dict.fromkeys(paths))


def nearest_settings(folder: Path) -> Path | None:
    start = Path(os.path.abspath(folder))  # noqa: PTH100 (resolve would follow links out of the project)
    return next((file for place in (start, *start.parents) if os.path.isfile(file := place / SETTINGS)), None)  # noqa: PTH113


def _entries(settings: Path) -> list[dict[str, str]]:
    import tomllib

    def refuse(problem: str, advice: str | None = None, span: Span | None = None) -> BlueprintError:
        return BlueprintError([BAD_SETTINGS(problem=problem, help=advice).at(_shown(settings), span=span)])

    try:
        content = tomllib.loads(settings.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError) as problem:
        place = re.search(r"line (\d+), column (\d+)", str(problem))
        span = Span(*map(int, place.groups() * 2)) if place else None
        advice = "save it as UTF-8, put each path in quotation marks, and write / between folders"
        raise refuse(f"this is not a valid TOML file: {clip(str(problem), 100)}", advice, span) from None
    entries = content.pop("blueprint", [])
    if content or not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise refuse("every setting must stand under a line [[blueprint]]", "write it with two brackets on each side")
    for number, entry in enumerate(entries, 1):
        for key, value in entry.items():
            if key not in _KEYS:
                near = closest(key, _KEYS)
                advice = f"did you mean {near}?" if near else f"the settings are {listing(_KEYS)}"
                raise refuse(f"entry {number} has an unknown setting {clip(key)}", advice)
            if not isinstance(value, str) or not value or "\0" in value:
                raise refuse(f"{key} in entry {number} must be one text in quotation marks")
        if "constraints" not in entry:
            raise refuse(f"entry {number} does not say which blueprint it is for", 'add constraints = "FILE"')
        try:
            check_encoding(entry.get("encoding", "utf-8"))
        except ValueError as problem:
            raise refuse(str(problem)) from None
    return entries


def _matches(settings: Path, entry: dict[str, str]) -> list[Path]:
    pattern = entry["constraints"]
    if os.path.isfile(plain := split_sheet(settings.parent / pattern)[0]):  # noqa: PTH113
        return [Path(plain)]
    return [settings.parent / name for name in sorted(glob.glob(pattern, root_dir=settings.parent, recursive=True))]  # noqa: PTH207


def _same(first: Path, second: Path) -> bool:
    return os.path.normcase(os.path.realpath(first)) == os.path.normcase(os.path.realpath(second))


def _from_entry(settings: Path, entry: dict[str, str]) -> Tables:
    paths = {key: _shown(settings.parent / entry[key]) for key in _TABLES if key in entry}
    return Tables(**paths, encoding=entry.get("encoding"), origin=f"from {_shown(settings)}")


def _beside(folder: Path, blueprint: Path | None) -> Tables:
    try:
        files = sorted(f for f in folder.iterdir() if f.suffix.lower() in SUFFIXES and f != blueprint)
    except (OSError, ValueError):
        return Tables()
    stem = blueprint.stem.lower() if blueprint else ""
    habit = {option: stem.replace("constraints", prefix, 1) for option, (prefix, _) in _TABLES.items()}
    # The two ways of naming are never mixed, as that could join one bank's items to another's stimuli.
    by_habit = "constraints" in stem and any(file.stem.lower() == habit["items"] for file in files)
    paths = {}
    for option, (_, role) in _TABLES.items():
        found = [file for file in files if file.stem.lower() == (habit[option] if by_habit else option)]
        if len(found) > 1:
            finding = WHICH_FILE(names=listing([file.name for file in found]), table=role.noun, option=option)
            raise BlueprintError([finding.at(str(blueprint or folder))])
        if found:
            paths[option] = str(found[0])
    return Tables(**paths, origin="found beside the blueprint" if blueprint else "found in this folder")


def _shown(path: Path) -> str:
    """The path from the current folder, where that is shorter."""
    try:
        return min(os.path.relpath(path), os.path.normpath(path), key=len)
    except ValueError:  # another drive
        return str(path)
