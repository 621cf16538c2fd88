"""How cells become typed columns, and what keeps them from it."""

import pytest

from tdcompiler._read.column import Column, Kind
from tdcompiler._read.text import column_key, number_text


@pytest.fixture
def column(files, read):
    """The column X of a bank. `beside` fills another column."""

    def make(cells, separator=",", beside="x"):
        rows = [["ID", "X", "Y"], *([f"Q{n}", cell, beside] for n, cell in enumerate(cells))]
        return read.bank(files.csv(rows, delimiter=separator)).items.column("x")

    return make


def values(column):
    return [value if value == value else None for value in column.values[column.codes].tolist()]


def matches(column, value):
    return column.units(column.find(value)).tolist()


@pytest.mark.parametrize(
    ("cells", "kind", "expected"),
    [
        (["1", " 2.5 ", "-1e2", ".5", "+3."], Kind.NUMBER, [1, 2.5, -100, 0.5, 3]),
        (["1", "\u22122", "Inf"], Kind.NUMBER, [1, -2, float("inf")]),
        (["1", "", "NA", "N/A", "#N/A", ".", "NaN"], Kind.NUMBER, [1, *[None] * 6]),
        (["TRUE", "false", "T", ""], Kind.LOGICAL, [1, 0, 1, None]),
        (["a", "", "NA", "N/A", "a "], Kind.TEXT, ["a", "", None, "N/A", "a"]),
        (["1E", "2-1", "1.2.3"], Kind.TEXT, ["1E", "2-1", "1.2.3"]),
        (["1_000", "0x1F"], Kind.TEXT, ["1_000", "0x1F"]),
        (["", "NA"], Kind.ANY, [None, None]),
    ],
)
def test_kind_and_values(column, cells, kind, expected):
    made = column(cells)
    assert (made.kind, values(made), made.stray) == (kind, expected, None)


@pytest.mark.parametrize("cell", ["0.3x", "#DIV/0!", "1 200", "(0.5)", "45%", "0,5"])
def test_stray_text_is_shown_with_its_cell(column, cell):
    made = column(["1", "2", cell, "4"])
    assert made.kind is Kind.TEXT
    assert (made.stray.text, made.stray.ambiguous) == (cell, False)
    assert made.stray.place.startswith("cell B4 of ")


def test_decimal_commas_between_commas_are_pointed_out(column):
    assert column(["0,5", "0,25"]).stray.text == "0,5"


@pytest.mark.parametrize(
    ("cells", "separator", "beside", "doubtful"),
    [
        (["85", "1,200"], ",", "x", "1,200"),
        (["85", "1,200"], ";", "x", "1,200"),
        (["1,200", "2,350"], "\t", "0.5", "1,200"),
        (["85", "1.200"], ";", "x", "1.200"),
        (["85", "1.200"], "\t", "0,5", "1.200"),
        (["0,5", "1.200"], ";", "x", "1.200"),
    ],
)
def test_thousand_or_fraction(column, cells, separator, beside, doubtful):
    made = column(cells, separator, beside)
    assert made.kind is Kind.TEXT
    assert (made.stray.text, made.stray.ambiguous) == (doubtful, True)


@pytest.mark.parametrize(
    ("cells", "separator", "beside"),
    [
        (["1,200", "0,125"], ";", "x"),
        (["1,200", "2,350"], ";", "0,5"),
        (["1.200", "0.125"], ";", "x"),
        (["1.200", "85"], ";", "0.5"),
        (["1.200", "85"], ",", "x"),
    ],
)
def test_other_cells_settle_the_decimal_mark(column, cells, separator, beside):
    assert values(column(cells, separator, beside))[0] == 1.2


def test_number_with_two_spellings(column):
    made = column(["1.1", "1.10", "3", "3.0"])
    assert made.twins == {1.1: ["1.1", "1.10"]}
    assert [matches(made, value) for value in (1.1, "1.1", "1.10", 3.0)] == [[0, 1], [0], [1], [2, 3]]


def test_text_finds_a_number_as_r_spells_it(column):
    assert matches(column(["30.0", "4"]), "30") == [0]
    assert matches(column(["0,5", "4"], ";"), "0.5") == [0]
    assert matches(column(["T", "F"]), "FALSE") == [1]


def test_ids_keep_their_spelling_and_equal_their_number():
    ids = Column("ID", ["007", "8", "Q9", "7"], is_id=True)
    assert [matches(ids, value) for value in (7.0, "7", "007", 9.0)] == [[0, 3], [3], [0], []]
    assert ids.twins == {7: ["007", "7"]}


def test_blank_text_is_missing_and_still_equals_blank(column):
    made = column(["a", "", "NA", "a"])
    assert (made.missing.tolist(), matches(made, ""), matches(made, None)) == ([1, 2], [1], [2])


def test_zeros_and_ones(column):
    assert column(["0", "1", ""]).is_zero_one
    assert not column(["0", "2"]).is_zero_one


def test_index_counts_items_and_not_lines(files, read):
    assert values(read.bank(files.raw("ID\nQ1\n\nQ2\n")).items.column("index")) == [1, 2]


@pytest.mark.parametrize(("name", "key"), [(" Content Area", "CONTENT.AREA"), ("2nd", "X2ND"), ("e\u0301", "É")])
def test_column_names_follow_r(name, key):
    assert column_key(name) == key


@pytest.mark.parametrize(("number", "text"), [(30.0, "30"), (0.1 + 0.2, "0.3"), (1e-5, "1e-05"), (-2.5, "-2.5")])
def test_numbers_are_spelled_as_in_r(number, text):
    assert number_text(number) == text
