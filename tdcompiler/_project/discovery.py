"""Finds a blueprint's tables: by the settings, among the sheets of its workbook, or beside it."""

import contextlib
from pathlib import Path

from tdcompiler._diagnostics.record import BlueprintError
from tdcompiler._diagnostics.rule import error
from tdcompiler._diagnostics.wording import listing
from tdcompiler._project.settings import Tables, entries, same_file, settings_of
from tdcompiler._read.reader import Reader, split_sheet
from tdcompiler._read.roles import NamedColumns, Role
from tdcompiler._read.sources import Sources

WHICH_FILE = error(
    "which-file",
    "{names} could each be the {table}",
    "name the right one with --{option}, or in tdcompiler.toml",
    doc="Several files beside the blueprint have the name of one table. One may be out of date, so none is guessed.",
)

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", *_WORKBOOK_SUFFIXES)
_ROLES = {"items": Role.ITEMS, "stimuli": Role.STIMULI, "pool": Role.POOL}
# TestDesign's files are called constraints_math.csv, itemattrib_math.csv and so on.
_TESTDESIGN_PREFIXES = {"items": "itemattrib", "stimuli": "stimattrib", "pool": "itempool"}


def sources_for(blueprint: str) -> Sources:
    """A blueprint's bank and how to read it, where nothing but its path is given. Raises BlueprintError."""
    found = discover(blueprint)
    return Sources(
        blueprint,
        found.items,
        found.stimuli,
        encoding=found.encoding,
        columns=found.columns,
        model=found.model,
        scale=found.scale,
        found_pool=found.pool,
        opened=found.opened,
    )


def discover(blueprint: str, columns: NamedColumns | None = None) -> Tables:
    """`columns` are those of the call, by which a sheet may be known for the item table. Raises BlueprintError."""
    path = Path(split_sheet(blueprint)[0])
    settings = settings_of(path)
    if settings and (settings.items or not settings.describes_bank):
        return settings
    settings = settings or Tables()
    reader = Reader(columns={**(settings.columns or {}), **(columns or {})})
    found = _sheets(path, reader) or _beside(path.parent, path)
    workbooks = {name: content for name, content in reader.opened.items() if isinstance(content, list)}
    return _completed(settings, found)._replace(opened=workbooks)


def discover_bank(folder: Path) -> Tables:
    """The tables for a command that has no blueprint. Raises BlueprintError."""
    banks = {entry.tables.items: entry.tables for entry in entries(folder)}
    named = [tables for tables in banks.values() if tables.items]
    if len(named) == 1:
        return named[0]
    described = [tables for tables in banks.values() if tables.describes_bank and not tables.items]
    return _completed(described[0] if described else Tables(), _beside(folder, None))


def belonging_to(items: str, blueprint: str | None) -> Tables:
    """What would go with an item table that the call names: by the settings, or else beside it.

    Faulty settings say nothing here, as naming the item table is the way to do without them.
    """
    path = Path(split_sheet(items)[0])
    with contextlib.suppress(BlueprintError):
        if blueprint is None:
            listed = [*(entry.tables for entry in entries(Path())), discover_bank(Path())]
        else:
            listed = [settings_of(Path(split_sheet(blueprint)[0])) or Tables()]
        for tables in listed:
            if tables.items and same_file(split_sheet(tables.items)[0], path):
                return tables
        if blueprint is not None and listed[0].describes_bank:
            return _completed(listed[0], _beside_items(path))
    return _beside_items(path)


def _completed(settings: Tables, found: Tables) -> Tables:
    """The settings, with the tables that were found for those that they do not name."""
    return settings._replace(
        items=settings.items or found.items,
        stimuli=settings.stimuli or found.stimuli,
        pool=settings.pool or found.pool,
        origin=found.origin or settings.origin,
    )


def _sheets(blueprint: Path, reader: Reader) -> Tables | None:
    if blueprint.suffix.lower() not in _WORKBOOK_SUFFIXES or not reader.workbook_with(blueprint, Role.ITEMS):
        return None
    pool = reader.workbook_with(blueprint, Role.POOL)
    return Tables(str(blueprint), pool=pool, origin="sheets of the blueprint's workbook")


def _beside(folder: Path, blueprint: Path | None) -> Tables:
    files = [file for file in _tables_in(folder) if file != blueprint]
    stem = blueprint.stem.lower() if blueprint else ""
    stems = _testdesign_stems(stem, "constraints")
    # The two ways of naming are never mixed, as that could join one bank's items to another's stimuli.
    if "constraints" not in stem or not _called(stems["items"], files):
        stems = {option: option for option in _ROLES}
    paths = {}
    for option, role in _ROLES.items():
        found = _called(stems[option], files)
        if len(found) > 1:
            finding = WHICH_FILE(names=listing([file.name for file in found]), table=role.noun, option=option)
            raise BlueprintError([finding.at(str(blueprint or folder))])
        paths[option] = str(found[0]) if found else None
    origin = "found beside the blueprint" if blueprint else "found in this folder"
    return Tables(paths["items"], paths["stimuli"], paths["pool"], origin=origin)


def _beside_items(items: Path) -> Tables:
    files = [file for file in _tables_in(items.parent) if file != items]
    stems = {option: option for option in _ROLES}
    if _TESTDESIGN_PREFIXES["items"] in items.stem.lower():
        stems = _testdesign_stems(items.stem.lower(), _TESTDESIGN_PREFIXES["items"])
    stimuli, pool = (next(map(str, _called(stems[option], files)), None) for option in ("stimuli", "pool"))
    return Tables(stimuli=stimuli, pool=pool)


def _testdesign_stems(stem: str, own_prefix: str) -> dict[str, str]:
    """What the other files are called, given the name of one."""
    return {option: stem.replace(own_prefix, prefix, 1) for option, prefix in _TESTDESIGN_PREFIXES.items()}


def _called(stem: str, files: list[Path]) -> list[Path]:
    return [file for file in files if file.stem.lower() == stem]


def _tables_in(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.suffix.lower() in SUFFIXES)
    except (OSError, ValueError):
        return []
