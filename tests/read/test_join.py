"""Joined tables and reference forms, as people save them."""

import openpyxl
import pytest
from support import table

import tdcompiler

ITEMS = table("ID,LEVEL\nQ1,1\nQ2,1\nQ3,2\nQ4,2")


def matches(tmp_path, content, condition, option="join"):
    path = tmp_path / "other.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return " ".join(tdcompiler.match(condition, ITEMS, **{option: [path] if option == "join" else path}))


@pytest.mark.parametrize(
    "content",
    [
        "ID,TAG\nQ1,x\nQ1,é\nQ2,x\nQ3,é\n",
        "TAG,ID\nx,Q1\né,Q1\nx,Q2\né,Q3\n",
        "Question,TAG\nQ1,x\nQ1,é\nQ2,x\nQ3,é\n",
        "Tags of 2024,\n,\nFirst,TAG\nQ1,x\nQ1,é\nQ2,x\nQ3,é\n",
        '"","First","TAG"\n"1","Q1","x"\n"2","Q1","é"\n"3","Q2","x"\n"4","Q3","é"\n',
        "ID;TAG\r\nQ1;x\r\nQ1;é\r\nQ2;x\r\nQ3;é\r\n".encode("cp1252"),
        "First\tTAG\r\n Q1 \tx\r\nQ1\té\r\nQ2\tx\r\nQ3\té\r\nQ3\t\r\n".encode("utf-16"),
    ],
)
def test_an_item_lists_the_values_of_its_rows(tmp_path, content):
    assert matches(tmp_path, content, "has(TAG, 'é')") == "Q1 Q3"
    assert matches(tmp_path, content, "is.na(TAG)") == "Q4"


def test_rows_that_agree_keep_a_number_a_number(tmp_path):
    assert matches(tmp_path, "ID;P;TAG\nQ1;0,5;x\nQ1;0,5;y\nQ2;0,25;x\n", "P > 0.3") == "Q1"


def test_rows_that_disagree_make_it_a_list(tmp_path):
    with pytest.raises(tdcompiler.BlueprintError, match=r"B2 .* \(with the item's other rows\) holds .0.5; 0.6."):
        matches(tmp_path, "ID,P\nQ1,0.5\nQ1,0.6\nQ2,0.25\nQ3,0.1\n", "P > 0.3")


def test_a_sheet_can_be_joined(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Item", "P"], ["Q2", 0.5], ["Q3", 0.1]):
        book.active.append(row)
    book.save(tmp_path / "statistics.xlsx")
    assert tdcompiler.match("P > 0.3", ITEMS, join=[tmp_path / "statistics.xlsx"]) == ["Q2"]


def test_the_bank_is_not_taken_for_the_reference_in_its_own_workbook(tmp_path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, ["ID", "Q1", "Q2"]), (book.create_sheet("Old"), ["Item ID", "Q2"])):
        for cell in rows:
            sheet.append([cell])
    path = tmp_path / "book.xlsx"
    book.save(path)
    assert tdcompiler.match("in_reference()", f"{path}#Sheet", reference=f"{path}#Old") == ["Q2"]
    with pytest.raises(tdcompiler.BlueprintError, match="sheet must be named"):
        tdcompiler.match("in_reference()", f"{path}#Sheet", reference=path)


@pytest.mark.parametrize(
    ("option", "content", "code", "cell", "cause"),
    [
        ("join", "ID,TAG\nA,x\nB,y\n", "cannot-join", "A2", "no ID in the column ID is in the item table"),
        ("join", "ID,level\nQ1,1\n", "cannot-join", "B1", "already have a column LEVEL"),
        ("join", "Q1,Q2\nQ3,Q4\n", "cannot-join", "A1", "has no header"),
        ("join", "ID,TAG\nQ1,x\n,y\n", "blank-id", "A3", "has no ID"),
        ("reference", "ID\nQ1\nQ9\n", "bad-form-row", "A3", 'no item "Q9"'),
        ("reference", "POSITION,ID\nInf,Q1\n2,Q2\n", "bad-form-row", "A2", "must be a number"),
        ("reference", "FORM,ID\nA,Q1\nB,Q2\n", "which-form", None, "holds 2 forms"),
    ],
)
def test_a_bad_file_gets_one_error_with_the_cause(tmp_path, option, content, code, cell, cause):
    with pytest.raises(tdcompiler.BlueprintError) as refusal:
        matches(tmp_path, content, "LEVEL == 1", option)
    [error] = refusal.value.diagnostics
    assert (error.code, error.cell, error.path) == (code, cell, str(tmp_path / "other.csv"))
    assert cause in error.message
