"""The error for a cell such as 1,200, which is two different numbers in two countries."""

from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import clip
from tdcompiler._read.text import to_number

AMBIGUOUS_NUMBER = error(
    "ambiguous-number",
    "{text} in {place} could be {whole} or {fraction}",
    "save numbers without thousands separators, and with one kind of decimal mark",
    doc="In `1,200` the comma may separate thousands or decimals, and nothing else in the table settles which.",
)


def ambiguous_number(text: str, place: str, where: tuple[int, int] | None = None) -> Finding:
    whole = text.replace(",", "").replace(".", "")
    fraction = text.replace(",", ".").rstrip("0").rstrip(".")
    fraction = fraction if to_number(fraction) is not None else "a list of numbers"
    return AMBIGUOUS_NUMBER(where, text=clip(text), place=place, whole=clip(whole), fraction=clip(fraction))
