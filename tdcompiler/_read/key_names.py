"""What people call the columns that name items and stimuli, where they are not called ID and STID."""

import re
from collections.abc import Sequence

from tdcompiler._read.irt_names import heading, is_parameter, words_of

_IDENTIFIER = "id|ids|identifier|code|uid"
_NUMBER = "number|num|no|nr"
_STIMULUS = "passage|stimulus|stim|testlet|itemset|set"
# Each list runs from the plainest names down. Names are matched in small letters, without spaces and punctuation.
_ITEM_NAMES = (
    re.compile(rf"(item|question)({_IDENTIFIER})|(id|co|cod)item|qid|uin|unique(item)?id|identifier"),
    re.compile(rf"(item|question)({_NUMBER})"),
    re.compile(r"items?|item(name|label)"),
    re.compile(rf"(master|unique|bank)item({_IDENTIFIER}|{_NUMBER})|item(bankid|guid|ref|reference)|id({_NUMBER})?"),
)
_STIMULUS_NAMES = (
    re.compile(rf"({_STIMULUS})({_IDENTIFIER})|stid"),
    re.compile(rf"({_STIMULUS})({_NUMBER})"),
    re.compile(rf"({_STIMULUS})(name|label)?"),
    re.compile(rf"(unit|case|scenario|cluster|psg|(reading|listening)passage)({_IDENTIFIER}|{_NUMBER})"),
)
# What calibration programs call the column beside their parameters. R and pandas give it no name of its own.
_CALIBRATED_NAMES = (re.compile(r"name|label"), re.compile(r"|x|unnamed0|rownames?|rowname"))


def item_id_columns(header: Sequence[str]) -> list[list[int]]:
    """The columns that may hold the items' IDs, in groups from the likeliest down."""
    groups = _matching(header, _ITEM_NAMES)
    named, unnamed = _CALIBRATED_NAMES
    calibrated = _matching(header, [named]) + _matching(header[:1], [unnamed])
    if calibrated and (sum(is_parameter(heading(name)) for name in header) >= 2 or "MEASURE" in header):
        groups += calibrated
    return groups


def is_unnamed(name: str) -> bool:
    """Whether this is the heading that R or pandas gives the names of rows."""
    return bool(_matching([name], _CALIBRATED_NAMES[1:]))


def stimulus_id_columns(header: Sequence[str]) -> list[list[int]]:
    """The columns that could hold the stimuli's IDs, grouped as in `item_id_columns`."""
    return _matching(header, _STIMULUS_NAMES)


def _matching(header: Sequence[str], patterns: Sequence[re.Pattern[str]]) -> list[list[int]]:
    names = ["".join(words_of(name)) for name in header]
    groups = ([at for at, name in enumerate(names) if pattern.fullmatch(name)] for pattern in patterns)
    return [group for group in groups if group]
