"""`--keep` keeps a form file's POSITION numbers and its own columns, and a new item stands where its like stood."""

import csv

import openpyxl
import pytest
from support import blueprint, save, table

import tdcompiler

ITEMS = table("""
    ID,AREA,V
    A1,a,9
    A2,a,8
    A3,a,7
    B1,b,9
    B2,b,8
    B3,b,7
""")
FORM = table("""
    FORM,POSITION,ID,NOTE,V
    F,1,B1,bad key,0
    F,2,B2,approved,0
    F,7,A2,- anchor,0
    F,9,A1,,0
""")


def without(*ids):
    return ("Exclude", "Item", f"ID %in% c({', '.join(map(repr, ids))})")


def length(items):
    return ("Number", "Item", "", items, items)


@pytest.fixture
def kept(tmp_path):
    """The lines of the file that is written."""

    def kept(rows, form=FORM, items=ITEMS):
        tdcompiler.assemble(blueprint(*rows), items, keep=form, maximize="V").write(tmp_path / "new.csv")
        return (tmp_path / "new.csv").read_text(encoding="utf-8-sig").splitlines()

    return kept


def test_a_note_stays_with_its_item_and_a_number_with_its_place(kept):
    assert kept([length(4), ("Number", "Item", "AREA", 2, 2), without("A1", "B1")]) == [
        "FORM,POSITION,ID,NOTE,AREA,V",
        "F,1,B3,,b,7",
        "F,2,B2,approved,b,8",
        "F,7,A2,'- anchor,a,8",
        "F,9,A3,,a,7",
    ]


def test_a_file_that_is_kept_twice_stays_as_it_is(kept, tmp_path):
    first = kept([length(4)])
    assert kept([length(4)], (tmp_path / "new.csv").rename(tmp_path / "old.csv")) == first


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([length(3), without("B2")], "1 B1, 7 A2, 9 A1"),
        ([length(3), without("B1", "B2", "A3")], "1 B3, 7 A2, 9 A1"),
        ([length(5), without("B3")], "1 B1, 2 B2, 7 A2, 9 A1, 10 A3"),
        ([length(4), ("Order", "Item", "AREA")], "1 A2, 2 A1, 7 B1, 9 B2"),
        ([length(4), ("Position", "Item", "ID == 'B1'", 1, 1)], "1 B1, 2 B2, 3 A2, 4 A1"),
    ],
)
def test_the_numbers_of_a_form_that_changes(kept, rows, expected):
    assert ", ".join(f"{row['POSITION']} {row['ID']}" for row in csv.DictReader(kept(rows))) == expected


def test_without_a_row_that_tells_items_apart_their_cells_do(kept):
    assert [row["ID"] for row in csv.DictReader(kept([length(4), without("A1", "B1")]))] == ["B3", "B2", "A2", "A3"]


def test_a_stimulus_takes_the_place_of_a_stimulus(kept):
    items = [
        {"ID": name, "STID": name[0] if name[0] in "STU" else "", "V": 1}
        for name in ["D1", "D2", "D3", "S1", "S2", "T1", "T2", "U1", "U2"]
    ]
    form = [{"POSITION": place, "ID": name} for place, name in enumerate(["S1", "S2", "D1", "T1", "T2", "D2"], 1)]
    lines = kept([length(6), without("S1", "S2", "D2")], form, items)
    assert [row["ID"] for row in csv.DictReader(lines)] == ["U1", "U2", "D1", "T1", "T2", "D3"]


def test_notes_under_no_heading_and_beside_the_banks_own(kept, tmp_path):
    book = openpyxl.Workbook()
    for row in [["ID", "Notes", "Page"], ["A1", "ours", 12, "see me"], ["A2", "", "007"]]:
        book.active.append(row)
    book.save(tmp_path / "old.xlsx")
    assert kept([length(2)], tmp_path / "old.xlsx", [item | {"NOTES": "the bank's"} for item in ITEMS]) == [
        "FORM,POSITION,ID,Notes,Page,Remark,AREA,V,NOTES (bank)",
        "1,1,A1,ours,12,see me,a,9,the bank's",
        "1,2,A2,,007,,a,8,the bank's",
    ]


def test_verify_writes_them_too_and_text_stays_text(tmp_path):
    form = save(tmp_path / "form.csv", [{"POSITION": 10, "ID": "A1", "=Who": "=1+1", "Page": 3}])
    tdcompiler.verify(blueprint(length(1)), ITEMS, form=form).write(tmp_path / "form.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "form.xlsx")["Forms"].iter_rows(max_col=5)
    assert [cell.value for cell in row] == [1, 10, "A1", "=1+1", 3]
    assert (header[3].value, header[3].data_type, row[3].data_type) == ("=Who", "s", "s")
