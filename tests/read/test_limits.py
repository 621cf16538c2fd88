"""Past a limit comes a refusal, before the memory is asked for."""

import os
import re
import struct
import zipfile
from pathlib import Path

import pytest

from tdcompiler import _limits
from tdcompiler._read.delimited import MOST_COLUMNS
from tdcompiler._read.survey.record import COSTLY_CELLS

TEXT_CELL = '<table:table-cell office:value-type="string" {}><text:p>{}</text:p></table:table-cell>'


def ods_row(rows=1, columns=1, text="x"):
    cell = TEXT_CELL.format(f'table:number-columns-repeated="{columns}"', text)
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


def test_the_docs_give_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "tables.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+?) \| ([\d,e]+)( MiB)? \|$", page.partition("## Limits")[2], re.MULTILINE)
    documented = {what: float(number.replace(",", "")) * (2**20 if unit else 1) for what, number, unit in rows}
    names = {
        "Size of a file, or of all the text in a workbook": "FILE_BYTES",
        "Size of a workbook once unpacked": "UNPACKED_BYTES",
        "Rows of a table": "ROWS",
        "Cells of a table or an .xlsx workbook": "CELLS",
        "Rows of a blueprint": "BLUEPRINT_ROWS",
        "Title rows above a header": "ROWS_ABOVE_HEADER",
        "Characters in a condition": "CONDITION_CHARACTERS",
        "Depth of nesting in a condition": "NESTING",
        "Names, values and signs in a condition, so about half as many IDs": "CONDITION_TOKENS",
        "Values in a computed list such as `a:b`": "LIST_LENGTH",
        "Values in all the lists that one condition computes": "CONDITION_VALUES",
        "Characters that `paste` builds": "PASTED_CHARACTERS",
        "Size of a coefficient in the model": "COEFFICIENT",
        "Parallel forms": "FORMS",
    }
    assert set(names.values()) == set(filter(str.isupper, vars(_limits)))
    expected = {what: getattr(_limits, name) for what, name in names.items()}
    assert documented == expected | {
        "Cells of an .xls or .ods workbook": COSTLY_CELLS,
        "Columns of a text file": MOST_COLUMNS,
    }


def test_a_file_of_too_many_bytes(files, read):
    path = files.raw("ID,A\nQ1,1\n")
    os.truncate(path, _limits.FILE_BYTES + 1)
    assert "256 MiB" in read.refusal(path).message


@pytest.mark.parametrize(
    ("line", "lines", "says"),
    [("Q\n", _limits.ROWS + 1, "2,000,000 rows"), ("Q" + "," * 999 + "\n", 40_100, "40,000,000 cells")],
    ids=["rows", "cells"],
)
def test_text_file(files, read, line, lines, says):
    diagnostic = read.refusal(files.raw("ID,A\n" + line * lines))
    assert diagnostic.code == "too-large"
    assert says in diagnostic.message


@pytest.mark.parametrize(("rows", "columns"), [(_limits.ROWS + 1, 1), (_limits.CELLS // 1000 + 1, 1000)])
def test_list_of_dicts(read, rows, columns):
    record = dict.fromkeys(["ID", *(f"X{n}" for n in range(1, columns))], "a")
    assert read.refusal([record] * rows).code == "too-large"


def test_columns(files, read):
    assert "columns" in read.refusal(files.raw("ID" + "," * MOST_COLUMNS + "\nQ1\n")).message


def test_fifty_thousand_ids_in_one_cell(files, read):
    listed = ", ".join(f"Q{n}" for n in range(50_000))
    assert read.values(files.csv([["ID", "ENEMIES"], ["Q1", listed]]))["ENEMIES"] == [listed]


def test_zip_bomb(files, read):
    path = files.xlsx_with("")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("large.xml", "")
        archive.getinfo("large.xml").file_size = _limits.UNPACKED_BYTES
    diagnostic = read.refusal(path)
    assert diagnostic.code == "too-large"
    assert "unpacked" in diagnostic.message


def test_zip_bomb_within_the_limit(files, read):
    assert read.refusal(files.xlsx_with("<c/>" * 3_000_000)).code == "damaged-workbook"


def test_zip_that_understates_its_size(files, read):
    with zipfile.ZipFile(path := files.xlsx_with(""), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", " " * 10_000)
        archive.getinfo("xl/more.xml").file_size = 10
    assert read.refusal(path).code == "damaged-workbook"


@pytest.mark.parametrize(
    "rows",
    [
        '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        "<row><c t='n' r = 'xfd1048576'><v>1</v></c></row>",
        '<x:row r="1048576"><x:c r="XFC1048576"/><x:c><x:v>1</x:v></x:c></x:row>',
        '<row r="1048575"></row><row><c r="XFD1048576" t="inlineStr"><is><t>x</t></is></c></row>',
        '<row r="2"><c r="XFD2"><v>1</v></c></row><row r="1048576"><c><f>1</f></c></row>',
    ],
)
def test_far_away_xlsx_cell(files, read, rows):
    diagnostic = read.refusal(files.xlsx_with(rows))
    assert (diagnostic.code, diagnostic.sheet) == ("too-large", "Items")
    assert "XFD1048576" in diagnostic.message


def test_far_away_xls_cell(files, read):
    diagnostic = read.refusal(files.workbook("xls", {"Items": [["ID"], *[[]] * 65534, [None] * 255 + [1]]}))
    assert (diagnostic.code, diagnostic.sheet) == ("too-large", "Items")
    assert "IV65536" in diagnostic.message


def test_formatting_far_away_is_no_content(files, read):
    rows = '<row r="2"><c r="A2"><v>1</v></c><c r="XFD2" s="0"/></row><row r="1048576"><c r="XFD1048576" s="0"/></row>'
    assert read.values(files.xlsx_with(rows))["ID"] == ["1"]
    empty = '<table:table-cell table:number-columns-repeated="16384"/>'
    rows = f'{ods_row()}<table:table-row table:number-rows-repeated="1048574">{empty}</table:table-row>'
    assert read.values(files.ods_with(rows))["ID"] == ["x"]


def test_small_ods_repeats(files, read):
    assert read.table(files.ods_with(ods_row(2, 2))).records == [["x", "x"], ["x", "x"]]


@pytest.mark.parametrize(
    "rows",
    [
        ods_row(rows=10**6, columns=16_000),
        ods_row(rows=10**12),
        ods_row(columns=10**12),
        ods_row(rows=10**6, text="x" * 1000),
        ods_row(text='<text:s text:c="2000000000"/>'),
        ods_row(rows=10**6, columns=9).replace("office:value-type", 'calcext:value-type="error" office:value-type'),
    ],
    ids=["both ways", "rows", "columns", "long text", "spaces", "errors"],
)
def test_huge_ods_repeats(files, read, rows):
    assert read.refusal(files.ods_with(rows)).code == "too-large"


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_long_text_counts_for_each_cell_that_shares_it(files, read, suffix):
    head = [["ID", "A"], ["Q0", "é代" * 16_000], ["Q1", "x" * 32_000]]
    assert read.bank(files.workbook(suffix, {"S": head + [[n, "short"] for n in range(9000)]}))
    diagnostic = read.refusal(files.workbook(suffix, {"S": head + [[n, head[2][1]] for n in range(9000)]}))
    assert diagnostic.message.startswith("the text in this workbook is past the limit")


def test_false_sizes_and_endless_chains(files, read):
    xls = files.workbook("xls", {"S": [["ID"], ["Q1"]]}).read_bytes()
    dimensions = b"\0\x02\x0e\0" + struct.pack("<IIHH", 0, 2, 0, 1)
    table, directory = (struct.unpack_from("<I", xls, at)[0] for at in (76, 48))
    link = 512 * (table + 1) + 4 * directory
    xlsx = files.xlsx_with("")
    false = [
        files.raw(xls.replace(dimensions, b"\0\x02\x0e\0" + struct.pack("<IIHH", 0, 2**32 - 1, 0, 256))),
        files.raw(xls[:link] + struct.pack("<I", directory) + xls[link + 4 :]),
        files.raw(xls[:44] + b"\xff\xff\xff\x7f" + xls[48:]),
        files.patched(xlsx, "xl/sharedStrings.xml", 'uniqueCount="2"', 'uniqueCount="99999999999"'),
        files.patched(xlsx, "xl/worksheets/sheet1.xml", "<worksheet", '<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
    ]
    assert [read.refusal(path).code for path in false] == ["damaged-workbook"] * len(false)
