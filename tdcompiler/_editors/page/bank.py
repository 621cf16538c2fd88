"""The bank as the page shows it: its columns, lists of its units, and the box to try a condition."""

from collections.abc import Collection, Sequence
from pathlib import PurePath

import attrs

from tdcompiler._arrays import Indexes
from tdcompiler._check import standalone
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.caret import NAMES, Caret, words
from tdcompiler._editors.column_summary import column_summary
from tdcompiler._editors.completion import CompletionKind, condition_completions, is_inside_stimulus
from tdcompiler._editors.page.messages import Json, message, shortened
from tdcompiler._editors.page.saves import Save
from tdcompiler._editors.row_matches import row_scope
from tdcompiler._expr.names import Scope
from tdcompiler._parse.nodes import RESERVED, name_literal, text_literal
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.reader import split_sheet
from tdcompiler._read.text import column_key

_UNITS_AT_ONCE = 100
_MOST_COLUMNS = 40  # in a list of units
_MOST_COMPLETIONS = 50
_LONGEST_TEXT = 200
_EXAMPLES = 3  # of a column in which no value is repeated, such as ID


def bank_summary(save: Save) -> Json:
    loaded = save.analysis.loaded
    return {
        "files": list(dict.fromkeys(PurePath(split_sheet(path)[0]).name for path in save.bank.sources.bank_paths)),
        "sizes": [count(len(units), units.noun) for units in _tables(save)],
        "isFaulty": loaded.bank is None and bool(loaded.diagnostics or save.bank.faults),
        "recognised": list(save.analysis.recognised),
    }


def bank_columns(save: Save) -> Json:
    """What each column of the items and of the stimuli holds."""
    tables = []
    for units in _tables(save):
        columns = filter(None, map(units.column, units.keys))
        tables.append({"noun": units.noun, "columns": [_about(column) for column in columns]})
    return {"tables": tables}


def unit_table(units: Units, matched: Indexes, start: int, first_columns: Collection[str]) -> Json:
    """Some of the `matched` units, from the one at `start` on, with their cells. `first_columns` follow the IDs."""
    shown = matched[start : start + _UNITS_AT_ONCE].tolist()
    names, cells = unit_cells(units, shown, first_columns)
    header = [units.key, *names]
    rows = [[units.ids[unit], *row] for unit, row in zip(shown, cells, strict=True)]
    verb = "matches" if len(matched) == 1 else "match"
    sentence = f"{len(matched)} of {count(len(units), units.noun)} {verb}"
    return {"sentence": sentence, "total": len(matched), "header": header, "rows": rows}


def unit_cells(units: Units, shown: Sequence[int], first_columns: Collection[str]) -> tuple[list[str], list[list[str]]]:
    """The names of the columns besides the IDs, with `first_columns` first, and the cells of each of some units."""
    table = units.table
    if table is None:
        return [], [[] for _ in shown]
    joined = {key for other in units.joined for key in other.columns}
    keys = [key for key in units.keys if key != units.key and (key in table.index or key in joined)]
    keys.sort(key=lambda key: key not in first_columns)
    keys = keys[:_MOST_COLUMNS]

    def cell(unit: int, key: str) -> str:
        if key in table.index:  # typing a column of its own would take longer
            return table.cell(unit, table.index[key])
        column = units.column(key)
        return column.levels[column.codes[unit]] if column and unit not in column.missing else ""

    return keys, [[shortened(cell(unit, key), _LONGEST_TEXT) for key in keys] for unit in shown]


def try_condition(save: Save, noun: str, text: str, start: int) -> Json:
    """What is wrong with a condition, and the units that it matches. A blank one matches all."""
    scope = row_scope(save.analysis.loaded, noun)
    if scope.units is None:
        return {"messages": [], "units": None}
    blueprint = save.analysis.blueprint
    if blueprint and blueprint.bank:  # that bank knows which items are unscored
        scope = scope._replace(bank=blueprint.bank)
    assert scope.units is not None
    found: list[Diagnostic] = []
    matched = standalone.matching(text, scope, found) if text.strip() else scope.units.everything
    if matched is None and blueprint and (bank := blueprint.selectable_bank()):
        # As a row does, it tries again without the placeholders of excluded units.
        found = []
        matched = standalone.matching(text, Scope.of(bank, scope.noun, scope.pool), found)
    named = {column_key(word.name) for word in words(text) if word.type in NAMES}
    return {
        "messages": [message(diagnostic, save.analysis) for diagnostic in found],
        "units": None if matched is None else unit_table(scope.units, matched, start, named),
    }


def completions(save: Save, noun: str, text: str, cursor: int) -> Json:
    """What can be written at `cursor`. Places count Unicode characters."""
    scope = row_scope(save.analysis.loaded, "Stimulus" if is_inside_stimulus(text, cursor) else noun)
    found = []
    for completion in condition_completions(text, cursor, scope.units):
        typed = text[completion.edit.start : cursor].casefold()
        if completion.kind is CompletionKind.VALUE or completion.label.casefold().startswith(typed):
            start, end, written, _ = completion.edit
            edit = {"start": start, "end": end, "text": written}
            found.append({"label": completion.label, "detail": completion.detail, **edit})
    is_unfinished = _is_unfinished(text, cursor, scope)
    return {"completions": found[:_MOST_COMPLETIONS], "isUnfinished": is_unfinished}


def _is_unfinished(text: str, cursor: int, scope: Scope) -> bool:
    """Whether the word at the cursor has no meaning as it stands, so that Enter may complete it unasked."""
    caret = Caret.at(text, cursor)
    if caret is None:
        return False
    word = text[caret.start : caret.end]
    if caret.quote:
        return not word.endswith(caret.quote)
    is_column = scope.units is not None and scope.units.column(word) is not None
    is_number = word[:1].isdigit() or word.startswith(".")
    return bool(word) and not (is_column or is_number or word in RESERVED)


def _tables(save: Save) -> list[Units]:
    bank = save.analysis.loaded.bank
    if bank is None:
        return []
    return [units for units in (bank.items, bank.stimuli) if units is not None]


def _about(column: Column) -> Json:
    summary = column_summary(column)
    name = name_literal(column.name)
    spell = text_literal if column.kind is Kind.TEXT else str
    shown = summary.values
    if summary.distinct > len(shown) and all(size == 1 for _, size in shown):
        shown = shown[:_EXAMPLES]
    values = [
        {"label": shortened(value, 40), "size": size, "condition": f"{name} == {spell(value)}"} for value, size in shown
    ]
    return attrs.asdict(summary) | {"written": name, "values": values}
