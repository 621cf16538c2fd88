"""What can be written in TYPE, WHAT, ONOFF and FORM."""

import re

import attrs

from tdcompiler._blueprint.row_type import POSITION_TYPES, RowType
from tdcompiler._check import keywords
from tdcompiler._check.kinds import name_key
from tdcompiler._diagnostics.rule import Edit
from tdcompiler._editors import glossary
from tdcompiler._editors.completion import Completion, CompletionKind
from tdcompiler._editors.lsp.csv_blueprint import CsvRow
from tdcompiler._editors.lsp.kinds import DeclaredKind, declares_forms

_WORD_AND_SPACE = re.compile(r"\s*\S+\s")


def type_completions(row: CsvRow) -> list[Completion]:
    """The TYPEs, with their usual spellings before the others."""
    usual = []
    others = []
    for word, definition in keywords.TYPE_WORDS.items():
        completion = _keyword(word, row.value("TYPE"), glossary.type_meaning(definition))
        if word == definition.name:
            usual.append(completion)
        else:
            others.append(attrs.evolve(completion, detail=f"the same as {definition.name}"))
    return usual + others


def what_completions(row: CsvRow) -> list[Completion]:
    meanings = dict(glossary.WHAT_MEANINGS)
    if row.type and row.type.name != RowType.NUMBER:
        del meanings[keywords.FORM_WORD]
    if row.type and row.type.name != RowType.SUM:
        del meanings["Item + Stimulus"]
    if row.type and row.type.name == RowType.UNSCORED:
        meanings = {"Item": meanings["Item"]}
    if row.type and row.type.name in POSITION_TYPES:
        meanings = {word: meaning for word, meaning in meanings.items() if word.endswith("Item")}
    return [_keyword(word, row.value("WHAT"), meaning) for word, meaning in meanings.items()]


def onoff_completions(row: CsvRow) -> list[Completion]:
    cell = row.value("ONOFF")
    if _WORD_AND_SPACE.match(cell):  # a price follows, which a completion would wipe out
        return []
    meanings = dict(glossary.ONOFF_MEANINGS)
    if declares_forms(row) or (row.type and not row.type.can_be_soft):
        del meanings[keywords.SOFT_WORD]
    return [_keyword(word, cell, meaning) for word, meaning in meanings.items()]


def kind_completions(row: CsvRow, cell: str, cursor: int, kinds: dict[str, DeclaredKind]) -> list[Completion]:
    """The kinds of form for the name at the cursor in a FORM cell. After a +, only the kinds that can join the path."""
    if declares_forms(row):
        return []
    *earlier, typed = cell[:cursor].split(",")[-1].split("+")
    rest = re.split("[,+]", cell[cursor:])[0]
    start = cursor - len(typed.lstrip())
    end = cursor + len(rest.rstrip())
    path = [kinds[key] for key in map(name_key, earlier) if key in kinds]
    completions = []
    for kind in kinds.values():
        if kind not in path and all(kind.forms == joined.forms for joined in path):
            completions.append(Completion(kind.name, CompletionKind.KIND, Edit(start, end, kind.name), kind.size))
    return completions


def _keyword(word: str, cell: str, meaning: str) -> Completion:
    return Completion(word, CompletionKind.KEYWORD, Edit(0, len(cell), word), documentation=meaning)
