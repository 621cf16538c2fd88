"""Workbooks give the same tables as text files, and their diagnostics name the sheet and cell."""

import datetime
import io
import struct
import zipfile
from typing import NamedTuple

import openpyxl
import pytest
import python_calamine
import xlwt

from tdcompiler._read.roles import Role
from tdcompiler._read.workbook import workbook_grids

ITEMS = [["ID", "STID"], ["Q1", "S1"], ["Q2", None]]
SHEETS = {
    "Notes": [["Spring form"]],
    "A": [["TYPE", "WHAT", "CONDITION", "LB", "UB"], ["Number", "Item", None, 1, 1]],
    "B": [["ID", "MODEL", "PAR1"], ["Q1", "1PL", 0.5]],
    "C & D": ITEMS,
    "E": [["STID", "GENRE"], ["S1", "poem"]],
    "Empty": [],
}
ODS_ID = '<table:table-cell office:value-type="float" office:value="1"/>'
ODS_TEXT = 'office:value-type="string"'
ODS_SHAPE = "<draw:custom-shape><text:p>check this</text:p></draw:custom-shape>"


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request, files):
    return lambda sheets, **options: files.workbook(request.param, sheets, **options)


class Shown(NamedTuple):
    """A cell with a number format."""

    value: object
    number_format: str


def grid(path):
    return workbook_grids(str(path), path.read_bytes())[0]


def saved(files, book, suffix):
    book.save(buffer := io.BytesIO())
    return files.raw(buffer.getvalue(), suffix)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (30.0, "30"),
        (123456789012, "123456789012"),
        (-0.125, "-0.125"),
        (0.1 + 0.7, "0.8"),
        (0.1234567890123456, "0.1234567890123456"),
        (True, "TRUE"),
        ("007", "007"),
        ("é & <b>", "é & <b>"),
        (datetime.date(2024, 2, 1), "2024-02-01"),
        (datetime.datetime(2024, 2, 1, 9, 30), "2024-02-01 09:30:00"),
    ],
)
def test_spelling(book, value, text):
    assert grid(book({"S": [[value]]})).rows == [[text]]


def test_bank_with_a_title_a_margin_and_numeric_ids(book, read):
    rows = [[], [None, "Bank"], [], [None, " id", "P"], [None, 101, 0.5], [], [None, 102.0]]
    assert read.values(book({"S": rows})) == {"ID": ["101", "102"], "P": [0.5, None]}


def test_diagnostic_names_the_sheet_and_cell(book, read):
    diagnostic = read.refusal(book({"Bank": [[], [], [None, None, "ID"], [None, None, 7], [None, None, "7"]]}))
    assert (diagnostic.code, diagnostic.sheet, diagnostic.cell) == ("duplicate-id", "Bank", "C5")


def test_content_decides_the_format_and_not_the_name(book, files, read):
    assert read.values(files.raw(book({"S": ITEMS}).read_bytes(), "csv"))["ID"] == ["Q1", "Q2"]


def test_sheets_are_found_by_their_headers(book, read):
    path = book(SHEETS)
    roles = Role.BLUEPRINT, Role.POOL, Role.ITEMS, Role.STIMULI
    assert [read.table(path, role).grid.sheet for role in roles] == ["A", "B", "C & D", "E"]
    assert read.bank(path).stimuli.column("GENRE").levels == ["poem"]


def test_two_sheets_that_fit_must_be_told_apart(book, read):
    path = book({"Fall": ITEMS, "Spring #2": ITEMS})
    diagnostic = read.refusal(path)
    assert diagnostic.code == "which-sheet"
    assert f"{path}#Fall" in diagnostic.help
    assert read.table(f"{path}#spring #2").grid.sheet == "Spring #2"


def test_sheet_name_that_says_what_it_holds_wins(book, read):
    assert read.table(book({"Retired": ITEMS, "Items": ITEMS})).grid.sheet == "Items"


def test_hidden_sheet_gives_way_unless_it_is_named(book, read):
    path = book({"New": ITEMS, "Old": ITEMS}, hidden=["Old"])
    assert read.table(path).grid.sheet == "New"
    assert read.table(f"{path}#Old").grid.hidden


def test_absent_sheet(book, read):
    diagnostic = read.refusal(f"{book({'Fall': ITEMS})}#Winter")
    assert (diagnostic.code, diagnostic.help) == ("which-sheet", 'it has the sheets "Fall"')


def test_no_sheet_fits(book, read):
    assert read.refusal(book({"A": [["x"]], "B": [["y"]]})).code == "no-header"
    assert read.refusal(book({"A": []})).code == "empty-table"


def test_text_file_has_no_sheets_but_may_have_a_hash_in_its_name(files, read):
    path = files.csv(ITEMS)
    assert read.refusal(f"{path}#Items").code == "which-sheet"
    assert len(read.table(path.rename(f"{path}#Items"))) == 2


def test_merged_cell_belongs_to_each_of_its_rows(book, read):
    rows = [["ID", "AREA"], ["Q1", "a"], ["Q2"], ["Q3"], ["Q4"]]
    assert read.values(book({"S": rows}, merges=[(1, 1, 3, 1)]))["AREA"] == ["a", "a", "a", ""]


def test_merging_makes_no_new_rows(book, read):
    assert read.values(book({"S": [["ID"], [], ["Q1"], []]}, merges=[(0, 0, 1, 0), (2, 0, 900, 0)])) == {"ID": ["Q1"]}


@pytest.mark.parametrize(
    ("cell", "text", "unsaved"),
    [
        ('<c r="B2"><f>1+1</f><v>2</v></c>', "2", False),
        ('<c r="B2" t="str"><f>A1</f><v>ID</v></c>', "ID", False),
        ('<c r="B2" t="str"><f>""</f><v></v></c>', "", False),
        ('<c r="B2" t="e"><f>NA()</f><v>#N/A</v></c>', "#N/A", False),
        ('<c t="e"><v>#DIV/0!</v></c>', "#DIV/0!", False),
        ('<c r="B2" t="inlineStr"><is><t>a</t></is></c>', "a", False),
        ('<c r="B2"><f>1+1</f></c>', "", True),
        ('<c r="B2"><f t="shared" si="0"/><v/></c>', "", True),
    ],
)
def test_xlsx_formulas_and_errors(files, cell, text, unsaved):
    made = grid(files.xlsx_with(f'<row r="2"><c r="A2"><v>1</v></c>{cell}</row>'))
    assert (made.rows[1], made.unsaved) == (["1", text], {(1, 1)} if unsaved else set())


@pytest.mark.parametrize(
    ("attributes", "content", "text", "unsaved"),
    [
        ('office:value-type="float" office:value="2"', "<text:p>2.00</text:p>", "2", False),
        ("", "<text:p/>", "", False),
        (
            'office:value-type="string" office:string-value="" calcext:value-type="error"',
            "<office:annotation><text:p>why?</text:p></office:annotation><text:p>#N/A</text:p>",
            "#N/A",
            False,
        ),
        ("", "", "", True),
    ],
)
def test_ods_formulas_and_errors(files, attributes, content, text, unsaved):
    cell = f'<table:table-cell table:formula="of:=F()" {attributes}>{content}</table:table-cell>'
    made = grid(files.ods_with(f"<table:table-row>{ODS_ID}{cell}</table:table-row>"))
    assert (made.rows[1], made.unsaved) == (["1", text], {(1, 1)} if unsaved else set())


def test_xls_formulas_and_errors(files):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    sheet.row(0).set_cell_error(0, 42)
    sheet.write(0, 1, xlwt.Formula("1+1"))
    path = saved(files, book, "xls")
    assert (grid(path).rows, grid(path).unsaved) == ([["#N/A", ""]], {(0, 1)})
    empty = b"\x03\0\0\0\0\0\xff\xff"
    for result, text in [(struct.pack("<d", 2), "2"), (b"\x02\0\x07\0\0\0\xff\xff", "#DIV/0!"), (empty, "")]:
        calculated = grid(files.raw(path.read_bytes().replace(b"None  ", b"Excel ").replace(empty, result)))
        assert (calculated.rows, calculated.unsaved) == ([["#N/A", text]], set())


def test_formula_from_a_program_that_stores_nothing(files, read):
    book = openpyxl.Workbook()
    for row in [["ID"], ["Q1"], ['="Q"&2']]:
        book.active.append(row)
    diagnostic = read.refusal(saved(files, book, "xlsx"))
    assert (diagnostic.code, diagnostic.cell) == ("unsaved-formula", "A3")


def test_formula_from_a_program_that_stores_zero(files, read):
    path = files.workbook("xlsx", {"S": [["ID", "X"], ["Q1", 0], ["Q2", "=B2+1"]]})
    table = read.table(path)
    assert (table.cells(1), table.first_unsaved(1), table.first_unsaved(0)) == (["0", ""], 1, None)
    calculated = read.table(files.patched(path, "xl/workbook.xml", ' fullCalcOnLoad="1"', ""))
    assert (calculated.cells(1), calculated.first_unsaved(1)) == (["0", "0"], None)


def test_stray_text_in_a_workbook_is_placed(book, read):
    stray = read.bank(book({"Bank": [["ID", "X"], ["Q1", 1], ["Q2", "tbd"]]})).items.column("X").stray
    assert stray.place.startswith("cell B3 of ")
    assert stray.place.endswith("sheet Bank")


def test_password(files, read):
    xls = files.workbook("xls", {"S": ITEMS}).read_bytes()
    stream, package = (
        struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name) + 2) for name in ("Workbook", "EncryptedPackage")
    )
    code_page, password = b"\x42\0\x02\0", b"\x2f\0\x02\0"
    end = "</manifest:manifest>"
    ods = files.workbook("ods", {"S": ITEMS})
    locked = [
        files.raw(xls.replace(stream, package), "xlsx"),
        files.raw(xls.replace(code_page, password, 1), "xls"),
        files.patched(ods, "META-INF/manifest.xml", end, f"<manifest:encryption-data/>{end}"),
    ]
    assert [read.refusal(path).code for path in locked] == ["locked-workbook"] * 3


def test_workbook_cut_short(book, files, read):
    data = book({"S": ITEMS}).read_bytes()
    assert read.refusal(files.raw(data[: len(data) // 2])).code == "damaged-workbook"


@pytest.mark.parametrize(("part", "says"), [("word/document.xml", "not a workbook"), ("xl/workbook.bin", ".xlsb")])
def test_other_zip_archives(files, read, part, says):
    with zipfile.ZipFile(path := files.raw(b""), "w") as archive:
        archive.writestr(part, "")
    assert says in read.refusal(path).message


def test_panic_becomes_a_diagnostic_and_an_interrupt_does_not(files, read, monkeypatch):
    class Failing:
        @classmethod
        def from_filelike(cls, _):
            raise cls.problem

    monkeypatch.setattr(python_calamine, "CalamineWorkbook", Failing)
    path = files.workbook("xlsx", {"S": ITEMS})
    Failing.problem = type("PanicException", (BaseException,), {})
    assert read.refusal(path).code == "damaged-workbook"
    Failing.problem = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        read.table(path)


@pytest.mark.parametrize(
    ("attributes", "content", "text"),
    [
        (ODS_TEXT, f"{ODS_SHAPE}<text:p>Algebra</text:p>", "Algebra"),
        (ODS_TEXT, f"<text:p>Al{ODS_SHAPE}<text:span>gebra</text:span></text:p>", "Algebra"),
        (ODS_TEXT, f"<draw:g>{ODS_SHAPE}{ODS_SHAPE}</draw:g><text:p>a</text:p><text:p>b</text:p>", "a\nb"),
        (ODS_TEXT, ODS_SHAPE, ""),
        ('office:value-type="float" office:value="2"', f"{ODS_SHAPE}<text:p>2.0</text:p>", "2"),
        ("", "<text:p>Algebra</text:p>", "Algebra"),
        ("", '\n  <text:p>a<text:s text:c="2"/>b<text:line-break/>c</text:p>\n', "a  b\nc"),
        ("", "<office:annotation><text:p>why?</text:p></office:annotation>", ""),
        ("", ODS_SHAPE, ""),
        ('office:value-type="time" office:time-value="PT00H01M30S"', "", "00:01:30"),
        ('office:value-type="time" office:time-value="PT25H30M00S"', "", "25:30:00"),
        ('office:value-type="time" office:time-value="-PT12H00M00S"', "", "-12:00:00"),
        ('office:value-type="time" office:time-value="P1DT90S"', "", "24:01:30"),
    ],
)
def test_ods_cell_has_its_own_text(files, attributes, content, text):
    cell = f"<table:table-cell {attributes}>{content}</table:table-cell>"
    assert grid(files.ods_with(f"<table:table-row>{ODS_ID}{cell}</table:table-row>")).rows[1] == ["1", text]


def test_ods_rows_in_which_no_cell_has_a_type(files):
    cell = '<table:table-cell table:number-columns-repeated="3"><text:p>a</text:p></table:table-cell>'
    made = grid(files.ods_with(f'<table:table-row table:number-rows-repeated="2">{cell}</table:table-row>'))
    assert made.rows == [["ID", "X", ""], ["a"] * 3, ["a"] * 3]


def test_merged_ranges(book):
    made = grid(book({"S": [["ID", "IRT"], [None, "a", "b"]]}, merges=[(0, 0, 1, 0), (0, 1, 0, 2)]))
    assert (made.rows, made.merged) == ([["ID", "IRT", ""], ["ID", "a", "b"]], [(0, 0, 1, 0), (0, 1, 0, 2)])


@pytest.mark.parametrize(
    ("old", "new"),
    [("workbook.xml", "main.xml"), ("xl/", "book/"), ("styles.xml", "styles2.xml"), ("sharedStrings.xml", "text.xml")],
)
def test_xlsx_parts_may_have_any_name(files, old, new):
    usual = files.workbook("xlsx", {"S": [["ID", datetime.date(2024, 2, 1)]]})
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(path := files.raw(b"", "xlsx"), "w") as target:
        for name in source.namelist():
            target.writestr(name.replace(old, new), source.read(name).replace(old.encode(), new.encode()))
    assert grid(path).rows == [["ID", "2024-02-01"]]


def test_percentage_is_spelt_as_one_only_where_it_is_a_bound(book):
    rows = [
        ["TYPE", "WHAT", "CONDITION", "LB", "UB", "WEIGHT"],
        ["Number", "Item", "A", Shown(0.07, "0%"), Shown(0.255, "0.0 %"), Shown(0.5, "0%")],
        ["Number", "Item", "B", Shown(0, "0%"), Shown(1, "0.00%"), 1],
        ["Number", "Item", "C", 0.25, Shown(25, '0"%"'), 1],
        ["Number", "Item", "D", Shown("3", "0%"), None, 1],
    ]
    assert [row[3:] for row in grid(book({"S": rows})).rows[1:]] == [
        ["7%", "25.5%", "0.5"],
        ["0%", "100%", "1"],
        ["0.25", "25", "1"],
        ["3", "", "1"],
    ]
    assert grid(book({"S": [["ID", "LB"], ["Q1", Shown(0.45, "0%")]]})).rows[1] == ["Q1", "0.45"]
