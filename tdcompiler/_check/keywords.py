"""Reads the words in TYPE, WHAT and ONOFF."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from tdcompiler._check.row_types import ROW_TYPES, TypeDefinition
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, error
from tdcompiler._diagnostics.wording import closest, listing, quoted
from tdcompiler._read.text import clean, is_blank

UNKNOWN_KEYWORD = error(
    "unknown-keyword",
    "{field} cannot be {text}",
    doc="TYPE, WHAT and ONOFF each take one of a few words, in any letter case.",
)

_T = TypeVar("_T")
TYPE_WORDS = {spelling: row_type for row_type in ROW_TYPES.values() for spelling in row_type.spellings}
WHAT_WORDS = {"Item": "item"} | dict.fromkeys(["Stimulus", "Passage", "Set", "Testlet"], "stimulus")
ONOFF_WORDS = {"ON": True, "OFF": False}


@lru_cache(maxsize=256)
def read_type(cell: str) -> TypeDefinition:
    return _read(cell, "TYPE", TYPE_WORDS, listing(list(ROW_TYPES), last="or"))


@lru_cache(maxsize=256)
def read_what(cell: str) -> str:
    return _read(cell, "WHAT", WHAT_WORDS, "Item or Stimulus")


@lru_cache(maxsize=256)
def read_onoff(cell: str) -> bool:
    return is_blank(cell) or _read(cell, "ONOFF", ONOFF_WORDS, "OFF to leave the row out, or ON or nothing")


def repeats_header(cells: Sequence[str]) -> bool:
    return (clean(cells[0]).upper(), clean(cells[1]).upper()) == ("TYPE", "WHAT")


def not_a_row(cells: Sequence[str]) -> Finding | None:
    """The one mistake behind a TYPE and a WHAT that are both unknown, if there is one."""
    first = clean(cells[0])
    if repeats_header(cells):
        advice = "this row repeats the header: delete it"
    elif first.title() in WHAT_WORDS:
        advice = "TYPE and WHAT seem to have changed places"
    elif first and not any(map(clean, cells[1:])):
        advice = "if this is a heading, move it to the CONSTRAINT_ID column or to one for remarks"
    else:
        return None
    return UNKNOWN_KEYWORD(field="TYPE", text=quoted(first), help=advice)


def _read(cell: str, field: str, words: Mapping[str, _T], choices: str) -> _T:
    text = clean(cell)
    squeezed = "".join(text.split()).casefold()
    for word, meaning in words.items():
        if word.replace(" ", "").casefold() == squeezed:
            return meaning
    # "NO" is close to "ON" in spelling and opposite in meaning.
    near = None if squeezed.startswith("no") and field == "ONOFF" else closest(text, words)
    advice = f"did you mean {near}?" if near else f"write {choices}"
    edit = Edit(0, len(cell), near) if near else None
    raise Refusal(UNKNOWN_KEYWORD(field=field, text=quoted(text) if text else "blank", help=advice, edit=edit))
