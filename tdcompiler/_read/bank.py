"""The bank: its items, its stimuli, and which item belongs to which."""

import copy
import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Indexes, Mask
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import clip, closest, count, listing, quoted
from tdcompiler._read.borrowed_column import BorrowedColumn
from tdcompiler._read.column import Column
from tdcompiler._read.join import JoinedTable, join_table
from tdcompiler._read.key_columns import stimulus_column
from tdcompiler._read.key_names import item_id_columns
from tdcompiler._read.noun import Noun
from tdcompiler._read.placeholders import without_placeholders
from tdcompiler._read.reader import WRONG_TABLE, Reader, Source
from tdcompiler._read.reference import Reference
from tdcompiler._read.roles import Role
from tdcompiler._read.table import Table
from tdcompiler._read.table_faults import MOST_OF_A_KIND, required_column_faults, table_faults
from tdcompiler._read.text import column_key, to_number

UNLISTED_STIMULUS = error(
    "unlisted-stimulus",
    "the stimulus {id}, which has {items}, is not in the stimulus table",
    "add a row for it to {path}",
    doc="The stimulus table must list every STID that the item table uses.",
)

# R puts a dot after a header that is one of its own words.
_RESERVED = frozenset(["IF.", "ELSE.", "REPEAT.", "WHILE.", "FUNCTION.", "FOR.", "NEXT.", "BREAK.", "IN.", "NULL."])


class Units:
    """The items or the stimuli of a bank. Columns are typed when first asked for."""

    def __init__(self, noun: Noun, key: Column, table: Table | None, joined: Sequence[JoinedTable] = ()) -> None:
        self.noun = noun
        self.ids = key.levels
        self.position = key.level_of
        self.table = table
        self.joined = joined  # tables that add columns to its own
        self.key = "ID" if noun == Noun.ITEM else "STID"
        self.index_key = "INDEX" if noun == Noun.ITEM else "STINDEX"
        self._columns = {self.key: key}

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def keys(self) -> list[str]:
        """Every name that a condition can use."""
        named = [*filter(None, self.table.keys), *self.table.roles] if self.table else []
        named += [key for joined in self.joined for key in joined.columns]
        return list(dict.fromkeys([*named, self.key, self.index_key]))

    @cached_property
    def everything(self) -> Indexes:
        return np.arange(len(self), dtype=np.int32)

    @cached_property
    def has_other_index(self) -> bool:
        """Whether the table has a column named like the position, that holds something else."""
        if self.table is None or self.index_key not in self.table.index:
            return False
        cells = self.table.stream(self.table.index[self.index_key])
        return any(cell.strip() != str(n) for n, cell in enumerate(cells, 1))

    def column(self, name: str) -> Column | None:
        key = column_key(name)
        if key not in self._columns:
            if key in _RESERVED and self.table and key not in self.table.index:
                return self.column(key[:-1])
            if key == self.index_key:
                self._columns[key] = Column(key, [str(n + 1) for n in range(len(self))])
            elif self.table and key in self.table.index:
                at = self.table.index[key]
                is_id = at in (self.table.index.get(self.key), self.table.index.get("STID"))
                self._columns[key] = Column(key, self.table.stream(at), (self.table, at), is_id=is_id)
            elif joined := next((joined for joined in self.joined if key in joined.columns), None):
                self._columns[key] = joined.column(key)
        return self._columns.get(key)

    def names(self, units: Indexes, most: int = 5) -> str:
        """Some of these units, for a message."""
        return listing([self.ids[n] for n in units[:most]] + [""] * (len(units) - most), most)


class SelectableUnits(Units):
    """The same units, for a use in which the `excluded` ones need no values: a TBD of theirs counts as blank."""

    def __init__(self, units: Units, excluded: Mask) -> None:
        key = units.column(units.key)
        assert key
        super().__init__(units.noun, key, units.table, units.joined)
        self._units = units
        self._excluded = excluded

    def column(self, name: str) -> Column | None:
        column = self._units.column(name)
        if column and column.name not in self._columns:
            self._columns[column.name] = without_placeholders(column, self._excluded)
        return column and self._columns[column.name]


@attrs.frozen(eq=False, slots=False)
class Bank:
    items: Units
    stimuli: Units | None  # None when the items have no STID column
    stimulus_of: Indexes  # for each item; -1 for a discrete one
    unscored: Mask = attrs.field()  # the items that a blueprint's Unscored rows match
    reference: Reference | None = None

    @unscored.default
    def _all_scored(self) -> Mask:
        return np.zeros(len(self.items), bool)

    def on_reference(self, noun: Noun) -> Mask:
        """Whether each item, or each stimulus, is on the reference form."""
        assert self.reference
        if noun == Noun.ITEM:
            return np.isin(self.items.everything, self.reference.items)
        return np.isin(np.arange(len(self.stimuli or ())), self.stimulus_of[self.reference.items])

    def role_of(self, item: int) -> str:
        """A tag for an item in a form: "unscored", "anchor" for a scored one of the reference form, or else blank."""
        if self.unscored[item]:
            return "unscored"
        return "anchor" if self.reference and item in self.reference.items else ""

    def column_for_items(self, of_stimuli: Column) -> Column:
        """A column of the stimulus table, with the cell of each item's stimulus. A discrete item has NA."""
        if of_stimuli not in self._columns_for_items:
            cells = [*(of_stimuli.levels[level] for level in of_stimuli.codes.tolist()), "NA"]
            by_item = (cells[stimulus] for stimulus in self.stimulus_of.tolist())
            self._columns_for_items[of_stimuli] = BorrowedColumn(of_stimuli, by_item)
        return self._columns_for_items[of_stimuli]

    @cached_property
    def _columns_for_items(self) -> dict[Column, Column]:
        return {}

    @property
    def recognised(self) -> list[str]:
        """The columns that serve under another name, as in "ID from Item ID"."""
        tables = [units.table for units in (self.items, self.stimuli) if units is not None and units.table is not None]
        said = [f"{role} from {table.name_of(at)}" for table in tables for role, at in sorted(table.roles.items())]
        stid = self.items.column("STID")
        if stid and stid.words_for_discrete:
            said.append(f"no stimulus where it is {listing(list(map(quoted, stid.words_for_discrete)), last='or')}")
        return list(dict.fromkeys(said))

    @cached_property
    def items_of(self) -> list[Indexes]:
        """The items of each stimulus."""
        order = np.argsort(self.stimulus_of, kind="stable").astype(np.int32)
        ends = np.cumsum(np.bincount(self.stimulus_of + 1, minlength=len(self.stimuli or ()) + 1)).tolist()
        return [order[start:end] for start, end in itertools.pairwise(ends)]


def read_bank(
    reader: Reader, items: Source, stimuli: Source | None, found: list[Diagnostic], join: Sequence[Source] = ()
) -> Bank | None:
    """Read the bank, or add to `found` why there is none. A workbook of items may hold the stimuli too."""
    faults: list[Diagnostic] = []
    item_table = reader.table(items, Role.ITEMS, faults)
    if stimuli is None and item_table is not None and "STID" in item_table.index:
        stimuli = reader.workbook_with(items, Role.STIMULI, exactly="STID" not in item_table.roles)
    if item_table and stimuli is not None and "STID" not in item_table.index:
        _take_usual_stid(item_table, faults)
    item_units = read_units(item_table, Noun.ITEM, faults)
    for source in join:
        item_units = item_units and _with_joined(item_units, reader.table(source, Role.JOINED, faults), faults)
    listed = _listed_stimuli(reader, stimuli, faults)
    bank = None if item_units is None or errors(faults) else _with_stimuli(item_units, listed, faults)
    found += faults
    return bank


def with_usual_stimuli(bank: Bank, reader: Reader, items: Source, found: list[Diagnostic]) -> Bank | None:
    """A bank that has no STID, again with a column such as `Passage ID` for it, and its workbook's sheet of stimuli.

    None if there is no such column, or after adding to `found` what is wrong.
    """
    key = bank.items.column("ID")
    assert key
    assert bank.items.table
    table = copy.copy(bank.items.table)
    table.index = dict(table.index)
    table.roles = dict(table.roles)
    _take_usual_stid(table, found)
    if "STID" not in table.index:
        return None
    listed = _listed_stimuli(reader, reader.workbook_with(items, Role.STIMULI), found)
    twin = None if errors(found) else _with_stimuli(Units(Noun.ITEM, key, table, bank.items.joined), listed, found)
    return twin and attrs.evolve(twin, reference=bank.reference)


def _with_joined(items: Units, table: Table | None, found: list[Diagnostic]) -> Units:
    """The items with the columns of one more table; or as they are, after adding to `found` what is wrong with it."""
    ids = items.column("ID")
    assert ids
    assert items.table
    taken = dict.fromkeys(items.table.index, "from the item table") | {items.index_key: "which numbers them"}
    for earlier in items.joined:
        taken |= dict.fromkeys(earlier.columns, f"from {earlier.table.grid.path}")
    joined = None if table is None else join_table(table, ids, taken, found)
    return items if joined is None else Units(Noun.ITEM, ids, items.table, [*items.joined, joined])


def _listed_stimuli(reader: Reader, source: Source | None, found: list[Diagnostic]) -> Units | None:
    return None if source is None else read_units(_stimulus_table(reader, source, found), Noun.STIMULUS, found)


def _take_usual_stid(items: Table, found: list[Diagnostic]) -> None:
    try:
        at = stimulus_column(items)
    except Refusal as refusal:
        found.append(items.report(refusal.finding))
        return
    if at is not None:
        items.give_role("STID", at)


def _stimulus_table(reader: Reader, source: Source, found: list[Diagnostic]) -> Table | None:
    table = reader.table(source, Role.STIMULI, found)
    if table is None:
        return None
    has_item_ids = "ID" in table.index or bool(item_id_columns(table.names))
    if has_item_ids and len(set(table.cells(table.index["STID"]))) < len(table):
        advice = reader.swap_advice(Role.STIMULI, Role.ITEMS)
        found.append(table.report(WRONG_TABLE(table=Role.STIMULI.noun, actual=Role.ITEMS.noun, help=advice)))
        return None
    return table


def _with_stimuli(items: Units, listed: Units | None, found: list[Diagnostic]) -> Bank | None:
    """Give each item its stimulus. Without a stimulus table, the stimuli are those that the items name."""
    stid = items.column("STID")
    if stid is None:
        return Bank(items, None, np.full(len(items), -1, np.int32))
    assert stid.origin
    faults = list(required_column_faults(*stid.origin))
    used = [level for n, level in enumerate(stid.levels) if n not in stid.na_levels]
    if listed is None:
        listed = Units(Noun.STIMULUS, Column("STID", used, is_id=True), None)
    position = listed.position
    strangers = [name for name in used if name not in position]
    if strangers:
        # A program that holds whole numbers beside blanks writes them as 7.0, in one table and not in the other.
        whole = {whole_number(name): n for name, n in position.items()}
        position = position | {name: whole[whole_number(name)] for name in strangers if whole_number(name) in whole}
        unlisted = (name for name in strangers if name not in position)
        faults += itertools.islice(_unlisted(stid, unlisted, listed), MOST_OF_A_KIND)
    found += faults
    stimulus_of = np.array([position.get(level, -1) for level in stid.levels], np.int32)[stid.codes]
    return None if errors(faults) else Bank(items, listed, stimulus_of)


def read_units(table: Table | None, noun: Noun, found: list[Diagnostic]) -> Units | None:
    """The rows of the item or stimulus table, if each has an ID of its own."""
    if table is None:
        return None
    key = "ID" if noun == Noun.ITEM else "STID"
    column = Column(key, table.stream(table.index[key]), (table, table.index[key]), is_id=True)
    faults = table_faults(table, column)
    found += faults
    return None if errors(faults) else Units(noun, column, table)


def whole_number(name: str) -> str:
    """An ID without the .0 that a data frame may have added."""
    return name[:-2] if name.endswith(".0") and name[:-2].isdigit() else name


def _unlisted(stid: Column, names: Iterable[str], listed: Units) -> Iterator[Diagnostic]:
    """An error for each of these STIDs of the item table, which the stimulus table lacks."""
    assert stid.origin
    table, at = stid.origin
    for name in names:
        assert listed.table
        path = listed.table.grid.path
        items = stid.units([stid.level_of[name]])
        near = _other_spelling(name, [other for other in listed.ids[:2000] if other not in stid.level_of])
        advice = f"{path} has {clip(near)}: spell it the same way in both tables" if near else None
        finding = UNLISTED_STIMULUS(id=clip(name), items=count(len(items), "item"), path=path, help=advice)
        yield table.report(finding, int(items[0]), at)


def _other_spelling(name: str, unused: list[str]) -> str | None:
    """For a number, an ID with the same value, as 007 is for 7. For a word, the closest word."""
    value = to_number(name)
    alike = [other for other in unused if to_number(other) == value]
    if value is None:
        return closest(name, alike)
    return next(iter(alike), None)
