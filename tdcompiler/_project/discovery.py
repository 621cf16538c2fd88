"""Finds a bank's tables where nobody has named them: among the sheets of the blueprint's workbook, or beside it."""

from collections.abc import Collection, Mapping
from pathlib import Path

import attrs

from tdcompiler._diagnostics.record import BlueprintError
from tdcompiler._diagnostics.rule import error
from tdcompiler._diagnostics.wording import listing
from tdcompiler._read.reader import Reader
from tdcompiler._read.roles import Role

WHICH_FILE = error(
    "which-file",
    "{names} could each be the {table}",
    "name the right one with --{option}, or in tdcompiler.toml",
    doc="Several files beside the blueprint have the name of one table. One may be out of date, so none is guessed.",
)

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", *_WORKBOOK_SUFFIXES)
_ROLES = {"items": Role.ITEMS, "stimuli": Role.STIMULI, "pool": Role.POOL}
_OUR_STEMS = {option: option for option in _ROLES}
# TestDesign's files are called constraints_math.csv, itemattrib_math.csv and so on.
_TESTDESIGN_PREFIXES = {"items": "itemattrib", "stimuli": "stimattrib", "pool": "itempool"}


@attrs.frozen
class TableCandidates:
    """The files that could be each table, by the name of its option."""

    files: Mapping[str, list[Path]]
    origin: str  # in words
    searched: Path  # the blueprint or the folder

    def chosen(self, named: Collection[str]) -> dict[str, str]:
        """The path of each table that was found, except those that are `named` already. Raises BlueprintError."""
        wanted = {option: files for option, files in self.files.items() if files and option not in named}
        for option, files in wanted.items():
            if len(files) > 1:
                names = listing([file.name for file in files])
                finding = WHICH_FILE(names=names, table=_ROLES[option].noun, option=option)
                raise BlueprintError([finding.at(str(self.searched))])
        return {option: str(files[0]) for option, files in wanted.items()}


def tables_for_blueprint(blueprint: Path, reader: Reader) -> TableCandidates:
    if blueprint.suffix.lower() in _WORKBOOK_SUFFIXES and reader.workbook_with(blueprint, Role.ITEMS):
        pools = [blueprint] if reader.workbook_with(blueprint, Role.POOL) else []
        return TableCandidates({"items": [blueprint], "pool": pools}, "sheets of the blueprint's workbook", blueprint)
    return TableCandidates(_beside(blueprint, "constraints"), "found beside the blueprint", blueprint)


def tables_in_folder(folder: Path) -> TableCandidates:
    return TableCandidates(_called(_OUR_STEMS, _tables_in(folder)), "found in this folder", folder)


def tables_beside_items(items: Path) -> dict[str, str]:
    """The stimulus table and the pool that stand beside an item table, by the names of their options."""
    found = _beside(items, _TESTDESIGN_PREFIXES["items"])
    return {option: str(found[option][0]) for option in ("stimuli", "pool") if found[option]}


def _beside(file: Path, own_prefix: str) -> dict[str, list[Path]]:
    """The tables beside a file: by TestDesign's names if it has one with `own_prefix`, and else by our names.

    The two ways of naming are never mixed, as that could join one bank's items to another's stimuli.
    """
    files = _tables_in(file.parent)
    stem = file.stem.lower()
    stems = {option: stem.replace(own_prefix, prefix, 1) for option, prefix in _TESTDESIGN_PREFIXES.items()}
    found = _called(stems, files)
    if own_prefix in stem and found["items"]:
        return found
    return _called(_OUR_STEMS, [other for other in files if other != file])


def _called(stems: Mapping[str, str], files: list[Path]) -> dict[str, list[Path]]:
    return {option: [file for file in files if file.stem.lower() == stem] for option, stem in stems.items()}


def _tables_in(folder: Path) -> list[Path]:
    try:
        return sorted(file for file in folder.iterdir() if file.suffix.lower() in SUFFIXES)
    except (OSError, ValueError):
        return []
