"""What people call the columns of IRT parameters."""

import re
from enum import StrEnum
from functools import lru_cache

import attrs

from tdcompiler._read.text import clean


class Meaning(StrEnum):
    """What a column says about an item. Each equals the role by which `--column` names it."""

    MODEL = "model"
    SLOPE = "a"
    LOCATION = "b"
    GUESSING = "c"
    UPPER_ASYMPTOTE = "u"
    INTERCEPT = "intercept"
    SCALE = "scale"
    # These are numbered, as in b1 and b2.
    THRESHOLD = "b1"
    INTERCEPTS = "intercept1"
    SUBTRACTED = "d1"  # from the location, to give a step
    ADDED = "tau1"
    POSITIONAL = "par1"
    # The header alone does not settle these.
    LETTER_C = "c?"
    LETTER_D = "d?"
    NUMBERED_D = "d1?"
    STEP = "step1?"
    # These are no parameters.
    CATEGORIES = "categories"
    TOP_SCORE = "points"
    STANDARD_ERROR = "se"


@attrs.frozen
class ParameterName:
    """What a column holds, to judge by its name alone."""

    meaning: Meaning
    number: int | None = None  # the 2 of b2
    word: str = ""  # the name without its prefixes, suffixes and number
    marked: bool = False  # whether it says that it is an IRT parameter, as IRT_b and B-Param do


STEPS = (Meaning.THRESHOLD, Meaning.INTERCEPTS, Meaning.SUBTRACTED, Meaning.ADDED, Meaning.NUMBERED_D, Meaning.STEP)
DIFFICULTIES = (Meaning.LOCATION, Meaning.THRESHOLD, Meaning.NUMBERED_D, Meaning.STEP, Meaning.POSITIONAL)
SHARED_WORD = "b/c"  # of a column whose meaning depends on the item's model
_WORDS = {
    Meaning.MODEL: "model modelname modeltype modelcode measurementmodel responsemodel scoringmodel modelo modell",
    Meaning.SLOPE: "a alpha α slope slopes discrimination discrim discr disc dscrmn",
    Meaning.LOCATION: "b beta β difficulty diffic diff dffclt location loc measure delta δ threshold thresh xsi",
    Meaning.GUESSING: """g guess guessing gussng gamma γ pseudoguessing pseudoguess pseudochance chance asymptote
        lower lowerasymptote lowerasymp lowerasym lowasym pseudog guessrate guessingrate guessprob guessingprob
        guessingprobability pseudochancelevel g1""",
    Meaning.UPPER_ASYMPTOTE: "u upper upperasymptote upperasymp upperasym u1 inattention",
    Meaning.INTERCEPT: "intercept intcpt easiness",
    Meaning.SCALE: """scale scaling constant dconstant dscale dscaling scalingconstant scalingfactor scaleconstant
        scalingd dconst dfactor metric""",
    Meaning.LETTER_C: "c",
    Meaning.LETTER_D: "d",
    Meaning.CATEGORIES: """ncat ncats nc k cat cats categories ncategories numcat numcats numcategories
        numberofcategories noofcategories categorycount catcount nocats nlevels responsecategories""",
    Meaning.TOP_SCORE: """points maxpoints maxpts maxpoint pointspossible maximumpoints scorepoints maxscore
        maximumscore nsteps numsteps""",
}
_NUMBERED_WORDS = {
    Meaning.SLOPE: "a alpha slope",
    Meaning.THRESHOLD: """b cb beta β threshold thresholds thresh thres thr delta δ boundary categoryboundary
        extrmt catgr difficulty stepdifficulty bstep categorythreshold stepthreshold""",
    Meaning.INTERCEPTS: "c intercept",
    Meaning.NUMBERED_D: "d",
    Meaning.ADDED: "tau τ taucat",
    Meaning.STEP: "step steps",
    Meaning.POSITIONAL: "par param parameter",
}
_MEANING_OF = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_NUMBERED_MEANING_OF = {word: meaning for meaning, words in _NUMBERED_WORDS.items() for word in words.split()}
_MARK = "irt|tri|rasch|[1234]plm?|gpcm?|grm|pcm|parameters?|params?|parms?|pars?"
_FILLER = (
    "items?|nu|est|estimated?|value|val|logits?|final|scaled|equated|calibrated|operational|op|bank|hat|fixed|[ij]"
)
_RASCH_WORDS = frozenset(["rasch", "logit", "logits", "item", "value", "estimate", "parameter"])  # a measure
_MOST_WORDS = 6  # a longer name says something else, and a whole row that is one cell would take long to try
_AFFIX = re.compile(f"{_MARK}|{_FILLER}")
_GLUED_MARKS = re.compile(rf"(?:{_MARK}|item){{0,3}}(.+?)(?:{_MARK})?")
_SUBSCRIPT = re.compile(
    r"(?<=^[abcdg])j|(?<=^[abcd])i(?=\d)|(?<=alpha|delta|gamma)[ij]|(?<=beta)[ij]|(?<=tau)[ij]|(?<=^[abc])(hat|val)$"
)
_SUBSCRIPT_I = re.compile(r"(?<=\([abc])i(?=\))")  # of `Guessing (ci)`. Elsewhere CI is an interval
_NUMBER_IN_WORD = re.compile(r"(\D*)([0-9]{1,2})(?:st|nd|rd|th)?")
_ERROR_WORD = re.compile(
    r"\b(se|s e|sem?\d*|se[abcdg]\d*|[abcdg]\d*se|stderr|(std|standard) err(ors?)?|err|error|sd|modlse)\b"
)


def words_of(name: str) -> list[str]:
    """A name's words in small letters: `ItemID` and `item_id` both give item and id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[0-9])(?=[A-Z][a-z])", " ", clean(name[:100]))
    return re.findall(r"[^\W_]+", spaced.lower())


@lru_cache(maxsize=1024)
def heading(name: str) -> ParameterName | None:
    """What a column of this name would hold, in a table of IRT parameters."""
    words = words_of(_SUBSCRIPT_I.sub("", name[:100]))
    if _ERROR_WORD.search(" ".join(words)):
        return ParameterName(Meaning.STANDARD_ERROR)
    if words == ["logit", "g"] or len(words) > _MOST_WORDS:
        return None
    if set(words) <= _RASCH_WORDS and {"rasch", "logit", "logits"} & set(words):
        return ParameterName(Meaning.LOCATION, word="measure")
    marked = any(re.match(_MARK, word) or re.search(f"({_MARK})$", word) for word in words)
    found = _one_name(words)
    # A name may say it twice, as in `Slope (a)`, `b_difficulty` and `Step 1 (dj1)`.
    for cut in range(1, len(words)):
        found = found or _two_names(_one_name(words[:cut]), _one_name(words[cut:]))
    found = found or _numbered_within(words)
    return found and attrs.evolve(found, marked=marked or found.marked)


def _numbered_within(words: list[str]) -> ParameterName | None:
    """A step whose number does not simply follow its name: `Step 1 Difficulty`, `1st step`, `bParam1`."""
    for at, word in enumerate(words):
        if numbered := _NUMBER_IN_WORD.fullmatch(word):
            found = _one_name([*words[:at], numbered[1], *words[at + 1 :], numbered[2]])
            return found if found and found.meaning in (Meaning.THRESHOLD, Meaning.STEP) else None
    return None


def qualified_headings(name: str) -> dict[str, ParameterName]:
    """Each way to read a name as a usual one with other words before or after it, by those: `2023` of `b_2023`."""
    words = words_of(name)
    found: dict[str, ParameterName] = {}
    if len(words) > _MOST_WORDS:
        return found
    for cut in range(1, len(words)):
        for usual, qualifier in ((words[:cut], words[cut:]), (words[cut:], words[:cut])):
            meant = heading(" ".join(usual))
            if meant and is_parameter(meant):
                found[" ".join(qualifier)] = meant
    return found


def _one_name(words: list[str]) -> ParameterName | None:
    """The meaning of these words as they are, or else without those that say nothing, such as IRT and estimate."""
    letters = "".join(words)
    kept = "".join(word for word in words if not _AFFIX.fullmatch(word))
    if not kept:
        return None
    if kept.isdigit():  # IRT Param 1
        return _plain_name(f"par{kept}") if any(word.startswith("par") for word in words) else None
    glued = _GLUED_MARKS.fullmatch(kept)
    spellings = (letters, kept, glued[1] if glued else "", kept.removeprefix("irt"))
    return next(filter(None, map(_plain_name, spellings)), None)


def _plain_name(letters: str) -> ParameterName | None:
    letters = _SUBSCRIPT.sub("", letters)
    if letters in _MEANING_OF:
        return ParameterName(_MEANING_OF[letters], word=letters)
    numbered = re.fullmatch(r"(\D+)([0-9]{1,2})", letters)
    if numbered and numbered[1] in _NUMBERED_MEANING_OF:
        return ParameterName(_NUMBERED_MEANING_OF[numbered[1]], int(numbered[2]), numbered[1])
    return None


def _two_names(first: ParameterName | None, second: ParameterName | None) -> ParameterName | None:
    if first is None or second is None:
        return None
    meanings = {first.meaning, second.meaning}
    if len(meanings) == 1:
        return attrs.evolve(first, marked=True)
    if meanings == {Meaning.GUESSING, Meaning.LETTER_C}:
        return ParameterName(Meaning.GUESSING, word="guessing", marked=True)
    if meanings == {Meaning.STEP, Meaning.NUMBERED_D}:
        return ParameterName(Meaning.NUMBERED_D, first.number, "d", marked=True)
    for settled in (Meaning.INTERCEPT, Meaning.UPPER_ASYMPTOTE, Meaning.SCALE):
        if meanings == {settled, Meaning.LETTER_D}:
            return ParameterName(settled, word=settled, marked=True)
    # A column `c/b2` holds a step, or for a dichotomous item its c. Smarter Balanced writes `b1_c`.
    for step, other in ((first, second), (second, first)):
        if step.meaning in (Meaning.THRESHOLD, Meaning.STEP) and other.word in ("b", "c"):
            return ParameterName(Meaning.THRESHOLD, step.number, SHARED_WORD, marked=True)
    return None


_NOT_PARAMETERS = (Meaning.MODEL, Meaning.SCALE, Meaning.CATEGORIES, Meaning.TOP_SCORE, Meaning.STANDARD_ERROR)


def is_parameter(found: ParameterName | None) -> bool:
    return found is not None and found.meaning not in _NOT_PARAMETERS


def role_heading(role: str) -> ParameterName | None:
    """The IRT role that `--column ROLE=...` gives. Here `c` is the guessing, `d` an intercept and `D` the scale."""
    if role.strip() == "D":
        return ParameterName(Meaning.SCALE, marked=True)
    found = heading(role)
    if found is None or found.meaning is Meaning.STEP:
        return None
    settled = {Meaning.LETTER_C: Meaning.GUESSING, Meaning.LETTER_D: Meaning.INTERCEPT}
    return attrs.evolve(found, meaning=settled.get(found.meaning, found.meaning), marked=True)
