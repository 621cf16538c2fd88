"""Joins a table's IRT parameters to the bank's items, and reports what is wrong for the items that need them."""

import itertools
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

import attrs
import numpy as np

from tdcompiler._arrays import Indexes, Mask
from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Finding, warning
from tdcompiler._diagnostics.wording import count, listing
from tdcompiler._irt.cells import DOUBTFUL_PARAMETER
from tdcompiler._irt.estimates import Estimates
from tdcompiler._irt.lazy_pool import NOT_IN_POOL
from tdcompiler._irt.models import Family, Pool
from tdcompiler._irt_models import MODELS
from tdcompiler._read.bank import Units, whole_number
from tdcompiler._read.column import Column
from tdcompiler._read.irt_names import heading
from tdcompiler._read.key_names import item_id_columns
from tdcompiler._read.roles import pool_start
from tdcompiler._read.table import Table
from tdcompiler._read.table_faults import MOST_OF_A_KIND, bad_ids

NOT_IN_BANK = warning(
    "not-in-bank",
    "the item table lacks {items} of this pool: {names}",
    "they cannot be selected; if they should be, add them to the item table",
    doc="The pool lists IDs that the item table does not. One of the two files may be out of date.",
)

_SAMPLE = 200
NO_RECORD = -1


def id_column(pool: Table, items: Units) -> int:
    """The pool's column of IDs: the one called ID, or else the likeliest that holds IDs of the item table."""
    if "ID" in pool.index:
        return pool.index["ID"]
    starts = Counter(pool_start(record) for record in pool.records[:_SAMPLE])
    before_model = [start for start, _ in starts.most_common() if start is not None]
    usual = [at for group in item_id_columns(pool.names) for at in group]
    others = [at for at, name in enumerate(pool.names) if heading(name) is None]

    def known_ids(at: int) -> int:
        return len({whole_number(cell.strip()) for cell in pool.stream(at)} & items.position.keys())

    choices = list(dict.fromkeys([*usual, *before_model, *others, 0]))
    # Row numbers match a bank's numeric IDs by chance, so an unnamed column must do better than a named one.
    named = [at for at in [*usual, *before_model] if at < len(pool.names) and pool.names[at] and known_ids(at)]
    return max(named or choices, key=known_ids)


def records_of_items(pool: Table, items: Units, found: list[Diagnostic]) -> Indexes | None:
    """For each item, its record in the pool or NO_RECORD. None if the pool's IDs are faulty."""
    at = pool.index["ID"]
    key = Column("ID", pool.stream(at), (pool, at), is_id=True)
    faults = list(itertools.islice(bad_ids(key), MOST_OF_A_KIND))
    found += faults
    if faults:
        return None
    records = np.full(len(items), NO_RECORD, np.int32)
    if key.levels == items.ids:
        return items.everything
    strangers = []
    for record, name in enumerate(key.levels):
        # A pool that passed through a data frame may spell the ID 7 as 7.0.
        is_respelled = name not in items.position and whole_number(name) not in key.level_of
        item = items.position.get(whole_number(name) if is_respelled else name)
        if item is None:
            strangers.append(name)
        else:
            records[item] = record
    if strangers:
        finding = NOT_IN_BANK(items=count(len(strangers), "item"), names=listing(strangers, 5))
        found.append(pool.report(finding, key.level_of[strangers[0]], at))
    return records


@attrs.frozen(eq=False, slots=False)
class JoinedPool:
    """The estimates of a table, and for each of the bank's items its record there."""

    table: Table
    estimates: Estimates
    items: Units
    records: Indexes

    @cached_property
    def _faulty(self) -> Mask:
        """The items whose record has an error."""
        return np.isin(
            self.records, [record for record, fault in self.estimates.faults.items() if fault.finding.is_error]
        )

    @cached_property
    def lacking(self) -> Mask:
        """The items without sound parameters."""
        is_blank = np.isnan(self.estimates.values[:, 0])
        lacking: Mask = (self.records == NO_RECORD) | is_blank[self.records] | self._faulty
        return lacking

    @cached_property
    def pool(self) -> Pool:
        models = np.where(self.lacking, "", self.estimates.models[self.records])
        values = self.estimates.values[self.records]
        lengths = (~np.isnan(values)).sum(axis=1)
        families = []
        for name, model in MODELS.items():
            for length in np.flatnonzero(np.bincount(lengths[models == name])).tolist():
                members = np.flatnonzero((models == name) & (lengths == length)).astype(np.int32)
                families.append(Family(model, members, values[members, :length]))
        return Pool(len(self.items), families)

    def unsound_items_warning(self) -> Iterator[Diagnostic]:
        """The first of the items' errors, as a warning that counts them."""
        records = self.records[self._faulty].tolist()
        if records:
            fault = self.estimates.faults[records[0]]
            problem = f"info() and score() are NA for {count(len(records), 'item')}: {fault.finding.message}"
            finding = DOUBTFUL_PARAMETER(problem=problem, help=fault.finding.help)
            yield self.table.report(finding, records[0], fault.column)

    def diagnostics(self, excluded: Mask) -> Iterator[Diagnostic]:
        """The faults of the items that may be selected."""
        needed = np.intersect1d(self.records[~excluded], list(self.estimates.faults)).astype(int).tolist()
        said: Counter[Finding | str] = Counter()
        for record in needed:
            fault = self.estimates.faults[record]
            finding = fault.finding
            # Advice about an option is given once, however many items it would mend.
            is_about_option = "--" in (finding.help or "")
            kind = finding.help or "" if is_about_option else finding.rule.code
            said[kind] += 1
            if said[kind] <= (1 if is_about_option else MOST_OF_A_KIND):
                yield self.table.report(finding, record, fault.column)
        absent = np.flatnonzero(self.lacking & ~self._faulty & ~excluded).astype(np.int32)
        if len(absent):
            item_table = self.items.table
            assert item_table
            finding = NOT_IN_POOL(
                table="item table" if self.table is item_table else "pool",
                items=count(len(absent), "item"),
                names=self.items.names(absent),
                path=self.table.grid.path,
            )
            yield item_table.report(finding, int(absent[0]), item_table.index["ID"])
