"""Reads the FORM cell of a row, which says for which forms the row holds."""

import itertools
import re

from tdcompiler._blueprint.blueprint import Paths
from tdcompiler._check.kinds import Kinds, name_key
from tdcompiler._diagnostics.rule import Edit, Finding, Refusal, Where, error
from tdcompiler._diagnostics.wording import clip, closest, count, listing, quoted
from tdcompiler._read.text import is_blank

UNKNOWN_KIND = error(
    "unknown-kind",
    "no row declares a kind of form called {name}",
    doc="A FORM cell names kinds of form. Each is declared by a row with TYPE Number and WHAT Form.",
)
BAD_PATH = error(
    "bad-path",
    "{problem}",
    doc="A FORM cell is a list of kinds with commas between them. `+` joins different kinds into a path.",
)
UNEQUAL_KINDS = error(
    "unequal-kinds",
    "+ takes the first forms of these kinds together, then the second and so on, but {counts}",
    "give these kinds the same number of forms; for each kind by itself, write a comma in place of +",
    doc="`Router + Easy` pairs Router 1 with Easy 1, and Router 2 with Easy 2, so the kinds need equal counts.",
)


def read_paths(cell: str, kinds: Kinds) -> Paths | None:
    """The paths in a FORM cell.

    None where a mistake in the declaration of the kinds leaves the meaning open. Raises Refusal.
    """
    if not kinds.declared or is_blank(cell):
        return ()
    paths = []
    for path_span in _pieces(cell, (0, len(cell)), ","):
        path = _read_path(cell, path_span, kinds)
        if path is None:
            return None
        paths.append(path)
    return tuple(dict.fromkeys(paths))


def names_kinds(cell: str, kinds: Kinds) -> bool:
    """Whether a cell is a kind or a path."""
    return all(key and key in kinds.place_of for key in map(name_key, cell.split("+")))


def _read_path(cell: str, span: Where, kinds: Kinds) -> tuple[int, ...] | None:
    places: list[int] = []
    for start, end in _pieces(cell, span, "+"):
        name = cell[start:end]
        if not name_key(name):
            advice = "write names with a comma or a + between them, as in Router + Easy, Router + Hard"
            raise Refusal(BAD_PATH(problem="the name of a kind is missing beside a comma or a +", help=advice))
        place = kinds.place_of.get(name_key(name))
        if place is None:
            if not kinds.all_named:
                return None
            raise Refusal(_unknown_kind(cell, (start, end), kinds))
        if place in places:
            problem = f"{clip(name)} stands twice in this path"
            raise Refusal(BAD_PATH((start, end), problem=problem, help="+ joins forms of different kinds"))
        places.append(place)
    if len(places) > 1 and not kinds.all_counted:
        return None
    joined = [kinds.declared[place] for place in places]
    if len({kind.forms for kind in joined}) > 1:
        counts = listing([f"{clip(kind.name, 40)} has {count(kind.forms, 'form')}" for kind in joined])
        raise Refusal(UNEQUAL_KINDS(span, counts=counts))
    return tuple(sorted(places))


def _pieces(cell: str, span: Where, mark: str) -> list[Where]:
    """Where the parts between the marks stand, without the spaces around them."""
    start, end = span
    spans = []
    for piece in cell[start:end].split(mark):
        first = start + len(piece) - len(piece.lstrip())
        spans.append((first, first + len(piece.strip())))
        start += len(piece) + len(mark)
    return spans


def _unknown_kind(cell: str, where: Where, kinds: Kinds) -> Finding:
    name = cell[slice(*where)]
    key = name_key(name)
    names = [kind.name for kind in kinds.declared]
    words = [word for word in re.split(r"[\s;/&|]+", key) if word not in ("and", "or")]
    numbered = re.fullmatch(r"(.+?) ?[0-9]+", key)
    replacement = None
    if key in kinds.switched_off:
        advice = f"{clip(kinds.switched_off[key])} would declare it, but is off: switch that row on, or this one off"
    elif names == [""]:
        advice = "name the kind in the FORM cell of the row that declares the forms, or clear this cell"
    elif key in ("all", "each", "every", "any", "both", "*"):
        advice = "for a row that holds for each form, leave this cell blank"
    elif numbered and numbered[1] in kinds.place_of:
        replacement = names[kinds.place_of[numbered[1]]]
        advice = f"a row holds for all the forms of a kind: write {clip(replacement)}, or give this form its own kind"
    elif len(words) > 1 and all(word in kinds.place_of for word in words):
        replacement = ", ".join(names[kinds.place_of[word]] for word in words)
        advice = f"write {clip(replacement)} for each of them, or join them with + to take them together"
    elif closest(name, names):
        guess = _respelling(cell, kinds)
        return UNKNOWN_KIND(where, name=quoted(name), help=f"did you mean {clip(guess.text)}?", edit=guess)
    else:
        advice = f"write {listing(names, last='or')}, or declare it in a row with TYPE Number and WHAT Form"
    edit = Edit(*where, replacement) if replacement else None
    return UNKNOWN_KIND(where, name=quoted(name), help=advice, edit=edit)


def _respelling(cell: str, kinds: Kinds) -> Edit:
    """One edit from the first misspelt name in a cell to the last."""
    names = [kind.name for kind in kinds.declared]
    spans = [span for path in _pieces(cell, (0, len(cell)), ",") for span in _pieces(cell, path, "+")]
    unknown = [(start, end) for start, end in spans if name_key(cell[start:end]) not in kinds.place_of]
    guesses = [Edit(start, end, guess) for start, end in unknown if (guess := closest(cell[start:end], names))]
    text = guesses[0].text
    for earlier, later in itertools.pairwise(guesses):
        text += cell[earlier.end : later.start] + later.text
    return Edit(guesses[0].start, guesses[-1].end, text)
