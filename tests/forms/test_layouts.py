"""`verify` reads forms as people lay them out, and matches them to those that the blueprint declares."""

import openpyxl
import pandas as pd
import pytest
from support import blueprint, table

import tdcompiler

ROWS = blueprint(("Number", "Item", "", 1, 3))
KINDS = table("""
    CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM
    K1,Number,Form,,1,1,,Easy
    K2,Number,Form,,2,2,,Hard
    L,Number,Item,,1,1,,
""")
BOTH = {"Form A": ["I1", "I2", "I3"], "Form B": ["I5", "I4"]}


@pytest.fixture
def verify_text(tmp_path, bank):
    def verify(text, rows=ROWS, items=bank, **options):
        (tmp_path / "forms.csv").write_text(text, encoding="utf-8")
        return tdcompiler.verify(rows, items, form=tmp_path / "forms.csv", **options)

    return verify


def forms_in(result):
    return {form.name: form.items for form in result.forms}


def errors_of(result):
    return [(found.code, found.message) for found in result.diagnostics if found.severity == "error"]


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("Form A,Form B\nI1,I5\nI2,I4\nI3,", BOTH),
        ("Form A;Form B\nI1;I5\nI2;I4\nI3;", BOTH),
        ("Spring forms\n\nForm A,Form B,Notes\nI1,I5,checked\nI2,I4,\nI3,,", BOTH),
        ('"","Form A","Form B"\n"1","I1","I5"\n"2","I2","I4"\n"3","I3",NA', BOTH),
        ("Position,Form A,Form B\n3,I3,\n1,I1,I5\n2,I2,I4", BOTH),
        ("ID,Form A,Form B\nI1,1,0\nI2,1,0\nI3,x,\nI5,0,1\nI4,,TRUE\nI6,0,0", BOTH),
        ("ID,Form A,Form B\nI3,3,\nI2,2,\nI1,1,\nI4,,2\nI5,,1", BOTH),
        ("Form ID,Item ID\nForm A,I1\nForm A,I2\nForm B,I5\nForm A,I3\nForm B,I4", BOTH),
        ("I1,I5\nI2,I4", {"1": ["I1", "I2"], "2": ["I5", "I4"]}),
        ("I1\nI2", {"1": ["I1", "I2"]}),
        ("Item ID,KIND\nI1,b\nI2,c", {"1": ["I1", "I2"]}),
        ("ID,Form 1\nI1,1\nI2,0", {"Form 1": ["I1"]}),
        ("ID,Test done,Approved\nI1,yes,yes\nI2,no,no", {"1": ["I1", "I2"]}),
    ],
)
def test_layouts(verify_text, text, forms):
    assert forms_in(verify_text(text)) == forms


def test_ids_that_are_numbers(verify_text):
    items = [{"ID": n} for n in range(1, 9)]
    assert forms_in(verify_text("1,2\n3,5\n4,6", items=items)) == {"1": ["3", "4"], "2": ["5", "6"]}
    assert forms_in(verify_text("Position,A,B\n1,3,5\n2,4,6", items=items)) == {"A": ["3", "4"], "B": ["5", "6"]}


def test_a_workbook_and_a_data_frame_with_a_column_for_each_form(bank, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Form A", "Form B"], ["I1", "I5"], ["I2", "I4"], ["I3"]):
        book.active.append(row)
    book.save(tmp_path / "forms.xlsx")
    frame = pd.DataFrame({name: pd.Series(items) for name, items in BOTH.items()})
    for form in (tmp_path / "forms.xlsx", frame):
        assert forms_in(tdcompiler.verify(ROWS, bank, form=form)) == BOTH


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("A,B\nI1,I5\nI2,I44", ["B3"]),
        ("A,B\nI1,I5\nI1,I4", ["A3"]),
        ("A,B,C\nI1,I2,X9", ["C2"]),
        ("ID,Form A,Form B\nI1,x,x\nI2,x,?", ["C3"]),
    ],
)
def test_a_wrong_cell_is_named_and_never_dropped(verify_text, text, cells):
    with pytest.raises(tdcompiler.BlueprintError) as raised:
        verify_text(text)
    assert [found.cell for found in raised.value.diagnostics if found.code == "bad-form-row"] == cells


def test_forms_are_matched_to_kinds_by_name(verify_text):
    result = verify_text("hard 2,EASY,Hard  1\nI1,I2,I3", KINDS)
    assert list(forms_in(result).items()) == [("Easy", ["I2"]), ("Hard 1", ["I3"]), ("Hard 2", ["I1"])]
    assert result.ok


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("Easy,Hard 1\nI1,I2", "missing-form", "lacks the form Hard 2"),
        ("Easy,Hard 1,Hard 3\nI1,I2,I3", "unknown-form", 'no form "Hard 3"'),
        ("Easy,Hard 1,Hard 2,Extra\nI1,I2,I3,I4", "unknown-form", 'no form "Extra"'),
        ("Easy,Easy 1,Hard 1,Hard 2\nI1,I2,I3,I4", "unknown-form", "a second spelling"),
        ("ID\nI1", "unknown-form", "which form is which"),
    ],
)
def test_forms_that_the_blueprint_does_not_declare(verify_text, text, code, words):
    ((found, message),) = errors_of(verify_text(text, KINDS))
    assert found == code
    assert words in message


def test_a_declared_number_of_forms_is_checked_and_they_share_no_item(verify_text):
    rows = blueprint(("Number", "Form", "", 2, 2), ("Number", "Item", "", 1, 1))
    assert verify_text("A,B\nI1,I2", rows)
    assert errors_of(verify_text("A,B\nI1,I1", rows)) == [("too-much-shared", "I1 is in more than 1 form")]
    assert [code for code, _ in errors_of(verify_text("A,B,C\nI1,I2,I3", rows))] == ["unknown-form"]
    assert [code for code, _ in errors_of(verify_text("ID\nI1", rows))] == ["missing-form"]
    assert verify_text("A,B,C\nI1,I2,I3", rows, forms=3)
