"""Earlier forms that a search is to stay close to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._read.column import Floats
from tdcompiler._solve.search.columns import Columns
from tdcompiler._solve.search.sparse import Places

# The items of each form, or None.
ItemLists = Sequence[list[int] | None]


class Keeping(NamedTuple):
    """No two forms of its programme may be of one kind, since each has an earlier form of its own."""

    earlier: ItemLists
    most_changes: float  # the items that may go out or come in, in all forms together

    def change_costs(self, form: int, columns: Columns) -> tuple[int, Floats]:
        """The changes if a form held nothing, and what holding each column adds to them."""
        items = self.earlier[form]
        if items is None:
            return 0, np.zeros(columns.width + 1)
        return len(items), columns.item_count - 2 * columns.merged(np.array(items, np.int32))

    def changes(self, form: int, held: Places, columns: Columns) -> float:
        if_empty, costs = self.change_costs(form, columns)
        return if_empty + float(costs[held].sum())
