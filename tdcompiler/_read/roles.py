"""Which table is which: each is known by its header."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum

from tdcompiler import _limits
from tdcompiler._irt_models import model_named, model_numbered
from tdcompiler._read.irt_names import Meaning, heading, is_parameter, qualified_headings
from tdcompiler._read.key_names import item_id_columns, stimulus_id_columns
from tdcompiler._read.text import clean, clean_all, column_key, is_missing, to_number

TextRow = Sequence[str]
TextRows = Sequence[TextRow]
# From a column's role, such as ID, to the name of the column that has it.
NamedColumns = Mapping[str, str]
BLUEPRINT_COLUMNS = ("TYPE", "WHAT", "CONDITION", "LB", "UB")


class Role(Enum):
    """A table's name in messages, what its header needs, and the words in a sheet's name that suggest it."""

    BLUEPRINT = "blueprint", "the columns TYPE, WHAT, CONDITION, LB and UB", ("constraint", "blueprint")
    POOL = "pool", "an ID column and IRT parameters, such as a, b and c", ("pool", "param", "irt")
    ITEMS = "item table", "an ID column", ("item", "bank")
    STIMULI = "stimulus table", "a STID column", ("stim", "passage", "testlet")
    FORM = "form", "an ID column", ("form",)
    JOINED = "joined table", "a column of IDs and another column", ("join", "enem", "tag")

    def __init__(self, noun: str, needs: str, sheet_words: tuple[str, ...]) -> None:
        self.noun = noun
        self.needs = needs
        self.sheet_words = sheet_words

    @property
    def key(self) -> str:
        """The column that names the table's rows."""
        return "STID" if self is Role.STIMULI else "ID"


# The roles that `--column` can give in each table, besides those of IRT parameters.
COLUMN_ROLES = {
    Role.BLUEPRINT: (*BLUEPRINT_COLUMNS, "CONSTRAINT_ID", "ONOFF", "FORM"),
    Role.POOL: ("ID",),
    Role.ITEMS: ("ID", "STID"),
    Role.STIMULI: ("STID", "LB", "UB"),
    Role.FORM: ("ID", "FORM", "POSITION"),
    Role.JOINED: ("ID",),
}


def find_header(rows: TextRows, role: Role, named: NamedColumns | None = None) -> int | None:
    """The index of the header row. A pool that is read by position may have none: then it is -1."""
    head = rows[: _limits.ROWS_ABOVE_HEADER + 1]
    if role is Role.POOL:
        return _pool_header(head, named or {})
    if role is Role.JOINED:
        by_name = find_header(head, Role.ITEMS, named)
        return _first_wide_row(head) if by_name is None else by_name
    exact = exact_header(head, role, named)
    if role in (Role.BLUEPRINT, Role.FORM) or (exact is not None and not has_numbers(head[exact])):
        return exact
    usual_columns = stimulus_id_columns if role is Role.STIMULI else item_id_columns
    usual = [n for n, row in enumerate(head[:exact]) if usual_columns(row)]
    widest = max(usual, key=lambda n: filled(head[n]), default=None)
    # What looked like the header is a record if it holds numbers and a header stands above it: ID is also Idaho.
    if widest is not None and (exact is None or filled(head[widest]) >= filled(head[exact])):
        return widest
    return exact


def _first_wide_row(head: TextRows) -> int | None:
    """The first row that fills a cell beyond its first, as a title does not."""
    return next((n for n, row in enumerate(head) if filled(row[1:])), None)


def exact_header(rows: TextRows, role: Role, named: NamedColumns | None = None) -> int | None:
    """The first row with the very names that the table needs, or with those that the user gave for them."""
    head = rows[: _limits.ROWS_ABOVE_HEADER + 1]
    fits = (n for n, row in enumerate(head) if _is_header(row, role, named or {}))
    first = next(fits, None)
    if first is None or filled(head[first]) > 2:
        return first
    # A label and its value among the title rows, such as `ID,2024-A`, give way to a wider header below.
    return next((n for n in fits if filled(head[n]) > 2), first)


def _is_header(row: TextRow, role: Role, named: NamedColumns) -> bool:
    keys = set(map(str.upper, clean_all(row)))
    if named:
        present = set(map(column_key, row))
        keys |= {given for given, name in named.items() if name and column_key(name) in present}
    if role is Role.BLUEPRINT:
        return len(keys & set(BLUEPRINT_COLUMNS)) >= 3 and bool(keys & {"WHAT", "CONDITION"})
    return role.key in keys


def filled(row: TextRow) -> int:
    """How many of its cells are not blank."""
    return sum(map(bool, clean_all(row)))


def has_numbers(row: TextRow) -> bool:
    return any(to_number(cell, True) is not None for cell in clean_all(row))


def role_of(rows: TextRows, named: NamedColumns | None = None) -> Role | None:
    """What a table most likely is, when nobody has said. A table of IDs and named parameters counts as items."""
    if find_header(rows, Role.BLUEPRINT, named) is not None:
        return Role.BLUEPRINT
    header = find_header(rows, Role.ITEMS, named)
    if header is not None:
        return Role.POOL if _is_plain_pool(rows, header) else Role.ITEMS
    if find_header(rows, Role.STIMULI, named) is not None:
        return Role.STIMULI
    header = find_header(rows, Role.POOL)
    if header is not None and any(model_named(cell) for row in rows[header + 1 : header + 4] for cell in row):
        return Role.POOL
    return None


def _is_plain_pool(rows: TextRows, header: int) -> bool:
    """Whether the table has TestDesign's layout: an ID, MODEL, and then only numbers."""
    names = [key for cell in rows[header] if (key := column_key(cell))]
    following = next((row for row in rows[header + 1 : header + 10] if any(row)), [])
    return names[1:2] == ["MODEL"] and pool_start(following) is not None and _only_parameters(following)


def names_parameters(row: TextRow) -> bool:
    """Whether a row reads as a header over IRT parameters."""
    return not has_numbers(row) and any(is_parameter(heading(cell)) or _is_tam_step(cell) for cell in row)


def _is_tam_step(name: str) -> bool:
    return name.startswith("AXsi")


def names_only_parameters(row: TextRow) -> bool:
    """Whether such a header has no attributes: nothing else but one column for the IDs."""
    return names_parameters(row) and sum(heading(cell) is None for cell in row if cell.strip()) <= 1


def pool_start(row: TextRow) -> int | None:
    """The column of the ID, if the row reads as an ID, a model and a parameter."""
    for n in range(min(len(row) - 2, 5)):
        has_model = model_named(row[n + 1]) or model_numbered(row[n + 1])
        if row[n].strip() and has_model and to_number(clean(row[n + 2]), True) is not None:
            return n
    return None


def _pool_header(head: TextRows, named: NamedColumns) -> int | None:
    first_record = next((n for n, row in enumerate(head) if pool_start(row) is not None), None)
    texts = [text for role, text in named.items() if text and role not in ("ID", "STID")]
    given = {column_key(name) for text in texts for name in (text, *_names_in_formula(text))}
    fits = [
        n
        for n, row in enumerate(head[:first_record])
        if filled(row) and (names_parameters(row) or _names_family(row) or not given.isdisjoint(map(column_key, row)))
    ]
    if fits:
        return max(fits, key=lambda n: filled(head[n]))
    if first_record is None:
        return None
    header = _header_above(head, first_record)
    return None if header >= 0 and _is_chance(head[header], head[first_record]) else header


def _names_in_formula(text: str) -> list[str]:
    if not re.search("[-+*/^(]", text):
        return []
    return [quoted or plain for quoted, plain in re.findall(r"`([^`]+)`|([^\W\d][\w.]*)", text)]


def _names_family(row: TextRow) -> bool:
    """Whether a row has names such as `a_2023` and `b_2023`."""
    if has_numbers(row):
        return False
    qualifiers = Counter(qualifier for cell in row for qualifier in qualified_headings(cell))
    return max(qualifiers.values(), default=0) > 1


def _header_above(rows: TextRows, first: int) -> int:
    """The nearest row above that is wide and has no numbers, so that a faulty first record is not taken for it."""
    for n in reversed(range(first)):
        cells = [cell for cell in clean_all(rows[n]) if cell]
        if len(cells) < 3 or to_number(cells[2], True) is not None:
            continue
        if not model_named(cells[1]) and not model_numbered(cells[1]):
            return n
    return -1


def _is_chance(header: TextRow, record: TextRow) -> bool:
    """Whether a record reads as a pool's only by chance, as `Q1,3,2,Algebra` does."""
    headings = [heading(cell) for cell in header]
    if any(found and found.meaning is Meaning.MODEL for found in headings):
        return False
    return not model_named(record[(pool_start(record) or 0) + 1]) and not _only_parameters(record)


def _only_parameters(row: TextRow) -> bool:
    cells = clean_all(row[(pool_start(row) or 0) + 3 :])
    return all(is_missing(cell) or to_number(cell, True) is not None for cell in cells)
