"""The rows of the joint model that limit what forms share: Use, Overlap and Common."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import assert_never

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._blueprint.requirements import Common, Overlap, Use
from tdcompiler._lower.linear import FIRST_LESS_SECOND, Continuous, LinearModel, Row
from tdcompiler._lower.programme import Limit

# Rows that count pairs are exact for a unit in up to one more form than this. Each is as long as there are pairs.
_MOST_PAIR_COUNTS = 8


def add_limits(model: LinearModel, limits: list[Limit]) -> None:
    rows = _SharingRows(model)
    for limit in binding_limits(limits):
        if issubclass(limit.shape, Use):
            rows.limit_use(limit)
        elif issubclass(limit.shape, Overlap):
            rows.limit_overlap(limit)
        elif issubclass(limit.shape, Common):
            rows.limit_common(limit)
        else:
            assert_never(limit.shape)


def binding_limits(limits: list[Limit]) -> Iterator[Limit]:
    """The same limits in their cheapest form, without those that ask nothing.

    Only what the call's options imply is rewritten. A row of the blueprint keeps rows that count what it counts,
    so that a search for the smallest change, or an embedding program, can move their bounds.
    """
    limits = [_as_use(limit) if _forbids_overlap(limit) else limit for limit in limits]
    used_once = [limit for limit in limits if limit.source is None and limit.shape is Use and limit.upper <= 1]
    for limit in limits:
        if limit.shape is Overlap:
            for other in used_once:
                if set(limit.forms) <= set(other.forms):
                    limit = limit._replace(columns=np.setdiff1d(limit.columns, other.columns))
        most = len(limit.forms) if limit.shape is Use else len(limit.columns)
        if limit.lower > 0 or limit.upper < most:
            yield limit


def pair_counts(limit: Limit) -> range:
    """For which m an Overlap gets the rows of `_SharingRows._count_pairs`."""
    if limit.shape is not Overlap or limit.upper >= len(limit.columns):
        return range(0)
    return range(1, min(len(limit.forms) - 2, _MOST_PAIR_COUNTS) + 1)


def _forbids_overlap(limit: Limit) -> bool:
    return limit.source is None and limit.shape is Overlap and limit.lower <= 0 == limit.upper


def _as_use(limit: Limit) -> Limit:
    return limit._replace(shape=Use, lower=-math.inf, upper=1)


class _SharingRows:
    """Adds the rows of each limit to a model, with a variable for each unit that some forms might all hold."""

    def __init__(self, model: LinearModel) -> None:
        self._model = model
        self._items = len(model.item_ids)
        self._unit_names = [*model.unit_names[0], *model.unit_names[1]]
        self._stems: Counter[str] = Counter()
        self._labels: dict[FormGroup, str] = {}
        self._shared: dict[FormGroup, dict[int, int]] = {}  # for some forms, the variable for each column
        self._tied: dict[tuple[FormGroup, str], set[int]] = {}  # the columns whose variable has its rows on one side

    def limit_use(self, limit: Limit) -> None:
        copies = self._copies(limit.forms, limit.columns)
        if limit.source is None:
            stem = self._unique("use")
            names = [stem + self._tag(column) for column in limit.columns.tolist()]
        else:
            stem = self._stem(limit, "use")
            names = [f"{stem}.n{number}" for number in range(1, len(copies) + 1)]
        for name, columns in zip(names, copies, strict=True):
            self._add_count(name, columns, limit)

    def limit_common(self, limit: Limit) -> None:
        self._add_count(self._stem(limit, "common"), self._held_by_all(limit.forms, limit), limit)

    def limit_overlap(self, limit: Limit) -> None:
        stem = self._stem(limit, "overlap")
        for first, second in itertools.combinations(limit.forms, 2):
            self._add_count(f"{stem}{first + 1}_{second + 1}", self._held_by_all((first, second), limit), limit)
        if pair_counts(limit):
            self._count_pairs(limit)

    def _count_pairs(self, limit: Limit) -> None:
        """A unit in k forms is shared by k (k - 1) / 2 pairs, which for any m is at least m k - m (m + 1) / 2.

        These rows forbid no forms. Without them, a relaxation puts half of a unit in every form, and shares nothing.
        """
        pairs = list(itertools.combinations(limit.forms, 2))
        columns = limit.columns.tolist()
        variables = np.array([[self._shared[pair][column] for pair in pairs] for column in columns], np.int32)
        places = np.hstack([self._copies(limit.forms, limit.columns), variables])
        stem = self._unique("pairs")
        for m in pair_counts(limit):
            uses_less_pairs = np.array([m] * len(limit.forms) + [-1] * len(pairs), np.float64)
            for column, own_places in zip(columns, places, strict=True):
                name = f"{stem}{m}{self._tag(column)}"
                self._model.rows.append(Row(name, own_places, uses_less_pairs, -math.inf, m * (m + 1) / 2, ()))

    def _add_count(self, name: str, columns: Indexes, limit: Limit) -> None:
        sources = () if limit.source is None else (limit.source,)
        self._model.rows.append(Row(name, columns, None, limit.lower, limit.upper, sources))

    def _held_by_all(self, forms: FormGroup, limit: Limit) -> Indexes:
        """For each of the limit's units, a variable that stands for its being in all these forms.

        Under an upper bound, the variable must be 1 if the unit is in all. Under a lower bound, it must be 0 if not.
        Each takes rows, which are added only where they are needed.
        """
        model = self._model
        if len(forms) == 1:
            return model.columns_in(forms, limit.columns)
        label = self._label(forms)
        variable_of = self._shared.setdefault(forms, {})
        columns = limit.columns.tolist()
        new = [column for column in columns if column not in variable_of]
        word = "both" if len(forms) == 2 else "all"
        first = model.add_continuous([Continuous(f"{word}{label}{self._tag(column)}", 0, 1) for column in new])
        variable_of.update(zip(new, itertools.count(first)))

        if limit.upper < len(columns):
            forms_less_variable = np.append(np.ones(len(forms)), -1)
            for tag, places in self._untied(forms, columns, "upper"):
                model.rows.append(Row(f"share{label}{tag}", places, forms_less_variable, -math.inf, len(forms) - 1, ()))
        if limit.lower > 0:
            for tag, places in self._untied(forms, columns, "lower"):
                for place, form in enumerate(forms):
                    name = f"share{label}{tag}.form{form + 1}"
                    model.rows.append(Row(name, places[[-1, place]], FIRST_LESS_SECOND, -math.inf, 0, ()))
        return np.array([variable_of[column] for column in columns], np.int32)

    def _untied(self, forms: FormGroup, columns: list[int], side: str) -> Iterator[tuple[str, Indexes]]:
        """The units that lack their rows on this side: each one's tag, and its columns in the forms and of its own."""
        tied = self._tied.setdefault((forms, side), set())
        untied = [column for column in columns if column not in tied]
        tied.update(untied)
        variables = np.array([self._shared[forms][column] for column in untied], np.int32)
        places = np.column_stack([self._copies(forms, np.array(untied, np.int32)), variables])
        return zip(map(self._tag, untied), places, strict=True)

    def _copies(self, forms: FormGroup, columns: Indexes) -> Indexes:
        """A table with a line for each column, which holds its copies in these forms."""
        return columns[:, None] + np.array(forms, np.int32) * self._model.width

    def _tag(self, column: int) -> str:
        """The end of a name that is about one unit. A stimulus may have the same ID as an item."""
        return f"{'_' if column < self._items else '.s_'}{self._unit_names[column]}"

    def _label(self, forms: FormGroup) -> str:
        """`1_2` for the first two forms. Larger groups are numbered, because a list could be too long for a name."""
        if len(forms) == 2:
            return f"{forms[0] + 1}_{forms[1] + 1}"
        return self._labels.setdefault(forms, f".g{len(self._labels) + 1}")

    def _stem(self, limit: Limit, word: str) -> str:
        if limit.source is None:
            return self._unique(word)
        return self._unique(f"c_{self._model.names(limit.source.id)}.{word}")

    def _unique(self, stem: str) -> str:
        """The stem itself the first time, and with a number from then on."""
        self._stems[stem] += 1
        return stem if self._stems[stem] == 1 else f"{stem}.k{self._stems[stem]}."
