"""Pieces of sentences that many messages share."""

import math
from collections.abc import Iterable, Sequence

_PLURALS = {"stimulus": "stimuli"}


def plural(noun: str) -> str:
    return _PLURALS.get(noun, f"{noun}s")


def count(amount: float, noun: str) -> str:
    return f"{number(amount)} {noun if amount == 1 else plural(noun)}"


def number(value: float) -> str:
    if math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    return f"{value + 0:.10g}"


def bounds(lower: float, upper: float) -> str:
    if lower == upper:
        return f"exactly {number(lower)}"
    if lower == -math.inf:
        return "any amount" if upper == math.inf else f"at most {number(upper)}"
    return f"at least {number(lower)}" if upper == math.inf else f"{number(lower)} to {number(upper)}"


def listing(words: Sequence[str], most: int = 8, last: str = "and") -> str:
    """Join as "a, b and c", or "a, b and 7 more"."""
    shown = [clip(word) for word in words[:most]]
    if len(words) > most:
        shown.append(f"{len(words) - most} more")
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def agree(subjects: Sequence[object], one: str, many: str) -> str:
    return one if len(subjects) == 1 else many


def clip(text: str, most: int = 60) -> str:
    """Shorten a user's text to one line that fits in a message."""
    line = " ".join(text[: most + 1].splitlines())
    return line if len(text) <= most else f"{line[: most - 3]}..."


def quoted(text: str) -> str:
    return f'"{clip(text)}"'


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is most likely a misspelling of, if any."""
    import difflib

    by_key = {choice[:100].casefold(): choice for choice in choices}
    found = difflib.get_close_matches(word[:100].casefold(), by_key, n=1, cutoff=0.65)
    return by_key[found[0]] if found else None
