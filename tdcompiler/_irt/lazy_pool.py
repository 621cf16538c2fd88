"""A bank's IRT parameters, which are read only when something asks for them."""

from functools import cached_property

import numpy as np

from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._irt.models import Pool
from tdcompiler._irt.pool import check_pool
from tdcompiler._read.bank import Bank
from tdcompiler._read.column import Floats, Mask
from tdcompiler._read.reader import Reader, Source
from tdcompiler._read.roles import Role

MISSING_TABLE = error(
    "missing-table",
    "{need}, but none was given or found",
    "name it with --{option}, or in tdcompiler.toml, or save it beside the blueprint as {option}.csv",
    doc="Only `lint` works without an item table, and an IRT objective also needs the pool.",
)


class LazyPool:
    """The parameters of one bank, for any number of blueprints."""

    def __init__(self, bank: Bank, reader: Reader, source: Source | None) -> None:
        self._bank = bank
        self._reader = reader
        self._source = source
        self._found: list[Diagnostic] = []

    @cached_property
    def parameters(self) -> Pool | None:
        """None where there is no pool, or it cannot be read."""
        table = None if self._source is None else self._reader.table(self._source, Role.POOL, self._found)
        return None if table is None else check_pool(table, self._bank.items, self._found)

    @property
    def exists(self) -> bool:
        return self._source is not None

    @property
    def is_read(self) -> bool:
        return "parameters" in vars(self)

    @property
    def lacking(self) -> Mask:
        """The items that have no sound parameters. Their curves are NaN."""
        return np.full(len(self._bank.items), self.parameters is None)

    def information(self, thetas: Floats) -> Floats:
        """One row for each ability and one column for each item. Raises Refusal if there is no readable pool."""
        return self._readable().information(thetas)

    def expected_score(self, thetas: Floats) -> Floats:
        """Shaped as `information` is."""
        return self._readable().expected_score(thetas)

    def diagnostics(self, excluded: Mask) -> list[Diagnostic]:
        """What is wrong with the pool, given the items that need no parameters."""
        return [] if self.parameters is None and not self.exists else self._found

    def _readable(self) -> Pool:
        if self.parameters is None:
            problem = errors(self._found)[0].message if self.exists else None
            raise Refusal(MISSING_TABLE(need="this needs the pool", option="pool", help=problem))
        return self.parameters
