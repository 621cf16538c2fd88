"""Checks the pool table, and joins its IRT parameters to the items."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from tdcompiler._diagnostics.record import Diagnostic, errors
from tdcompiler._diagnostics.rule import Finding, error, warning
from tdcompiler._diagnostics.wording import clip, count, listing, quoted
from tdcompiler._irt.models import Family, Pool
from tdcompiler._read.ambiguous_numbers import ambiguous_number
from tdcompiler._read.bank import MOST_OF_A_KIND, Units, bad_ids, whole_number
from tdcompiler._read.column import Column, Floats, Kind
from tdcompiler._read.roles import IRT_MODELS, irt_model, pool_start
from tdcompiler._read.table import UNSAVED_FORMULA, Table
from tdcompiler._read.text import is_missing, to_number

BAD_PARAMETER = error(
    "bad-parameter",
    "{problem}",
    doc="""A row of the pool has an unknown model, the wrong number of parameters, or a value that the model does
    not allow. The pool is read by position: ID, model, parameters.""",
)
NEGATIVE_SLOPE = warning(
    "negative-slope",
    "the slope a is {value}, so abler students do {how} on this item",
    "check that the columns are in the order a, b, c, and that the item is keyed correctly",
    doc="A slope of 0 or less can be computed with, but is seldom meant. A negative one still counts as information.",
)
NOT_IN_POOL = error(
    "not-in-pool",
    "the pool has no parameters for {items}: {names}",
    "add them to {path}, or remove them from the item table",
    doc="The pool is joined to the item table by ID, and an IRT objective needs parameters for every item.",
)
NOT_IN_BANK = warning(
    "not-in-bank",
    "the item table lacks {items} of this pool: {names}",
    "they cannot be selected; if they should be, add them to the item table",
    doc="The pool lists IDs that the item table does not. One of the two files may be out of date.",
)

# The fewest and most parameters of each model, and what they are.
_PARAMETERS = {
    "1PL": (1, 1, "only b"),
    "2PL": (2, 2, "a and b"),
    "3PL": (3, 3, "a, b and c"),
    "PC": (1, np.inf, "its steps"),
    "GPC": (2, np.inf, "a and then its steps"),
    "GR": (2, np.inf, "a and then its thresholds"),
}
_LARGEST = 1000
_Fault = tuple[int, int, Finding]


def check_pool(table: Table, items: Units, found: list[Diagnostic]) -> Pool | None:
    """The parameters of each item, or None after adding to `found` what is wrong."""
    starts = Counter(start for record in table.records[:200] if (start := pool_start(record)) is not None)
    start = starts.most_common(1)[0][0] if starts else 0
    key = Column("ID", table.stream(start), (table, start), is_id=True)
    if faults := list(itertools.islice(bad_ids(key), MOST_OF_A_KIND)):
        found += faults
        return None
    names = Column("MODEL", table.stream(start + 1), is_id=True)
    models = np.array([irt_model(level) or "" for level in names.levels])[names.codes]
    values, problems = _parameters(table, start + 2)
    _drop_neutral(models, values)
    problems = problems or list(_model_faults(table, models, values, start + 2))
    faults = [table.report(finding, record, column) for record, column, finding in problems[:MOST_OF_A_KIND]]
    # A pool that passed through a data frame may spell the ID 7 as 7.0.
    record_of = {name if name in items.position else whole_number(name): n for n, name in enumerate(key.levels)}
    record_of |= {name: n for name, n in key.level_of.items() if name in items.position}
    faults += _unmatched(key, record_of, items)
    found += faults
    if errors(faults) or any(finding.is_error for *_, finding in problems):
        found += [table.report(f, r, c) for r, c, f in problems[MOST_OF_A_KIND:] if f.is_error][:1]
        return None
    records = np.array([record_of[name] for name in items.ids])
    models, values = models[records], values[records]
    lengths = (~np.isnan(values)).sum(axis=1)
    families = []
    for model in IRT_MODELS:
        for length in np.flatnonzero(np.bincount(lengths[models == model])).tolist():
            members = np.flatnonzero((models == model) & (lengths == length)).astype(np.int32)
            families.append(Family(model, members, values[members, :length]))
    return Pool(len(items), families)


def _parameters(table: Table, first: int) -> tuple[Floats, list[_Fault]]:
    columns, faults = [], []
    for at in range(first, max(table.widths)):
        if at < len(table.keys) and re.search(r"^SE[._]|[._]SE$", table.keys[at]):
            break  # standard errors
        column = Column("", table.stream(at), (table, at))
        if (record := table.first_unsaved(at)) is not None:
            faults.append((record, at, UNSAVED_FORMULA(place="this cell")))
        elif column.kind in (Kind.NUMBER, Kind.ANY):
            columns.append(column.values[column.codes])
        else:
            odd = (n for n, text in enumerate(column.levels) if not is_missing(text) and to_number(text) is None)
            level = column.level_of[column.stray.text] if column.stray else next(odd, 0)
            text = column.levels[level]
            advice = "after the ID and the model, every column of the pool is read as a parameter"
            finding = BAD_PARAMETER(problem=f"a parameter must be a number, but this is {quoted(text)}", help=advice)
            if column.stray and column.stray.ambiguous:
                finding = ambiguous_number(text, "this cell")
            faults.append((int(column.units([level])[0]), at, finding))
    padding = [np.full(len(table), np.nan)] * 4
    return np.column_stack([*columns, *padding]), faults


def _drop_neutral(models: np.typing.NDArray[np.str_], values: Floats) -> None:
    """Blank the spare cells that change nothing: an upper asymptote of 1, and padding with zeros."""
    values[np.isin(models, ("2PL", "3PL")) & (values[:, 3] == 1), 3] = np.nan
    for model in ("1PL", "2PL", "3PL"):
        spare = values[:, int(_PARAMETERS[model][1]) :]
        spare[(models == model) & (np.nan_to_num(spare) == 0).all(axis=1)] = np.nan


def _model_faults(table: Table, models: np.typing.NDArray[np.str_], values: Floats, first: int) -> Iterator[_Fault]:
    given = ~np.isnan(values)
    lengths = given.sum(axis=1)
    sound = models != ""
    for record in np.flatnonzero(~sound)[:MOST_OF_A_KIND].tolist():
        name = table.cell(record, first - 1).strip()
        problem = f"{quoted(name)} is not an IRT model" if name else "this item has no IRT model"
        yield record, first - 1, BAD_PARAMETER(problem=problem, help=f"write {listing(IRT_MODELS, last='or')}")

    def faulty(mask: np.typing.NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
        """The first marked cell of each row that has had no fault yet."""
        records = np.flatnonzero(mask.any(axis=1) & sound)
        sound[records] = False
        return ((record, int(mask[record].argmax())) for record in records[:MOST_OF_A_KIND].tolist())

    for record, at in faulty(~given[:, :-1] & given[:, 1:]):
        advice = "parameters are read by position, so they must follow the model without a gap"
        yield (
            record,
            first + at,
            BAD_PARAMETER(problem="this parameter is missing, but a later one is given", help=advice),
        )
    for model, (fewest, most, names) in _PARAMETERS.items():
        for record, _ in faulty(((models == model) & ((lengths < fewest) | (lengths > most)))[:, None]):
            problem = f"a {model} item takes {names}, but this row gives {count(lengths[record], 'parameter')}"
            spare = "leave the cells that a model does not use blank"
            advice = spare if lengths[record] > most else "fill in the parameters, or check the model"
            yield record, first - 1, BAD_PARAMETER(problem=problem, help=advice)
    for record, at in faulty(np.abs(values) > _LARGEST):
        problem = f"{clip(table.cell(record, first + at))} is too large for an IRT parameter"
        yield record, first + at, BAD_PARAMETER(problem=problem)
    for record, _ in faulty((models == "3PL")[:, None] & ((values[:, 2:3] < 0) | (values[:, 2:3] >= 1))):
        yield record, first + 2, BAD_PARAMETER(problem="the guessing parameter c must be at least 0 and below 1")
    for record, at in faulty((models == "GR")[:, None] & (values[:, 2:] < values[:, 1:-1])):
        yield record, first + at + 2, BAD_PARAMETER(problem="the thresholds of a GR item must be in ascending order")
    for record, _ in faulty((models == "GR")[:, None] & (values[:, :1] < 0) & given[:, 2:3]):
        yield record, first, BAD_PARAMETER(problem="the slope a of a GR item cannot be negative")
    for record, _ in faulty(~np.isin(models, ("1PL", "PC"))[:, None] & (values[:, :1] <= 0)):
        how = "worse" if values[record, 0] else "no better"
        yield record, first, NEGATIVE_SLOPE(value=clip(table.cell(record, first)), how=how)


def _unmatched(key: Column, record_of: dict[str, int], items: Units) -> Iterator[Diagnostic]:
    assert key.origin
    assert items.table
    table, at = key.origin
    if absent := [name for name in items.ids if name not in record_of]:
        finding = NOT_IN_POOL(items=count(len(absent), "item"), names=listing(absent, 5), path=table.grid.path)
        yield items.table.report(finding, items.position[absent[0]], items.table.index["ID"])
    if extra := [name for name in record_of if name not in items.position]:
        finding = NOT_IN_BANK(items=count(len(extra), "item"), names=listing(extra, 5))
        yield table.report(finding, record_of[extra[0]], at)
