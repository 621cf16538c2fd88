"""Reads ONOFF, which makes a row hard, soft or off, and the call's own switches."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from tdcompiler._check import keywords
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Edit, Refusal, error
from tdcompiler._diagnostics.wording import clip, closest, quoted
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean, is_blank, may_be_thousands, to_number

UNKNOWN_CONSTRAINT = error(
    "unknown-constraint",
    "the blueprint has no constraint {id} to switch {state}",
    doc="`--on` and `--off` take the IDs of rows. Letter case counts.",
)
BAD_PRICE = error(
    "bad-price",
    "the price of a soft row must be a number above 0 and at most {most}, but it is {text}",
    "write SOFT, or SOFT and a price, as in SOFT 2.5; to leave the row out, write OFF",
    doc="`SOFT 2.5` lets a row be missed, at a price of 2.5 for each unit of the miss.",
)

_HIGHEST_PRICE = 1e9
_SOFT = re.compile(r"soft(?![a-z])\s*(?P<price>.*)", re.IGNORECASE | re.DOTALL)
_WORD_AND_NUMBER = re.compile(r"\s*(?P<word>[A-Za-z]+)\s+[0-9.,]+\s*")
_MOST_SUGGESTED = 2000


class Switch(NamedTuple):
    """Whether a row applies. A soft row has the price of each unit by which it is missed."""

    is_on: bool
    price: float | None = None


ON = Switch(True)
OFF = Switch(False)


def read_switch(cell: str, table: Table, override: bool | None = None) -> Switch:
    """An `override` is the call's, and wins. A soft row that it switches on stays soft. Raises Refusal."""
    if override is False:
        return OFF
    if not cell or (override and not _SOFT.match(clean(cell))):
        return ON
    return _read(cell, table.separator != ",", table.uses_decimal_commas)


def says_off(cell: str) -> bool:
    return clean(cell).upper() == "OFF"


def overrides(
    table: Table, ids: list[str], on: Collection[str], off: Collection[str], found: list[Diagnostic]
) -> dict[str, bool]:
    """For each ID that the call switches, whether it is on."""
    switched = dict.fromkeys(on, True) | dict.fromkeys(off, False)
    for name in sorted(switched.keys() - set(ids)):
        near = closest(name, ids[:_MOST_SUGGESTED])
        state = "on" if switched[name] else "off"
        finding = UNKNOWN_CONSTRAINT(id=clip(name), state=state, help=near and f"did you mean {near}?")
        found.append(table.report(finding))
    return switched


@lru_cache(maxsize=256)
def _read(cell: str, allows_decimal_comma: bool, uses_decimal_commas: bool) -> Switch:
    if is_blank(cell):
        return ON
    if soft := _SOFT.fullmatch(clean(cell)):
        return Switch(True, _price(soft["price"], allows_decimal_comma, uses_decimal_commas))
    priced = _WORD_AND_NUMBER.fullmatch(cell)
    if priced and closest(priced["word"], keywords.ONOFF_WORDS) == keywords.SOFT_WORD:
        edit = Edit(*priced.span("word"), keywords.SOFT_WORD)
        advice = f"did you mean {keywords.SOFT_WORD}?"
        raise Refusal(keywords.UNKNOWN_KEYWORD(field="ONOFF", text=quoted(clean(cell)), help=advice, edit=edit))
    choices = "OFF to leave the row out, SOFT to let it be missed, or ON or nothing"
    word = keywords.read_word(cell, "ONOFF", keywords.ONOFF_WORDS, choices)
    return Switch(True, 1.0) if word == keywords.SOFT_WORD else Switch(word == "ON")


def _price(text: str, allows_decimal_comma: bool, uses_decimal_commas: bool) -> float:
    if not text:
        return 1.0
    if may_be_thousands(text, "." if uses_decimal_commas else ","):
        raise Refusal(ambiguous_number(text, "this price"))
    price = to_number(text, allows_decimal_comma)
    if price is not None and 0 < price <= _HIGHEST_PRICE:
        return price
    advice = None
    if price is None and to_number(text, decimal_comma=True):
        advice = f"write SOFT {text.replace(',', '.')}"
    raise Refusal(BAD_PRICE(most=f"{_HIGHEST_PRICE:,.0f}", text=quoted(text), help=advice))
