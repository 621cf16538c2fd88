"""A text file gives the same table however it was saved."""

import codecs
import csv
import re
import unicodedata

import pytest

from tdcompiler._read.reader import Unsaved
from tdcompiler._read.roles import Role
from tdcompiler._read.text import clean_all

ROWS = [
    ["ID", "Content Area", "LEVEL", "P", "ANCHOR"],
    ["Q1", "Géométrie plane", "3", "0.45", "TRUE"],
    ["Q2", 'Ratio, "rate"; scale', "30", "-0.125", "FALSE"],
    ["Q3", "Algebra", "4", "", ""],
]
BANK = {
    "ID": ["Q1", "Q2", "Q3"],
    "CONTENT.AREA": ["Géométrie plane", 'Ratio, "rate"; scale', "Algebra"],
    "LEVEL": [3, 30, 4],
    "P": [0.45, -0.125, None],
    "ANCHOR": [1, 0, None],
}
BLUEPRINT = [
    ["CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF"],
    ["C1", "Number", "Item", "", "30", "30", "ON"],
    ["C2", "Number", "Item", 'AREA %in% c("Géométrie", "a;b")', "2", "4", ""],
]


def each_cell(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


LAYOUTS = {
    "clean": lambda rows: rows,
    "title rows": lambda rows: [["Spring form"], [], ["Exported", "today", "", ""], *rows],
    "a title row with an ID of its own": lambda rows: [["ID", "2024-A"], *rows],
    "a hundred title rows": lambda rows: [["title"]] * 100 + rows,
    "blank rows": lambda rows: [[], rows[0], [], rows[1], ["", " ", "\xa0"], *rows[2:], [], [""] * 5],
    "trailing empty columns": lambda rows: [[*row, "", ""] for row in rows],
    "trailing empty cells below the header": lambda rows: [rows[0], *([*row, ""] for row in rows[1:])],
    "a leading empty column": lambda rows: [["", *row] for row in rows],
    "short rows": lambda rows: [*rows[:-1], rows[-1][:-1]],
    "row numbers of write.csv": lambda rows: [[str(n or ""), *row] for n, row in enumerate(rows)],
    "row numbers of write.table": lambda rows: [rows[0], *([str(n), *row] for n, row in enumerate(rows[1:], 1))],
    "headers in lower case": lambda rows: [[name.lower() for name in rows[0]], *rows[1:]],
    "columns in reverse": lambda rows: [row[::-1] for row in rows],
    "padding": each_cell(lambda cell: f"  {cell} "),
    "non-breaking padding": each_cell(lambda cell: f"\xa0{cell}\u202f"),
    "non-breaking spaces": each_cell(lambda cell: cell.replace(" ", "\xa0")),
    "zero-width spaces": each_cell(lambda cell: f"{cell}\u200b"),
    "decomposed accents": each_cell(lambda cell: unicodedata.normalize("NFD", cell)),
}
DIALECTS = {
    "comma": {},
    "semicolon": {"delimiter": ";"},
    "tab": {"delimiter": "\t"},
    "LF": {"lineterminator": "\n"},
    "CR": {"lineterminator": "\r"},
    "all quoted": {"quoting": csv.QUOTE_ALL},
}


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_bank_in_any_layout(files, read, layout, dialect):
    assert read.values(files.csv(LAYOUTS[layout](ROWS), **DIALECTS[dialect])) == BANK


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_blueprint_in_any_layout(files, read, layout, dialect):
    table = read.table(files.csv(LAYOUTS[layout](BLUEPRINT), **DIALECTS[dialect]), Role.BLUEPRINT)
    columns = {key: clean_all(table.cells(n)) for key, n in table.index.items()}
    assert columns == {name: cells for name, *cells in zip(*BLUEPRINT, strict=True)}


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
    ],
)
def test_unicode_encodings_need_no_option(files, read, mark, encoding):
    assert read.values(files.raw(mark + files.csv(ROWS, encoding).read_bytes())) == BANK


@pytest.mark.parametrize(("encoding", "word"), [("cp1252", "Größe"), ("cp1251", "Алгебра"), ("cp932", "代数")])
def test_named_code_page(files, read, encoding, word):
    assert read.values(files.csv([["ID", "A"], ["Q1", word]], encoding), encoding)["A"] == [word]


def test_named_code_page_leaves_utf8_files_alone(files, read):
    assert read.values(files.csv(ROWS), "cp1251") == BANK


def test_unnamed_code_page_is_read_with_a_warning_that_shows_the_guess(files, read):
    bank = read.bank(files.csv(ROWS, "cp1252"))
    assert bank.items.column("Content Area").levels == BANK["CONTENT.AREA"]
    (warning,) = read.found
    assert (warning.code, warning.severity) == ("guessed-encoding", "warning")
    assert "Géométrie" in warning.message


@pytest.mark.parametrize("line", ["sep=|\r\n", '"sep=|"\n', "SEP=|\r"])
def test_declared_separator(files, read, line):
    assert read.values(files.raw(line.encode() + files.csv(ROWS, delimiter="|").read_bytes())) == BANK


@pytest.mark.parametrize("ending", [b"", b"\r\n\x1a"])
def test_end_of_file(files, read, ending):
    assert read.values(files.raw(files.csv(ROWS).read_bytes().rstrip() + ending)) == BANK


@pytest.mark.parametrize("separator", ";\t")
def test_decimal_commas(files, read, separator):
    assert read.values(files.csv(each_cell(lambda c: c.replace(".", ","))(ROWS), delimiter=separator)) == BANK


def test_whole_numbers_with_a_decimal_point(files, read):
    assert read.values(files.csv(each_cell(lambda c: re.sub(r"^(\d+)$", r"\1.0", c))(ROWS))) == BANK


def test_space_between_separator_and_quote(files, read):
    assert read.values(files.raw('ID, A\nQ1, "a, b"\n'))["A"] == ["a, b"]


def test_row_numbers_of_a_subset_from_r(files, read):
    assert read.values(files.raw('"ID"\t"A"\n"4"\t"Q4"\t1\n"9"\t"Q9"\t2\n')) == {"ID": ["Q4", "Q9"], "A": [1, 2]}


def test_text_held_by_an_editor(files, read):
    assert read.values(Unsaved("items.csv", "\ufeff" + files.csv(ROWS).read_bytes().decode())) == BANK


def test_older_blueprint_with_six_columns(files, read):
    table = read.table(files.raw("CONSTRAINT,TYPE,WHAT,CONDITION,LB,UB\nC1,Number,Item,,5,5\n"), Role.BLUEPRINT)
    assert table.cells(table.index["CONSTRAINT"]) == ["C1"]


@pytest.mark.parametrize("head", ["", "ID,MODEL,PAR1,PAR2\n", "Calibration\n\nitem,kind,a,b\n"])
def test_pool_with_or_without_a_header(files, read, head):
    table = read.table(files.raw(f"{head}Q1,2PL,1.2,0.5\nQ2,1,-0.3,\n"), Role.POOL)
    assert table.records == [["Q1", "2PL", "1.2", "0.5"], ["Q2", "1", "-0.3", ""]]


@pytest.mark.parametrize("blank", ["", "NA", "N/A", " "])
def test_items_join_their_stimuli(files, read, blank):
    items = files.raw(f"ID,STID\nQ1,S2\nQ2,{blank}\nQ3,S1\nQ4,S2\n")
    bank = read.bank(items, files.raw("STID,GENRE\nS1,a\nS2,b\nS3,c\n"))
    assert bank.stimulus_of.tolist() == [1, -1, 0, 1]
    assert [units.tolist() for units in bank.items_of] == [[2], [0, 3], []]


def test_stimuli_need_no_table(files, read):
    bank = read.bank(files.raw("ID,STID\nQ1,S2\nQ2,\nQ3,S1\n"))
    assert (bank.stimuli.ids, bank.stimulus_of.tolist()) == (["S2", "S1"], [0, -1, 1])


def test_numeric_stid_joins_its_spelling_with_a_decimal_point(files, read):
    bank = read.bank(files.raw("ID,STID\nQ1,8.0\nQ2,\nQ3,7.0\n"), files.raw("STID\n7\n8\n"))
    assert bank.stimulus_of.tolist() == [1, -1, 0]
