"""Names that every LP and MPS reader accepts, made from any ID.

A character other than an ASCII letter, a digit or `_` becomes a dot and two hex capitals for each of its UTF-8
bytes. The model's own suffixes start with a dot and a small letter, so they cannot collide with an ID.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from tdcompiler._arrays import Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.plan import FormGroup

# CBC reads names of up to 100 characters. The rest is for prefixes and suffixes.
_LONGEST = 72
_SPECIAL = re.compile(r"[^A-Za-z0-9_]+")


def escape(text: str) -> str:
    """The text in the characters that names may have, however long it is."""
    return _SPECIAL.sub(_hex, text)


class Names:
    """Escapes IDs. `shortened` leads from each name that had to be cut back to the whole one."""

    def __init__(self) -> None:
        self.shortened: dict[str, str] = {}
        self._short: dict[str, str] = {}

    def __call__(self, text: str) -> str:
        name = escape(text)
        if len(name) <= _LONGEST:
            return name
        if name not in self._short:
            self._short[name] = f"{name[: _LONGEST - 12]}.long{len(self._short) + 1}"
            self.shortened[self._short[name]] = name
        return self._short[name]


def unit_names(ids: Sequence[str], names: Names) -> list[str]:
    """The escaped IDs. Most banks need no escapes, which one look at all their IDs shows."""
    is_plain = "".join(ids).replace("_", "0").encode(errors="replace").isalnum()  # of bytes, it means ASCII only
    if is_plain and max(map(len, ids), default=0) <= _LONGEST:
        return list(ids)
    return list(map(names, ids))


class SharingNames:
    """Names the rows and variables of the limits on sharing. The name of a unit is looked up only when it is read."""

    def __init__(self, names: Names | None = None, items: Sequence[str] = (), stimuli: Sequence[str] = ()) -> None:
        """`items` and `stimuli` are escaped IDs."""
        self._names = names or Names()
        self._items = items
        self._stimuli = stimuli
        self._stems: Counter[str] = Counter()
        self._labels: dict[FormGroup, str] = {}

    def stem(self, source: Constraint | None, word: str) -> str:
        """A start for names that no earlier call has returned."""
        stem = word if source is None else f"c_{self._names(source.id)}.{word}"
        self._stems[stem] += 1
        return stem if self._stems[stem] == 1 else f"{stem}.k{self._stems[stem]}."

    def label(self, forms: FormGroup) -> str:
        """`1_2` for the first two forms. Larger groups are numbered, because a list could be too long for a name."""
        if len(forms) == 2:
            return f"{forms[0] + 1}_{forms[1] + 1}"
        return self._labels.setdefault(forms, f".g{len(self._labels) + 1}")

    def of_units(self, stem: str, columns: Places) -> Iterator[str]:
        """A name for each column. A stimulus may have the same ID as an item."""
        items = len(self._items)
        for column in columns.tolist():
            yield f"{stem}_{self._items[column]}" if column < items else f"{stem}.s_{self._stimuli[column - items]}"

    def of_uses(self, source: Constraint | None, columns: Places) -> Iterator[str]:
        """A name for each row of a Use limit. Those of a constraint are numbered, as its ID may be long."""
        stem = self.stem(source, "use")
        if source is None:
            return self.of_units(stem, columns)
        return (f"{stem}.n{number}" for number in range(1, len(columns) + 1))


def _hex(found: re.Match[str]) -> str:
    return "." + found[0].encode(errors="surrogatepass").hex(".").upper()
