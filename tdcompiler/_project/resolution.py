"""Completes a call: an option wins over a setting, and a setting over discovery, each on its own."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import attrs

from tdcompiler._diagnostics.record import BlueprintError
from tdcompiler._files import same_file
from tdcompiler._options.job import OPTIONS, JobOptions
from tdcompiler._pipeline.discovery import NOT_USED, Origin
from tdcompiler._pipeline.sources import Sources
from tdcompiler._project.discovery import TableCandidates, tables_beside_items, tables_for_blueprint, tables_in_folder
from tdcompiler._project.settings import SETTINGS, Entry, entries, entry_for
from tdcompiler._read.reader import split_sheet


def sources_for(
    blueprint: str | None,
    command: str = "lint",
    given: Mapping[str, Any] | None = None,
    *,
    may_be_unsaved: bool = False,
) -> Sources:
    """The job of a command, from the options that are `given`, the settings and the folders.

    Without a blueprint, the bank is that of the current folder. Nothing is looked for beside a blueprint that does
    not exist, unless an editor has its text and it `may_be_unsaved`. Raises BlueprintError or OptionError.
    """
    given = given or {}
    sources = Sources(blueprint, JobOptions.defaults(command))
    if blueprint is not None and not may_be_unsaved and not os.path.lexists(split_sheet(blueprint)[0]):
        return sources.updated(**given)
    named_items = given.get("items")
    try:
        entry = _entry_for_bank(named_items) if blueprint is None else entry_for(blueprint)
    except BlueprintError as failure:
        if not named_items:
            raise
        entry = None
        sources = _without_faulty_settings(sources, failure)
    if entry is not None:
        sources = _with_settings(sources, entry, command)
    sources = sources.updated(**given)
    # A blank setting says that there is no such table.
    named = [*sources.discovery.origins, *(name for name in given if sources.options.value(name) is not None)]
    if named_items:
        sources = _with_passed_over(sources, named_items)
    else:
        sources = _with_discovered(sources, blueprint, command, named)
    return sources.with_discovery(pool_is_optional="pool" in sources.discovery.origins)


def _without_faulty_settings(sources: Sources, failure: BlueprintError) -> Sources:
    """Naming the item table is the way to do without settings that cannot be read."""
    [fault] = failure.diagnostics
    warning = NOT_USED(what=f"{SETTINGS}, which has a mistake,", help=f"mend it: {fault.message}")
    return attrs.evolve(sources, warnings=[warning.at(fault.path, span=fault.span, excerpt=fault._excerpt)])


def _with_settings(sources: Sources, entry: Entry, command: str) -> Sources:
    values = {name: value for name, value in entry.values.items() if command in OPTIONS[name].commands}
    return sources.updated(**values).with_discovery(origins={name: entry.origins[name] for name in values})


def _with_passed_over(sources: Sources, items: str) -> Sources:
    """`--items` turns discovery off. What it would have found is noted, for a warning."""
    beside = tables_beside_items(Path(split_sheet(items)[0]))
    not_set = [name for name in beside if name not in sources.discovery.origins]
    passed_over = {name: beside[name] for name in not_set if sources.options.value(name) is None}
    return sources.with_discovery(passed_over=passed_over)


def _with_discovered(sources: Sources, blueprint: str | None, command: str, named: Collection[str]) -> Sources:
    """The job with the tables that are found for the options which are not `named` by the call or the settings."""
    reader = sources.reader()
    if blueprint is None:
        candidates = tables_in_folder(Path())
    else:
        candidates = tables_for_blueprint(Path(split_sheet(blueprint)[0]), reader)
    found = {} if _are_of_other_bank(candidates, sources.options.bank.items) else candidates.chosen(named)
    taken = {name: path for name, path in found.items() if command in OPTIONS[name].commands}
    origins = {**dict.fromkeys(taken, Origin(candidates.origin)), **sources.discovery.origins}
    return sources.updated(**taken).with_discovery(origins=origins, opened=reader.opened)


def _are_of_other_bank(candidates: TableCandidates, items: object) -> bool:
    """Whether an item table was found that is not the one which a setting names."""
    found = candidates.files["items"]
    if not isinstance(items, str) or not found:
        return False
    return not any(same_file(split_sheet(items)[0], file) for file in found)


def _entry_for_bank(named_items: str | None) -> Entry | None:
    """The entry for a command that has no blueprint: the one for its item table, or else one that names no table.

    Failing both, it has only the encoding, if the entries agree on that.
    """
    listed = entries(Path())
    with_items = [entry for entry in listed if "items" in entry.values]
    if named_items:
        file = split_sheet(named_items)[0]
        with_items = [entry for entry in with_items if same_file(split_sheet(entry.values["items"])[0], file)]
    if len({entry.values["items"] for entry in with_items}) == 1:
        return with_items[-1]
    describing = [entry for entry in listed if any(OPTIONS[name].record == "bank" for name in entry.values)]
    without_items = [entry for entry in describing if "items" not in entry.values]
    is_other_bank = named_items and _are_of_other_bank(tables_in_folder(Path()), named_items)
    if without_items and not is_other_bank:
        return without_items[0]
    with_encoding = [entry for entry in listed if "encoding" in entry.values]
    if len({entry.values["encoding"] for entry in with_encoding}) == 1:
        return attrs.evolve(with_encoding[0], values={"encoding": with_encoding[0].values["encoding"]})
    return None
