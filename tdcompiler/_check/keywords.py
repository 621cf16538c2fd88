"""Reads the words in TYPE, WHAT and ONOFF."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._blueprint.what import Among, What
from tdcompiler._check.row_types import ROW_TYPES, TypeDefinition
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, error
from tdcompiler._diagnostics.wording import closest, listing, quoted
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import clean

UNKNOWN_KEYWORD = error(
    "unknown-keyword",
    "{field} cannot be {text}",
    doc="TYPE, WHAT and ONOFF each take one of a few words, in any letter case.",
)

TYPE_WORDS = {spelling: row_type for row_type in ROW_TYPES.values() for spelling in row_type.spellings}
WHAT_WORDS = {
    "Item": What(),
    "Scored Item": What(among=Among.SCORED),
    "Unscored Item": What(among=Among.UNSCORED),
    **dict.fromkeys(["Stimulus", "Passage", "Set", "Testlet"], What(Noun.STIMULUS)),
    "Item + Stimulus": What(with_stimuli=True),
}
FORM_WORD = "Form"  # the WHAT of a row that declares a kind of form
_MEANING_FORM = (FORM_WORD, "Module", "Booklet")
SOFT_WORD = "SOFT"
ONOFF_WORDS = ("ON", "OFF", SOFT_WORD)


@lru_cache(maxsize=256)
def read_type(cell: str) -> TypeDefinition:
    """Raises Refusal."""
    choices = listing(list(ROW_TYPES), most=len(ROW_TYPES), last="or")
    if clean(cell).upper().startswith(SOFT_WORD):
        advice = f"write {SOFT_WORD} in the ONOFF column, and here the row's own TYPE, such as Number"
        raise Refusal(UNKNOWN_KEYWORD(field="TYPE", text=quoted(clean(cell)), help=advice))
    return TYPE_WORDS[read_word(cell, "TYPE", TYPE_WORDS, choices)]


@lru_cache(maxsize=256)
def read_what(cell: str) -> What:
    """The WHAT of a row about items or stimuli. Raises Refusal."""
    return WHAT_WORDS[read_word(cell, "WHAT", WHAT_WORDS, "Item, Scored Item, Unscored Item or Stimulus")]


@lru_cache(maxsize=256)
def means_form(cell: str) -> bool:
    """Whether a WHAT cell says Form, or was surely meant to."""
    return closest(clean(cell), [*WHAT_WORDS, *_MEANING_FORM]) in _MEANING_FORM


@lru_cache(maxsize=256)
def likely_type(cell: str) -> RowType | None:
    """The TYPE that a cell holds, or is a misspelling of."""
    word = closest(clean(cell), TYPE_WORDS)
    return None if word is None else TYPE_WORDS[word].name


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


def read_word(cell: str, field: str, words: Collection[str], choices: str) -> str:
    """The one of `words` that the cell holds, in any letter case and spacing. Raises Refusal."""
    text = clean(cell)
    squeezed = "".join(text.split()).casefold()
    for word in words:
        if word.replace(" ", "").casefold() == squeezed:
            return word
    near = closest(text, words)
    if field == "ONOFF" and squeezed.startswith("no"):
        near = None  # "NO" is close to "ON" in spelling and opposite in meaning
    advice = f"did you mean {near}?" if near else f"write {choices}"
    edit = Edit(0, len(cell), near) if near else None
    raise Refusal(UNKNOWN_KEYWORD(field=field, text=quoted(text) if text else "blank", help=advice, edit=edit))
