"""Which table is which: each is known by its header."""

from collections.abc import Sequence
from enum import Enum

from tdcompiler import _limits
from tdcompiler._read.text import clean, clean_all, column_key, to_number

Rows = Sequence[Sequence[str]]
IRT_MODELS = ("1PL", "2PL", "3PL", "PC", "GPC", "GR")
BLUEPRINT_COLUMNS = ("TYPE", "WHAT", "CONDITION", "LB", "UB")


class Role(Enum):
    """A table's name in messages, what its header needs, and the words in a sheet's name that suggest it."""

    BLUEPRINT = "blueprint", "the columns TYPE, WHAT, CONDITION, LB and UB", ("constraint", "blueprint")
    POOL = "pool", "rows of an ID, an IRT model and its parameters", ("pool", "param", "irt")
    ITEMS = "item table", "an ID column", ("item", "bank")
    STIMULI = "stimulus table", "a STID column", ("stim", "passage", "testlet")
    FORM = "form", "an ID column", ("form",)

    def __init__(self, noun: str, needs: str, sheet_words: tuple[str, ...]) -> None:
        self.noun = noun
        self.needs = needs
        self.sheet_words = sheet_words


def find_header(rows: Rows, role: Role) -> int | None:
    """The index of the header row. A pool is read by position and may have none: then it is -1."""
    head = rows[: _limits.ROWS_ABOVE_HEADER + 1]
    if role is Role.POOL:
        return next((_pool_header(rows, n) for n, row in enumerate(head) if pool_start(row) is not None), None)
    fits = (n for n, row in enumerate(head) if _is_header(set(map(str.upper, clean_all(row))), role))
    first = next(fits, None)
    if first is None or _filled(head[first]) > 2:
        return first
    # A label and its value among the title rows, such as `ID,2024-A`, give way to a wider header below.
    return next((n for n in fits if _filled(head[n]) > 2), first)


def _filled(row: Sequence[str]) -> int:
    return sum(map(bool, clean_all(row)))


def role_of(rows: Rows) -> Role | None:
    """What a table most likely is, when nobody has said."""
    if find_header(rows, Role.BLUEPRINT) is not None:
        return Role.BLUEPRINT
    if (header := find_header(rows, Role.ITEMS)) is not None:
        names = [key for cell in rows[header] if (key := column_key(cell))]
        following = next((row for row in rows[header + 1 : header + 10] if any(row)), [])
        is_pool = names[1:2] == ["MODEL"] and pool_start(following) is not None and _only_parameters(following)
        return Role.POOL if is_pool else Role.ITEMS
    if find_header(rows, Role.STIMULI) is not None:
        return Role.STIMULI
    header = find_header(rows, Role.POOL)
    named = header is not None and any(clean(c).upper() in IRT_MODELS for row in rows[header + 1 :][:3] for c in row)
    return Role.POOL if named else None


def only_resembles_pool(rows: Rows) -> bool:
    """Whether the first row that reads as a pool's does so by chance, as `Q1,3,2,Algebra` does."""
    row = next((row for row in rows[: _limits.ROWS_ABOVE_HEADER + 1] if pool_start(row) is not None), None)
    header = find_header(rows, Role.POOL)
    if row is None or header is None or header < 0 or "MODEL" in map(column_key, rows[header]):
        return False
    return clean(row[(pool_start(row) or 0) + 1]).upper() not in IRT_MODELS and not _only_parameters(row)


def irt_model(cell: str) -> str | None:
    """The model that a cell names or numbers."""
    name = clean(cell).upper().removesuffix(".0")
    numbered = dict(zip("123456", IRT_MODELS, strict=True))
    return name if name in IRT_MODELS else numbered.get(name)


def pool_start(row: Sequence[str]) -> int | None:
    """The column of the ID, if the row reads as an ID, a model and a parameter."""
    for n in range(min(len(row) - 2, 5)):
        if row[n].strip() and irt_model(row[n + 1]) and to_number(clean(row[n + 2]), True) is not None:
            return n
    return None


def _pool_header(rows: Rows, first: int) -> int:
    """The nearest row above that is wide and has no numbers, so that a faulty first record is not taken for it."""
    for n in reversed(range(first)):
        cells = [cell for cell in map(clean, rows[n]) if cell]
        if len(cells) >= 3 and to_number(cells[2], True) is None and not irt_model(cells[1]):
            return n
    return -1


def _only_parameters(row: Sequence[str]) -> bool:
    cells = map(clean, row[(pool_start(row) or 0) + 3 :])
    return all(cell in ("", "NA") or to_number(cell, True) is not None for cell in cells)


def _is_header(keys: set[str], role: Role) -> bool:
    if role is Role.BLUEPRINT:
        return len(keys & set(BLUEPRINT_COLUMNS)) >= 3 and bool(keys & {"WHAT", "CONDITION"})
    return ("STID" if role is Role.STIMULI else "ID") in keys
