"""Puts a syntax error in the user's words, by recognising habits from Excel, SQL and Python.

Each habit looks at the place where the grammar stopped and proposes an edit. The edited text goes through the
grammar again, so one fix mends every habit in the cell, and is offered as safe only if the result parses.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import attrs
from lark import Token

from tdcompiler._diagnostics.rule import Edit, Finding, error
from tdcompiler._diagnostics.wording import clip

SYNTAX = error(
    "syntax",
    "{problem}",
    doc="The cell does not follow the grammar of conditions, and no known habit explains it.",
)
WRONG_OPERATOR = error(
    "wrong-operator",
    "conditions do not use {found}",
    "write {meant}",
    doc="""An operator is spelled as in Excel, SQL or Python (`=`, `<>`, `and`, `in`), or is one of R's that looks
    at a single value (`&&`, `||`). Conditions use `==`, `!=`, `&`, `|`, `!` and `%in%`.""",
)
ARROW = error(
    "assignment-arrow",
    "<- is R's sign for storing a value, not a comparison",
    "for less than a negative number, leave a space: {meant}",
    doc="R reads `B<-1` as an order to set B to 1. Write `B < -1`.",
)
CHAINED = error(
    "chained-comparison",
    "two comparisons cannot share a value",
    "write each in full and join them with &{example}",
    doc="`1 < DOK < 3` must be written `1 < DOK & DOK < 3`.",
)
LIST_WITHOUT_C = error(
    "list-without-c",
    "a list of values must be written with c(...)",
    "write {meant}",
    doc="Lists are `c(3, 4)`, not `(3, 4)` or `[3, 4]`.",
)
UNBALANCED = error(
    "unbalanced",
    "{problem}",
    doc="A bracket or a quotation mark has no partner.",
)
UNQUOTED_TEXT = error(
    "unquoted-text",
    "the text {text} needs quotation marks",
    'write "{text}"',
    doc='A word without quotation marks names a column. A value is quoted: `FORMAT == "MC"`.',
)

_MOST_REPAIRS = 50
_REPAIRED_CHARACTERS = 200_000
_SYMBOLS = {
    **dict.fromkeys(["=", "===", "= ="], "=="),
    **dict.fromkeys(["<>", "!==", "=!", "! =", "≠", "~=", "^=", "/="], "!="),
    **dict.fromkeys(["=>", "> =", "≥", ">=="], ">="),
    **dict.fromkeys(["=<", "< =", "≤", "<=="], "<="),
    **{"&&": "&", "||": "|", "×": "*", "÷": "/", "–": "-", "—": "-", "~": "!"},
}
_GUESSES = frozenset(["=!", "^=", "/=", "~=", "~", "–", "—"])
_WORDS = {"and": "&", "or": "|", "in": "%in%"}
_ANY_SYMBOL = re.compile("|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True))))
_WORD = re.compile(r"(?i)(and|or|in)\b")
_BROKEN_IN = re.compile(r"(?i)%\s*+in(?:\s*+%)?")
_NOT_IN = re.compile(r"(?i)not\s+in\b|!\s*%?in\b%?|%(?:not_?|n|!)in%")
_IS_NULL = re.compile(r"(?i)is\s+(not\s+)?(?:null|none|na|missing|blank)\b")
_PHRASES = {
    "between": "write two comparisons, as in DOK >= 2 & DOK <= 3",
    "like": 'use grepl, as in grepl("^MA", STANDARD)',
    "contains": 'use grepl, as in grepl("MA", STANDARD)',
    "is": "write ==",
}
_OPERANDS = frozenset(["NAME", "QUOTED_NAME", "NUMBER", "TEXT"])
# Between brackets, `1-3` and `1:3` may mean other things than in R. Quoted text and single numbers do not.
_PLAIN_VALUE = r"""\s*+(?:"[^"\\]*+"|'[^'\\]*+'|-?[\d.]++|NA|TRUE|FALSE)\s*+"""
_PLAIN_VALUES = rf"{_PLAIN_VALUE}(?:,{_PLAIN_VALUE})*+,?\s*+"
_INTERVAL = r"\((?=[^)]*[-.])[-\d.\s]++,[-\d.\s]++\)"  # as (0.2, 0.8) may be
_PLAIN_LIST = re.compile(rf"\s*+(?:c\s*+\(|(?!{_INTERVAL})[(\[{{]{_PLAIN_VALUES}[)\]}}])")
_HEADER_SIGNS = "%$€£?°@"
_LONGEST_HEADER = 100
# Words and signs, or some of those in brackets; but neither an operator such as %in%, nor bank$LEVEL.
_HEADER_PART = rf"(?:[\w.-]|(?!%[%/]|%\w+%|\$\w)[{_HEADER_SIGNS}]|\([\w {_HEADER_SIGNS}]{{1,20}}\))"
_HEADER = re.compile(
    rf"(?:^|[&|,(!]) *+(?P<header>{_HEADER_PART}(?: ?{_HEADER_PART}){{0,60}}+)(?= *+(?:$|[<>=!,)&|]|%in%))"
)
_PARTNERS = {"(": ")", "[": "]"}


class _Stop(NamedTuple):
    """Where the grammar stopped, and the tokens before that."""

    text: str
    at: int
    before: list[Token]

    @property
    def last(self) -> Token:
        return self.before[-1] if self.before else Token("START", "", 0)

    @property
    def open_brackets(self) -> list[int]:
        """The places in `before` of the brackets that are still open."""
        opened: list[int] = []
        for n, token in enumerate(self.before):
            if token in _PARTNERS:
                opened.append(n)
            elif token in (")", "]") and opened:
                opened.pop()
        return opened

    def lone_name(self) -> Token | None:
        """The column just before the stop, if it is all of the left-hand side."""
        starts_clause = len(self.before) < 2 or self.before[-2] in ("&", "|", "(", ",", "[", "!")
        return self.last if self.last.type in ("NAME", "QUOTED_NAME") and starts_clause else None


def explain(
    text: str, fault: int, first_fault: Callable[[str], int | None], tokens: Callable[[str], Iterator[Token]]
) -> Finding:
    """The mistake at `fault`, which is the text's first, with a fix for as many as can be mended."""
    findings: list[Finding] = []
    mended = text
    safe = True
    most_repairs = min(_MOST_REPAIRS, max(1, _REPAIRED_CHARACTERS // len(text)))
    at: int | None = fault
    while at is not None and len(findings) < most_repairs:
        stop = _Stop(mended, at, list(tokens(mended[:at])))
        findings.append(next(filter(None, (habit(stop) for habit in _HABITS))))
        if not (edit := findings[-1].edit):
            break
        mended = mended[: edit.start] + edit.text + mended[edit.end :]
        safe = safe and edit.safe
        if len(text) <= _REPAIRED_CHARACTERS:
            at = first_fault(mended)
    first = findings[0]
    if first.edit is None:
        return first
    if at is not None:
        return attrs.evolve(first, edit=first.edit._replace(safe=False))
    if len(findings) == 1:
        return first
    start = _alike(text, mended)
    kept = _alike(text[start:][::-1], mended[start:][::-1])
    edit = Edit(start, len(text) - kept, mended[start : len(mended) - kept], safe)
    return attrs.evolve(first, edit=edit, help=f"{first.help}; in full: {clip(mended.strip(), 120)}")


def _alike(first: str, second: str) -> int:
    """The length of the start that two texts share."""
    pairs = enumerate(zip(first, second, strict=False))
    return next((n for n, (a, b) in pairs if a != b), min(len(first), len(second)))


def _start(token: Token) -> int:
    return token.start_pos or 0


def _replace(start: int, end: int, stop: _Stop, meant: str, safe: bool = True) -> Finding:
    found = stop.text[start:end]
    return WRONG_OPERATOR((start, end), found=clip(found), meant=meant, edit=Edit(start, end, meant, safe))


def _arrow(stop: _Stop) -> Finding | None:
    if not stop.text.startswith("<-", stop.at):
        return None
    number = re.compile(r"[\w.]*").match(stop.text, stop.at + 2)
    assert number
    edit = Edit(stop.at, stop.at + 2, "< -", safe=number[0].lstrip(".")[:1].isdigit())
    return ARROW((stop.at, stop.at + 2), meant=clip(f"{stop.last} < -{number[0] or 1}"), edit=edit)


def _negative(stop: _Stop) -> Finding | None:
    """`X not in ...` and `X is null`, where the mending comes before the column."""
    text, at, _ = stop
    if found := _NOT_IN.match(text, at):
        # SQL's NOT IN leaves out the missing values, which R's keeps.
        meant = "!{} %in%"
        example = "!LEVEL %in% c(3, 4)"
        safe = "%" in found[0]
    elif found := _IS_NULL.match(text, at):
        meant = f"{'!' if found[1] else ''}is.na({{}})"
        example = meant.format("DOK")
        safe = True
    else:
        return None
    name = stop.lone_name()
    edit = name and Edit(_start(name), found.end(), meant.format(name), safe)
    return WRONG_OPERATOR(found.span(), found=found[0], meant=edit.text if edit else example, edit=edit or None)


def _operator(stop: _Stop) -> Finding | None:
    text, at, _ = stop
    last = stop.last
    if not stop.before and text.startswith("=", at):
        problem = "a condition does not start with =, as a formula does"
        return SYNTAX((at, at + 1), problem=problem, help="remove the =", edit=Edit(at, at + 1, "", safe=True))
    for start in (_start(last), at):
        if (found := _ANY_SYMBOL.match(text, start)) and found.end() > at:
            if found[0] == "=" and (last.type not in (*_OPERANDS, "RPAREN") or text.startswith("==", start)):
                continue
            return _replace(*found.span(), stop, _SYMBOLS[found[0]], found[0] not in _GUESSES)
    if found := _BROKEN_IN.match(text, at):
        return None if found[0] == "%in%" else _in(found, stop)
    if (found := _WORD.match(text, at)) and last.type in (*_OPERANDS, "RPAREN"):
        meant = _WORDS[found[1].lower()]
        return _in(found, stop) if meant == "%in%" else _replace(*found.span(), stop, meant)
    if last.lower() == "not" and at < len(text):
        edit = Edit(_start(last), at, "!", safe=True)
        return WRONG_OPERATOR((edit.start, edit.start + 3), found=last, meant="!", edit=edit)
    if (found := re.compile(r"\w+").match(text, at)) and found[0].lower() in _PHRASES:
        return WRONG_OPERATOR(found.span(), found=found[0], help=_PHRASES[found[0].lower()])
    return None


def _in(found: re.Match[str], stop: _Stop) -> Finding:
    """Elsewhere `in` binds more loosely than arithmetic, and also looks for one text inside another."""
    safe = stop.lone_name() is not None and _PLAIN_LIST.match(stop.text, found.end()) is not None
    return _replace(*found.span(), stop, "%in%", safe)


def _chained(stop: _Stop) -> Finding | None:
    found = re.compile(r"[<>]=?|[=!]=").match(stop.text, stop.at)
    if not found or stop.last.type not in (*_OPERANDS, "RPAREN"):
        return None
    if len(stop.before) < 2 or stop.before[-2].type != "COMPARE" or stop.last.type not in ("NAME", "QUOTED_NAME"):
        return CHAINED(found.span(), example=", as in DOK > 1 & DOK < 3")
    edit = Edit(stop.at, stop.at, f"& {stop.last} ")
    example = f": {clip(stop.text[: stop.at] + edit.text + stop.text[stop.at :], 120)}"
    return CHAINED(found.span(), example=example, edit=edit)


def _list(stop: _Stop) -> Finding | None:
    text, at, _ = stop
    if stop.last.type in ("SPECIAL", "COMPARE") and (found := re.compile(r"[\[{]([^][{}]*)[]}]").match(text, at)):
        # Brackets around two numbers may mean an interval.
        is_pair = re.fullmatch(r"[-\d.\s]+,[-\d.\s]+", found[1]) is not None
        edit = Edit(*found.span(), f"c({found[1]})", safe=not is_pair and bool(re.fullmatch(_PLAIN_VALUES, found[1])))
        return LIST_WITHOUT_C(found.span(), meant=clip(edit.text), edit=edit)
    if text.startswith(",", at) and (opened := stop.open_brackets):
        bracket = stop.before[opened[-1]]
        previous = stop.before[max(0, opened[-1] - 1)]
        if bracket == "(" and previous.type in ("SPECIAL", "COMPARE"):
            start = _start(bracket)
            end = text.find(")", at) + 1 or len(text)
            edit = Edit(start, start, "c", safe=previous == "%in%" and bool(_PLAIN_LIST.match(text, start)))
            return LIST_WITHOUT_C((start, end), meant=clip(f"c{text[start:end]}"), edit=edit)
    return None


def _separator(stop: _Stop) -> Finding | None:
    text, at, _ = stop
    last = stop.last
    if last == "," and text.startswith(")", at):
        where = _start(last), _start(last) + 1
        return SYNTAX(where, problem="nothing follows this comma", help="remove it", edit=Edit(*where, "", safe=True))
    if text.startswith(";", at):
        problem = "values are separated by commas here, not semicolons"
        return SYNTAX((at, at + 1), problem=problem, help="write a comma", edit=Edit(at, at + 1, ","))
    return None


def _brackets(stop: _Stop) -> Finding | None:
    text, at, _ = stop
    opened = [stop.before[n] for n in stop.open_brackets]
    if at < len(text) and text[at] in "\"'`“”„‘’‚«" and stop.last.type not in _OPERANDS:
        end = at + 1 + len(re.split("[,)&|]", text[at + 1 :], maxsplit=1)[0].rstrip())
        edit = Edit(end, end, text[at] if text[at].isascii() else '"')
        problem = "this quotation mark is never closed"
        return UNBALANCED((at, end), problem=problem, help=f"end the text with {edit.text}", edit=edit)
    if at == len(text) and opened and stop.last.type in (*_OPERANDS, "RPAREN"):
        start = _start(opened[-1])
        end = _start(stop.last) + len(stop.last)
        partner = _PARTNERS[opened[-1]]
        problem = f"this {opened[-1]} is never closed"
        return UNBALANCED((start, start + 1), problem=problem, help=f"add {partner}", edit=Edit(end, end, partner))
    if text.startswith((")", "]"), at) and not opened:
        problem = f"this {text[at]} closes nothing"
        advice = "remove it, or add the bracket that opens it"
        return UNBALANCED((at, at + 1), problem=problem, help=advice, edit=Edit(at, at + 1, ""))
    return None


def _words(stop: _Stop) -> Finding | None:
    """A value or a column name of several tokens, such as `1A` or `Content Area`."""
    last = stop.last
    start = _start(last)
    if last.type not in ("NAME", "NUMBER"):
        return None
    found = re.compile(r"[\w.]++(?: ++(?!(?i:and|or|in|not|is)\b)[\w.]++)*+").match(stop.text, start)
    if not found or found.end() <= stop.at or re.fullmatch(r"[\d.]+(?: +[\d.]+)+", found[0]):
        return None
    rest = stop.text[found.end() :].lstrip()
    is_value = len(stop.before) > 1 and (stop.before[-2].type in ("COMPARE", "SPECIAL") or "c" in stop.before)
    if is_value and (not rest or rest[0] in ",)&|"):
        return UNQUOTED_TEXT(found.span(), text=clip(found[0]), edit=Edit(*found.span(), f'"{found[0]}"'))
    if found[0].lower().startswith("per "):
        problem = f"{clip(found[0])} is not a known phrase"
        return SYNTAX(found.span(), problem=problem, help="write Per Stimulus or Per Test, alone in the cell")
    if found[0].split()[-1].upper() in ("ASC", "DESC", "ASCENDING", "DESCENDING"):
        advice = "name the column alone; for a descending order, add a column with the values reversed"
        return SYNTAX(found.span(), problem="an order is always ascending, and takes no such word", help=advice)
    if is_value or (rest and rest[0] not in "=!<>%),"):
        return None
    edit = Edit(*found.span(), f"`{found[0]}`")
    problem = f"{clip(found[0])} is not read as one name"
    advice = f"if it is a column, put it between backticks: {clip(edit.text)}"
    return SYNTAX(found.span(), problem=problem, help=advice, edit=edit)


def _header(stop: _Stop) -> Finding | None:
    """A clause that starts with words and a sign, as `% Correct` or `Anchor?` do."""
    for found in _HEADER.finditer(stop.text[: stop.at + _LONGEST_HEADER]):
        start, end = found.span("header")
        if start <= stop.at < end and stop.text[stop.at] in _HEADER_SIGNS and re.search(r"[^\W\d]", found["header"]):
            edit = Edit(start, end, f"`{found['header']}`")
            problem = f"{clip(found['header'])} is not read as one name"
            advice = f"if it is a column, put it between backticks: {clip(edit.text)}"
            return SYNTAX((start, end), problem=problem, help=advice, edit=edit)
    return None


def _anything(stop: _Stop) -> Finding:
    text, at, _ = stop
    last = stop.last
    if at == len(text):
        where = _start(last), _start(last) + len(last)
        return SYNTAX(where, problem=f"the condition is unfinished: something must follow {clip(last)}")
    found = re.compile(r"""[\w.]+|"[^"]*"|'[^']*'|%[^%\s]*%|.""", re.DOTALL).match(text, at)
    assert found
    shown = clip(found[0]) if found[0].isprintable() else f"the character U+{ord(found[0][0]):04X}"
    advice = None
    if last == "]":
        advice = "conditions cannot pick from a list with [...]; for a median, write median(X)"
    elif last.type in (*_OPERANDS, "RPAREN") and (found[0][0].isalnum() or found[0][0] in "\"'(!"):
        advice = "join two conditions with & (and) or | (or), and separate the values of a list with commas"
    elif found[0] in ",[":
        advice = "join two conditions with & (and) or | (or); a list is written c(3, 4), and a decimal 0.5"
    elif found[0] == "!":
        advice = "put it in brackets with what it negates, as in (!ANCHOR)"
    elif found[0] in "<>=" and last in ("&", "|"):
        advice = "name the column in each comparison, as in DOK > 1 & DOK < 3"
    elif found[0][0] == "%" and last.type == "NUMBER":
        advice = "write a percentage without a space, as in 50%"
    elif found[0] == "\\":
        advice = 'if R wrote this file, use write.csv, or write.table with qmethod = "double"'
    elif found[0] == "$":
        advice = "name the column alone, without a table before it"
    problem = f"{shown} cannot follow {clip(last)}" if last else f"a condition cannot start with {shown}"
    return SYNTAX(found.span(), problem=problem, help=advice)


_HABITS = (_arrow, _negative, _operator, _chained, _list, _separator, _brackets, _header, _words, _anything)
