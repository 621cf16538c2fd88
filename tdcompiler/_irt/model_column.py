"""Finds and reads the column that names each item's IRT model."""

import re
from collections.abc import Iterable

from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import quoted
from tdcompiler._irt.cells import BAD_PARAMETER, NOMINAL_ITEM, ParameterFault
from tdcompiler._irt_models import (
    MODELS_IN_WORDS,
    ModelNames,
    is_nominal,
    model_named,
    model_names,
    model_numbered,
    resembles_model,
)
from tdcompiler._read.column import Column
from tdcompiler._read.irt_names import Meaning, ParameterName, is_parameter
from tdcompiler._read.key_columns import WHICH_COLUMN, column_option
from tdcompiler._read.table import Table
from tdcompiler._read.text import is_missing

_ABOUT_MODELS = re.compile("mod|irt|type", re.IGNORECASE)  # in the heading of a column that numbers them
_SAMPLE = 1000


def named_models(table: Table, headings: dict[int, ParameterName], stated: set[int], is_pool: bool) -> int | None:
    """The column that is headed as the models', or spells them out. In an item table, `Model` may be something else."""
    headed = [at for at, found in headings.items() if found.meaning is Meaning.MODEL]
    spelled = [at for at in headed if at in stated or any(map(resembles_model, set(table.stream(at))))]
    if spelled or (is_pool and headed):
        return (spelled or headed)[0]
    for at in range(len(table.names)):
        cells = {table.cell(record, at).strip() for record in range(min(len(table), _SAMPLE))} - {"", "NA"}
        # PC and GR are codes for many things, so in an item table it takes a longer name to show a column of models.
        if cells and all(map(model_named, cells)) and (is_pool or any(len(cell) > 2 for cell in cells)):
            return at
    return None


def models_after_id(pool: Table, headings: dict[int, ParameterName], has_default: bool) -> int | None:
    """The column in which TestDesign has the models, if it holds them. Raises Refusal if it may hold counts."""
    at = pool.index["ID"] + 1
    cells = set(pool.stream(at))
    if at in headings or not any(model_named(cell) or model_numbered(cell) for cell in cells):
        return None
    name = pool.name_of(at)
    if any(map(model_named, cells)) or not pool.names or _ABOUT_MODELS.search(name):
        return at
    if has_default:
        return None
    if all(found.meaning is Meaning.POSITIONAL for found in headings.values() if is_parameter(found)):
        return at
    problem = f"the numbers under {quoted(name)} could be TestDesign's for IRT models, or counts or codes"
    advice = f"if they are models, add {column_option('model', name)}; if not, --model NAME or --column model="
    raise Refusal(WHICH_COLUMN(problem=problem, help=advice))


def read_models(cells: Iterable[str], at: int) -> tuple[ModelNames, dict[int, ParameterFault]]:
    """The model that each cell names, and the faults of the records whose model is unknown, placed in column `at`."""
    column = Column("MODEL", cells, is_id=True)
    models = [model_named(text) or model_numbered(text) for text in column.levels]
    faults: dict[int, ParameterFault] = {}
    for level, text in enumerate(column.levels):
        if models[level] is None and not is_missing(text):
            unknown = BAD_PARAMETER(problem=f"{quoted(text)} is not an IRT model", help=f"write {MODELS_IN_WORDS}")
            fault = ParameterFault(at, NOMINAL_ITEM if is_nominal(text) else unknown)
            faults |= dict.fromkeys(column.units([level]).tolist(), fault)
    return model_names(models)[column.codes], faults
