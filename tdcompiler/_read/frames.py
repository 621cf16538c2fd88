"""Data frames and lists of dicts, spelled out as the cells of a CSV file.

Neither pandas nor polars is imported: whoever holds a frame has loaded its library already.
"""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tdcompiler._read.size import check_size
from tdcompiler._read.table import Grid
from tdcompiler._read.text import stored_text

_NULL = "NA"
_NARROW_FLOATS = {"float16": np.float16, "float32": np.float32}
_EXPECTED = "a table must be a path, a pandas or polars DataFrame, or a list of dicts"

FrameColumns = tuple[list[str], list[list[str]]]


def frame_grid(path: str, source: object) -> Grid:
    """The header and rows of `source`. Raises TypeError if it is not a table."""
    if _is_frame(source, "pandas"):
        names, columns = _pandas_columns(source)
    elif _is_frame(source, "polars"):
        names, columns = _polars_columns(source)
    elif isinstance(source, list):
        names, columns = _dict_columns(source)
    else:
        advice = ": call its collect() first" if type(source).__name__ == "LazyFrame" else ""
        raise TypeError(f"{_EXPECTED}, not {type(source).__name__}{advice}")
    # A blank line of a file arrives in a frame as a row of nulls.
    nulls = (_NULL,) * len(columns)
    return Grid(path, [names, *([] if row == nulls else list(row) for row in zip(*columns, strict=True))])


def _is_frame(source: object, library: str) -> bool:
    return isinstance(source, getattr(sys.modules.get(library), "DataFrame", ()))


def _pandas_columns(frame: Any) -> FrameColumns:
    check_size("this table", *frame.shape)
    # Columns that pandas numbered are no header; in a pool, 0, 1, 2 would read as an item.
    numbered = list(frame.columns) == list(range(frame.shape[1]))
    names = ["" if numbered else _name(name) for name in frame.columns]
    levels = [n for n, name in enumerate(frame.index.names) if name is not None and _name(name) not in names]
    series = [*map(frame.index.get_level_values, levels), *(column for _, column in frame.items())]
    return [_name(frame.index.names[n]) for n in levels] + names, list(map(_pandas_cells, series))


def _pandas_cells(series: Any) -> list[str]:
    dtype = series.dtype.categories.dtype if series.dtype.name == "category" else series.dtype
    return _cells(series.tolist(), str(getattr(dtype, "numpy_dtype", dtype)))


def _polars_columns(frame: Any) -> FrameColumns:
    check_size("this table", *frame.shape)
    return list(frame.columns), [_cells(column.to_list(), str(column.dtype)) for column in frame.get_columns()]


def _dict_columns(records: list[Any]) -> FrameColumns:
    keys: dict[object, object] = {}
    for record in records:
        if not isinstance(record, Mapping):
            raise TypeError(f"{_EXPECTED}, not a list of {type(record).__name__}")
        keys.update(record)
    check_size("this table", len(records), len(keys))
    return list(map(_name, keys)), [_cells([record.get(key) for record in records]) for key in keys]


def _name(label: object) -> str:
    if isinstance(label, tuple):
        return " ".join(map(_name, label)).strip()
    return "" if label is None else _cell(label)


def _cells(values: Sequence[object], dtype: str = "") -> list[str]:
    if narrow := _NARROW_FLOATS.get(dtype.lower()):
        values = [narrow(value) if isinstance(value, float) else value for value in values]
    return list(map(_cell, values))


def _cell(value: object) -> str:
    if type(value) is str:
        return value
    if type(value) in (int, float):
        return stored_text(value)
    if isinstance(value, np.floating):
        return stored_text(float(str(value)))  # float() alone makes a float32 0.1 into 0.10000000149011612
    if isinstance(value, np.datetime64):
        return _cell(value.astype("datetime64[us]").item())
    if isinstance(value, np.timedelta64):
        return _cell(value.astype("timedelta64[us]").item())
    if isinstance(value, np.generic):
        return _cell(value.item())
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(_cell, value))
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return _NULL
    return stored_text(value)
