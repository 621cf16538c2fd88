"""Names that every LP and MPS reader accepts, made from any ID.

A character other than an ASCII letter, a digit or `_` becomes a dot and two hex capitals for each of its UTF-8
bytes. The model's own suffixes start with a dot and a small letter, so they cannot collide with an ID.
"""

import re
from collections.abc import Sequence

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


def _hex(found: re.Match[str]) -> str:
    return "." + found[0].encode(errors="surrogatepass").hex(".").upper()
