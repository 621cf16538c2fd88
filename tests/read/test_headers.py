"""Columns with a role under other names, and headers of two rows."""

import openpyxl
import pytest
from support import blueprint, table

import tdcompiler

ONE = blueprint(("Number", "Item", "", 1, 1))
PASSAGES = "i1,p1,9\ni2,p1,1\ni3,p2,4\ni4,p2,4"
ONE_PASSAGE = blueprint(("Number", "Item", "", 2, 2), ("Number", "Stimulus", "", 1, 1))


def workbook(path, sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize("name", ["Item ID", "item_id", "ItemID", "item", "ITEM.ID", "Question ID", "Item Number"])
def test_the_id_keeps_its_own_name_too(name):
    items = table(f"V,{name}\n1,007\n2,8")
    assert tdcompiler.match("ID == '007'", items) == ["007"]
    assert tdcompiler.match(f"`{name}` == '8'", items) == ["8"]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("Item ID,ID\nx,a\ny,b", ["a", "b"]),
        ("Item,Item ID\nWhat is 2+2?,a\nWhy?,b", ["a", "b"]),
        ("Item Number,Item ID\n1,a\n2,b", ["a", "b"]),
    ],
)
def test_the_plainest_column_is_the_id(text, ids):
    assert tdcompiler.match("INDEX > 0", table(text)) == ids


@pytest.mark.parametrize(
    ("text", "column"), [("Item ID,Item Code\n1,x7\n2,x8", "Item Code"), (",ref,a,b\n1,x7,1,0\n2,x8,1,1", "ref")]
)
def test_two_columns_that_could_be_the_id(tmp_path, text, column):
    (tmp_path / "items.csv").write_text(text, encoding="utf-8")
    with pytest.raises(tdcompiler.BlueprintError, match="could"):
        tdcompiler.match("INDEX > 0", tmp_path / "items.csv")
    assert tdcompiler.match("INDEX > 0", tmp_path / "items.csv", columns={"ID": column}) == ["x7", "x8"]


def test_a_bank_without_ids_can_be_numbered():
    assert tdcompiler.match("V > 3", table("V,W\n1,1\n5,1"), columns={"ID": "INDEX"}) == ["2"]


@pytest.mark.parametrize("name", ["Passage ID", "SetID", "stimulus_id", "testlet"])
def test_stimuli_are_taken_only_where_a_row_calls_for_them(name):
    items = table(f"Item ID,{name},V\n{PASSAGES}")
    assert tdcompiler.assemble(ONE_PASSAGE, items, maximize="V").objective == 10
    assert tdcompiler.assemble(ONE_PASSAGE[:1], items, maximize="V").objective == 13
    by_name = blueprint(("Number", "Item", "", 2, 2), ("Exclude", "Item", "STID == 'p1'"))
    assert tdcompiler.assemble(by_name, items, maximize="V").objective == 8


def test_a_stimulus_table_calls_for_them_too():
    stimuli = table("Passage ID,GENRE\np1,poem\np2,story")
    rows = blueprint(("Number", "Item", "", 2, 2), ("Exclude", "Stimulus", "GENRE == 'poem'"))
    items = table(f"Item ID,Passage ID,V\n{PASSAGES}")
    assert tdcompiler.assemble(rows, items, stimuli, maximize="V").objective == 8


def test_two_columns_that_could_be_the_stimulus_matter_only_where_one_is_needed():
    items = table("ID,Passage ID,Set ID\na,p,s\nb,p,t")
    assert not [d for d in tdcompiler.lint(ONE, items) if d.severity == "error"]
    assert [d.code for d in tdcompiler.lint(ONE_PASSAGE, items) if d.severity == "error"] == ["which-column"]


def test_a_named_column_wins_over_one_called_id():
    items = table("ID,Accession\n1,x7\n2,x8")
    assert tdcompiler.match("ID == 'x8'", items, columns={"ID": "Accession"}) == ["x8"]


RECORDS = [["q1", "op", 2, 0, 0.1, 0.2], ["q2", "op", 1, 1.5, 0.1, 0.2]]


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        (
            [["ID", "Status", "IRT", None, "SE", None], [None, None, "a", "b", "a", "b"]],
            ["A1:A2", "B1:B2", "C1:D1", "E1:F1"],
        ),
        ([["ID", "Status", "IRT", None, "SE", None], [None, None, "a", "b", "a", "b"]], []),
        (
            [["Item", None, "IRT", None, "Standard error", None], ["ID", "Status", "a", "b", "a", "b"]],
            ["A1:B1", "C1:D1", "E1:F1"],
        ),
        ([[None, None, "IRT", None, "Classical", None], ["Item ID", "Status", "a", "b", "p", "r"]], ["C1:D1", "E1:F1"]),
        (
            [["Grade 5"], [], ["Item ID", "Status", "Estimate", None, "SE", None], [None, None, "a", "b", "a", "b"]],
            ["A1:F1", "A3:A4", "B3:B4", "C3:D3", "E3:F3"],
        ),
    ],
)
def test_a_header_of_two_rows(tmp_path, header, merged):
    path = workbook(tmp_path / "items.xlsx", {"Bank": header + RECORDS}, merged)
    assert tdcompiler.match("b > 1 & Status == 'op'", path) == ["q2"]
    assert tdcompiler.assemble(ONE, path, max_info=[0]).objective == pytest.approx(1)


def test_the_upper_row_may_name_the_parameter(tmp_path):
    header = [["ID", "a", None, "b", None], [None, "Est.", "SE", "Est.", "SE"]]
    rows = [["q1", 2, 0.1, 0, 0.3], ["q2", 1, 0.1, 1.5, 0.3]]
    path = workbook(tmp_path / "items.xlsx", {"Bank": header + rows}, ["A1:A2", "B1:C1", "D1:E1"])
    assert tdcompiler.assemble(ONE, path, max_info=[0]).objective == pytest.approx(1)


@pytest.mark.parametrize(
    "text",
    [
        ",a,,b1,,b2,\nItem,Est,SE,Est,SE,Est,SE\nq1,2,0.1,-1,0.1,1,0.1",
        ",Estimate,,,SE,,\nItem,a,b1,b2,a,b1,b2\nq1,2,-1,1,0.1,0.2,0.3",
        "Item,a,Threshold,\n,,1,2\nq1,2,-1,1",
    ],
)
def test_two_rows_in_a_text_file(tmp_path, text):
    (tmp_path / "items.csv").write_text(text, encoding="utf-8")
    pool = table("ID,MODEL,PAR1,PAR2,PAR3\nq1,GR,2,-1,1")
    expected = tdcompiler.assemble(ONE, [{"ID": "q1"}], pool=pool, max_info=[0]).objective
    assert tdcompiler.assemble(ONE, tmp_path / "items.csv", max_info=[0], model="GR").objective == pytest.approx(
        expected
    )


def test_groups_tell_equal_headings_apart(tmp_path):
    header = [["ID", "Fall", None, "Spring", None], [None, "N", "P", "N", "P"]]
    rows = [["q1", 10, 0.2, 30, 0.9], ["q2", 20, 0.8, 40, 0.1]]
    path = workbook(tmp_path / "items.xlsx", {"Bank": header + rows}, ["A1:A2", "B1:C1", "D1:E1"])
    assert tdcompiler.match("`Spring P` > 0.5 & Fall.N == 10", path) == ["q1"]


def test_steps_under_one_merged_heading(tmp_path):
    header = [["ID", "a", "Thresholds", None], [None, None, 1, 2]]
    path = workbook(tmp_path / "items.xlsx", {"Bank": [*header, ["q1", 2, -1, 1]]}, ["A1:A2", "B1:B2", "C1:D1"])
    pool = table("ID,MODEL,PAR1,PAR2,PAR3\nq1,GR,2,-1,1")
    expected = tdcompiler.assemble(ONE, path, pool=pool, max_info=[0]).objective
    assert tdcompiler.assemble(ONE, path, max_info=[0], model="GR").objective == pytest.approx(expected)


def test_an_export_with_its_parameters_and_passages_on_other_sheets(tmp_path):
    sheets = {
        "Read me": [["Exported for the spring form"]],
        "Content": [["Item ID", "Passage ID"], ["i1", "p1"], ["i2", "p1"], ["i3", "p2"], ["i4", "p2"]],
        "Texts": [["Passage ID", "Genre"], ["p1", "poem"], ["p2", "story"]],
        "Calibration": [["Item ID", "b", "a"], ["i4", 0, 2], ["i3", 0, 2], ["i2", 0, 4], ["i1", 0, 4]],
    }
    rows = blueprint(("Number", "Item", "", 2, 2), ("Exclude", "Stimulus", "Genre == 'poem'"))
    assembly = tdcompiler.assemble(rows, workbook(tmp_path / "bank.xlsx", sheets), max_info=[0])
    assert assembly.objective == pytest.approx(2)


def test_files_are_called_swapped_only_if_they_are():
    items = table("ID,V\na,1")
    assert all("swapped" in d.help for d in tdcompiler.lint(items, ONE))
    assert not any("swapped" in d.help for d in tdcompiler.lint(ONE, ONE))
    assert not any("swapped" in d.help for d in tdcompiler.lint(ONE, table("Ref,Passage ID\na,p")))


def test_a_sheet_of_passages_is_not_read_unless_a_row_calls_for_it(tmp_path):
    sheets = {"Items": [["ID", "Set"], ["a", "p"]], "Usage": [["Set", "Year"], ["p", 2023], ["p", 2024]]}
    path = workbook(tmp_path / "bank.xlsx", sheets)
    assert tdcompiler.assemble(ONE, path).status == "optimal"
    assert "duplicate-id" in [d.code for d in tdcompiler.lint(ONE_PASSAGE, path)]


@pytest.mark.parametrize("word", ["None", "-", "NULL", "Standalone", "0"])
def test_an_export_may_say_in_words_that_an_item_has_no_passage(word):
    passages = {"a": "P1", "b": "P1", "c": word, "d": word}
    items = [{"Item ID": name, "Passage ID": passage} for name, passage in passages.items()]
    rows = blueprint(("Number", "Item", "", 2, 2), ("Number", "Stimulus", "", 0, 0))
    assert tdcompiler.verify(rows, items, form=["c", "d"]).ok
    assert tdcompiler.match("is.na(STID)", items) == ["c", "d"]


def test_passages_may_be_numbered_from_0():
    items = [{"Item ID": f"q{n}", "Passage ID": n // 2} for n in range(4)]
    assert tdcompiler.match("is.na(STID)", items) == []


@pytest.mark.parametrize("name", ["Master Item ID", "Item Ref", "ID #"])
def test_rarer_names_of_the_id(name):
    assert tdcompiler.match("X > 1", [{"X": 1, name: "a"}, {"X": 2, name: "b"}]) == ["b"]


@pytest.mark.parametrize("header", ["Item Code,Passage,\n,ID,Genre", "Item,Passage,\nCode,ID,Genre"])
def test_the_id_under_passage_is_not_the_items(tmp_path, header):
    path = tmp_path / "items.csv"
    path.write_text(f"{header}\nq1,p1,poem\nq2,p2,story\n", encoding="utf-8")
    assert tdcompiler.match("STID == 'p2' & Genre == 'story'", path) == ["q2"]


@pytest.mark.parametrize(
    "text",
    [
        "Item ID,Classical,,Rasch\n,P,Discrimination,Difficulty\nq1,0.4,0.3,0\nq2,0.7,0.4,-1",
        "Item ID,DIF,,IRT,\n,C,Flag,a,b\nq1,0.2,N,1,0\nq2,0.1,N,1,-1",
    ],
)
def test_a_statistic_is_known_by_its_group(tmp_path, text):
    path = tmp_path / "items.csv"
    path.write_text(text, encoding="utf-8")
    assert tdcompiler.match("info(0) == 0.25", path) == ["q1"]
