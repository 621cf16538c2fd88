"""The rows that limit what forms share: Use, Overlap and Common, for single, aggregated and fixed forms."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, assert_never

import attrs
import numpy as np

from tdcompiler._arrays import NO_UNITS, Floats, Places
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Common, Overlap, Use
from tdcompiler._lower.aggregates import FormVariables
from tdcompiler._lower.builder import ArrayOrNumber
from tdcompiler._lower.linear import FIRST_LESS_SECOND, Side
from tdcompiler._lower.names import SharingNames
from tdcompiler._lower.pairs import cut_slopes, segments_of_uses
from tdcompiler._lower.programme import ColumnLimit


class Target(Protocol):
    """The model that is being built: a `MatrixBuilder`, or an export's `LinearModel`, which reads the names."""

    def add_variables(self, count: int, upper: float, *, integer: bool = ..., names: Iterable[str] = ...) -> Places: ...

    def add_table(
        self,
        variables: Places,
        coefficients: Floats | None,
        lower: ArrayOrNumber,
        upper: ArrayOrNumber,
        names: Iterable[str] = ...,
        sources: Sequence[Constraint] = ...,
    ) -> Places: ...


class LimitRows(NamedTuple):
    """The rows of a model whose bounds are those of a limit."""

    limit: ColumnLimit
    rows: Places
    pairs: int = 0  # where a row sums the overlap of pairs of forms, their number


def binding_limits(limits: Sequence[ColumnLimit], *, keeps_stated_rows: bool = True) -> Iterator[ColumnLimit]:
    """The same limits in their cheapest form, without those that ask nothing.

    With `keeps_stated_rows`, only what the call's options imply is rewritten. A row of the blueprint then keeps rows
    that count what it counts, so that slack, or an embedding program, can move their bounds.
    """

    def is_free(limit: ColumnLimit) -> bool:
        return limit.source is None or not keeps_stated_rows

    limits = [_as_use(limit) if is_free(limit) else limit for limit in limits]
    used_once = [limit for limit in limits if is_free(limit) and limit.shape is Use and limit.upper <= 1]
    for limit in limits:
        if limit.shape is Overlap:
            for other in used_once:
                if set(limit.forms) <= set(other.forms):
                    limit = attrs.evolve(limit, columns=np.setdiff1d(limit.columns, other.columns))
        most = len(limit.forms) if limit.shape is Use else len(limit.columns)
        if limit.lower > 0 or limit.upper < most:
            yield limit


def _as_use(limit: ColumnLimit) -> ColumnLimit:
    """Forms that may not overlap at all use each unit at most once."""
    if limit.shape is Overlap and limit.lower <= 0 == limit.upper:
        return attrs.evolve(limit, shape=Use, lower=-math.inf, upper=1)
    return limit


class _Indicators:
    """For one set of aggregates, the variables that say whether all their forms hold a column."""

    def __init__(self) -> None:
        self.columns: Places = NO_UNITS  # in ascending order
        self.variables: Places = NO_UNITS
        self.linked: dict[Side, Places] = {}  # the columns whose variable has the rows that such a bound needs

    def add(self, columns: Places, variables: Places) -> None:
        all_columns = np.concatenate([self.columns, columns])
        order = all_columns.argsort(kind="stable")
        self.columns = all_columns[order]
        self.variables = np.concatenate([self.variables, variables])[order]

    def of(self, columns: Places) -> Places:
        return self.variables[self.columns.searchsorted(columns)]

    def link(self, columns: Places, side: Side) -> Places:
        """Note these columns as linked on this side, and return those that were not."""
        linked = self.linked.get(side, NO_UNITS)
        new = _without(columns, linked)
        self.linked[side] = np.concatenate([linked, new])
        return new


class SharingRows:
    """Adds the rows of limits to a model. A form that is neither in an aggregate nor fixed may hold anything."""

    def __init__(
        self,
        model: Target,
        aggregates: Sequence[FormVariables],
        fixed: Mapping[int, Places],
        names: SharingNames | None = None,
    ) -> None:
        self._model = model
        self._aggregates = aggregates
        self._fixed = fixed
        self._names = names or SharingNames()
        self.indicators: dict[tuple[FormVariables, ...], _Indicators] = {}
        self.counts: list[LimitRows] = []

    def add(self, limit: ColumnLimit) -> None:
        """Add a limit. An Overlap binds only the pairs of forms that are each exact, or of which one is fixed."""
        covered = self._covered_by(limit)
        if not covered:
            return
        fixed = [self._fixed[form] for form in limit.forms if form in self._fixed]
        absent = len(limit.forms) - len(fixed) - _form_count(covered)
        if issubclass(limit.shape, Use):
            uses: Floats | float = _uses(fixed, covered[0].width)[limit.columns] if fixed else 0
            names = self._names.of_uses(limit.source, limit.columns)
            copies = _copies(covered, limit.columns)
            self._add_count(limit, copies, None, limit.lower - uses - absent, limit.upper - uses, names)
        elif issubclass(limit.shape, Common):
            if fixed:
                limit = limit.among(_uses(fixed, covered[0].width)[limit.columns] == len(fixed))
            if absent:
                limit = attrs.evolve(limit, upper=math.inf)
            self._add_intersection(limit, covered, self._names.stem(limit.source, "common"))
        elif issubclass(limit.shape, Overlap):
            stem = self._names.stem(limit.source, "overlap")
            limit = limit.among(_copies(covered, limit.columns).max(axis=1) >= 0)
            for first, second in itertools.combinations([aggregate for aggregate in covered if aggregate.is_exact], 2):
                self._add_intersection(limit, (first, second), f"{stem}{first.forms[0] + 1}_{second.forms[0] + 1}")
            if fixed:
                self._add_overlap_with_fixed(limit, covered, fixed)
        else:
            assert_never(limit.shape)

    def add_overlap_cuts(self, limit: ColumnLimit) -> None:
        """For single forms: a unit in k of them is shared by at least m k - m (m + 1) / 2 pairs, whatever m is.

        These rows forbid no forms. Without them, a relaxation puts half of a unit in every form, and shares nothing.
        """
        slopes = cut_slopes(limit)
        if not slopes:
            return
        covered = self._covered_by(limit)
        shared = [self.indicators[pair].of(limit.columns) for pair in itertools.combinations(covered, 2)]
        variables = np.column_stack([_copies(covered, limit.columns), *shared])
        stem = self._names.stem(None, "pairs")
        for m in slopes:
            uses_less_pairs = np.array([m] * len(covered) + [-1] * len(shared), np.float64)
            names = self._names.of_units(f"{stem}{m}", limit.columns)
            self._model.add_table(variables, uses_less_pairs, -math.inf, m * (m + 1) / 2, names)

    def add_average_overlap(self, limit: ColumnLimit, hard: Sequence[ColumnLimit]) -> None:
        """Where some forms are not exact, bound the overlap of all pairs together, without a variable for each pair.

        A column in u of n forms is shared by u (u - 1) / 2 pairs. That is at most u (n - 1) / 2. It is also convex,
        so a variable for each segment of uses counts the pairs, never too high. `hard` may limit the uses.
        """
        covered = self._covered_by(limit)
        forms = _form_count(covered)
        if forms < 2 or all(aggregate.is_exact for aggregate in covered):
            return
        pairs = math.comb(forms, 2)
        limit = limit.among(_copies(covered, limit.columns).max(axis=1) >= 0)
        copies = _copies(covered, limit.columns)
        units = limit.values[:, None]
        if limit.lower > 0:
            self._add_pair_total(limit, Side.LB, copies, units * (forms - 1) / 2, pairs)
        if limit.upper == math.inf:
            return
        segments = segments_of_uses(_most_uses(limit, forms, hard))
        further_uses = [self._model.add_variables(len(copies), length) for _, length in segments]
        # A column that is in all forms is shared by all pairs. Without this, a little of every column would do.
        counted = np.column_stack([*further_uses, self._common_indicators(covered, limit.columns)])
        uses_less_counted = np.array([1] * len(covered) + [-1] * len(segments) + [1 - forms], np.float64)
        self._model.add_table(np.hstack([copies, counted]), uses_less_counted, -math.inf, 1)
        pairs_added = np.array([*(slope for slope, _ in segments), pairs])
        self._add_pair_total(limit, Side.UB, counted, units * pairs_added, pairs)

    def _covered_by(self, limit: ColumnLimit) -> tuple[FormVariables, ...]:
        forms = set(limit.forms)
        return tuple(aggregate for aggregate in self._aggregates if aggregate.forms[0] in forms)

    def _add_count(
        self,
        limit: ColumnLimit,
        table: Places,
        weights: Floats | None,
        lower: ArrayOrNumber,
        upper: ArrayOrNumber,
        names: Iterable[str],
    ) -> None:
        sources = () if limit.source is None else (limit.source,)
        self.counts.append(LimitRows(limit, self._model.add_table(table, weights, lower, upper, names, sources)))

    def _add_pair_total(self, limit: ColumnLimit, side: Side, variables: Places, weights: Floats, pairs: int) -> None:
        lower, upper = side.alone(limit)
        coefficients = np.broadcast_to(weights, variables.shape).ravel()
        row = self._model.add_table(variables.reshape(1, -1), coefficients, lower * pairs, upper * pairs)
        self.counts.append(LimitRows(limit, row, pairs))

    def _add_intersection(self, limit: ColumnLimit, aggregates: tuple[FormVariables, ...], name: str) -> None:
        """Bound the number of the limit's units that all forms of these aggregates hold."""
        limit = limit.among(_copies(aggregates, limit.columns).min(axis=1) >= 0)
        if _form_count(aggregates) == 1:
            held = aggregates[0].variables_of(limit.columns)
        else:
            held = self._indicators_for(limit, aggregates)
        self._add_count(limit, held[None], limit.weights, limit.lower, limit.upper, [name])

    def _indicators_for(self, limit: ColumnLimit, aggregates: tuple[FormVariables, ...]) -> Places:
        """For each of the limit's columns, a variable that says whether all forms of these aggregates hold it.

        Under an upper bound, it must be 1 if they do. Under a lower bound, it must be 0 if they do not. Each side
        takes rows, which are added only where they are needed. Limits on the same forms share these variables.
        """
        model = self._model
        sizes = np.array([len(aggregate.forms) for aggregate in aggregates], np.float64)
        forms = tuple(aggregate.forms[0] for aggregate in aggregates)
        label = self._names.label(forms)
        is_aggregated = sizes.max() > 1

        indicators = self.indicators.setdefault(aggregates, _Indicators())
        new = _without(limit.columns, indicators.columns)
        names = self._names.of_units(f"{'both' if len(forms) == 2 else 'all'}{label}", new)
        is_integer = is_aggregated and any(aggregate.is_integer for aggregate in aggregates)
        indicators.add(new, model.add_variables(len(new), 1, integer=is_integer, names=names))

        if limit.upper < limit.values.sum():
            columns = indicators.link(limit.columns, Side.UB)
            variables = np.column_stack([_copies(aggregates, columns), indicators.of(columns)])
            uses_less_indicator = np.append(np.ones(len(aggregates)), -1)
            names = self._names.of_units(f"share{label}", columns)
            model.add_table(variables, uses_less_indicator, -math.inf, sizes.sum() - 1, names)
        if limit.lower > 0:
            columns = indicators.link(limit.columns, Side.LB)
            each_indicator = indicators.of(columns).repeat(len(aggregates))
            variables = np.column_stack([each_indicator, _copies(aggregates, columns).ravel()])
            indicator_less_uses = FIRST_LESS_SECOND
            if is_aggregated:
                indicator_less_uses = np.tile(np.column_stack([sizes, -np.ones(len(sizes))]), (len(columns), 1))
            stems = self._names.of_units(f"share{label}", columns)
            names = (f"{stem}.form{form + 1}" for stem in stems for form in forms)
            model.add_table(variables, indicator_less_uses, -math.inf, 0, names)
        return indicators.of(limit.columns)

    def _add_overlap_with_fixed(
        self, limit: ColumnLimit, covered: Sequence[FormVariables], fixed: Sequence[Places]
    ) -> None:
        """A row for each aggregate and each fixed form."""
        weight_of = np.zeros(covered[0].width)
        weight_of[limit.columns] = limit.values
        lengths = np.array([len(columns) for columns in fixed])
        is_held = np.arange(lengths.max()) < lengths[:, None]
        held = np.zeros(is_held.shape, np.int64)
        held[is_held] = np.concatenate(fixed)
        weights = weight_of[held] * is_held
        for aggregate in covered:
            size = len(aggregate.forms)
            self._model.add_table(aggregate.variables_of(held), weights, limit.lower * size, limit.upper * size)

    def _common_indicators(self, covered: Sequence[FormVariables], columns: Places) -> Places:
        """For each column, its variable in a Common limit on at least these aggregates, or -1."""
        variables = np.full(len(columns), -1)
        for aggregates, indicators in self.indicators.items():
            if set(aggregates).issuperset(covered):
                has_one = np.isin(columns, indicators.columns)
                variables[has_one] = indicators.of(columns[has_one])
                break
        return variables


def _form_count(aggregates: Sequence[FormVariables]) -> int:
    return sum(len(aggregate.forms) for aggregate in aggregates)


def _copies(aggregates: Sequence[FormVariables], columns: Places) -> Places:
    """A table with a line for each column, which holds its variable in each aggregate, or -1."""
    return np.column_stack([aggregate.variables_of(columns) for aggregate in aggregates])


def _uses(forms: Sequence[Places], width: int) -> Floats:
    return np.bincount(np.concatenate(forms), minlength=width).astype(np.float64)


def _without(columns: Places, others: Places) -> Places:
    return np.setdiff1d(columns, others, assume_unique=True) if len(others) else columns


def _most_uses(overlap: ColumnLimit, forms: int, hard: Sequence[ColumnLimit]) -> int:
    """In how many of these forms the Use limits let any of the Overlap's columns be."""
    most = np.full(len(overlap.columns), float(forms))
    for limit in hard:
        if limit.shape is Use and set(limit.forms).issuperset(overlap.forms):
            is_limited = np.isin(overlap.columns, limit.columns)
            most[is_limited] = np.minimum(most[is_limited], limit.upper)
    return int(most.max(initial=0))
