"""The kinds of form and the names in FORM cells, taken from the text, so that they are known while it is half typed."""

import re

import attrs

from tdcompiler._check import keywords, switches
from tdcompiler._check.kinds import name_key
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.lsp.csv_blueprint import CsvBlueprint, CsvRow
from tdcompiler._read.text import clean, to_number

_FORM_WORD = re.compile(r"\bforms?\b", re.IGNORECASE)
_PIECE = re.compile(r"\+|[^,+\s](?:[^,+]*[^,+\s])?")


@attrs.frozen
class DeclaredKind:
    name: str
    forms: float | None  # None while LB holds no number

    @property
    def size(self) -> str | None:
        """Its number of forms in words, as in "2 forms"."""
        return None if self.forms is None else count(self.forms, "form")


def declares_forms(row: CsvRow) -> bool:
    return keywords.means_form(row.value("WHAT"))


def declared_kinds(csv: CsvBlueprint) -> dict[str, DeclaredKind]:
    """The kinds of form by `name_key`, in the order of their rows. Without any, the FORM column holds remarks."""
    kinds: dict[str, DeclaredKind] = {}
    for row in csv.rows_with(_FORM_WORD):
        name = clean(row.value("FORM"))
        if name and declares_forms(row) and not switches.says_off(row.value("ONOFF")):
            kinds.setdefault(name_key(name), DeclaredKind(name, to_number(clean(row.value("LB")))))
    return kinds


def names_and_pluses(cell: str) -> list[re.Match[str]]:
    """The parts of a FORM cell, without its commas."""
    return list(_PIECE.finditer(cell))
