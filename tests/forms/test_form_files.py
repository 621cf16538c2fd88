"""IDs survive the round trip to `verify`, and no cell that we write becomes a formula."""

import csv
import tempfile

import openpyxl
import pytest
from support import blueprint, save

import tdcompiler

IDS = [
    *("=1+1", "'=1+1", "''=1+1", "'a", "a", "+A1", "-B", "@SUM(A1)", "{=1}"),
    *("007", "7", "1.10", "1.1", "1e5", "-3", "+3", "12345678901234567890", "2-1", "2024-01-02", "TRUE"),
    *("a,b", "a;b", 'say "x"', "two\nlines", "a\tb", "_x0041_", "é题𝑥", "<r>x</r>", "#1", "mailto:a", "$x^2$"),
]


@pytest.fixture(scope="module")
def odd():
    items = [{"ID": name, "NOTE": name, "FORM": "old", "RANK": -n} for n, name in enumerate(IDS)]
    rows = blueprint(("Number", "Item", "", len(IDS), len(IDS)), ("Order", "Item", "RANK"))
    return rows, items, tdcompiler.assemble(rows, items)


@pytest.mark.parametrize("name", ["forms.csv", "forms.xlsx", "FORMS.CSV"])
def test_odd_ids_survive(odd, tmp_path, name):
    rows, items, assembly = odd
    assembly.write(tmp_path / name)
    result = tdcompiler.verify(rows, items, form=tmp_path / name)
    assert result.ok
    assert result.forms[0].items == assembly.forms[0].items == IDS[::-1]


def test_no_csv_cell_starts_a_formula(odd, tmp_path):
    odd[2].write(tmp_path / "forms.csv")
    with (tmp_path / "forms.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *records = csv.reader(file)
    assert header == ["FORM", "POSITION", "ID", "NOTE", "FORM (bank)", "RANK"]
    risky = [cell for record in records for cell in record if cell[0] in "=+-@"]
    assert all(cell[1:].isdigit() for cell in risky)


def test_workbook_text_stays_text_and_numbers_stay_numbers(odd, tmp_path):
    odd[2].write(tmp_path / "forms.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "forms.xlsx").active.iter_rows(min_row=2)
    assert {"".join(cell.data_type for cell in row) for row in rows} == {"nnsssn"}


def test_decimal_commas_become_numbers_and_codes_keep_their_spelling(tmp_path):
    (tmp_path / "items.csv").write_text("ID;B;CODE\nx;-1,5;007\n", encoding="utf-8")
    tdcompiler.assemble(blueprint(("Number", "Item", "", 1, 1)), tmp_path / "items.csv").write(tmp_path / "form.csv")
    assert (tmp_path / "form.csv").read_text(encoding="utf-8").splitlines()[1] == "1,1,x,-1.5,007"


def test_an_input_is_never_overwritten(bank, tmp_path):
    path = save(tmp_path / "items.csv", bank)
    before, assembly = path.read_bytes(), tdcompiler.assemble(blueprint(("Number", "Item", "", 1, 1)), path)
    for write in (assembly.write, assembly.write_report):
        with pytest.raises(ValueError, match="one of the input files"):
            write(path)
    assert path.read_bytes() == before


def test_a_workbook_that_fails_halfway_leaves_no_file_anywhere(tmp_path, monkeypatch):
    scratch = tmp_path / "temporary"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    items = [{"ID": "A", "NOTE": "short"}, {"ID": "B", "NOTE": "long" * 10_000}]
    assembly = tdcompiler.assemble(blueprint(("Number", "Item", "", 2, 2)), items)
    with pytest.raises(ValueError, match="row 3 does not fit in a workbook"):
        assembly.write(tmp_path / "forms.xlsx")
    assert list(tmp_path.rglob("*")) == [scratch]
