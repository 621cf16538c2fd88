"""A bank's IRT parameters, which are read only when something asks for them."""

from functools import cached_property
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tdcompiler._arrays import Floats, Indexes, Mask
from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import RULES, Finding, Refusal, error
from tdcompiler._irt.models import Pool
from tdcompiler._irt.options import IrtOptions
from tdcompiler._read.bank import Units
from tdcompiler._read.reader import Reader, Source
from tdcompiler._read.roles import Role
from tdcompiler._read.table import Table

UNREADABLE_POOL = "the IRT parameters cannot be read"

if TYPE_CHECKING:
    from tdcompiler._irt.pool import JoinedPool

MISSING_TABLE = error(
    "missing-table",
    "{need}, but none was given or found",
    "name it with --{option}, or in tdcompiler.toml, or save it beside the blueprint as {option}.csv",
    doc="""Only `lint` works without an item table. Information and expected scores also need IRT parameters, in a
    pool or in the item table.""",
)
NOT_IN_POOL = error(
    "not-in-pool",
    "the {table} has no parameters for {items}: {names}",
    "add them to {path}, or Exclude these items",
    doc="""The pool is joined to the item table by ID. Where information or expected scores are used, every item needs
    parameters, unless an Exclude row removes it.""",
)


def missing_pool(need: str) -> Finding:
    advice = (
        "name it with --pool, or in tdcompiler.toml, or save it beside the blueprint as pool.csv; "
        "if the item table has the parameters, name their columns, as with --column a=NAME --column b=NAME"
    )
    return MISSING_TABLE(need=f"{need} the pool", option="pool", help=advice)


@attrs.frozen
class _Content:
    joined: "JoinedPool | None"  # None where there are no parameters, or their table cannot be read
    diagnostics: list[Diagnostic]  # about the table as a whole
    recognised: list[str]


class LazyPool:
    """The parameters of one bank, for any number of blueprints. Without a `source`, the item table may hold them."""

    def __init__(self, items: Units, reader: Reader, source: Source | None, options: IrtOptions) -> None:
        self._items = items
        self._reader = reader
        self._source = source
        self._options = options

    @property
    def is_read(self) -> bool:
        """Whether anything has asked yet. All the other members read the table."""
        return "_content" in vars(self)

    @property
    def exists(self) -> bool:
        """Whether there are parameters at all, sound or not."""
        return bool(self._content.joined or self._content.diagnostics)

    @property
    def parameters(self) -> Pool | None:
        """The bank's parameters. None where there are none, or their table cannot be read."""
        return self._content.joined.pool if self._content.joined else None

    @property
    def is_readable(self) -> bool:
        """Whether there is a table of parameters that can be read, though single items may have faults."""
        return self._content.joined is not None

    @property
    def lacking(self) -> Mask:
        """The items that have no sound parameters. Their curves are NaN."""
        return self._content.joined.lacking if self._content.joined else np.ones(len(self._items), bool)

    @property
    def recognised(self) -> list[str]:
        """How the parameters were read, as in "3PL from a, b, c"."""
        return self._content.recognised

    @property
    def warnings(self) -> list[Diagnostic]:
        """The doubts about how the table as a whole was read."""
        return [found for found in self._content.diagnostics if found.severity == "warning"]

    def unsound_items_warning(self) -> list[Diagnostic]:
        """One warning for the items whose parameters have errors, for a caller to whom their curves are just NA."""
        return list(self._content.joined.unsound_items_warning()) if self._content.joined else []

    def information(self, thetas: Floats) -> Floats:
        """One row for each ability and one column for each item. Raises Refusal if there is no readable pool."""
        return self._readable().information(thetas)

    def expected_score(self, thetas: Floats) -> Floats:
        """The mean scores, in the shape of `information`."""
        return self._readable().expected_score(thetas)

    def diagnostics(self, excluded: Mask) -> list[Diagnostic]:
        """What is wrong with the pool, given the items that need no parameters."""
        joined = self._content.joined
        about_table = self._content.diagnostics
        return [*about_table, *joined.diagnostics(excluded)] if joined else about_table

    def _readable(self) -> Pool:
        if self.parameters is not None:
            return self.parameters
        if not self.exists:
            raise Refusal(missing_pool("this needs"))
        cause = errors(self._content.diagnostics)[0]
        place = f"{cause.path}, row {cause.row}" if cause.row else cause.path
        message = f"{UNREADABLE_POOL} ({place}): {cause.message}"
        raise Refusal(Finding(RULES[cause.code], message, cause.help))

    @cached_property
    def _content(self) -> _Content:
        # Most runs need no parameters, and start sooner without the code that reads them.
        from tdcompiler._irt.parameter_table import read_parameters
        from tdcompiler._irt.pool import JoinedPool

        found: list[Diagnostic] = []
        table = self._table(found)
        records = None if table is None else self._records(table, found)
        if table is None or records is None:
            return _Content(None, found, [])
        reading = read_parameters(table, self._items, records, self._reader.named, self._options, found)
        if reading is None:
            return _Content(None, found, [])
        return _Content(JoinedPool(table, reading.estimates, self._items, records), found, reading.recognised)

    def _table(self, found: list[Diagnostic]) -> Table | None:
        own = self._items.table
        if self._source is None:
            return own
        table = self._reader.table(self._source, Role.POOL, found)
        # The item table may be given as the pool too. Its other columns are still attributes.
        is_own = table and own and (table.grid.path, table.grid.sheet) == (own.grid.path, own.grid.sheet)
        return own if is_own else table

    def _records(self, table: Table, found: list[Diagnostic]) -> Indexes | None:
        from tdcompiler._irt.pool import id_column, records_of_items

        if table is self._items.table:
            return self._items.everything
        table.give_role("ID", id_column(table, self._items))
        return records_of_items(table, self._items, found)
