"""Data frames and lists of dicts give the same tables as files."""

import datetime
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from tdcompiler._read.frames import frame_grid
from tdcompiler._read.roles import Role

COLUMNS = {"ID": [1, 2, 3], "Area": ["a", None, ""], "P": [0.1, 30.0, None], "ANCHOR": [True, None, False]}
BANK = {"ID": ["1", "2", "3"], "AREA": ["a", None, ""], "P": [0.1, 30, None], "ANCHOR": [1, None, 0]}
RECORDS = [dict(zip(COLUMNS, row, strict=True)) for row in zip(*COLUMNS.values(), strict=True)]
SOURCES = {
    "dicts": lambda: RECORDS,
    "dicts with keys left out": lambda: [{k: v for k, v in row.items() if v is not None} for row in RECORDS],
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "pandas with nullable types": lambda: pd.DataFrame(COLUMNS).convert_dtypes(),
    "pandas with categories": lambda: pd.DataFrame(COLUMNS).astype({"P": "float32"}).astype("category"),
    "pandas with float IDs": lambda: pd.DataFrame(COLUMNS).astype({"ID": float}),
    "pandas float32": lambda: pd.DataFrame(COLUMNS).astype({"P": "float32"}),
    "pandas nullable float32": lambda: pd.DataFrame(COLUMNS).astype({"P": "Float32"}),
    "pandas with a named index": lambda: pd.DataFrame(COLUMNS).set_index("ID"),
    "pandas with an index that is a column too": lambda: pd.DataFrame(COLUMNS).set_index("ID", drop=False),
    "pandas with an index of two levels": lambda: pd.DataFrame(COLUMNS).set_index(["Area", "ID"]),
    "pandas with an unnamed index": lambda: pd.DataFrame(COLUMNS, index=["x", "y", "z"]),
    "pandas with a row of nulls": lambda: pd.DataFrame(COLUMNS).reindex([0, 9, 1, 2]),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "polars float32": lambda: pl.DataFrame(COLUMNS, schema_overrides={"P": pl.Float32, "Area": pl.Categorical}),
}


@pytest.mark.parametrize("source", SOURCES)
def test_same_bank(read, source):
    assert read.values(SOURCES[source]()) == BANK


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.float32(0.1), "0.1"),
        (np.float64(30), "30"),
        (np.int64(2**62 + 1), "4611686018427387905"),
        (np.True_, "TRUE"),
        (float("nan"), "NA"),
        (float("-inf"), "-Inf"),
        (pd.NA, "NA"),
        (pd.NaT, "NA"),
        (np.datetime64("NaT", "D"), "NA"),
        (np.datetime64("2024-02-01T00:00:00.000000000"), "2024-02-01"),
        (pd.Timestamp("2024-02-01"), "2024-02-01"),
        (datetime.datetime(2024, 2, 1, 9, 30), "2024-02-01 09:30:00"),
        (decimal.Decimal("1.10"), "1.10"),
        (b"Q1", "Q1"),
        (["Q1", "Q2"], "Q1, Q2"),
    ],
    ids=repr,
)
def test_spelling(value, text):
    assert frame_grid("<items>", [{"ID": "Q1", "X": value}]).rows == [["ID", "X"], ["Q1", text]]


def test_numbered_columns_are_not_taken_for_an_item_of_the_pool(read):
    assert read.table(pd.DataFrame([["Q1", "1PL", 0.5]]), Role.POOL).records == [["Q1", "1PL", "0.5"]]


def test_columns_of_one_name_collide(read):
    read.bank(pd.DataFrame([["Q1", 1, 2]], columns=["ID", "A", "A"]))
    assert [diagnostic.code for diagnostic in read.found] == ["colliding-columns"]


def test_diagnostic_counts_the_header_as_row_one(read):
    diagnostic = read.refusal([{"ID": "Q1"}, {"ID": "Q1"}])
    assert (diagnostic.path, diagnostic.row, diagnostic.span) == ("<item table>", 3, None)


@pytest.mark.parametrize("source", [[], [{}], pd.DataFrame(), pd.DataFrame(columns=["ID"]), pl.DataFrame()])
def test_empty(read, source):
    assert read.refusal(source).code == "empty-table"


@pytest.mark.parametrize(
    ("source", "says"),
    [
        (None, "not NoneType"),
        (COLUMNS, "not dict"),
        ([["ID"], ["Q1"]], "not a list of list"),
        (pd.Series([1]), "not Series"),
        (pl.LazyFrame(COLUMNS), "collect"),
    ],
)
def test_anything_else_is_a_type_error(read, source, says):
    with pytest.raises(TypeError, match=says):
        read.table(source)
