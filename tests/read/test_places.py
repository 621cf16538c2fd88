"""A finding points at the very characters of the file, and a fix changes only those."""

import codecs
import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdcompiler._diagnostics.record import Span
from tdcompiler._diagnostics.rule import Edit, Finding
from tdcompiler._read.delimited import cell_name
from tdcompiler._read.reader import Reader, Unsaved
from tdcompiler._read.roles import Role
from tdcompiler._read.table_faults import BLANK_ID


def report(table, record, column, where=None, edit=None):
    return table.report(Finding(BLANK_ID, "", None, where, edit), record, column)


def fixed(table, fix):
    delimited = table.grid.delimited
    start, end = delimited.lines.offsets(fix.span)
    return delimited.text[:start] + fix.text + delimited.text[end:]


@pytest.mark.parametrize(
    ("content", "row", "span"),
    [
        ("ID,A\nQ1,a HERE\n", 2, Span(2, 6, 2, 10)),
        ("\ufeffID,A\r\nQ1,a HERE\r\n", 2, Span(2, 6, 2, 10)),
        ("ID,A\rQ1,a HERE", 2, Span(2, 6, 2, 10)),
        ("ID,A\nQ1,   HERE\n", 2, Span(2, 7, 2, 11)),
        ('ID,A\nQ1,"x == ""a"" & HERE"\n', 2, Span(2, 18, 2, 22)),
        ('ID,A\r\n"Q\r\n1","a\r\n HERE"\r\n', 2, Span(4, 2, 4, 6)),
        ('ID,A\nQ0,"a\nb"\n\nQ1,HERE\n', 4, Span(5, 4, 5, 8)),
        ("sep=;\nTitle\nID;A\nQ1;HERE\n", 3, Span(4, 4, 4, 8)),
        ("ID\tA\nQ1\t\U0001f600\u2028\x0cHERE\n", 2, Span(2, 7, 2, 11)),
        ('ID,A\nQ1,"a" HERE\n', 2, Span(2, 8, 2, 12)),
    ],
)
def test_span_of_a_word(files, read, content, row, span):
    table = read.table(files.raw(content))
    start = table.cells(1)[-1].index("HERE")
    diagnostic = report(table, len(table) - 1, 1, (start, start + 4))
    assert (diagnostic.span, diagnostic.row, diagnostic.cell, diagnostic.field) == (span, row, f"B{row}", "A")


def test_byte_order_mark_takes_no_column(files, read):
    read.bank(files.raw("\ufeffID,A,a\nQ1,1,2\n"))
    assert read.found[0].span == Span(1, 6, 1, 7)


def test_header_above_row_numbers(files, read):
    read.bank(files.raw("ID,A,a\n1,Q1,1,2\n"))
    assert (read.found[0].span, read.found[0].cell) == (Span(1, 6, 1, 7), "C1")


def test_cell_that_a_short_row_lacks(files, read):
    assert report(read.table(files.raw("ID,A,B\nQ1,x\n")), 0, 2).span == Span(2, 5, 2, 5)


@pytest.mark.parametrize(
    ("cell", "text", "after"),
    [("a X", "Y", "a Y"), ("a X", "c(1, 2)", '"a c(1, 2)"'), ('"a X"', '"b"', '"a ""b"""')],
)
def test_fix_adds_quotes_only_where_it_must(files, read, cell, text, after):
    table = read.table(files.raw(f"ID,A\r\nQ1,{cell}\r\n"))
    assert fixed(table, report(table, 0, 1, edit=Edit(2, 3, text)).fix) == f"ID,A\r\nQ1,{after}\r\n"


@pytest.mark.parametrize(("mark", "encoding"), [(codecs.BOM_UTF16_BE, "utf-16-be"), (b"", "cp1252")])
def test_decoding_can_be_undone(files, read, mark, encoding):
    data = mark + "ID;A\r\nQ1;é\r".encode(encoding)
    decoded = read.table(files.raw(data)).grid.delimited.decoded
    assert decoded.encode(decoded.text) == data


def test_cell_names():
    assert [cell_name(0, column) for column in (0, 25, 26, 701, 16383)] == ["A1", "Z1", "AA1", "ZZ1", "XFD1"]


TEXT = st.text('ab ,;\t"\r\né\U0001f600', max_size=6)


@settings(derandomize=True, max_examples=200, deadline=None, database=None)
@given(
    st.tuples(TEXT, TEXT, TEXT, TEXT, TEXT),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_any_fix_changes_its_own_characters_and_no_others(texts, separator, quoting):
    above, left, before, after, new = texts
    buffer = io.StringIO()
    rows = [["ID", "A", "B"], ["Q1", above, ""], ["Q2", left, f"<{before}HERE{after}"]]
    csv.writer(buffer, delimiter=separator, quoting=quoting).writerows(rows)
    table = Reader().table(Unsaved("items.csv", buffer.getvalue()), Role.ITEMS, [])
    where = 1 + len(before), 5 + len(before)
    diagnostic = report(table, 1, 2, where, Edit(*where, new))
    assert buffer.getvalue()[slice(*table.grid.delimited.lines.offsets(diagnostic.span))] == "HERE"
    again = Reader().table(Unsaved("items.csv", fixed(table, diagnostic.fix)), Role.ITEMS, [])
    assert again.records == [table.records[0], [*table.records[1][:2], f"<{before}{new}{after}"]]
