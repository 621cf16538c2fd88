"""What can be written in TYPE, WHAT, ONOFF and FORM."""

import re

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check import keywords
from tdcompiler._check.kinds import name_key
from tdcompiler._diagnostics.rule import Edit
from tdcompiler._editors import glossary
from tdcompiler._editors.completion import Offer, OfferKind
from tdcompiler._editors.lsp.kinds import DeclaredKind, declares_forms
from tdcompiler._editors.lsp.sheet import SheetRow

_WORD_AND_SPACE = re.compile(r"\s*\S+\s")


def type_offers(row: SheetRow) -> list[Offer]:
    """The usual spellings come before the others."""
    usual = []
    others = []
    for word, definition in keywords.TYPE_WORDS.items():
        offer = _keyword(word, row.value("TYPE"), glossary.type_meaning(definition))
        if word == definition.name:
            usual.append(offer)
        else:
            others.append(offer._replace(detail=f"the same as {definition.name}"))
    return usual + others


def what_offers(row: SheetRow) -> list[Offer]:
    meanings = dict(glossary.WHAT_MEANINGS)
    if row.type and row.type.name != RowType.NUMBER:
        del meanings[keywords.FORM_WORD]
    return [_keyword(word, row.value("WHAT"), meaning) for word, meaning in meanings.items()]


def onoff_offers(row: SheetRow) -> list[Offer]:
    cell = row.value("ONOFF")
    if _WORD_AND_SPACE.match(cell):  # a price follows, which a completion would wipe out
        return []
    meanings = dict(glossary.ONOFF_MEANINGS)
    if declares_forms(row) or (row.type and not row.type.can_be_soft):
        del meanings[keywords.SOFT_WORD]
    return [_keyword(word, cell, meaning) for word, meaning in meanings.items()]


def kind_offers(row: SheetRow, cell: str, cursor: int, kinds: dict[str, DeclaredKind]) -> list[Offer]:
    """For the name at the cursor in a FORM cell. After a +, only the kinds that can join the path."""
    if declares_forms(row):
        return []
    *earlier, typed = cell[:cursor].split(",")[-1].split("+")
    rest = re.split("[,+]", cell[cursor:])[0]
    start = cursor - len(typed.lstrip())
    end = cursor + len(rest.rstrip())
    path = [kinds[key] for key in map(name_key, earlier) if key in kinds]
    offers = []
    for kind in kinds.values():
        if kind not in path and all(kind.forms == joined.forms for joined in path):
            offers.append(Offer(kind.name, OfferKind.KIND, Edit(start, end, kind.name), kind.size))
    return offers


def _keyword(word: str, cell: str, meaning: str) -> Offer:
    return Offer(word, OfferKind.KEYWORD, Edit(0, len(cell), word), documentation=meaning)
